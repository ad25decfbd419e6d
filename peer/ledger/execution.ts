import type {
  AccountId,
  BlockHeader,
  Level,
  ModulePin,
  Parameters,
  PeerId,
  Receipt,
  SignedTransaction,
} from "../../data-model/index.js";
import type { ChainReader, Diff } from "./storage.js";

export interface BlockInput {
  /** Only WebAssembly sees more than the height and the time. To it, a field that is left out is empty. */
  readonly header: Pick<BlockHeader, "height" | "creation_time_ms"> & Partial<BlockHeader>;
  /** The blocks before this one, which only WebAssembly reads. The default is none. */
  readonly chain?: ChainReader;
  /** The previous block's creation time. At genesis, this block's own. */
  readonly previousTimeMs: bigint;
  /** Already admitted: signed, for this chain, within the on-chain limits, and new. */
  readonly transactions: readonly SignedTransaction[];
  /** For a dry run: leaves out the runs of time triggers, those that earlier blocks left, tasks and `afterBlock`. */
  readonly withoutDueRuns?: boolean;
}

/** What a block does. Nothing has changed until it is committed. */
export interface Execution {
  /**
   * How many of the transactions were executed, from the first. The rest came after the block's budget was spent:
   * these are the results of a block without them, under the header that was given. Genesis is always taken whole.
   */
  readonly taken: number;
  /**
   * How many of the transactions came before the first module that was shown the header. Absent if none was, and then
   * the results hold for any header of this height and time.
   */
  readonly headerSeenAfter?: number | undefined;
  /** If the budget for transactions was spent, the accounts whose modules used much of it. */
  readonly heavyAuthorities: readonly AccountId[];
  readonly receipts: readonly Receipt[];
  /** `receipts`, encoded. */
  readonly receiptBytes: readonly Uint8Array[];
  readonly diff: Diff;
  /** The peer set of the next height. */
  readonly peers: readonly PeerId[];
  /** The messages of the `Log` instructions that took effect, and what modules logged whatever came of them. */
  readonly logs: readonly { readonly level: Level; readonly msg: string }[];
  /** For each rejected transaction's position, the index of the instruction that failed, unless a module ran it. */
  readonly failedInstructions: ReadonlyMap<number, number>;
}

/** The deterministic core of a peer: it executes blocks over the committed world. */
export interface Ledger {
  readonly parameters: Parameters;
  /** In registration order; empty before genesis. */
  readonly peers: readonly PeerId[];
  /** The installed modules, by name. */
  readonly modules: readonly ModulePin[];
  /** Whether the committed world has this account. It is cheap, and for admission only. */
  hasAccount(id: AccountId): boolean;
  /** Throws a `MissingModule` if the block needs code that the ledger was not given. */
  execute(block: BlockInput): Execution;
  /**
   * Tells the ledger that its `StateReader` now holds one more block. That block's
   * `Execution` lets it keep its cache; one that was caught up on has only a diff.
   */
  advance(block: Execution | { readonly diff: Diff }): void;
  /** The earliest block time at which a trigger or a task would run after a block made at `lastBlockTimeMs`, if any. */
  nextTriggerTime(lastBlockTimeMs: bigint): bigint | undefined;
}
