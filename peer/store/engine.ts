import type { Key } from "../ledger/storage.js";

export const TABLES = ["meta", "world", "long", "blocks", "results", "summaries", "hashes", "journal"] as const;
export type TableName = (typeof TABLES)[number];

/** The longest key that an engine must take. */
export const MAX_ENGINE_KEY = 1100;

/** `null` removes the entry. */
export type Write = readonly [table: TableName, key: Key, value: Uint8Array | null];

/** The tables as they were at one moment. */
export interface View {
  get(table: TableName, key: Key): Uint8Array | undefined;
  /** The entries from `start` on whose key has `prefix`, ascending. Lazy, and safe to abandon. */
  scan(table: TableName, prefix: Key, start: Key): Iterable<readonly [Key, Uint8Array]>;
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
