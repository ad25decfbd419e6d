import { ClientError } from "./errors.js";
import { parseInteger } from "./input.js";

export interface RequestOptions {
  /** Ends the call early, with the code `ABORTED`. */
  readonly signal?: AbortSignal | undefined;
  /** Overrides the client's deadline for this call. */
  readonly timeoutMs?: number | undefined;
}

/** The longest delay that timers take: about 24 days. */
export const MAX_TIMEOUT_MS = 2n ** 31n - 1n;

export function parseTimeout(timeoutMs: number): number {
  return Number(parseInteger("timeoutMs", timeoutMs, 1n, MAX_TIMEOUT_MS));
}

export function aborted(signal: AbortSignal): ClientError {
  const hint = "Pass a signal that is not aborted to run the call again.";
  return new ClientError("ABORTED", "The call was aborted", { cause: signal.reason, hint });
}

export function timedOut(peer: string, timeoutMs: number): ClientError {
  const hint = "Check that the peer is running and not overloaded, or raise timeoutMs.";
  return new ClientError("TIMEOUT", `No answer from ${peer} in ${timeoutMs} ms`, { hint });
}

const reactions = new WeakMap<AbortSignal, Set<() => void>>();

function react(this: AbortSignal): void {
  for (const reaction of reactions.get(this) ?? []) reaction();
}

/**
 * Reacts to a caller's signal until the result is called. One listener serves all who share the signal,
 * since Node warns of more than ten. `AbortSignal.any` would not do: Node 20 lets its timeouts be collected.
 */
export function onAbort(signal: AbortSignal, reaction: () => void): () => void {
  const shared = reactions.get(signal) ?? new Set();
  reactions.set(signal, shared);
  if (shared.size === 0) signal.addEventListener("abort", react);
  shared.add(reaction);
  return () => {
    if (shared.delete(reaction) && shared.size === 0) signal.removeEventListener("abort", react);
  };
}

/** Settles as `work` does, or fails as soon as the signal aborts, whether or not the work heeds it. */
export function abortable<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  if (signal === undefined) return work();
  if (signal.aborted) return Promise.reject(aborted(signal));
  return new Promise((resolve, reject) => {
    const forget = onAbort(signal, () => reject(aborted(signal)));
    work().then(resolve, reject).finally(forget);
  });
}

/**
 * Runs `work` until it settles, the time is up or the caller aborts. The signal that `work` gets
 * aborts in all three cases, so that nothing it started outlives the call.
 */
export async function withDeadline<T>(
  peer: string,
  { timeoutMs, signal }: RequestOptions & { readonly timeoutMs: number },
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const scope = new AbortController();
  const delay = parseTimeout(timeoutMs);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = (): Promise<never> =>
    new Promise((_, reject) => {
      timer = setTimeout(() => reject(timedOut(peer, delay)), delay);
    });
  try {
    return await abortable(signal, () => Promise.race([work(scope.signal), late()]));
  } finally {
    clearTimeout(timer);
    scope.abort("done");
  }
}

/** Resolves after `ms`, or as soon as the signal aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      forget();
      resolve();
    };
    const timer = setTimeout(done, ms);
    const forget = onAbort(signal, done);
  });
}

const FIRST_RETRY_MS = 25;
export const SLOWEST_RETRY_MS = 1000;

/** The wait after a number of failed attempts, counted from 0. */
export function backoff(attempt: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** attempt, SLOWEST_RETRY_MS);
}
