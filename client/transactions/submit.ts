import type { Hash, SignedTransaction } from "../../data-model/index.js";
import { parseTimeout, type RequestOptions } from "../deadline.js";
import { ClientError, messageOf, rejection, TransactionError } from "../errors.js";
import { type Instructions, invalid } from "../input.js";
import { createFind } from "../query/find.js";
import type { Session } from "../session.js";
import { bounded, misunderstood } from "../transport/torii.js";
import { deliver, type Progress } from "./deliver.js";
import { type SignOptions, sign } from "./sign.js";
import { type Fate, watch } from "./watch.js";

/** Says that a transaction is approved and final, and that queries to this peer see its changes. */
export interface TransactionReceipt {
  readonly hash: Hash;
  readonly block_height: bigint;
}

export interface SubmitOptions extends SignOptions, RequestOptions {
  /**
   * Your word that no copy of a signed transaction has gone to any peer. A refusal, or a peer that
   * cannot be reached, then has the outcome `not-applied` and not `unknown`.
   */
  readonly neverSent?: boolean | undefined;
}

/** Instructions or a WebAssembly module to sign, or a transaction that is signed already. */
export type Submittable = Instructions | Uint8Array | SignedTransaction;

interface Journey extends Progress {
  readonly hash: Hash;
  readonly transaction?: SignedTransaction;
}

/** Throws if it is, and the options would change it. */
export function isSignedAlready(work: Submittable, options: SignOptions): work is SignedTransaction {
  if (typeof work !== "object" || work === null || !("signature" in work)) return false;
  if (options.metadata === undefined && options.timeToLiveMs === undefined) return true;
  throw invalid("A signed transaction cannot be changed", "Give metadata and timeToLiveMs to sign instead.");
}

export async function prepare(
  session: Session,
  work: Submittable,
  options: SubmitOptions,
): Promise<Journey & { readonly transaction: SignedTransaction }> {
  if (!isSignedAlready(work, options)) {
    const transaction = await sign(session, work, options);
    return { hash: transaction.hash, transaction, mayHaveArrived: false };
  }
  // Only the caller can know where else these bytes have been sent.
  return { hash: work.hash, transaction: work, mayHaveArrived: options.neverSent !== true };
}

export function failure(error: ClientError, { hash, transaction, mayHaveArrived, setback }: Journey): TransactionError {
  const cause = error.cause ?? setback;
  if (!mayHaveArrived) {
    const facts = { hash, transaction, cause, outcome: "not-applied", hint: error.hint } as const;
    return new TransactionError(error.code, error.message, facts);
  }
  const detail = error.code === "TIMEOUT" && setback !== undefined ? ` (${messageOf(setback)})` : "";
  const retry = transaction ? "submit error.transaction, which is never applied twice" : "wait for its hash again";
  const hint = `It may be applied, now or later, so do not sign it anew: ${retry}. ${error.hint}`;
  const message = `The outcome of transaction ${hash} is unknown. ${error.message}${detail}`;
  return new TransactionError(error.code, message, { hash, transaction, cause, outcome: "unknown", hint });
}

/**
 * A peer drops a transaction by its own clock, while the others may have it in a block already.
 * It is dead for certain only if the chain has passed its last valid moment without it.
 */
async function isDead(session: Session, { hash, payload }: SignedTransaction, signal: AbortSignal): Promise<boolean> {
  if (payload.time_to_live_ms === null) return false;
  const find = createFind(session);
  const newest = await find.blockHeaders().first({ signal });
  if (newest === null || newest.creation_time_ms <= payload.creation_time_ms + payload.time_to_live_ms) return false;
  return (await find.transaction(hash, { signal })) === null;
}

async function travel<T>(
  session: Session,
  journey: Journey,
  options: RequestOptions,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { transaction } = journey;
  const timeoutMs = parseTimeout(options.timeoutMs ?? session.torii.timeoutMs);
  const attempt = (signal: AbortSignal): Promise<T> =>
    work(signal).catch(async (error: unknown) => {
      const expired = error instanceof ClientError && error.code === "TRANSACTION_EXPIRED";
      if (expired && journey.mayHaveArrived && transaction) {
        journey.mayHaveArrived = !(await isDead(session, transaction, signal).catch(() => false));
      }
      throw error;
    });
  try {
    return await bounded(session.torii, { signal: options.signal, timeoutMs }, attempt);
  } catch (error) {
    throw error instanceof ClientError && !(error instanceof TransactionError) ? failure(error, journey) : error;
  }
}

export function conclude({ torii }: Session, { hash, transaction }: Journey, fate: Fate): TransactionReceipt {
  const { status, block_height, reason } = fate;
  if (status === "approved" && block_height !== null) return { hash, block_height };
  if (status === "rejected" && reason !== null) throw rejection(hash, reason, transaction);
  if (status !== "expired") throw misunderstood(torii, `the status ${status} without its details`);
  throw new ClientError("TRANSACTION_EXPIRED", "The transaction expired in the peer's queue", {
    hint: "Check that enough peers are running to commit blocks.",
  });
}

export async function send(session: Session, work: Submittable, options: SubmitOptions): Promise<Hash> {
  const journey = await prepare(session, work, options);
  await travel(session, journey, options, (signal) => deliver(session.torii, journey.transaction, journey, signal));
  return journey.hash;
}

export async function submit(session: Session, work: Submittable, options: SubmitOptions): Promise<TransactionReceipt> {
  const { torii } = session;
  const journey = await prepare(session, work, options);
  return travel(session, journey, options, async (signal) => {
    const { ready, fate } = watch(session, journey.hash, journey, signal);
    const delivered = ready.then(() => deliver(torii, journey.transaction, journey, signal));
    // The fate can be known while the reply to the POST is still missing.
    return conclude(session, journey, await Promise.race([fate, delivered.then(() => fate)]));
  });
}

export function wait(session: Session, hash: Hash, options: RequestOptions): Promise<TransactionReceipt> {
  const journey = { hash, mayHaveArrived: true };
  return travel(session, journey, options, async (signal) =>
    conclude(session, journey, await watch(session, hash, journey, signal).fate),
  );
}
