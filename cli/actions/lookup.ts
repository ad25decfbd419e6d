// What became of a transaction.
import { TransactionError } from "../../client/node.js";
import {
  CommittedTransaction,
  describeRejection,
  type Hash,
  type JsonObject,
  type JsonValue,
  TransactionReport,
} from "../../data-model/index.js";
import type { Context } from "../context.js";
import { Refusal } from "../exit.js";
import { NO_RESULT } from "./queries.js";

export async function committedTransaction(context: Context, hash: Hash): Promise<JsonValue> {
  const found = await (await context.client()).find.transaction(hash);
  if (found !== null) return CommittedTransaction.toJSON(found);
  const hint = "`transaction status` also knows those that are queued or have expired.";
  throw new Refusal(`No block holds that transaction. ${NO_RESULT}`, hint);
}

export async function transactionStatus(context: Context, hash: Hash, wait: boolean): Promise<JsonValue> {
  const client = await context.client();
  if (wait) {
    await client.wait(hash).catch((error: unknown) => {
      // These two are answers, which the report gives.
      const ended = error instanceof TransactionError && /^TRANSACTION_(REJECTED|EXPIRED)$/.test(error.code);
      if (!ended) throw error;
    });
  }
  const report = await client.report(hash);
  if (report === null) {
    const hint = "Check the hash. Another peer may still hold it, until its time to live has run out.";
    throw new Refusal("This peer does not know that transaction", hint);
  }
  const { events, ...facts } = TransactionReport.toJSON(report) as JsonObject;
  return { ...facts, message: report.reason && describeRejection(report.reason), events: events ?? null };
}
