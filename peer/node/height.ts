import {
  ballotMessage,
  type Certificate,
  commitmentHash,
  type Hash,
  type PeerId,
  toHex,
  verifySignature,
} from "../../data-model/index.js";
import { leaderOf, mayHurry, timeoutMs } from "../consensus/schedule.js";
import { Tendermint } from "../consensus/tendermint.js";
import type { Effect, Input, Polka, Step, Vote } from "../consensus/types.js";
import type { Log } from "../log.js";
import { clockDriftMs, ownDeadline } from "../queue/admission.js";
import type { Settled } from "./block.js";
import { buildBlock } from "./block-rules.js";
import type { Chain } from "./chain.js";
import { type Cancel, type Environment, Misbehaviour, PeerError } from "./environment.js";
import { Message, type RoundMessage, SavedRound, type SignedProposal } from "./messages.js";
import type { Outbox } from "./outbox.js";
import type { Pool } from "./pool.js";
import { type Held, Proposals } from "./proposals.js";

/** How often an undecided height repeats its votes and asks for the proposals that it lacks. */
const NUDGE_MS = 500;
const STATE = "state";

export interface HeightHost {
  readonly env: Environment;
  readonly chain: Chain;
  readonly pool: Pool;
  readonly outbox: Outbox;
  /** Leaders that let a turn pass and have not been heard from since. */
  readonly silent: Set<PeerId>;
  created(block: Settled): void;
  decided(block: Settled, certificate: Certificate): void;
}

/** Carries out Tendermint's effects for one height, and checks what other peers send before Tendermint sees it. */
export class Height {
  readonly number: number;
  readonly #host: HeightHost;
  readonly #log: Log;
  readonly #peers: readonly PeerId[];
  readonly #others: readonly PeerId[];
  readonly #machine: Tendermint;
  readonly #proposals: Proposals;
  /** By round and commitment. */
  readonly #held = new Map<string, Held>();
  /** A string is a fault, and `undefined` a block that is being checked. */
  readonly #verdicts = new Map<Hash, Settled | string | undefined>();
  readonly #timers = new Set<Cancel>();
  readonly #answeredMs = new Map<PeerId, number>();
  #nudges = 0;
  #stopped = false;

  constructor(host: HeightHost) {
    const { env, chain } = host;
    const { keyPair } = env.settings;
    this.number = chain.height + 1;
    this.#host = host;
    this.#log = env.log("consensus");
    this.#peers = chain.peers;
    this.#others = chain.peers.filter((peer) => peer !== keyPair.publicKey);
    this.#proposals = new Proposals(env, chain, host.pool);
    const saved = env.store.journal.get(STATE);
    this.#machine = new Tendermint(
      {
        height: this.number,
        peerCount: this.#peers.length,
        me: this.#peers.indexOf(keyPair.publicKey),
        sign: (round, kind, commitment) => keyPair.sign(this.#ballot({ round, kind, commitment })),
      },
      saved && SavedRound.decode(saved),
    );
  }

  /** -1 while idle. */
  get round(): number {
    return this.#machine.round;
  }

