import type { z } from "zod";
import { type Json, KeyReader } from "../../data-model/index.js";
import type { Cell, Entry, KeyPart, Range, Store, StoreDeclaration } from "../../module/context.js";
import { payForKeys } from "../ledger/json-cost.js";
import { MAX_MODULE_KEY_BYTES } from "../ledger/limits.js";
import type { Key } from "../ledger/storage.js";
import { keyBytes, partsKey, storeEntries } from "../ledger/world/module-tables.js";
import { inLedger, inSchema, type Power, refuse, requirePower } from "./frame.js";
import { encoded, fromJson, frozen, parsed, toJson } from "./values.js";

export interface StorePlace {
  /** For reasons, such as `stores.messages`. */
  readonly label: string;
  /** What the keys of all its entries start with. */
  readonly prefix: Key;
  /** What writing to it needs. */
  readonly power: Power;
}

function isPart(part: unknown): part is KeyPart {
  return typeof part === "string" ? part.isWellFormed() : Number.isSafeInteger(part);
}

/** A key's schema checks that each account in it has a usable public key. */
function payForAccounts(parts: readonly KeyPart[]): void {
  inLedger(({ world }) => payForKeys(world.meter, parts as KeyPart[]));
}

/** The schema of each part of a key. */
function partSchemas(key: z.ZodType): readonly z.ZodType[] {
  return key.def.type === "tuple" ? ((key as z.ZodTuple).def.items as z.ZodType[]) : [key];
}

function entriesOf({ label, prefix, power }: StorePlace, schema: z.ZodType) {
  const root = `${label}.value`;
  const hasDefault = schema.def.type === "default" || schema.def.type === "prefault";
  const value = (json: Json): unknown => fromJson(schema, json, root);
  const stored = (key: Key): Json | undefined => inLedger(({ world }) => world.get(storeEntries, prefix + key));
  return {
    value,
    has: (key: Key): boolean => stored(key) !== undefined,
    get(key: Key): unknown {
      const json = stored(key);
      return json !== undefined ? value(json) : hasDefault ? frozen(parsed(schema, undefined, root)) : undefined;
    },
    set(key: Key, given: unknown): void {
      requirePower(power, "write to a store");
      const json = toJson(schema, given, root);
      inLedger(({ world }) => world.put(storeEntries, prefix + key, json));
    },
    delete(key: Key): void {
      requirePower(power, "write to a store");
      inLedger(({ world }) => world.delete(storeEntries, prefix + key));
    },
  };
}

function openCell(place: StorePlace, schema: z.ZodType): Cell<unknown> {
  const entries = entriesOf(place, schema);
  return { get: () => entries.get(""), set: (value) => entries.set("", value), delete: () => entries.delete("") };
}

function openMap(place: StorePlace, keySchema: z.ZodType, valueSchema: z.ZodType): Store<unknown, unknown> {
  const { label, prefix } = place;
  const root = `${label}.key`;
  const entries = entriesOf(place, valueSchema);
  const schemas = partSchemas(keySchema);
  const isTuple = schemas[0] !== keySchema;

  const keyOfParts = (parts: readonly unknown[]): Key => {
    if (!parts.every(isPart)) return refuse(`${root}: expected text or a whole number`);
    payForAccounts(parts);
    const key = partsKey(parts);
    return key.length <= MAX_MODULE_KEY_BYTES
      ? key
      : refuse(`${root}: it is over the limit of ${MAX_MODULE_KEY_BYTES} bytes`);
  };
  const keyOf = (given: unknown): Key => {
    const key = encoded(keySchema, given, root);
    return keyOfParts(isTuple ? (key as unknown[]) : [key]);
  };
  // A bound need not be a key that the schema allows: a range of names may begin at "".
  const boundOf = (given: unknown): Key => {
    const parts: unknown[] = Array.isArray(given) ? given : [given];
    return prefix + keyOfParts(parts.map((part, at) => inSchema(() => schemas[at]?.safeEncode(part).data) ?? part));
  };
  const entryOf = ([key, json]: readonly [Key, Json]): Entry<unknown, unknown> => {
    // The reader skips a first byte, which here is the last of the prefix.
    const parts = new KeyReader(keyBytes(key.slice(prefix.length - 1))).parts();
    payForAccounts(parts);
    return { key: parsed(keySchema, isTuple ? parts : parts[0], root), value: entries.value(json) };
  };

  function range({ prefix: first, from, after, before, limit }: Range<unknown> = {}): Entry<unknown, unknown>[] {
    if (limit !== undefined && !(Number.isSafeInteger(limit) && limit >= 0))
      refuse(`${label}: a limit is a whole number`);
    const within = boundOf(first ?? []);
    const [least, above, end] = [from, after, before].map((bound) =>
      bound === undefined ? undefined : boundOf(bound),
    );
    const start = [least, above]
      .filter((key) => key !== undefined)
      .sort()
      .at(-1);
    const rows = inLedger(({ world }) => {
      const found: (readonly [Key, Json])[] = [];
      const take = (row: readonly [Key, Json]): boolean =>
        (end === undefined || row[0] < end) && found.push(row) !== limit;
      if (limit === 0 || (start !== undefined && start > within && !start.startsWith(within))) return found;
      const atStart = start?.startsWith(within) && start !== above ? world.get(storeEntries, start) : undefined;
      if (atStart !== undefined && !take([start as Key, atStart])) return found;
      for (const row of world.asRows().rows(storeEntries, within, start?.startsWith(within) ? start : undefined)) {
        if (!take(row)) break;
      }
      return found;
    });
    return rows.map(entryOf);
  }

  return {
    get: (key) => entries.get(keyOf(key)),
    has: (key) => entries.has(keyOf(key)),
    set: (key, value) => entries.set(keyOf(key), value),
    delete: (key) => entries.delete(keyOf(key)),
    range: range as Store<unknown, unknown>["range"],
  };
}

/** It holds nothing itself, and works on the world of whichever call is running. */
export function openStore(place: StorePlace, { key, value }: StoreDeclaration): object {
  return Object.freeze(key === undefined ? openCell(place, value) : openMap(place, key, value));
}
