// Learns a transaction's fate in two independent ways, so that either may fail: events, and the status route.
import {
  EventMessage,
  EventSubscriptionRequest,
  type Hash,
  type TransactionEvent,
  TransactionReport,
} from "../../data-model/index.js";
import { backoff, pause, type RequestOptions, SLOWEST_RETRY_MS } from "../deadline.js";
import { on } from "../events/filters.js";
import { listen } from "../transport/socket.js";
import { call, expectOk, readJson, readScale, type Torii } from "../transport/torii.js";
import { ATTEMPT_TIMEOUT_MS, type Progress } from "./deliver.js";

/** A transaction that has left the queue. */
export type Fate = Pick<TransactionReport, "status" | "block_height" | "reason">;

export interface Watch {
  /** Resolves when events can no longer be missed, or when it is no use waiting for that. */
  readonly ready: Promise<void>;
  /** Never rejects, and never resolves once the signal has aborted. */
  readonly fate: Promise<Fate>;
}

/** How long a transaction is held back for its subscription. */
const SUBSCRIBE_GRACE_MS = 2000;

export async function fetchReport(
  torii: Torii,
  hash: Hash,
  options: RequestOptions,
): Promise<TransactionReport | null> {
  const reply = await call(torii, `v1/transactions/${hash}`, { ...options, accept: "application/json" });
  return reply.status === 404 ? null : readJson(torii, TransactionReport, expectOk(torii, reply));
}

function fateOf({ status, block_height }: TransactionEvent): Fate | undefined {
  if (status.kind === "Queued") return undefined;
  if (status.kind === "Rejected") return { status: "rejected", block_height, reason: status.value };
  return { status: status.kind === "Approved" ? "approved" : "expired", block_height, reason: null };
}

// Iroha sends a verdict before its peers have agreed on the block, so it counts only once that block is applied.
function eventReader(torii: Torii, hash: Hash, settle: (fate: Fate) => void): (bytes: Uint8Array) => void {
  let verdict: Fate | undefined;
  return (bytes) => {
    const event = readScale(torii, EventMessage, bytes);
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

interface Shared {
  readonly torii: Torii;
  readonly hash: Hash;
  readonly progress: Progress;
  readonly signal: AbortSignal;
  settle(fate: Fate): void;
}

async function follow(
  { torii, hash, progress, signal, settle }: Shared,
  onState: (up: boolean) => void,
): Promise<void> {
  const subscription = EventSubscriptionRequest.encode([on.transaction({ hash }), on.block({ status: "Applied" })]);
  for (let attempt = 0; !signal.aborted; attempt++) {
    const onMessage = eventReader(torii, hash, settle);
    const failure = await new Promise((onEnd) =>
      listen(torii, "events", subscription, signal, { onReady: () => onState(true), onMessage, onEnd }),
    );
    progress.setback ??= failure;
    onState(false);
    await pause(backoff(attempt + 2), signal);
  }
}

// Slow while events can be expected, since a socket may die in silence; quick while they cannot.
async function poll(
  { torii, hash, progress, signal, settle }: Shared,
  delay: (asked: number) => number,
): Promise<void> {
  for (let asked = 0; ; asked++) {
    await pause(delay(asked), signal);
    if (signal.aborted) return;
    try {
      const report = await fetchReport(torii, hash, { signal, timeoutMs: ATTEMPT_TIMEOUT_MS });
      if (report !== null && report.status !== "queued") return settle(report);
    } catch (error) {
      progress.setback = error;
    }
  }
}

export function watch(torii: Torii, hash: Hash, progress: Progress, signal: AbortSignal): Watch {
  let release = (): void => undefined;
  const ready = new Promise<void>((resolve) => {
    release = resolve;
  });
  const fate = new Promise<Fate>((settle) => {
    const shared = { torii, hash, progress, signal, settle };
    let subscribed = false;
    void follow(shared, (up) => {
      subscribed = up;
      release();
    });
    void pause(SUBSCRIBE_GRACE_MS, signal).then(release);
    void ready.then(() => poll(shared, (asked) => (subscribed ? SLOWEST_RETRY_MS : backoff(asked))));
  });
  return { ready, fate };
}
