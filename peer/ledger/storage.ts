// What the ledger and its readers need of a store. `peer/store/` provides it.
import type {
  BlockHeader,
  Certificate,
  Commitment,
  Hash,
  Receipt,
  SignedBlock,
  SignedTransaction,
} from "../../data-model/index.js";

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
  readonly commitment: Commitment;
  readonly certificate: Certificate;
}

/** A block's two Merkle trees. Their leaves are its encoded `Receipt`s and `DiffEntry`s. */
export type Tree = "receipts" | "diff";

/** The place of a transaction or of a receipt. A transaction and its receipt have the same. */
export interface Position {
  readonly height: number;
  readonly index: number;
}

/** The committed blocks. A height given to any of these must be from 1 to `height`. */
export interface ChainReader {
  /** 0 before genesis. */
  readonly height: number;
  summary(height: number): BlockSummary;
  block(height: number): SignedBlock;
  /** The encoded `SignedBlock`. */
  blockBytes(height: number): Uint8Array;
  /** The receipt at `index`, which is the transaction's if there is one. */
  receipt(height: number, index: number): Receipt;
  heightOf(blockHash: Hash): number | undefined;
  locate(transactionHash: Hash): Position | undefined;
}

/** The same, with the parts of each block. One item takes the same time whatever the size of its block. */
export interface PartReader extends ChainReader {
  leaves(height: number, tree: Tree): readonly Uint8Array[];
  /** Those, as an encoded list of byte strings. */
  encodedLeaves(height: number, tree: Tree): Uint8Array;
  /** These two throw a `RangeError` if the block has no item at `index`. */
  leaf(height: number, tree: Tree, index: number): Uint8Array;
  transaction(height: number, index: number): SignedTransaction;
}

/** The world and the chain as of one block, unchanged by later commits until it is released. */
export interface Snapshot {
  readonly state: StateReader;
  readonly chain: PartReader;
  release(): void;
}
