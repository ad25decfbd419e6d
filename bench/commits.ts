// Counts commits through `GET /status`, which costs a peer far less than an event for each transaction.
import { setTimeout as pause } from "node:timers/promises";
import type { Peer } from "./network.js";

const STALL_MS = 60_000;
const POLL_MS = 10;

/** A peer's count of approved transactions, and when it was first seen. */
export interface Reading {
  readonly atMs: number;
  readonly approved: number;
}

/** Rejects if the ledger has rejected any transaction. */
export async function approvedBy({ client }: Pick<Peer, "client">): Promise<number> {
  const { txs_approved, txs_rejected } = await client.status({ timeoutMs: STALL_MS });
  if (txs_rejected > 0n) throw new Error(`${txs_rejected} transactions were rejected`);
  return Number(txs_approved);
}

/** The peer's count now, and each later one up to `target`. Throws if it stands still for a minute. */
export async function* readings(
  peer: Pick<Peer, "client">,
  target: number,
  pollMs: number,
  signal?: AbortSignal,
): AsyncGenerator<Reading> {
  let last: Reading | undefined;
  for (;;) {
    const approved = await approvedBy(peer);
    const atMs = performance.now();
    if (last === undefined || approved > last.approved) {
      last = { atMs, approved };
      yield last;
    }
    if (approved >= target) return;
    if (atMs - last.atMs > STALL_MS) {
      throw new Error(`${peer.client.url} has stood at ${approved} of ${target} transactions for ${STALL_MS / 1000} s`);
    }
    await pause(pollMs, undefined, { signal });
  }
}

export async function untilApproved(peer: Pick<Peer, "client">, target: number, pollMs = POLL_MS): Promise<Reading[]> {
  const seen: Reading[] = [];
  for await (const reading of readings(peer, target, pollMs)) seen.push(reading);
  return seen;
}

export async function approvedOnAll(peers: readonly Peer[], target: number): Promise<void> {
  for (const peer of peers) await untilApproved(peer, target);
}

export function rateBetween(from: Reading, to: Reading): number {
  return (1000 * (to.approved - from.approved)) / (to.atMs - from.atMs);
}

/** The rate in each of so many equal shares of the transactions. Between two readings, the count rises evenly. */
export function ratesByShare(seen: readonly Reading[], shares: number): number[] {
  const [first, last] = [seen[0], seen.at(-1)] as [Reading, Reading];
  const mark = (share: number): Reading => {
    const approved = first.approved + ((last.approved - first.approved) * share) / shares;
    const index = seen.findIndex((reading) => reading.approved >= approved);
    const [before, after] = [seen[index - 1], seen[index] as Reading];
    if (before === undefined) return after;
    return { approved, atMs: after.atMs - (1000 * (after.approved - approved)) / rateBetween(before, after) };
  };
  return Array.from({ length: shares }, (_, share) => rateBetween(mark(share), mark(share + 1)));
}
