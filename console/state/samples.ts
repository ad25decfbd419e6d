// The charts' data: a point for each second of the last few minutes.
import type { BlockView, Status } from "hifumi/client";

export const SPAN_SECONDS = 300;
/** Two readings further apart than this say nothing of the time between them. */
const LONGEST_STEP_SECONDS = 10;

export interface Sample {
  /** In seconds since 1970. */
  readonly time: number;
  /** Transactions a second. */
  readonly rate: number | null;
  /** Of the latest block with transactions, if that is new. */
  readonly commitMs: number | null;
}

export interface Reading {
  readonly time: number;
  readonly status: Status;
}

function committed({ txs_approved, txs_rejected }: Status): bigint {
  return txs_approved + txs_rejected;
}

export function sampleBetween(before: Reading, { time, status }: Reading): Sample {
  const [seconds, count] = [time - before.time, committed(status) - committed(before.status)];
  if (seconds <= 0 || seconds > LONGEST_STEP_SECONDS || count < 0n) return { time, rate: null, commitMs: null };
  return { time, rate: Number(count) / seconds, commitMs: count > 0n ? Number(status.commit_time_ms) : null };
}

export function withSample(samples: readonly Sample[], next: Sample): Sample[] {
  return [...samples.filter(({ time }) => time > next.time - SPAN_SECONDS && time < next.time), next];
}

/**
 * The time before the page was opened, from the newest blocks that hold transactions. `isAll` says that there are no
 * older ones. A peer tells the commit time of its latest such block only.
 */
export function samplesFrom(blocks: readonly BlockView[], isAll: boolean, { time, status }: Reading): Sample[] {
  const secondOf = ({ time_ms }: BlockView): number => Number(time_ms / 1000n);
  const counts = new Map<number, number>();
  for (const block of blocks) counts.set(secondOf(block), (counts.get(secondOf(block)) ?? 0) + block.transaction_count);
  const [newest, oldest] = [blocks[0], blocks.at(-1)];
  const end = Math.floor(time);
  const start = Math.max(end - SPAN_SECONDS, isAll || oldest === undefined ? 0 : secondOf(oldest) + 1);
  // Genesis may have been signed long before any peer ran.
  const timed = newest !== undefined && newest.height > 1n ? secondOf(newest) : undefined;
  return Array.from({ length: Math.max(0, end - start + 1) }, (_, i) => ({
    time: start + i,
    rate: counts.get(start + i) ?? 0,
    commitMs: start + i === timed ? Number(status.commit_time_ms) : null,
  }));
}
