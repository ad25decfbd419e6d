import { type Certificate, type Hash, quorumOf, type VoteKind } from "../../data-model/index.js";
import type { Vote } from "./types.js";

/** The votes of one kind in one round, one for each voter. */
export class Tally {
  readonly votes = new Map<number, Vote>();
  readonly #counts = new Map<Hash | null, number>();

  add(vote: Vote): void {
    this.votes.set(vote.voter, vote);
    this.#counts.set(vote.commitment, this.count(vote.commitment) + 1);
  }

  count(commitment: Hash | null): number {
    return this.#counts.get(commitment) ?? 0;
  }

  /** The most votes that any one block has. */
  get lead(): number {
    return Math.max(0, ...[...this.#counts].map(([commitment, count]) => (commitment === null ? 0 : count)));
  }

  certificate(round: number, commitment: Hash): Certificate {
    const equal = [...this.votes.values()].filter((vote) => vote.commitment === commitment);
    return {
      round,
      votes: equal.map(({ voter, signature }) => ({ voter, signature })).sort((a, b) => a.voter - b.voter),
    };
  }
}

/**
 * The votes of one height. Rounds up to the current one are tallied. Of later rounds it keeps
 * each voter's latest only, so a flood of votes for future rounds takes no room.
 */
export class VoteBook {
  readonly #peerCount: number;
  readonly #tallies = new Map<number, Record<VoteKind, Tally>>();
  readonly #ahead = new Map<number, readonly Vote[]>();
  #round = -1;

  constructor(peerCount: number) {
    this.#peerCount = peerCount;
  }

  tally(round: number, kind: VoteKind): Tally {
    let tallies = this.#tallies.get(round);
    if (tallies === undefined) {
      tallies = { Prevote: new Tally(), Precommit: new Tally() };
      this.#tallies.set(round, tallies);
    }
    return tallies[kind];
  }

  /** The vote already held from this voter for this step. */
  held({ round, kind, voter }: Omit<Vote, "signature">): Vote | undefined {
    if (round <= this.#round) return this.#tallies.get(round)?.[kind].votes.get(voter);
    return this.#ahead.get(voter)?.find((vote) => vote.round === round && vote.kind === kind);
  }

  /** Whether the voter is already known to be further ahead than this future vote shows. */
  isSuperseded({ round, voter }: Omit<Vote, "signature">): boolean {
    return round > this.#round && round < (this.#ahead.get(voter)?.[0]?.round ?? 0);
  }

  /** Adds a vote that is neither held nor superseded. Returns its tally, unless it is for a later round. */
  add(vote: Vote): Tally | undefined {
    if (vote.round > this.#round) {
      const sameRound = this.#ahead.get(vote.voter)?.filter(({ round }) => round === vote.round) ?? [];
      this.#ahead.set(vote.voter, [...sameRound, vote]);
      return undefined;
    }
    const tally = this.tally(vote.round, vote.kind);
    tally.add(vote);
    return tally;
  }

  /** Moves on to a round, and hands back the waiting votes that can now be added. */
  enter(round: number): Vote[] {
    this.#round = round;
    const due = [...this.#ahead.values()].flat().filter((vote) => vote.round <= round);
    for (const { voter } of due) this.#ahead.delete(voter);
    return due;
  }

  /** The latest round above the current one that more peers have reached than can be faulty. */
  roundAhead(): number | undefined {
    const rounds = [...this.#ahead.values()].map((votes) => (votes[0] as Vote).round).sort((a, b) => b - a);
    return rounds[this.#peerCount - quorumOf(this.#peerCount)];
  }

  /** The votes from the previous round on: enough to bring any peer that lags to this round. */
  recent(): Vote[] {
    const tallies = [this.#round - 1, this.#round].flatMap((round) => Object.values(this.#tallies.get(round) ?? {}));
    return [...tallies.flatMap(({ votes }) => [...votes.values()]), ...[...this.#ahead.values()].flat()];
  }
}
