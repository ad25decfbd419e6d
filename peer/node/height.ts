import {
  ballotMessage,
  type Certificate,
  commitmentHash,
  type Hash,
  type PeerId,
  toHex,
  verifySignature,
} from "../../data-model/index.js";
import { mayHurry } from "../consensus/schedule.js";
import { Tendermint } from "../consensus/tendermint.js";
import type { Effect, Input, Polka, Vote } from "../consensus/types.js";
import type { Log } from "../log.js";
import { clockDriftMs, ownDeadline } from "../queue/admission.js";
import { decodedOf } from "../queue/queue.js";
import type { Attendance } from "./attendance.js";
import type { Settled } from "./block.js";
import { buildBlock } from "./block-rules.js";
import { Candidates, proposalKey } from "./candidates.js";
import type { Chain } from "./chain.js";
import { type Environment, Misbehaviour, PeerError } from "./environment.js";
import type { Intake } from "./intake.js";
import { journalEntries, savedProposals, savedState } from "./journal.js";
import { Message, type RoundMessage, type SignedProposal, VOTES_PER_PEER } from "./messages.js";
import type { Outbox } from "./outbox.js";
import type { Pool } from "./pool.js";
import { type Held, Proposals } from "./proposals.js";
import { RoundTimers } from "./round-timers.js";

/** How often an undecided height repeats its votes and asks for the proposals that it lacks. */
const NUDGE_MS = 500;
/** A block that is sent again gets time to arrive over a slow link before it is sent once more. */
const RESEND_BYTES_PER_MS = 1024;
const FIRST_WARNING = 6;
const NUDGES_PER_WARNING = 60;

export interface HeightHost {
  readonly env: Environment;
  readonly chain: Chain;
  readonly pool: Pool;
  readonly intake: Intake;
  readonly outbox: Outbox;
  readonly attendance: Attendance;
  /** `evidence` holds both signed statements. */
  equivocated(peer: PeerId, height: number, evidence: readonly object[]): void;
  /** The height has been undecided for a while. */
  stalled(height: number, round: number): void;
  /** Whether this peer itself has a reason for a block. */
  isDue(): boolean;
  created(block: Settled): void;
  precommitting(): void;
  decided(block: Settled, certificate: Certificate): void;
}

// A decoded signature is a view into its message, and would keep all of that alive.
function detached<V extends Pick<Vote, "signature">>(vote: V): V {
  return { ...vote, signature: new Uint8Array(vote.signature) };
}

/** Carries out Tendermint's effects for one height, and checks what other peers send before Tendermint sees it. */
export class Height {
  readonly #host: HeightHost;
  readonly #height: number;
  readonly #log: Log;
  readonly #peers: readonly PeerId[];
  readonly #others: readonly PeerId[];
  readonly #machine: Tendermint;
  readonly #proposals: Proposals;
  readonly #timers: RoundTimers;
  readonly #candidates = new Candidates();
  /** The peers that were answered too recently to be answered again. */
  readonly #answered = new Set<PeerId>();
  /** The rounds whose leader has been reported for two proposals. */
  readonly #contested = new Set<number>();
  #stopped = false;

