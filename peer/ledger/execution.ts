import type {
  AccountId,
  BlockHeader,
  Level,
  Parameters,
  PeerId,
  Receipt,
  SignedTransaction,
} from "../../data-model/index.js";
import type { Diff } from "./storage.js";

export interface BlockInput {
  /** No result depends on the rest of the header, so a leader can choose the transactions first. */
  readonly header: Pick<BlockHeader, "height" | "creation_time_ms">;
  /** The previous block's creation time. At genesis, this block's own. */
  readonly previousTimeMs: bigint;
  /** Already admitted: signed, for this chain, within the on-chain limits, and new. */
  readonly transactions: readonly SignedTransaction[];
}

/** What a block does. Nothing has changed until it is committed. */
export interface Execution {
  /**
   * How many of the transactions were executed, from the first. The rest came after the block's budget was spent:
   * these are the results of a block without them. Genesis is always taken whole.
   */
  readonly taken: number;
  readonly receipts: readonly Receipt[];
  /** `receipts`, encoded. */
  readonly receiptBytes: readonly Uint8Array[];
  readonly diff: Diff;
  /** The peer set of the next height. */
  readonly peers: readonly PeerId[];
  /** The messages of the `Log` instructions that took effect. */
  readonly logs: readonly { readonly level: Level; readonly msg: string }[];
  /** For each rejected transaction's position, the index of the instruction that failed. */
  readonly failedInstructions: ReadonlyMap<number, number>;
}

/** The deterministic core of a peer: it executes blocks over the committed world. */
export interface Ledger {
  readonly parameters: Parameters;
  /** In registration order; empty before genesis. */
  readonly peers: readonly PeerId[];
  /** Whether the committed world has this account. It is cheap, and for admission only. */
  hasAccount(id: AccountId): boolean;
  execute(block: BlockInput): Execution;
  /**
   * Tells the ledger that its `StateReader` now holds one more block. That block's
   * `Execution` lets it keep its cache; one that was caught up on has only a diff.
   */
  advance(block: Execution | { readonly diff: Diff }): void;
  /** The earliest block time at which a trigger would run after a block made at `lastBlockTimeMs`, if any. */
  nextTriggerTime(lastBlockTimeMs: bigint): bigint | undefined;
}
