import type { Certificate, Hash, Signature, VoteKind } from "../../data-model/index.js";

export type Step = "propose" | "prevote" | "precommit";

/** A vote whose signature has been checked. `voter` is a position in the height's peer set. */
export interface Vote {
  readonly round: number;
  readonly kind: VoteKind;
  /** The hash of a block's commitment, or `null` for a vote against the round. */
  readonly commitment: Hash | null;
  readonly voter: number;
  readonly signature: Signature;
}

/** A quorum of prevotes for one block. */
export interface Polka {
  readonly commitment: Hash;
  readonly certificate: Certificate;
}

/** The round leader's signed choice. */
export interface Proposal {
  readonly round: number;
  readonly commitment: Hash;
  /** The earlier round in which this block had a polka, or `null` for a new block. */
  readonly validRound: number | null;
  /** False if this peer's own clock speaks against a new block. That decides its prevote, and nothing else. */
  readonly timely: boolean;
}

export type Input =
  /** There is something to decide. Until then the height runs no rounds. */
  | { readonly kind: "wake" }
  | { readonly kind: "proposal"; readonly proposal: Proposal }
  /** The outcome of checking and executing a block, which is the same on every honest peer. */
  | { readonly kind: "validated"; readonly commitment: Hash; readonly valid: boolean }
  | { readonly kind: "vote"; readonly vote: Vote }
  | { readonly kind: "polka"; readonly polka: Polka }
  | { readonly kind: "timeout"; readonly round: number; readonly step: Step };

export type Effect =
  /** Propose again the block of `polka`, or else a new one. */
  | { readonly kind: "propose"; readonly round: number; readonly polka: Polka | null }
  /** Write `durable()` to disk, and only then send the vote. */
  | { readonly kind: "vote"; readonly vote: Vote }
  | { readonly kind: "schedule"; readonly round: number; readonly step: Step }
  /** Tell the others of a polka that a faulty peer may have shown to this one alone. */
  | { readonly kind: "share"; readonly polka: Polka }
  /** A quorum has precommitted. If `valid` is false, this peer disagrees with it and must stop. */
  | { readonly kind: "decide"; readonly commitment: Hash; readonly certificate: Certificate; readonly valid: boolean }
  | { readonly kind: "equivocation"; readonly first: Vote; readonly second: Vote };

/** What a peer must remember of a height across a crash. */
export interface Durable {
  readonly round: number;
  /** The polka on which it last precommitted. Without its votes, it could never propose that block again. */
  readonly lock: Polka | null;
  /** The latest polka that it knows. */
  readonly polka: Polka | null;
  /** Its own recent votes, and those of others that brought it to this round. */
  readonly votes: readonly Vote[];
}
