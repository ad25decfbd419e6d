import { Buffer } from "node:buffer";
import { hashOf } from "../../../data-model/index.js";
import type { Key, StateReader } from "../storage.js";
import type { Table } from "./table.js";

/** One key's state. A `row` of `undefined` records that there is none. */
export interface Entry {
  readonly table: Table<never, unknown>;
  /** With the table's tag. */
  readonly key: Key;
  readonly row: unknown;
  /** The length of the row's encoding. */
  readonly size: number;
  /** The encoding, unless it is yet to be made. */
  readonly bytes: Uint8Array | undefined;
}

// V8 hashes a string of 16,384 characters or more by its length alone, so long keys would all share a few buckets.
const LONGEST_HANDLE = 16_000;

/** What stands for a key in a `Map`. No table has the tag `FF`. */
export function handleOf(key: Key): string {
  return key.length <= LONGEST_HANDLE ? key : `\xff${hashOf(Buffer.from(key, "latin1"))}`;
}

export function codingSteps({ table, row, size }: Entry): number {
  return row === undefined ? 0 : table.steps(row, size);
}

function footprint(entry: Entry): number {
  return 400 + entry.key.length + 3 * entry.size + 128 * codingSteps(entry);
}

const STORED = { trusted: true };

/** The committed world, with recently used rows kept decoded. Of its two generations, the older is dropped whole. */
export class Cache {
  readonly state: StateReader;
  readonly #generationBytes: number;
  #young = new Map<string, Entry>();
  #old = new Map<string, Entry>();
  #youngBytes = 0;

  constructor(state: StateReader, capacityBytes: number) {
    this.state = state;
    this.#generationBytes = capacityBytes / 2;
  }

  /** `found` is the key's value, if the caller has just read it. */
  load(table: Table<never, unknown>, key: Key, handle: string, found?: Uint8Array): Entry {
    const young = this.#young.get(handle);
    if (young !== undefined) return young;
    const entry = this.#old.get(handle) ?? this.#read(table, key, found ?? this.state.get(key));
    this.keep(handle, entry);
    return entry;
  }

  /** Keeps and decodes nothing: anyone can ask about endless keys, and about huge rows. */
  has(key: Key): boolean {
    const known = this.#young.get(handleOf(key));
    if (known !== undefined) return known.row !== undefined;
    return this.state.has?.(key) ?? this.state.get(key) !== undefined;
  }

  keep(handle: string, entry: Entry): void {
    const replaced = this.#young.get(handle);
    this.#youngBytes += footprint(entry) - (replaced === undefined ? 0 : footprint(replaced));
    this.#young.set(handle, entry);
    if (this.#youngBytes < this.#generationBytes) return;
    this.#old = this.#young;
    this.#young = new Map();
    this.#youngBytes = 0;
  }

  forget(key: Key): void {
    const handle = handleOf(key);
    this.#young.delete(handle);
    this.#old.delete(handle);
  }

  #read(table: Table<never, unknown>, key: Key, bytes: Uint8Array | undefined): Entry {
    return { table, key, row: bytes && table.codec.decode(bytes, STORED), size: bytes?.length ?? 0, bytes };
  }
}
