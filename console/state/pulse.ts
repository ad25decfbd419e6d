// Asks the peer how it is doing, once a second. Everything that is live, but for the feed, follows this.
import { ClientError, type Status } from "hifumi/client";
import { ref, shallowRef, watch } from "vue";
import { visible } from "./clock.js";
import { isLocked, reader } from "./reader.js";
import { type Reading, type Sample, sampleBetween, samplesFrom, withSample } from "./samples.js";

const BEAT_MS = 1000;
const TIMEOUT_MS = 5000;
const BLOCKS_FOR_CHARTS = 500;

export interface Pulse {
  /** 0 until it is known. */
  readonly height: number;
  /** The latest that the peer gave. */
  readonly status?: Status;
  /** Why the peer cannot commit a transaction now. */
  readonly unready?: string | undefined;
  /** Why the latest question went unanswered. */
  readonly error?: unknown;
}

export const pulse = shallowRef<Pulse>({ height: 0 });
export const samples = shallowRef<readonly Sample[]>([]);
/** Counts the answers. */
export const beats = ref(0);

export function isRefusal(error: unknown): boolean {
  return error instanceof ClientError && error.code === "UNAUTHORIZED";
}

/** Resolves early, and quietly, if the signal aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : ms);
    signal.addEventListener("abort", end);
  });
}

async function beat(before: Reading | undefined, signal: AbortSignal): Promise<Reading> {
  const options = { signal, timeoutMs: TIMEOUT_MS };
  const [status, { ready, reason }] = await Promise.all([
    reader.value.status(options),
    reader.value.readiness(options),
  ]);
  const reading = { time: Date.now() / 1000, status };
  pulse.value = {
    height: Number(status.blocks),
    status,
    unready: ready ? undefined : (reason ?? "It does not say why"),
  };
  beats.value++;
  if (before !== undefined) samples.value = withSample(samples.value, sampleBetween(before, reading));
  else {
    const { items, next } = await reader.value.blocks({ empty: false }).page({ limit: BLOCKS_FOR_CHARTS, ...options });
    const measured = new Map(samples.value.map(({ time, commitMs }) => [Math.floor(time), commitMs]));
    const earlier = samplesFrom(items, next === null, reading);
    samples.value = earlier.map((sample) => ({ ...sample, commitMs: measured.get(sample.time) ?? sample.commitMs }));
  }
  return reading;
}

async function listen(signal: AbortSignal): Promise<void> {
  let last: Reading | undefined;
  while (!signal.aborted) {
    try {
      last = await beat(last, signal);
    } catch (error) {
      if (signal.aborted) return;
      last = undefined;
      pulse.value = { ...pulse.value, error };
      samples.value = withSample(samples.value, { time: Date.now() / 1000, rate: null, commitMs: null });
    }
    await pause(BEAT_MS, signal);
  }
}

watch(
  [visible, isLocked],
  (_now, _before, onCleanup) => {
    if (isLocked.value) pulse.value = { height: 0 };
    if (!visible.value || isLocked.value) return;
    const listening = new AbortController();
    onCleanup(() => listening.abort());
    void listen(listening.signal);
  },
  { immediate: true },
);
