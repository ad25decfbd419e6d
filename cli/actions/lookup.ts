// What became of a transaction.
import { type Client, TransactionError } from "../../client/node.js";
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

const NOT_KNOWN = {
  message: "This peer does not know that transaction",
  hint: "Check the hash. Another peer may still hold it, until its time to live has run out.",
};
const STILL_QUEUED = {
  message: "The transaction is still in the peer's queue",
  hint: "It may be applied later, so do not sign it anew. Check that enough peers are running to commit blocks.",
};

async function waitFor(client: Client, hash: Hash): Promise<void> {
  try {
    await client.wait(hash);
  } catch (error) {
    if (!(error instanceof TransactionError)) throw error;
    // These two are answers, which the report gives.
    if (error.code === "TRANSACTION_REJECTED" || error.code === "TRANSACTION_EXPIRED") return;
    if (error.code !== "TIMEOUT" || error.cause !== undefined) throw error;
    // Nothing went wrong on the way, so the SDK's "no answer" would blame the peer.
    const report = await client.report(hash).catch(() => Promise.reject(error));
    if (report !== null && report.status !== "queued") return;
    const { message, hint } = report === null ? NOT_KNOWN : STILL_QUEUED;
    throw new TransactionError("TIMEOUT", message, { hash, hint, outcome: "unknown" });
  }
}

export async function transactionStatus(context: Context, hash: Hash, wait: boolean): Promise<JsonValue> {
  const client = await context.client();
  if (wait) await waitFor(client, hash);
  const report = await client.report(hash);
  if (report === null) throw new Refusal(NOT_KNOWN.message, NOT_KNOWN.hint);
  const { events, ...facts } = TransactionReport.toJSON(report) as JsonObject;
  return { ...facts, message: report.reason && describeRejection(report.reason), events: events ?? null };
}
