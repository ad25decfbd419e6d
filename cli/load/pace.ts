// Decides when each operation starts.

export interface Pace {
  /** Operations a second. With `max`, one is due whenever there is room. */
  readonly rate: number | "max";
  /** The run ends at whichever comes first. Either may be infinite. */
  readonly count: number;
  readonly durationMs: number;
  readonly concurrency: number;
}

/** Starts one operation, which was due at that `performance.now()`. It must not reject. */
export type Launch = (dueMs: number) => Promise<void>;

/** Between bursts, replies are read. */
const BURST = 64;
/** How long after the end of the duration an operation that was due in it may still start. */
const GRACE_MS = 1000;
const LONGEST_SLEEP_MS = 60_000;

/**
 * At a fixed rate, the schedule never slips: an operation that has to wait for room keeps the time at which it was due.
 * Resolves, once all that started have ended, with the number that were due and never started.
 */
export async function drive(pace: Pace, launch: Launch, stop: AbortSignal): Promise<number> {
  const { rate, count, durationMs, concurrency } = pace;
  const start = performance.now();
  const planned = rate === "max" ? count : Math.min(count, Math.ceil((rate * durationMs) / 1000));
  const cutOff = start + durationMs + (rate === "max" ? 0 : GRACE_MS);
  let [started, running] = [0, 0];
  let wake = (): void => undefined;
  const ended = (): void => {
    if (running-- === concurrency || running === 0) wake();
  };
  const sleep = (ms: number): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(() => wake(), Math.min(ms, LONGEST_SLEEP_MS));
      wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  stop.addEventListener("abort", () => wake(), { once: true });

  for (let now = start; started < planned && now < cutOff && !stop.aborted; now = performance.now()) {
    const due = rate === "max" ? now : start + (started * 1000) / rate;
    if (running === concurrency) await sleep(cutOff - now);
    else if (due > now) await sleep(due - now);
    else {
      running++;
      void launch(due).then(ended);
      if (++started % BURST === 0) await new Promise(setImmediate);
    }
  }
  const elapsed = performance.now() - start;
  const overdue = rate === "max" ? 0 : Math.ceil(((elapsed - GRACE_MS) * rate) / 1000);
  const unsent = Math.max(0, Math.min(planned, overdue) - started);
  while (running > 0) await sleep(LONGEST_SLEEP_MS);
  return unsent;
}
