import type { Cancel, Clock } from "./environment.js";

// Node runs a longer timer at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The real clock. A task that throws is passed to `onError`, and none runs after `stop`. */
export function systemClock(onError: (error: unknown) => void): Clock & { stop(): void } {
  const pending = new Set<Cancel>();
  let stopped = false;
  return {
    now: Date.now,
    after(delayMs, task) {
      if (stopped) return () => undefined;
      const run = (): void => {
        pending.delete(cancel);
        try {
          task();
        } catch (error) {
          onError(error);
        }
      };
      const immediate = delayMs <= 0 ? setImmediate(run) : undefined;
      const timeout = delayMs <= 0 ? undefined : setTimeout(run, Math.min(delayMs, LONGEST_TIMER_MS));
      const cancel = (): void => {
        pending.delete(cancel);
        clearImmediate(immediate);
        clearTimeout(timeout);
      };
      pending.add(cancel);
      return cancel;
    },
    stop() {
      stopped = true;
      for (const cancel of pending) cancel();
    },
  };
}

/** Lets waiting I/O run. */
export function breathe(clock: Clock): Promise<void> {
  return new Promise((resolve) => clock.after(0, resolve));
}

/** A task that is scheduled at most once at a time. */
export class Alarm {
  readonly #clock: Clock;
  readonly #task: () => void;
  #pending: { readonly dueMs: number; readonly delayMs: number; readonly cancel: Cancel } | undefined;

  constructor(clock: Clock, task: () => void) {
    this.#clock = clock;
    this.#task = task;
  }

  /** Runs the task after the delay, unless it is already due sooner. */
  within(waitMs: number): void {
    const wantedMs = Math.max(0, waitMs);
    const pending = this.#pending;
    if (pending !== undefined && pending.delayMs <= wantedMs) return;
    // Timers do not follow a clock that is set, so the longer wait is measured against it anew.
    const nowMs = this.#clock.now();
    const delayMs = Math.max(0, Math.min(wantedMs, (pending?.dueMs ?? Number.POSITIVE_INFINITY) - nowMs));
    this.clear();
    const cancel = this.#clock.after(delayMs, () => {
      this.#pending = undefined;
      this.#task();
    });
    this.#pending = { dueMs: nowMs + delayMs, delayMs, cancel };
  }

  clear(): void {
    this.#pending?.cancel();
    this.#pending = undefined;
  }
}
