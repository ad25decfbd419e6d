// `POST /v1/transactions`, which Iroha lacks.
import { SignedTransaction, scale } from "../../data-model/index.js";
import { ClientError } from "../errors.js";
import { call, misunderstood, type Torii } from "../transport/torii.js";
import type { HttpReply } from "../transport/transport.js";
import { type Attempt, judge, judgeText, unanswered } from "./deliver.js";

const Batch = scale.vec(SignedTransaction);

/** The request as a whole was turned down, and nothing in it was queued. */
export type Declined = "no-route" | "too-large" | "malformed";

const DECLINED: Readonly<Record<number, Declined>> = {
  400: "malformed",
  404: "no-route",
  405: "no-route",
  413: "too-large",
};

function rowsOf({ body }: HttpReply): readonly ({ hash?: unknown; accepted?: unknown; reason?: unknown } | null)[] {
  try {
    const rows: unknown = JSON.parse(new TextDecoder().decode(body));
    return Array.isArray(rows) ? rows : [];
  } catch {
    return [];
  }
}

function judgeAll(torii: Torii, transactions: readonly SignedTransaction[], reply: HttpReply): Attempt[] {
  const rows = rowsOf(reply);
  const garbled = (): Attempt => ({ result: "lost", error: misunderstood(torii, "no verdict on the transaction") });
  return transactions.map(({ hash }, index) => {
    const row = rows[index];
    if (typeof row?.hash !== "string" || row.hash.toLowerCase() !== hash) return garbled();
    if (row.accepted === true) return { result: "taken" };
    return row.accepted === false && typeof row.reason === "string" ? judgeText(row.reason) : garbled();
  });
}

/** What came of each transaction, in order. */
export async function postBatch(
  torii: Torii,
  transactions: readonly SignedTransaction[],
  signal: AbortSignal,
  timeoutMs: number,
): Promise<readonly Attempt[] | Declined> {
  let reply: HttpReply;
  try {
    reply = await call(torii, "v1/transactions", { body: Batch.encode(transactions), signal, timeoutMs });
  } catch (error) {
    if (!(error instanceof ClientError)) throw error;
    return Array(transactions.length).fill(unanswered(error));
  }
  if (reply.status === 200) return judgeAll(torii, transactions, reply);
  return DECLINED[reply.status] ?? Array(transactions.length).fill(judge(torii, reply));
}
