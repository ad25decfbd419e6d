import type { Step } from "./types.js";

const SHORTEST_WAIT_MS = 500;
const LONGEST_FIRST_WAIT_MS = 60_000;

/** The position in the peer set of the peer that proposes. It moves on with each block and each round. */
export function leaderOf(height: number, round: number, peerCount: number): number {
  return (height + round) % peerCount;
}

/**
 * Whether a round may end as soon as it is known to be lost, instead of by its timeouts. That makes a dead
 * leader cheap. Once every peer has had a turn the full waits apply, which the proof of termination needs.
 */
export function mayHurry(round: number, peerCount: number): boolean {
  return round < peerCount;
}

/** How long a step waits. It grows with the round, so that in the end any block and any delay fit. */
export function timeoutMs(step: Step, round: number, commitTimeMs: bigint): number {
  const base = Math.min(Math.max(Number(commitTimeMs), SHORTEST_WAIT_MS), LONGEST_FIRST_WAIT_MS);
  return Math.ceil((base * (2 + round)) / (step === "propose" ? 2 : 8));
}
