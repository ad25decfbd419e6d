// What the ledger and its readers need of a store. `peer/store/` provides it.
import type { BlockHeader, Hash, Receipt, SignedBlock } from "../../data-model/index.js";

/** A key of the world: one character for each byte, so that `<` compares keys bytewise. It may be of any length. */
export type Key = string;

/** A block's changes to the world, ascending by key. `null` removes an entry. */
export type Diff = readonly (readonly [Key, Uint8Array | null])[];

/** The committed world, as bytes. */
export interface StateReader {
  get(key: Key): Uint8Array | undefined;
  /** Cheap whatever the row's size, but it does not notice damage, so no result may depend on it. */
  has?(key: Key): boolean;
  /** The entries whose key starts with `prefix` and is above `after`, ascending. Lazy, and safe to abandon. */
  range(prefix: Key, after?: Key): Iterable<readonly [Key, Uint8Array]>;
}

/** The small facts of one block. The counts run from genesis up to and including it. */
export interface BlockSummary {
  readonly header: BlockHeader;
  readonly hash: Hash;
  readonly transactionCount: number;
  readonly approvedSoFar: number;
  readonly rejectedSoFar: number;
  readonly nonEmptySoFar: number;
}

/** The committed blocks. A height given to any of these must be from 1 to `height`. */
export interface ChainReader {
  /** 0 before genesis. */
  readonly height: number;
  summary(height: number): BlockSummary;
  block(height: number): SignedBlock;
  /** The encoded `SignedBlock`. */
  blockBytes(height: number): Uint8Array;
  /** The receipt of the block's `index`-th transaction. */
  receipt(height: number, index: number): Receipt;
  heightOf(blockHash: Hash): number | undefined;
  locate(transactionHash: Hash): { readonly height: number; readonly index: number } | undefined;
}

/** The world and the chain as of one block, unchanged by later commits until it is released. */
export interface Snapshot {
  readonly state: StateReader;
  readonly chain: ChainReader;
  release(): void;
}
