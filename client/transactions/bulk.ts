import type { Hash } from "../../data-model/index.js";
import { ClientError, messageOf } from "../errors.js";
import { invalid } from "../input.js";
import type { Session } from "../session.js";
import { type BatchedOptions, type Batcher, type BatcherOptions, openBatcher } from "./batcher.js";
import type { Submittable, TransactionReceipt } from "./submit.js";

/** `timeoutMs`, `metadata` and `timeToLiveMs` apply to each transaction. */
export interface BulkOptions extends BatcherOptions, BatchedOptions {}

/** What came of one transaction. `error` is a `TransactionError`, unless the transaction could not even be signed. */
export type BulkResult<T> = ({ readonly ok: true } & T) | { readonly ok: false; readonly error: ClientError };

// Once some are sent, nothing may be thrown: the caller would lose their outcomes.
function failed(cause: unknown): BulkResult<never> {
  if (cause instanceof ClientError) return { ok: false, error: cause };
  const hint = "Give instructions from the builders, or a signed transaction.";
  return { ok: false, error: new ClientError("INVALID_ARGUMENT", messageOf(cause), { hint, cause }) };
}

async function carryAll<T>(
  session: Session,
  works: Iterable<Submittable>,
  options: BulkOptions,
  carry: (batcher: Batcher, work: Submittable, options: BatchedOptions) => Promise<T>,
): Promise<BulkResult<T>[]> {
  if (typeof works?.[Symbol.iterator] !== "function" || ArrayBuffer.isView(works)) {
    throw invalid("The transactions must be a list", "Give an array with one item for each transaction.");
  }
  const list = [...works];
  const each = { metadata: options.metadata, timeToLiveMs: options.timeToLiveMs };
  const batcher = openBatcher(session, options);
  const results: Promise<BulkResult<T>>[] = [];
  for (const work of list) {
    await batcher.ready();
    results.push(carry(batcher, work, each).then((value) => ({ ok: true, ...value }), failed));
  }
  await batcher.close();
  return Promise.all(results);
}

export function submitAll(
  session: Session,
  works: Iterable<Submittable>,
  options: BulkOptions,
): Promise<BulkResult<TransactionReceipt>[]> {
  return carryAll(session, works, options, (batcher, work, each) => batcher.submit(work, each));
}

export function sendAll(
  session: Session,
  works: Iterable<Submittable>,
  options: BulkOptions,
): Promise<BulkResult<{ readonly hash: Hash }>[]> {
  return carryAll(session, works, options, async (batcher, work, each) => ({ hash: await batcher.send(work, each) }));
}
