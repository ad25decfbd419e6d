// Uncommitted changes, as a stack of layers over the cache. A layer is merged into its parent or dropped.
import { equalBytes } from "../../../data-model/index.js";
import type { Diff, Key } from "../storage.js";
import { type Cache, codingSteps, type Entry, handleOf } from "./cache.js";
import { compareKeys } from "./keys.js";
import type { Meter } from "./meter.js";
import { SortedKeys } from "./sorted-keys.js";
import type { Table } from "./table.js";

/** The committed rows that one block has read. It pays for decoding each of them once, cached or not. */
export class Base {
  readonly cache: Cache;
  readonly #read = new Map<string, Entry>();

  constructor(cache: Cache) {
    this.cache = cache;
  }

  read(table: Table<never, unknown>, key: Key, handle: string, meter: Meter, found?: Uint8Array): Entry {
    const known = this.#read.get(handle);
    if (known !== undefined) return known;
    const entry = this.cache.load(table, key, handle, found);
    this.#read.set(handle, entry);
    meter.spend(1 + codingSteps(entry));
    return entry;
  }

  /** Whether a key, which must have been read, holds these bytes. */
  holds(handle: string, bytes: Uint8Array | undefined): boolean {
    const before = this.#read.get(handle)?.bytes;
    return before === undefined || bytes === undefined ? before === bytes : equalBytes(before, bytes);
  }
}

export class Layer {
  readonly base: Base;
  readonly #parent: Layer | undefined;
  readonly #entries = new Map<string, Entry>();
  // Keys are put in order only for the tables that a range is asked of, which for most layers is none.
  #orders: Map<Table<never, unknown>, SortedKeys> | undefined;
  #unordered: Map<Table<never, unknown>, Key[]> | undefined;

  constructor(below: Base | Layer) {
    this.base = below instanceof Layer ? below.base : below;
    this.#parent = below instanceof Layer ? below : undefined;
  }

  /** The newest uncommitted state of a key. */
  written(handle: string): Entry | undefined {
    return this.#entries.get(handle) ?? this.#parent?.written(handle);
  }

  write(handle: string, entry: Entry): void {
    const before = this.#entries.size;
    if (this.#entries.set(handle, entry).size > before && this.#unordered) addKey(this.#unordered, entry);
  }

  /** The least key above `after` that this layer or one below has written or removed. */
  nextWritten(table: Table<never, unknown>, prefix: Key, after: Key | undefined): Key | undefined {
    const own = this.#order(table)?.next(prefix, after);
    const below = this.#parent?.nextWritten(table, prefix, after);
    return own === undefined || (below !== undefined && below < own) ? below : own;
  }

  mergeDown(): void {
    for (const [handle, entry] of this.#entries) this.#parent?.write(handle, entry);
  }

  /** What the bottom layer changes, as a diff and as entries for the cache. */
  changes(): { readonly diff: Diff; readonly entries: readonly Entry[] } {
    const entries: Entry[] = [];
    for (const [handle, entry] of this.#entries) {
      const done = encoded(entry);
      if (!this.base.holds(handle, done.bytes)) entries.push(done);
    }
    entries.sort((a, b) => compareKeys(a.key, b.key));
    return { diff: entries.map(({ key, bytes }) => [key, bytes ?? null]), entries };
  }

  #order(table: Table<never, unknown>): SortedKeys | undefined {
    if (this.#unordered === undefined) {
      this.#unordered = new Map();
      for (const entry of this.#entries.values()) addKey(this.#unordered, entry);
    }
    const fresh = this.#unordered.get(table);
    if (fresh === undefined) return this.#orders?.get(table);
    this.#orders ??= new Map();
    const order = this.#orders.get(table) ?? new SortedKeys();
    for (const key of fresh) order.add(key);
    this.#unordered.delete(table);
    this.#orders.set(table, order);
    return order;
  }
}

function addKey(byTable: Map<Table<never, unknown>, Key[]>, { table, key }: Entry): void {
  const keys = byTable.get(table);
  if (keys === undefined) byTable.set(table, [key]);
  else keys.push(key);
}

function encoded(entry: Entry): Entry {
  const { table, key, row } = entry;
  if (row === undefined || entry.bytes !== undefined) return entry;
  const bytes = table.codec.encode(row);
  return { table, key, row, size: bytes.length, bytes };
}

/** The entries under a prefix and above `after`, ascending, removed ones included. Nothing may be written until it is finished. */
export function* entriesUnder(
  layer: Layer,
  table: Table<never, unknown>,
  prefix: Key,
  meter: Meter,
  after?: Key,
): Generator<Entry> {
  let written = layer.nextWritten(table, prefix, after);
  function* writtenUpTo(limit: Key | undefined): Generator<Entry> {
    while (written !== undefined && (limit === undefined || written <= limit)) {
      yield layer.written(handleOf(written)) as Entry;
      written = layer.nextWritten(table, prefix, written);
    }
  }
  for (const [key, bytes] of layer.base.cache.state.range(prefix, after)) {
    if (written !== undefined && written <= key) yield* writtenUpTo(key);
    const handle = handleOf(key);
    if (layer.written(handle) === undefined) yield layer.base.read(table, key, handle, meter, bytes);
  }
  yield* writtenUpTo(undefined);
}
