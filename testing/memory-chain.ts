// A chain of the peers' own ledger, in memory, with no consensus and a clock that moves only when it is told to.
import {
  type BlockHeader,
  blockHash,
  type Receipt,
  type SignedTransaction,
  transactionsRoot,
} from "../data-model/index.js";
import type { ModuleCode } from "../peer/index.js";
import type { Execution, Ledger } from "../peer/ledger/execution.js";
import { createLedger } from "../peer/ledger/index.js";
import { memoryState } from "../peer/ledger/memory-state.js";
import type { Snapshot } from "../peer/ledger/storage.js";

/** So that a task which schedules itself for ever ends a test, and does not hang it. */
const MAX_BLOCKS_IN_ADVANCE = 100_000;

function footprint({ diff, receiptBytes }: Execution): Buffer {
  const entries = diff.flatMap(([key, value]) => [Buffer.from(key), value ?? Buffer.alloc(0)]);
  return Buffer.concat([...entries, ...receiptBytes]);
}

export class MemoryChain {
  readonly #state = memoryState();
  readonly #blocks: { readonly header: BlockHeader; readonly receipts: readonly Receipt[] }[] = [];
  readonly logs: string[] = [];
  #modules: readonly ModuleCode[];
  #ledger: Ledger;
  /** That of the latest block. */
  time: bigint;

  constructor(modules: readonly ModuleCode[], time: bigint) {
    this.#modules = modules;
    this.#ledger = createLedger(this.#state, { modules });
    this.time = time;
  }

  get height(): number {
    return this.#blocks.length;
  }

  get modules(): readonly ModuleCode[] {
    return this.#modules;
  }

  /** Of earlier blocks it has the headers and the receipts, which is what modules and triggers read. */
  get snapshot(): Pick<Snapshot, "state" | "chain"> {
    const at = (height: number) => this.#blocks[height - 1];
    const chain = {
      height: this.height,
      summary: (height: number) => ({ header: at(height)?.header }),
      receipt: (height: number, index: number) => at(height)?.receipts[index],
    };
    return { state: this.#state, chain: chain as Snapshot["chain"] };
  }

  /** As a restart with one more bundle would. */
  load(code: readonly ModuleCode[]): void {
    this.#modules = [...this.#modules, ...code];
    this.#ledger = createLedger(this.#state, { modules: this.#modules });
  }

  /** Makes a block. It is executed twice, as two peers would, to catch a module whose results vary. */
  commit(transactions: readonly SignedTransaction[], time = this.time + 1n): Execution {
    const last = this.#blocks.at(-1);
    const header: BlockHeader = {
      height: BigInt(this.height + 1),
      prev_block_hash: last ? blockHash(last.header) : null,
      transactions_hash: transactionsRoot(transactions.map(({ hash }) => hash)),
      creation_time_ms: time,
      view_change_index: 0,
    };
    const input = { header, transactions, previousTimeMs: last ? this.time : time, chain: this.snapshot.chain };
    const rehearsal = this.#ledger.execute(input);
    const execution = this.#ledger.execute(input);
    if (!footprint(rehearsal).equals(footprint(execution))) {
      throw new Error(
        `Block ${header.height} gave another result when it was executed again, so peers would disagree. ` +
          "A module must keep all that it remembers in its stores, and none of it in a variable",
      );
    }
    this.#state.apply(execution.diff);
    this.#ledger.advance(execution);
    this.#blocks.push({ header, receipts: execution.receipts });
    this.logs.push(...execution.logs.map(({ level, msg }) => `${level} ${msg}`));
    this.time = time;
    return execution;
  }

  /** Makes each block that falls due before `time`, as an idle network would, and one at that time. */
  advanceTo(time: bigint): Execution[] {
    const blocks: Execution[] = [];
    while (this.time < time) {
      if (blocks.length === MAX_BLOCKS_IN_ADVANCE) {
        throw new RangeError(`More than ${MAX_BLOCKS_IN_ADVANCE} blocks fall due in that time: advance by less`);
      }
      const due = this.#ledger.nextTriggerTime(this.time) ?? time;
      blocks.push(this.commit([], due < time ? due : time));
    }
    return blocks;
  }
}
