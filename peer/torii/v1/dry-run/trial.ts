// Executes one transaction as the next block would, on a ledger of its own that is then thrown away.
import { equalBytes, type Receipt, type SignedTransaction, transactionsRoot } from "../../../../data-model/index.js";
import { createLedger } from "../../../ledger/index.js";
import type { ModuleCode } from "../../../ledger/modules/code.js";
import type { Diff, Snapshot } from "../../../ledger/storage.js";
import { handleOf } from "../../../ledger/world/cache.js";

export interface Trial {
  /** The height of the block that it was tried as. */
  readonly height: bigint;
  readonly receipt: Receipt;
  readonly failedInstruction: number | undefined;
  /** Those of the trigger runs that it sets off in its own block. */
  readonly runs: readonly Receipt[];
  /** The encoded size of all those receipts. */
  readonly receiptBytes: number;
  readonly diff: Diff;
}

function without(diff: Diff, others: Diff): Diff {
  const known = new Map(others.map(([key, value]) => [handleOf(key), value]));
  return diff.filter(([key, value]) => {
    const other = known.get(handleOf(key));
    return value && other ? !equalBytes(value, other) : value !== other;
  });
}

/** The chain must have its genesis. Throws a `MissingModule` if the transaction needs code that is not in `modules`. */
export function tryTransaction(
  { state, chain }: Snapshot,
  transaction: SignedTransaction,
  nowMs: number,
  modules?: readonly ModuleCode[],
): Trial {
  const last = chain.summary(chain.height);
  const previousTimeMs = last.header.creation_time_ms;
  const timeMs = Math.max(nowMs, Number(previousTimeMs) + 1, Number(transaction.payload.creation_time_ms) + 1);
  const header = {
    height: last.header.height + 1n,
    prev_block_hash: last.hash,
    transactions_hash: transactionsRoot([transaction.hash]),
    creation_time_ms: BigInt(timeMs),
    view_change_index: 0,
  };
  const ledger = createLedger(state, { modules });
  const block = { header, previousTimeMs, chain, withoutDueRuns: true };
  const { receipts, receiptBytes, diff, failedInstructions } = ledger.execute({
    ...block,
    transactions: [transaction],
  });
  // Even an empty block may tidy up after earlier ones, which is not the transaction's doing.
  const tidying = ledger.execute({ ...block, transactions: [] }).diff;
  return {
    height: header.height,
    receipt: receipts[0] as Receipt,
    failedInstruction: failedInstructions.get(0),
    runs: receipts.filter(({ subject }) => subject.kind === "Trigger"),
    receiptBytes: receiptBytes.reduce((sum, { length }) => sum + length, 0),
    diff: without(diff, tidying),
  };
}