  /** Picks up what the journal holds from before a crash. */
  resume(): void {
    const { journal } = this.#host.env.store;
    const messages = [...journal]
      .filter(([key]) => key !== STATE)
      .map(([, bytes]) => ({ bytes, ...Message.decode(bytes) }));
    const held = messages.flatMap((m) =>
      m.kind === "Proposal" ? [this.#proposals.authenticate(m.value, m.bytes)] : [],
    );
    for (const one of held) this.#held.set(keyOf(one), one);
    if (journal.has(STATE)) this.wake();
    for (const one of held) this.#consider(one);
  }

  wake(): void {
    this.#feed({ kind: "wake" });
  }

  stop(): void {
    this.#stopped = true;
    for (const cancel of this.#timers) cancel();
  }

  /** Throws `Misbehaviour`. */
  receive(from: PeerId, message: RoundMessage, bytes: Uint8Array): void {
    if (message.kind === "Proposal") this.#onProposal(message.value, bytes);
    else if (message.kind === "Votes") this.#onVotes(message.value.votes, message.value.polka);
    else this.#onWaiting(from, new Set(message.value.held.map(({ round, commitment }) => `${round} ${commitment}`)));
  }

  /** Tells peers where this one stands, so that each side can make up for lost messages. */
  nudge(peers: readonly PeerId[] = this.#others): void {
    const { outbox } = this.#host;
    const { votes, polka } = this.#machine.durable();
    if (votes.length > 0) this.#sendVotes(peers, votes, polka);
    const held = [...this.#held.values()].map(({ proposal, id }) => ({ round: proposal.round, commitment: id }));
    outbox.send(peers, Message.encode(Message.Waiting({ height: this.number, held })));
  }

  linkDown(peer: PeerId): void {
    if (this.round >= 0 && this.#leader(this.round) === peer) this.#schedule(this.round, "propose");
  }

  /** Whether a block that a quorum has voted for holds this transaction. */
  backs(transaction: Hash): boolean {
    return [...this.#held.values()].some(
      ({ id, hashes }) => this.#machine.isBacked(id) && hashes.includes(transaction),
    );
  }

  /** Throws if this peer found fault with a block that a quorum has committed. */
  assertAgrees(commitment: Hash): void {
    const fault = this.#verdicts.get(commitment);
    if (typeof fault !== "string") return;
    throw new PeerError(
      `A quorum committed block ${this.number}, but this peer finds it invalid: ${fault}. ` +
        "Check that it runs the same version as the others, and that its store is sound.",
    );
  }

  #onProposal(proposal: SignedProposal, bytes: Uint8Array): void {
    const { round, commitment } = proposal;
    const id = commitmentHash(commitment);
    // One block for each nearby round is all that a faulty leader can make this peer hold and execute.
    const rival = [...this.#held.values()].find((held) => held.proposal.round === round);
    const nearby = rival === undefined && Math.abs(round - Math.max(this.round, 0)) <= 1;
    if (!nearby && (this.#verdicts.has(id) || !this.#machine.isBacked(id))) return;
    const held = this.#proposals.authenticate(proposal, bytes);
    this.#held.set(keyOf(held), held);
    this.#consider(held);
  }

  #consider(held: Held): void {
    const { id, proposal } = held;
    const arrivedMs = this.#host.env.clock.now();
    if (proposal.polka !== null) this.#feed({ kind: "polka", polka: { commitment: id, certificate: proposal.polka } });
    this.wake();
    if (this.#stopped) return;
    if (this.#verdicts.has(id)) {
      this.#offer(held, arrivedMs);
      return;
    }
    this.#verdicts.set(id, undefined);
    this.#proposals
      .validate(held, () => !this.#stopped && this.#verdicts.has(id))
      .then((verdict) => {
        if (verdict === undefined || this.#stopped) return;
        this.#verdicts.set(id, verdict);
        if (typeof verdict === "string") {
          const fields = { height: this.number, round: proposal.round, leader: this.#leader(proposal.round) };
          this.#log.warn({ ...fields, reason: verdict }, "Refusing a proposed block");
        }
        this.#feed({ kind: "validated", commitment: id, valid: typeof verdict !== "string" });
        this.#offer(held, arrivedMs);
      })
      .catch(this.#host.env.halt);
  }

  // Only here does this peer's clock judge a block. One from the future waits for its time, and one
  // that holds a transaction which this peer may already have called expired gets no prevote.
  #offer({ id, proposal }: Held, arrivedMs: number): void {
    const { chain, pool, env } = this.#host;
    const block = this.#verdicts.get(id);
    const validRound = proposal.polka?.round ?? null;
    const valid = typeof block === "object";
    const timely = valid && block.transactions.every((one) => ownDeadline(one) + pool.graceMs >= arrivedMs);
    const input: Input = { kind: "proposal", proposal: { round: proposal.round, commitment: id, validRound, timely } };
    const timeMs = Number(proposal.body.header.creation_time_ms);
    const earlyMs = timeMs - clockDriftMs(chain.parameters) - env.clock.now();
    if (valid && validRound === null && earlyMs > 0 && timeMs > chain.timeMs + 1)
      this.#after(earlyMs, () => this.#feed(input));
    else this.#feed(input);
  }

  #onVotes(votes: readonly Vote[], polka: Polka | null): void {
    // Two rounds of both kinds, and each voter's latest, is the most that an honest peer sends.
    if (votes.length > 6 * this.#peers.length) throw new Misbehaviour("too many votes at once");
    for (const vote of votes) {
      if (this.#stopped || !this.#machine.wants(vote)) continue;
      const voter = this.#peers[vote.voter];
      if (voter === undefined || !verifySignature(voter, this.#ballot(vote), vote.signature)) {
        throw new Misbehaviour("a forged vote");
      }
      this.#feed({ kind: "vote", vote });
    }
    if (polka === null || this.#stopped || this.#machine.polkaAt(polka.certificate.round) !== undefined) return;
    this.#proposals.authenticatePolka(polka);
    this.#feed({ kind: "polka", polka });
  }

  #onWaiting(peer: PeerId, theirs: ReadonlySet<string>): void {
    const { env, outbox } = this.#host;
    const sinceMs = Math.abs(env.clock.now() - (this.#answeredMs.get(peer) ?? 0));
    if (this.round < 0 || sinceMs < NUDGE_MS / 2 || env.links.backlog(peer) > 0) return;
    this.#answeredMs.set(peer, env.clock.now());
    const { votes, polka } = this.#machine.durable();
    this.#sendVotes([peer], votes, polka);
    for (const [key, held] of this.#relevant()) if (!theirs.has(key)) outbox.send([peer], held.bytes);
  }

  #feed(...inputs: Input[]): void {
    if (this.#stopped) return;
    const wasIdle = this.round < 0;
    const effects = inputs.flatMap((input) => this.#machine.handle(input));
    if (wasIdle && this.round >= 0) this.#nudgeLater();
    if (effects.some(({ kind }) => kind === "vote")) this.#save();
    for (const effect of effects) this.#perform(effect);
  }

  #perform(effect: Effect): void {
    switch (effect.kind) {
      case "propose":
        this.#propose(effect.round, effect.polka);
        break;
      case "vote":
        this.#sendVotes(this.#others, [effect.vote], null);
        break;
      case "share":
        this.#sendVotes(this.#others, [], effect.polka);
        break;
      case "schedule":
        if (effect.step === "propose") this.#forgetOldBlocks();
        this.#schedule(effect.round, effect.step);
        break;
      case "decide":
        this.assertAgrees(effect.commitment);
        this.#host.decided(this.#verdicts.get(effect.commitment) as Settled, effect.certificate);
        break;
      case "equivocation": {
        const evidence = [effect.first, effect.second].map((vote) => ({ ...vote, signature: toHex(vote.signature) }));
        this.#log.warn({ peer: this.#peers[effect.first.voter], height: this.number, evidence }, "A peer voted twice");
        break;
      }
    }
  }

  #propose(round: number, polka: Polka | null): void {
    const { env, chain, pool, outbox } = this.#host;
    // A proposal from before a crash stands: this peer must not sign a second one.
    if (this.#stopped || round !== this.round || [...this.#held.values()].some((h) => h.proposal.round === round))
      return;
    // After a failed round, transactions that are about to expire are left out, lest they fail this one too.
    const marginMs = round < this.#peers.length ? 0 : this.#timeout("propose", round);
    const nowMs = env.clock.now();
    const block = polka
      ? (this.#verdicts.get(polka.commitment) as Settled)
      : buildBlock(chain, env.settings, pool.select(marginMs), { round, nowMs });
    const held = this.#proposals.sign(round, block, polka?.certificate ?? null);
    this.#held.set(keyOf(held), held);
    this.#verdicts.set(held.id, block);
    if (polka === null) this.#host.created(block);
    this.#save();
    outbox.send(this.#others, held.bytes);
    this.#feed({ kind: "validated", commitment: held.id, valid: true });
    this.#offer(held, nowMs);
  }

  #schedule(round: number, step: Step): void {
    const { env, silent } = this.#host;
    const leader = this.#leader(round);
    const lacksProposal = (): boolean =>
      step === "propose" && ![...this.#held.values()].some(({ proposal }) => proposal.round === round);
    const absent = this.#others.includes(leader) && (!env.links.isConnected(leader) || silent.has(leader));
    const hurry = absent && lacksProposal() && mayHurry(round, this.#peers.length);
    this.#after(hurry ? 0 : this.#timeout(step, round), () => {
      if (hurry && !lacksProposal()) return this.#schedule(round, step);
      if (!hurry && round === this.round && this.#machine.step === "propose" && lacksProposal()) {
        silent.add(leader);
        this.#log.warn({ height: this.number, round, leader }, "No proposal came from the leader in time");
      }
      return this.#feed({ kind: "timeout", round, step });
    });
  }

  // A lone peer tells nobody of its votes, so it has nothing to contradict after a crash.
  #save(): void {
    if (this.#others.length === 0) return;
    const blocks = this.#relevant().map(([key, { bytes }]) => [key, bytes] as const);
    this.#host.outbox.save(new Map([[STATE, SavedRound.encode(this.#machine.durable())], ...blocks]));
  }

  /** The proposals of this round, and those that may yet be decided. */
  #relevant(): [string, Held][] {
    return [...this.#held].filter(
      ([, { id, proposal }]) => proposal.round === this.round || this.#machine.isBacked(id),
    );
  }

  #forgetOldBlocks(): void {
    for (const [key, { id, proposal }] of this.#held) {
      if (proposal.round < this.round - 1 && !this.#machine.isBacked(id)) this.#held.delete(key);
    }
    const kept = new Set([...this.#held.values()].map(({ id }) => id));
    for (const id of this.#verdicts.keys()) {
      if (kept.has(id)) continue;
      this.#verdicts.delete(id);
      this.#machine.forget(id);
    }
  }

  #nudgeLater(): void {
    this.#after(NUDGE_MS, () => {
      this.nudge();
      if (++this.#nudges % 20 === 0) {
        const missing = this.#others.filter((peer) => !this.#host.env.links.isConnected(peer));
        this.#log.warn({ height: this.number, round: this.round, missing }, "Still waiting for a quorum");
      }
      this.#nudgeLater();
    });
  }

  #sendVotes(peers: readonly PeerId[], votes: readonly Vote[], polka: Polka | null): void {
    if (peers.length > 0)
      this.#host.outbox.send(peers, Message.encode(Message.Votes({ height: this.number, votes, polka })));
  }

  #after(delayMs: number, task: () => void): void {
    if (this.#stopped) return;
    const cancel = this.#host.env.clock.after(delayMs, () => {
      this.#timers.delete(cancel);
      task();
    });
    this.#timers.add(cancel);
  }

  #timeout(step: Step, round: number): number {
    return timeoutMs(step, round, this.#host.chain.parameters.sumeragi.commit_time_ms);
  }

  #leader(round: number): PeerId {
    return this.#peers[leaderOf(this.number, round, this.#peers.length)] as PeerId;
  }

  #ballot({ round, kind, commitment }: Pick<Vote, "round" | "kind" | "commitment">): Uint8Array {
    return ballotMessage(this.#host.env.settings.chain, { height: BigInt(this.number), round, kind, commitment });
  }
}

function keyOf({ proposal, id }: Held): string {
  return `${proposal.round} ${id}`;
}
