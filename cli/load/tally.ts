import { createHistogram } from "node:perf_hooks";
import { ClientError, TransactionError } from "../../client/node.js";
import { reasonOf } from "../../kagami/failure.js";

/** `rejected`: the ledger said no. `failed`: there is no verdict. */
export type Ending = "committed" | "rejected" | "failed";

export type Latency = Readonly<Record<"p50" | "p90" | "p99" | "max", number>>;

export interface Figures extends Readonly<Record<"sent" | Ending, number>> {
  readonly committed_per_second: number;
  readonly latency_ms: Latency | null;
}

const MAX_CAUSES = 20;
const MAX_CAUSE_LENGTH = 300;

export function endingOf(error: unknown): Ending {
  const code = error instanceof ClientError ? error.code : undefined;
  return code === "TRANSACTION_REJECTED" || code === "QUERY_FAILED" ? "rejected" : "failed";
}

/** An error's message, without what tells one transaction from the next. */
export function causeOf(error: unknown): string {
  const message = reasonOf(error);
  const own = error instanceof TransactionError ? `The outcome of transaction ${error.hash} is unknown. ` : "";
  return message
    .replace(own, "")
    .replace(/^Transaction rejected: /, "")
    .replace(/[0-9a-f]{64,}/gi, "…")
    .replace(/load_[0-9a-f]{12}_\d+/g, "load_…")
    .replace(/\s+/g, " ")
    .slice(0, MAX_CAUSE_LENGTH);
}

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}

/** Counts, in memory that does not grow with the run. */
export class Tally {
  readonly counts: Record<"sent" | Ending, number> = { sent: 0, committed: 0, rejected: 0, failed: 0 };
  readonly causes = new Map<string, number>();
  readonly #microseconds = createHistogram();

  succeeded(latencyMs: number): void {
    this.counts.committed++;
    this.#time(latencyMs);
  }

  /** One that timed out counts toward latency, or the slowest would go missing. A quick refusal would flatter it. */
  erred(latencyMs: number, error: unknown): void {
    const ending = endingOf(error);
    this.counts[ending]++;
    const waited = error instanceof ClientError && (error.code === "TIMEOUT" || error.code === "TRANSACTION_EXPIRED");
    if (ending === "rejected" || waited) this.#time(latencyMs);
    const cause = causeOf(error);
    const key = this.causes.has(cause) || this.causes.size < MAX_CAUSES ? cause : "Other causes";
    this.causes.set(key, (this.causes.get(key) ?? 0) + 1);
  }

  latency(): Latency | null {
    const times = this.#microseconds;
    if (times.count === 0) return null;
    const at = (percent: number): number => round(times.percentile(percent) / 1000);
    return { p50: at(50), p90: at(90), p99: at(99), max: at(100) };
  }

  figures(seconds: number): Figures {
    const perSecond = seconds > 0 ? round(this.counts.committed / seconds) : 0;
    return { ...this.counts, committed_per_second: perSecond, latency_ms: this.latency() };
  }

  #time(latencyMs: number): void {
    this.#microseconds.record(Math.max(1, Math.round(latencyMs * 1000)));
  }
}
