// One height of Tendermint. Line numbers are those of algorithm 1 in Buchman, Kwon and Milosevic,
// "The latest gossip on BFT consensus", arXiv:1807.04938. A value is known here by its commitment's hash.
import { type Certificate, type Hash, quorumOf, type Signature, type VoteKind } from "../../data-model/index.js";
import { leaderOf, mayHurry } from "./schedule.js";
import type { Durable, Effect, Input, Polka, Proposal, Step, Vote } from "./types.js";
import { VoteBook } from "./vote-book.js";

export interface Seat {
  readonly height: number;
  readonly peerCount: number;
  /** This peer's position in the peer set. */
  readonly me: number;
  sign(round: number, kind: VoteKind, commitment: Hash | null): Signature;
}

/** A state machine without clock, socket or disk: it takes inputs and returns what its peer must do, in order. */
export class Tendermint {
  readonly #seat: Seat;
  readonly #quorum: number;
  readonly #book: VoteBook;
  readonly #proposals = new Map<number, Proposal>();
  readonly #validity = new Map<Hash, boolean>();
  readonly #polkas = new Map<number, Polka>();
  readonly #equivocators = new Set<number>();
  /** The "for the first time" conditions that this round has met. */
  readonly #done = new Set<"prevote" | "precommit" | "polka">();
  readonly #firstRound: number;
  #round = -1;
  #lock: Polka | null;
  #precommitted: { readonly commitment: Hash; readonly certificate: Certificate } | undefined;
  #decided = false;
  #effects: Effect[] = [];

  /** With `saved`, it resumes where it crashed once it is woken. */
  constructor(seat: Seat, saved?: Durable) {
    this.#seat = seat;
    this.#quorum = quorumOf(seat.peerCount);
    this.#book = new VoteBook(seat.peerCount);
    this.#firstRound = saved?.round ?? 0;
    this.#lock = saved?.lock ?? null;
    if (saved === undefined) return;
    this.#book.enter(saved.round);
    for (const polka of [saved.polka, saved.lock]) if (polka !== null) this.#polkas.set(polka.certificate.round, polka);
    for (const vote of saved.votes) this.#record(vote);
  }

  /** -1 while the height is idle. */
  get round(): number {
    return this.#round;
  }

  // Read from this peer's own votes, so that it cannot sign twice for a step that it has a record of.
  get step(): Step {
    const voted = (kind: VoteKind): boolean => this.#book.tally(this.#round, kind).votes.has(this.#seat.me);
    return voted("Precommit") ? "precommit" : voted("Prevote") ? "prevote" : "propose";
  }

  /** Whether a vote is news, and so worth a signature check. */
  wants(vote: Omit<Vote, "signature">): boolean {
    const held = this.#book.held(vote);
    if (held === undefined) return !this.#book.isSuperseded(vote);
    return held.commitment !== vote.commitment && !this.#equivocators.has(vote.voter);
  }