  constructor(host: HeightHost) {
    const { env, chain } = host;
    const { keyPair } = env.settings;
    this.#host = host;
    this.#height = chain.height + 1;
    this.#log = env.log("consensus");
    this.#peers = chain.peers;
    this.#others = chain.peers.filter((peer) => peer !== keyPair.publicKey);
    this.#proposals = new Proposals(env, chain, host.intake);
    this.#timers = new RoundTimers(env, chain, host.attendance, {
      awaitsProposal: (round) =>
        round === this.round && this.#machine.step === "propose" && !this.#candidates.ofRound(round),
      timeout: (round, step) => this.#feed({ kind: "timeout", round, step }),
    });
    this.#machine = new Tendermint(
      {
        height: this.#height,
        peerCount: this.#peers.length,
        me: this.#peers.indexOf(keyPair.publicKey),
        sign: (round, kind, commitment) => keyPair.sign(this.#ballot({ round, kind, commitment })),
      },
      savedState(env.store.journal),
    );
  }

  /** -1 while idle. */
  get round(): number {
    return this.#machine.round;
  }

  /** Picks up what the journal holds from before a crash. */
  resume(): void {
    const { journal } = this.#host.env.store;
    const saved = savedProposals(journal).map(([proposal, bytes]) => this.#proposals.authenticate(proposal, bytes));
    for (const held of saved) this.#candidates.hold(held);
    if (journal.size > 0) this.wake();
    for (const held of saved) this.#consider(held);
  }

  wake(): void {
    this.#feed({ kind: "wake" });
  }

  stop(): void {
    this.#stopped = true;
    this.#timers.stop();
  }

  /** Throws `Misbehaviour`. */
  receive(from: PeerId, { kind, value }: RoundMessage, bytes: Uint8Array): void {
    if (this.#stopped) return;
    if (kind === "Proposal") this.#onProposal(value, bytes);
    else if (kind === "Votes") this.#onVotes(value.votes, value.polka);
    else this.#onWaiting(from, value.held);
  }

  /** Tells peers where this one stands, so that each side can make up for lost messages. */
  nudge(peers: readonly PeerId[] = this.#others): void {
    const held = this.#candidates.all().map(({ proposal, id }) => ({ round: proposal.round, commitment: id }));
    this.#sendEvidence(peers);
    this.#host.outbox.send(peers, Message.encode(Message.Waiting({ height: this.#height, held })));
  }

  linkDown(): void {
    if (this.round >= 0) this.#timers.skipAbsentLeader(this.round);
  }

  /** The transactions in blocks that a quorum has voted for. */
  backedTransactions(): Hash[] {
    return this.#candidates.all().flatMap(({ id, hashes }) => (this.#machine.isBacked(id) ? hashes : []));
  }

  /** Throws if this peer found fault with a block that a quorum has committed. */
  assertAgrees(commitment: Hash): void {
    const fault = this.#candidates.verdict(commitment);
    if (typeof fault !== "string") return;
    throw new PeerError(
      `A quorum committed block ${this.#height}, but this peer finds it invalid: ${fault}. ` +
        "Check that it runs the same version and modules as the others, and that its store is sound.",
    );
  }

  #onProposal(proposal: SignedProposal, bytes: Uint8Array): void {
    const id = commitmentHash(proposal.commitment);
    this.#compareWithRival(proposal, id);
    // One block for each nearby round is all that a faulty leader can make this peer hold and execute.
    const nearby = Math.abs(proposal.round - Math.max(this.round, 0)) <= 1 && !this.#candidates.ofRound(proposal.round);
    if (!nearby && (this.#candidates.knows(id) || !this.#machine.isBacked(id))) return;
    const held = this.#proposals.authenticate(proposal, bytes);
    this.#candidates.hold(held);
    this.#consider(held);
  }

  #compareWithRival(proposal: SignedProposal, id: Hash): void {
    const rival = this.#candidates.ofRound(proposal.round);
    if (rival === undefined || rival.id === id || this.#contested.has(proposal.round)) return;
    const evidence = [rival.proposal, proposal].map((one) => this.#proposals.verifiedClaim(one));
    this.#contested.add(proposal.round);
    this.#host.equivocated(this.#timers.leader(proposal.round), this.#height, evidence);
  }

  #consider(held: Held): void {
    const { id, proposal } = held;
    const arrivedMs = this.#host.env.clock.now();
    if (proposal.polka !== null) this.#feedPolka({ commitment: id, certificate: proposal.polka });
    this.wake();
    if (this.#stopped) return;
    if (this.#candidates.knows(id)) {
      this.#offer(held, arrivedMs);
      return;
    }
    const attempt = this.#candidates.awaitVerdict(id);
    const isCurrent = (): boolean => !this.#stopped && this.#candidates.isAwaiting(id, attempt);
    const validation = this.#proposals.validate(held, isCurrent).then((verdict) => {
      if (verdict === undefined || !isCurrent()) return;
      this.#candidates.judge(id, verdict);
      if (typeof verdict === "string") {
        const place = { height: this.#height, round: proposal.round, leader: this.#timers.leader(proposal.round) };
        this.#log.warn({ ...place, reason: verdict }, "Refusing a proposed block");
      }
      this.#feed({ kind: "validated", commitment: id, valid: typeof verdict !== "string" });
      this.#offer(held, arrivedMs);
    });
    validation.catch(this.#host.env.halt);
  }

  // Only here does this peer's clock judge a block. One from the future waits for its time, and one
  // that holds a transaction which this peer may already have called expired gets no prevote.
  #offer({ id, proposal }: Held, arrivedMs: number): void {
    const { chain, pool, env } = this.#host;
    const block = this.#candidates.verdict(id);
    const validRound = proposal.polka?.round ?? null;
    const staleMs = arrivedMs - pool.graceMs;
    const timely = typeof block === "object" && block.transactions.every((one) => ownDeadline(one) >= staleMs);
    const input: Input = { kind: "proposal", proposal: { round: proposal.round, commitment: id, validRound, timely } };
    const timeMs = Number(proposal.body.header.creation_time_ms);
    const earlyMs = timeMs > chain.timeMs + 1 ? timeMs - clockDriftMs(chain.parameters) - env.clock.now() : 0;
    if (timely && validRound === null && earlyMs > 0) this.#timers.after(earlyMs, () => this.#feed(input));
    else this.#feed(input);
  }

  #onVotes(votes: readonly Vote[], polka: Polka | null): void {
    if (votes.length > VOTES_PER_PEER * this.#peers.length) throw new Misbehaviour("too many votes at once");
    for (const vote of votes) {
      if (this.#stopped || !this.#machine.wants(vote)) continue;
      const voter = this.#peers[vote.voter];
      if (voter === undefined || !verifySignature(voter, this.#ballot(vote), vote.signature)) {
        throw new Misbehaviour("a forged vote");
      }
      this.#feed({ kind: "vote", vote: detached(vote) });
    }
    if (polka === null || this.#stopped || this.#machine.polkaAt(polka.certificate.round) !== undefined) return;
    this.#proposals.authenticatePolka(polka);
    this.#feedPolka(polka);
  }

  #onWaiting(peer: PeerId, theirs: readonly { round: number; commitment: Hash }[]): void {
    if (this.round < 0 || this.#answered.has(peer)) return;
    this.#sendEvidence([peer]);
    const has = new Set(theirs.map(({ round, commitment }) => proposalKey(round, commitment)));
    const lacking = this.#relevant().filter(({ proposal, id }) => !has.has(proposalKey(proposal.round, id)));
    for (const { bytes } of lacking) this.#host.outbox.send([peer], bytes);
    const transferMs = lacking.reduce((size, { bytes }) => size + bytes.length, 0) / RESEND_BYTES_PER_MS;
    this.#answered.add(peer);
    this.#timers.after(NUDGE_MS / 2 + transferMs, () => this.#answered.delete(peer));
  }

  #feedPolka({ commitment, certificate: { round, votes } }: Polka): void {
    this.#feed({ kind: "polka", polka: { commitment, certificate: { round, votes: votes.map(detached) } } });
  }

  #feed(input: Input): void {
    if (this.#stopped) return;
    const before = this.round;
    const effects = this.#machine.handle(input);
    if (before < 0 && this.round >= 0) this.#nudgeLater(1);
    if (effects.some(({ kind }) => kind === "vote")) this.#save();
    for (const effect of effects) this.#perform(effect);
    if (this.round > before) this.#forgetOldBlocks();
  }

  #perform(effect: Effect): void {
    switch (effect.kind) {
      case "propose":
        this.#propose(effect.round, effect.polka);
        break;
      case "vote":
        if (effect.vote.kind === "Precommit") this.#host.precommitting();
        this.#sendVotes(this.#others, [effect.vote], null);
        break;
      case "share":
        this.#sendVotes(this.#others, [], effect.polka);
        break;
      case "schedule":
        this.#timers.schedule(effect.round, effect.step);
        break;
      case "decide":
        this.assertAgrees(effect.commitment);
        this.#host.decided(this.#candidates.verdict(effect.commitment) as Settled, effect.certificate);
        break;
      case "equivocation": {
        const evidence = [effect.first, effect.second].map((vote) => ({ ...vote, signature: toHex(vote.signature) }));
        this.#host.equivocated(this.#peers[effect.first.voter] as PeerId, this.#height, evidence);
        break;
      }
    }
  }

  #propose(round: number, polka: Polka | null): void {
    const { env, chain, pool, outbox } = this.#host;
    // A proposal from before a crash stands: this peer must not sign a second one.
    if (this.#stopped || round !== this.round || this.#candidates.ofRound(round)) return;
    // When every leader has failed once, transactions about to expire are left out, in case they were the cause.
    const marginMs = mayHurry(round, this.#peers.length) ? 0 : this.#timers.duration("propose", round);
    const nowMs = env.clock.now();
    const block = polka
      ? (this.#candidates.verdict(polka.commitment) as Settled)
      : pool.installs.without(() =>
          buildBlock(chain, env.settings, pool.select(marginMs).map(decodedOf), { round, nowMs }),
        );
    const held = this.#proposals.sign(round, block, polka?.certificate ?? null);
    this.#candidates.hold(held);
    this.#candidates.judge(held.id, block);
    if (polka === null) this.#host.created(block);
    this.#save();
    outbox.send(this.#others, held.bytes);
    this.#feed({ kind: "validated", commitment: held.id, valid: true });
    this.#offer(held, nowMs);
  }

  // A lone peer tells nobody of its votes, so it has nothing to contradict after a crash.
  #save(): void {
    if (this.#others.length > 0) this.#host.outbox.save(journalEntries(this.#machine.durable(), this.#relevant()));
  }

  /** The proposals of this round, and those that may yet be decided. */
  #relevant(): Held[] {
    return this.#candidates.all().filter((held) => held.proposal.round === this.round || this.#mayBeDecided(held));
  }

  #mayBeDecided(held: Held): boolean {
    return this.#machine.isBacked(held.id) && this.#candidates.isLatestOfItsBlock(held);
  }

  #forgetOldBlocks(): void {
    const keep = (held: Held): boolean => held.proposal.round >= this.round - 1 || this.#mayBeDecided(held);
    for (const id of this.#candidates.keepOnly(keep)) this.#machine.forget(id);
  }

  #nudgeLater(count: number): void {
    this.#timers.after(NUDGE_MS, () => {
      // Woken by a transaction that has since expired, it has nothing to ask of the others.
      const idle = this.#machine.isAlone && !this.#host.isDue();
      this.#nudgeLater(idle ? 1 : count + 1);
      if (idle) return;
      this.nudge();
      this.#host.attendance.expect(this.#others);
      this.#timers.skipAbsentLeader(this.round);
      if (count % NUDGES_PER_WARNING === FIRST_WARNING) this.#host.stalled(this.#height, this.round);
    });
  }

  // Other peers' votes too: a faulty peer may have shown its own to only some.
  #sendEvidence(peers: readonly PeerId[]): void {
    const { votes, polka } = this.#machine.durable();
    if (votes.length > 0 || polka !== null) this.#sendVotes(peers, votes, polka);
  }

  #sendVotes(peers: readonly PeerId[], votes: readonly Vote[], polka: Polka | null): void {
    if (peers.length === 0) return;
    this.#host.outbox.send(peers, Message.encode(Message.Votes({ height: this.#height, votes, polka })));
  }

  #ballot({ round, kind, commitment }: Pick<Vote, "round" | "kind" | "commitment">): Uint8Array {
    return ballotMessage(this.#host.chain.genesisHash, { height: BigInt(this.#height), round, kind, commitment });
  }
}
