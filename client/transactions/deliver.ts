import type { SignedTransaction } from "../../data-model/index.js";
import { backoff, pause } from "../deadline.js";
import { ClientError } from "../errors.js";
import { call, replyText, type Torii, unexpected } from "../transport/torii.js";
import { ConnectError, type HttpReply } from "../transport/transport.js";

/** What is known of one transaction's journey. The error that ends a call is worded from it. */
export interface Progress {
  /** Whether any copy of it may have reached a peer. While this is false, it is certainly not applied. */
  mayHaveArrived: boolean;
  /** The latest failure that was worked round. */
  setback?: unknown;
}

/** How long one request may go unanswered before it is made again. Each new attempt gets that much more. */
export const ATTEMPT_TIMEOUT_MS = 5000;

// Iroha gives these refusals as text only.
const ALREADY_APPLIED = /Transaction is already applied/;
const ALREADY_QUEUED = /The transaction is already in the queue/;
export const QUEUE_IS_FULL = /Queue is full|maximum number of transactions/;
const REFUSAL = /^(Failed to accept transaction|Failed to push into queue|Could not decode request)/;

const REFUSAL_HINTS: readonly (readonly [RegExp, string])[] = [
  [/Chain id/, "Set the client's chain (`chain` in client.toml) to the network's."],
  [/in the future|Transaction expired/, "Check this machine's clock against the peer's, and the time to live."],
  [QUEUE_IS_FULL, "Wait for the peer to work off its queue, then submit again."],
  [/limits check|^HTTP 413|larger than the limit/, "Split the work into smaller transactions."],
  [/signature is invalid/, "Check that the signer signs with the key that it names."],
];

export function refusal(text: string): ClientError {
  const cause = text
    .trim()
    .split("\n")
    .at(-1)
    ?.replace(/^\s*(\d: )?/, "");
  const hint = REFUSAL_HINTS.find(([pattern]) => pattern.test(text))?.[1] ?? "Correct it and submit it again.";
  const code = text.includes("Transaction expired") ? "TRANSACTION_EXPIRED" : "TRANSACTION_REFUSED";
  return new ClientError(code, `The peer refused the transaction: ${cause}`, { hint });
}

export type Attempt =
  /** `applied`: a block held it already. */
  | { readonly result: "taken"; readonly applied?: boolean }
  /** `refused`: this copy certainly went no further. `lost`: it may have. */
  | { readonly result: "refused" | "lost"; readonly error: ClientError };

/** What the peer's reason for not queueing a transaction amounts to. */
export function judgeText(text: string): Attempt {
  if (ALREADY_APPLIED.test(text)) return { result: "taken", applied: true };
  return ALREADY_QUEUED.test(text) ? { result: "taken" } : { result: "refused", error: refusal(text) };
}

export function unanswered(error: ClientError): Attempt {
  return { result: error.cause instanceof ConnectError ? "refused" : "lost", error };
}

export function judge(torii: Torii, reply: HttpReply): Attempt {
  const { status } = reply;
  const text = replyText(reply);
  if (status === 200 && text === "") return { result: "taken" };
  if ([ALREADY_APPLIED, ALREADY_QUEUED, REFUSAL].some((pattern) => pattern.test(text))) return judgeText(text);
  if (status === 413) return { result: "refused", error: refusal("HTTP 413: it is too large") };
  // A proxy answers 408 or 5xx also when the peer behind it has taken the request.
  const turnedAway = status >= 300 && status < 500 && status !== 408;
  return { result: turnedAway ? "refused" : "lost", error: unexpected(torii, reply) };
}

export async function post(torii: Torii, body: Uint8Array, signal: AbortSignal, timeoutMs: number): Promise<Attempt> {
  try {
    return judge(torii, await call(torii, "transaction", { body, signal, timeoutMs }));
  } catch (error) {
    if (!(error instanceof ClientError)) throw error;
    return unanswered(error);
  }
}

/**
 * Sends a transaction until the peer has it. A ledger takes the same bytes once only, so repeating is safe.
 * Throws a refusal at once, unless an earlier attempt was lost: that copy may still be applied.
 */
export async function deliver(
  torii: Torii,
  { bytes }: SignedTransaction,
  progress: Progress,
  signal: AbortSignal,
): Promise<void> {
  const sentBefore = progress.mayHaveArrived;
  for (let attempt = 0; ; attempt++) {
    signal.throwIfAborted();
    progress.mayHaveArrived = true;
    const answer = await post(torii, bytes, signal, ATTEMPT_TIMEOUT_MS * (attempt + 1));
    if (answer.result === "taken") return;
    if (answer.result === "refused" && attempt === 0) {
      progress.mayHaveArrived = sentBefore;
      throw answer.error;
    }
    progress.setback = answer.error;
    await pause(backoff(attempt), signal);
  }
}