  /** Whether it is in the first round, and too few peers have joined it there to wake the rest. */
  get isAlone(): boolean {
    const voters = new Set(this.#book.recent().map(({ voter }) => voter));
    return this.#round === 0 && this.#proposals.size === 0 && voters.size <= this.#seat.peerCount - this.#quorum;
  }

  polkaAt(round: number): Polka | undefined {
    return this.#polkas.get(round);
  }

  /** Whether a quorum has voted for this block, so that it may yet be decided. */
  isBacked(commitment: Hash): boolean {
    if (this.#precommitted?.commitment === commitment || this.#lock?.commitment === commitment) return true;
    return this.#latestPolka(() => true)?.commitment === commitment;
  }

  /** The peer no longer holds this block, so it can be neither proposed again nor decided until it is validated anew. */
  forget(commitment: Hash): void {
    this.#validity.delete(commitment);
  }

  durable(): Durable {
    return { round: this.#round, lock: this.#lock, polka: this.#latestPolka(() => true), votes: this.#book.recent() };
  }

  handle(input: Input): Effect[] {
    if (this.#decided) return [];
    this.#take(input);
    while (!this.#decided && this.#applyRule());
    const effects = this.#effects;
    this.#effects = [];
    return effects;
  }

  #take(input: Input): void {
    switch (input.kind) {
      case "wake":
        if (this.#round < 0) this.#startRound(this.#firstRound);
        break;
      case "proposal":
        if (!this.#proposals.has(input.proposal.round)) this.#proposals.set(input.proposal.round, input.proposal);
        this.#take({ kind: "wake" });
        break;
      case "validated":
        this.#validity.set(input.commitment, input.valid);
        break;
      case "vote":
        this.#record(input.vote);
        break;
      case "polka": {
        const { round } = input.polka.certificate;
        if (!this.#polkas.has(round)) this.#polkas.set(round, input.polka);
        // Line 55: a quorum is more than f peers.
        if (round > this.#round) this.#startRound(round);
        break;
      }
      case "timeout":
        if (input.round === this.#round) this.#onTimeout(input.step);
        break;
    }
  }

  #onTimeout(step: Step): void {
    // Lines 57 to 67.
    if (step === "precommit") this.#startRound(this.#round + 1);
    else if (step === this.step) this.#vote(step === "propose" ? "Prevote" : "Precommit", null);
  }

  /** Applies one rule whose condition holds, and says whether there was one. */
  #applyRule(): boolean {
    if (this.#decide() || this.#skipAhead()) return true;
    return this.#round >= 0 && (this.#prevote() || this.#precommit() || this.#endRound());
  }

  // Lines 11 to 21. Leaders wait too, in case their own block is slow or fails.
  #startRound(wanted: number): void {
    const round = Math.max(wanted, this.#firstRound);
    this.#round = round;
    this.#done.clear();
    for (const vote of this.#book.enter(round)) this.#record(vote);
    const { height, peerCount, me } = this.#seat;
    const polka = this.#latestPolka(
      ({ commitment, certificate }) => certificate.round < round && this.#validity.get(commitment) === true,
    );
    if (polka !== null) this.#effects.push({ kind: "share", polka });
    if (this.step !== "propose") return;
    if (leaderOf(height, round, peerCount) === me && !this.#proposals.has(round)) {
      this.#effects.push({ kind: "propose", round, polka });
    }
    this.#effects.push({ kind: "schedule", round, step: "propose" });
  }

  // Lines 22 to 33.
  #prevote(): boolean {
    const proposal = this.#proposals.get(this.#round);
    if (this.step !== "propose" || proposal === undefined) return false;
    const { commitment, validRound, timely } = proposal;
    const valid = this.#validity.get(commitment);
    if (valid === undefined) return false;
    if (validRound !== null && (validRound >= this.#round || this.#polkas.get(validRound)?.commitment !== commitment)) {
      return false;
    }
    const lock = this.#lock;
    const free = lock === null || lock.commitment === commitment || lock.certificate.round <= (validRound ?? -1);
    this.#vote("Prevote", valid && free && (timely || validRound !== null) ? commitment : null);
    return true;
  }

  #precommit(): boolean {
    const round = this.#round;
    const step = this.step;
    if (step === "propose") return false;
    const polka = this.#polkas.get(round);
    // Lines 36 to 43. The paper's valid value is the latest polka, so only the lock is set here.
    if (polka !== undefined && this.#validity.get(polka.commitment) === true && this.#once("polka")) {
      // Round 0 nearly always decides. When it does not, the polka is shared as the next round starts.
      if (round > 0) this.#effects.push({ kind: "share", polka });
      if (step === "prevote") {
        this.#lock = polka;
        this.#vote("Precommit", polka.commitment);
      }
      return true;
    }
    const prevotes = this.#book.tally(round, "Prevote");
    if (step !== "prevote" || prevotes.votes.size < this.#quorum) return false;
    const { peerCount } = this.#seat;
    const hopeless = polka === undefined && prevotes.lead + peerCount - prevotes.votes.size < this.#quorum;
    // Lines 44 to 46.
    if (prevotes.count(null) >= this.#quorum || (hopeless && mayHurry(round, peerCount))) {
      this.#vote("Precommit", null);
      return true;
    }
    // Lines 34 and 35.
    return this.#scheduleOnce("prevote");
  }

  #endRound(): boolean {
    const precommits = this.#book.tally(this.#round, "Precommit");
    if (precommits.count(null) >= this.#quorum && mayHurry(this.#round, this.#seat.peerCount)) {
      this.#startRound(this.#round + 1);
      return true;
    }
    // Lines 47 and 48.
    return precommits.votes.size >= this.#quorum && this.#scheduleOnce("precommit");
  }

  // Lines 49 to 54.
  #decide(): boolean {
    const valid = this.#precommitted && this.#validity.get(this.#precommitted.commitment);
    if (this.#precommitted === undefined || valid === undefined) return false;
    this.#decided = true;
    this.#effects.push({ kind: "decide", ...this.#precommitted, valid });
    return true;
  }

  // Lines 55 and 56: among f + 1 peers one is honest, so faulty peers alone can neither
  // drag this one into a later round nor wake it.
  #skipAhead(): boolean {
    const round = this.#book.roundAhead();
    if (round !== undefined) this.#startRound(round);
    return round !== undefined;
  }

  #vote(kind: VoteKind, commitment: Hash | null): void {
    const round = this.#round;
    const vote = { round, kind, commitment, voter: this.#seat.me, signature: this.#seat.sign(round, kind, commitment) };
    this.#record(vote);
    this.#effects.push({ kind: "vote", vote });
  }

  #record(vote: Vote): void {
    if (!this.wants(vote)) return;
    const first = this.#book.held(vote);
    if (first !== undefined) {
      this.#equivocators.add(vote.voter);
      this.#effects.push({ kind: "equivocation", first, second: vote });
      return;
    }
    const { round, kind, commitment } = vote;
    const tally = this.#book.add(vote);
    if (commitment === null || tally?.count(commitment) !== this.#quorum) return;
    const quorum = { commitment, certificate: tally.certificate(round, commitment) };
    if (kind === "Precommit") this.#precommitted ??= quorum;
    else if (!this.#polkas.has(round)) this.#polkas.set(round, quorum);
  }

  #latestPolka(accept: (polka: Polka) => boolean): Polka | null {
    const accepted = [...this.#polkas.values()].filter(accept);
    return accepted.sort((a, b) => b.certificate.round - a.certificate.round)[0] ?? null;
  }

  #scheduleOnce(step: "prevote" | "precommit"): boolean {
    if (!this.#once(step)) return false;
    this.#effects.push({ kind: "schedule", round: this.#round, step });
    return true;
  }

  #once(condition: "prevote" | "precommit" | "polka"): boolean {
    if (this.#done.has(condition)) return false;
    this.#done.add(condition);
    return true;
  }
}
