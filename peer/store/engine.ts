import type { Key } from "../ledger/storage.js";

export const TABLES = [
  "meta",
  "world",
  "long",
  "blocks",
  "results",
  "summaries",
  "hashes",
  "journal",
  "index",
] as const;
export type TableName = (typeof TABLES)[number];

/** The longest key that an engine must take. */
export const MAX_ENGINE_KEY = 1100;

/** `null` removes the entry. */
export type Write = readonly [table: TableName, key: Key, value: Uint8Array | null];

/** The tables as they were at one moment. */
export interface View {
  get(table: TableName, key: Key): Uint8Array | undefined;
  /** As `get`, but the bytes last only until the next read. That spares making a buffer for them. */
  peek?(table: TableName, key: Key): Uint8Array | undefined;
  /** Faster than `get` whatever the value's size, but blind to damage. */
  has?(table: TableName, key: Key): boolean;
  /**
   * The entries from `start` on whose key has `prefix`, ascending. Lazy, and safe to abandon.
   * `expected` is how many the caller is likely to take.
   */
  scan(table: TableName, prefix: Key, start: Key, expected?: number): Iterable<readonly [Key, Uint8Array]>;
  close(): void;
}

/** Ordered tables on a disk. The store is written against this, so that tests can give it a disk that fails. */
export interface Engine {
  /** Sees every write that has resolved. */
  view(): View;
  /** All or nothing, in the order of the calls. Resolves once the writes are synced. */
  write(writes: readonly Write[]): Promise<void>;
  close(): Promise<void>;
}

/** The store cannot be opened or written. The message is fit to print as it is. */
export class StoreError extends Error {
  override readonly name = "StoreError";
}

/** `place` is the store's folder. */
export function damaged(place: string, detail: string): StoreError {
  return new StoreError(
    `The store in ${place} is damaged: ${detail}. Check the disk, move the folder aside and start the peer again: ` +
      "it fetches the chain from the other peers. A peer that has no others needs a backup of the folder",
  );
}

/** Says what is wrong with the store, to its owner and by throwing. */
export type ReportDamage = (detail: string) => never;

/** The owner must hear of damage directly: whoever was reading, a query for one, may catch the error and go on. */
export function damageReporter(place: string, onDamage?: (error: StoreError) => void): ReportDamage {
  return (detail) => {
    const error = damaged(place, detail);
    onDamage?.(error);
    throw error;
  };
}
