// Learns a transaction's fate in two independent ways, so that either may fail: by events, and by asking.
import {
  EventMessage,
  EventSubscriptionRequest,
  type Hash,
  type TransactionEvent,
  TransactionReport,
} from "../../data-model/index.js";
import { backoff, pause, type RequestOptions, SLOWEST_RETRY_MS } from "../deadline.js";
import { ClientError, type ErrorCode, messageOf, QueryError } from "../errors.js";
import { on } from "../events/filters.js";
import { createFind } from "../query/find.js";
import type { Session } from "../session.js";
import { listen } from "../transport/socket.js";
import { call, expectOk, readJson, readScale, type Torii } from "../transport/torii.js";
import { ATTEMPT_TIMEOUT_MS, type Progress } from "./deliver.js";

/** Where a transaction stands. */
export type Fate = Pick<TransactionReport, "status" | "block_height" | "reason">;

export interface Watch {
  /** Resolves when events can no longer be missed, or when it is no use waiting for that. */
  readonly ready: Promise<void>;
  /** Resolves once the transaction has left the queue. Rejects only if this client may not learn of it. */
  readonly fate: Promise<Fate>;
}

/** How long a transaction is held back for its subscription. */
const SUBSCRIBE_GRACE_MS = 2000;

export async function fetchReport(
  torii: Torii,
  hash: Hash,
  options: RequestOptions,
): Promise<TransactionReport | null> {
  const reply = await call(torii, `v1/transactions/${hash}`, { ...options, headers: { accept: "application/json" } });
  return reply.status === 404 ? null : readJson(torii, TransactionReport, expectOk(torii, reply));
}

/** As `fetchReport`, but `null` also where the operator has switched that route off, since a query may still tell. */
export function reportIfServed(torii: Torii, hash: Hash, options: RequestOptions): Promise<TransactionReport | null> {
  return fetchReport(torii, hash, options).catch((error: unknown) => {
    if (hasCode(error, "UNAUTHORIZED") && messageOf(error).includes("torii.unchecked_reads")) return null;
    throw error;
  });
}

// Iroha has no status route, and scans its whole chain for this query. So it is the last resort.
export async function searchBlocks(session: Session, hash: Hash, options: RequestOptions): Promise<Fate | null> {
  const find = createFind(session);
  const found = await find.transaction(hash, options);
  if (found === null) return null;
  const block = find.blockHeaders().where((header) => header.hash.equals(found.block_hash));
  const { height } = await block.one(options);
  return { status: found.error === null ? "approved" : "rejected", block_height: height, reason: found.error };
}

function fateOf({ status, block_height }: TransactionEvent): Fate | undefined {
  if (status.kind === "Queued") return undefined;
  if (status.kind === "Rejected") return { status: "rejected", block_height, reason: status.value };
  return { status: status.kind === "Approved" ? "approved" : "expired", block_height, reason: null };
}

interface Vigil {
  readonly session: Session;
  readonly hash: Hash;
  readonly progress: Progress;
  readonly signal: AbortSignal;
  settle(fate: Fate): void;
  giveUp(error: unknown): void;
  subscribed: boolean;
  /** Whether the verdict may have come while no subscription was in place. */
  missed: boolean;
}

function hasCode(error: unknown, code: ErrorCode): boolean {
  return error instanceof ClientError && error.code === code;
}

// Iroha sends a verdict before its peers have agreed on the block, so it counts only once that block is applied.
function eventReader({ session, hash, settle }: Vigil): (bytes: Uint8Array) => void {
  let verdict: Fate | undefined;
  return (bytes) => {
    const event = readScale(session.torii, EventMessage, bytes);
    if (event.kind !== "Pipeline") return;
    const { kind, value } = event.value;
    if (kind === "Transaction" && value.hash === hash) {
      verdict = fateOf(value) ?? verdict;
      if (verdict?.status === "expired") settle(verdict);
    } else if (kind === "Block" && value.status.kind === "Applied" && value.header.height === verdict?.block_height) {
      settle(verdict);
    }
  };
}

async function follow(vigil: Vigil, onAttempted: () => void): Promise<void> {
  const { session, hash, progress, signal } = vigil;
  const subscription = EventSubscriptionRequest.encode([on.transaction({ hash }), on.block({ status: "Applied" })]);
  const onReady = (): void => {
    vigil.subscribed = true;
    vigil.missed ||= progress.mayHaveArrived;
    onAttempted();
  };
  for (let attempt = 0; !signal.aborted; attempt++) {
    const failure = await new Promise((onEnd) =>
      listen(session.torii, "events", subscription, signal, { onReady, onMessage: eventReader(vigil), onEnd }),
    );
    // A person who has declined to sign a read proof is not asked again and again.
    if (hasCode(failure, "SIGNING_FAILED")) return vigil.giveUp(failure);
    progress.setback ??= failure;
    vigil.subscribed = false;
    onAttempted();
    await pause(backoff(attempt + 2), signal);
  }
}

async function ask(vigil: Vigil, mayScan: boolean): Promise<Fate | null> {
  const { session, hash, signal } = vigil;
  const options = { signal, timeoutMs: ATTEMPT_TIMEOUT_MS };
  const report = await reportIfServed(session.torii, hash, options);
  if (report !== null || !mayScan || (vigil.subscribed && !vigil.missed)) return report;
  vigil.missed = false;
  return searchBlocks(session, hash, { signal }).catch((error: unknown) => {
    vigil.missed = true;
    throw error;
  });
}

// Slow while events can be expected, since a socket may die in silence; quick at first while they cannot.
async function poll(vigil: Vigil): Promise<void> {
  for (let asked = 0; ; asked++) {
    const delay = vigil.subscribed ? SLOWEST_RETRY_MS : backoff(asked);
    await pause(delay, vigil.signal);
    if (vigil.signal.aborted) return;
    try {
      const fate = await ask(vigil, delay === SLOWEST_RETRY_MS);
      if (fate !== null && fate.status !== "queued") return vigil.settle(fate);
    } catch (error) {
      const denied = error instanceof QueryError && error.reason.kind === "NotPermitted";
      const barred = denied || hasCode(error, "UNAUTHORIZED") || hasCode(error, "SIGNING_FAILED");
      if (barred && !vigil.subscribed) return vigil.giveUp(error);
      vigil.progress.setback = error;
    }
  }
}

export function watch(session: Session, hash: Hash, progress: Progress, signal: AbortSignal): Watch {
  let release = (): void => undefined;
  const ready = new Promise<void>((resolve) => {
    release = resolve;
  });
  const fate = new Promise<Fate>((settle, giveUp) => {
    const vigil = { session, hash, progress, signal, settle, giveUp, subscribed: false, missed: false };
    void follow(vigil, release);
    void pause(SUBSCRIBE_GRACE_MS, signal).then(release);
    void ready.then(() => poll(vigil));
  });
  return { ready, fate };
}
