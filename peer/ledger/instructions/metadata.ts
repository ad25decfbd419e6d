// `SetKeyValue` and `RemoveKeyValue` work alike on all five subjects. Each subject's file says who may.
import { Buffer } from "node:buffer";
import {
  type DataEvent,
  FindError,
  type Json,
  type Metadata,
  type MetadataChanged,
  type Name,
  type RemoveKeyValue,
  type SetKeyValue,
} from "../../../data-model/index.js";
import { type Call, type Effects, emit, type Instruction } from "../call.js";
import type { Finder } from "../find.js";
import { MAX_ENTITY_BYTES, MAX_METADATA_KEY_BYTES, MAX_METADATA_KEYS } from "../limits.js";
import { needs } from "../permissions/rights.js";
import { missing, requireAtMost } from "../refusal.js";
import { bulkSteps, mapCopySteps } from "../world/meter.js";
import type { Table } from "../world/table.js";
import { textSize, type World } from "../world/world.js";

type MetadataEvent<Id> = {
  [K in "MetadataInserted" | "MetadataRemoved"]: { readonly kind: K; readonly value: MetadataChanged<Id> };
}["MetadataInserted" | "MetadataRemoved"];

/** Where a subject keeps its metadata. */
export interface MetadataHome<Id, Row> {
  readonly table: Table<Id, Row>;
  readonly find: Finder<Id, Row>;
  read(row: Row): Metadata;
  replace(row: Row, metadata: Metadata): Row;
  event(change: MetadataEvent<Id>): DataEvent;
  /** Refuses a row that has grown too large. */
  requireSize(bytes: number, metadata: Metadata): void;
}

export function requireEntitySize(bytes: number, metadata: Metadata): void {
  requireAtMost(bytes, MAX_ENTITY_BYTES, "bytes in one entity with its metadata");
  requireAtMost(metadata.size, MAX_METADATA_KEYS, "metadata keys on one entity");
}

export function requireShortKeys(keys: Iterable<Name>): void {
  for (const key of keys) requireAtMost(Buffer.byteLength(key), MAX_METADATA_KEY_BYTES, "bytes in a metadata key");
}

/** Refuses an entity that is registered with too much metadata. */
export function requireNewEntity(bytes: number, metadata: Metadata): void {
  requireEntitySize(bytes, metadata);
  requireShortKeys(metadata.keys());
}

/** The home of a subject whose rows have a `metadata` field. */
export function metadataField<Id, Row extends { readonly metadata: Metadata }>(
  table: Table<Id, Row>,
  find: Finder<Id, Row>,
  event: (change: MetadataEvent<Id>) => DataEvent,
): MetadataHome<Id, Row> {
  return {
    table,
    find,
    event,
    read: ({ metadata }) => metadata,
    replace: (row, metadata) => ({ ...row, metadata }),
    requireSize: requireEntitySize,
  };
}

function entrySize(key: Name, value: Json | undefined): number {
  return value === undefined ? 0 : textSize(key) + textSize(value.text);
}

// A copy is seen only by the transaction or run that made it, until that ends. So that one may go on changing it.
const copiedBy = new WeakMap<Metadata, World>();

function writable(world: World, metadata: Metadata): Map<Name, Json> {
  if (copiedBy.get(metadata) === world) return metadata as Map<Name, Json>;
  world.meter.spend(mapCopySteps(metadata.size));
  const copy = new Map(metadata);
  copiedBy.set(copy, world);
  return copy;
}

/** Sets a key, or removes it if `value` is `undefined`. */
export function changeMetadata<Id, Row>(
  effects: Effects,
  home: MetadataHome<Id, Row>,
  { object, key }: RemoveKeyValue<Id>,
  value: Json | undefined,
): void {
  const { world } = effects;
  const row = home.find(world, object);
  const before = home.read(row);
  const old = before.get(key);
  const reported = value ?? old;
  if (reported === undefined) throw missing(FindError.MetadataKey(key));
  requireShortKeys([key]);
  world.meter.spend(bulkSteps(entrySize(key, reported)));
  const metadata = writable(world, before);
  if (value === undefined) metadata.delete(key);
  else metadata.set(key, value);
  const growth = entrySize(key, value) - entrySize(key, old);
  const size = world.amend(home.table, object, home.replace(row, metadata), growth);
  if (growth > 0) home.requireSize(size, metadata);
  const kind = value === undefined ? "MetadataRemoved" : "MetadataInserted";
  emit(effects, home.event({ kind, value: { target: object, key, value: reported } }));
}

export interface MetadataInstructions<Id> {
  readonly set: Instruction<SetKeyValue<Id>>;
  readonly remove: Instruction<RemoveKeyValue<Id>>;
}

export function metadataInstructions<Id, Row>(
  home: MetadataHome<Id, Row>,
  denials: { readonly set: string; readonly remove: string },
  allowed: (call: Call, id: Id) => boolean,
): MetadataInstructions<Id> {
  const isAllowed = (call: Call, { object }: RemoveKeyValue<Id>): boolean => allowed(call, object);
  return {
    set: {
      authorize: needs<RemoveKeyValue<Id>>(denials.set, isAllowed),
      apply: (call, instruction) => changeMetadata(call, home, instruction, instruction.value),
    },
    remove: {
      authorize: needs(denials.remove, isAllowed),
      apply: (call, instruction) => changeMetadata(call, home, instruction, undefined),
    },
  };
}
