// What the ledger and its readers need of a store. `peer/store/` provides it.
import type {
  AccountId,
  AssetDefinitionId,
  BlockHeader,
  Certificate,
  Commitment,
  EventBox,
  Hash,
  NftId,
  PeerId,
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

/** How many entries in a row of a diff have keys that start with one byte. */
export interface TagSpan {
  readonly tag: number;
  readonly count: number;
}

/** The same, with the parts of each block. One item takes the same time whatever the size of its block. */
export interface PartReader extends ChainReader {
  leaves(height: number, tree: Tree): readonly Uint8Array[];
  /** Those, as an encoded list of byte strings. */
  encodedLeaves(height: number, tree: Tree): Uint8Array;
  diffTags(height: number): readonly TagSpan[];
  /** These throw a `RangeError` if the block has no item at `index`. */
  leaf(height: number, tree: Tree, index: number): Uint8Array;
  transaction(height: number, index: number): SignedTransaction;
  transactionBytes(height: number, index: number): Uint8Array;
  receiptBytes(height: number, index: number): Uint8Array;
}

/** What has a history. The three kinds of id never have the same text. */
export type Subject = AccountId | AssetDefinitionId | NftId;

export interface TransactionFilter {
  readonly authority?: AccountId | undefined;
  readonly status?: "approved" | "rejected" | undefined;
}

export interface Listing<P = Position> {
  readonly total: number;
  /** Newest first, from below any position of whole numbers, or from the top. Lazy, and safe to abandon. */
  olderThan(before?: Position): Iterable<P>;
}

/** A transaction or a trigger run, as it touched one subject. */
export interface HistoryEntry extends Omit<Receipt, "events"> {
  /** Whom it acted as, if that is known. */
  readonly authority: AccountId | null;
  /** Those that concern the subject. */
  readonly events: readonly EventBox[] | null;
  /** Whether it ended the subject. */
  readonly removed: boolean;
  readonly bytesRead: number;
}

export interface HistoryPosition extends Position {
  /** If all the receipt's events take more than `eventBytes`, none is decoded, and `events` is null. */
  read(eventBytes: number): HistoryEntry;
}

/** A store of an older format is still getting its indexes. The message is fit to show to a client. */
export class IndexesPending extends Error {
  override readonly name = "IndexesPending";

  constructor(indexed: number, height: number) {
    super(`The peer is building its indexes, and has done ${indexed} of ${height} blocks`);
  }
}

/** What is derived from the blocks, outside consensus. Each of these may throw `IndexesPending`. */
export interface IndexReader {
  /**
   * How many rows of a table of the world have a key within it that starts with `prefix`. Only these are counted:
   *
   * | Table | Prefixes |
   * |---|---|
   * | `domains`, `roles`, `triggers` | None |
   * | `accounts`, `definitions`, `nfts` | None; a domain |
   * | `domainsByOwner`, `triggersByAuthority`, `accountRoles`, `accountPermissions` | An account |
   * | `definitionsByOwner`, `nftsByOwner` | An account; an account and a domain |
   * | `assets` | None; a domain; an account; an account and a domain |
   * | `holders` | A domain; a definition; a definition and a domain |
   * | `roleHolders` | A role; a role and a domain |
   */
  count(table: { readonly tag: Key }, prefix?: Key): number;
  transactions(filter: TransactionFilter): Listing;
  history(subject: Subject): Listing<HistoryPosition>;
  /**
   * The places in blocks' diffs of the writes to modules' stores. `prefix` is the stored key of an entry, or that up to
   * the end of its store's name or of its module's.
   */
  writes(prefix: Key): Listing;
  /** Block 1 and each block that changed the peers, ascending, with the peers that decide the block after it. */
  peerSets(afterHeight: number): Iterable<{ readonly height: number; readonly peers: readonly PeerId[] }>;
  peerSetCount(): number;
  /** The peers that decide the block after this one. */
  peersAfter(height: number): readonly PeerId[];
}

/** The world and the chain as of one block, unchanged by later commits until it is released. */
export interface Snapshot {
  readonly state: StateReader;
  readonly chain: PartReader;
  readonly index: IndexReader;
  release(): void;
}
