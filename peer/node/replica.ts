import {
  BlockStatus,
  commitmentHash,
  DecodeError,
  type EventBox,
  type PeerId,
  quorumOf,
  type SignedTransaction,
} from "../../data-model/index.js";
import type { Log } from "../log.js";
import type { CommitNotice, Readiness, Refusal } from "../torii/backend.js";
import { Attendance } from "./attendance.js";
import type { Decided } from "./block.js";
import { blockEvent, commitEvents } from "./block-events.js";
import { blockCapacity } from "./block-rules.js";
import { CatchUp } from "./catch-up.js";
import { Chain } from "./chain.js";
import { Alarm } from "./clock.js";
import { EarlyMessages } from "./early-messages.js";
import { type Environment, Misbehaviour, PeerError } from "./environment.js";
import { executeGenesis, GENESIS_CERTIFICATE } from "./genesis.js";
import { Gossip } from "./gossip.js";
import { Height } from "./height.js";
import { Intake } from "./intake.js";
import { type Body, MAX_MESSAGE_ITEMS, Message, type RoundMessage } from "./messages.js";
import { Outbox } from "./outbox.js";
import { Pool } from "./pool.js";
import { readinessOf } from "./readiness.js";

/** Blocks that only a schedule calls for are at least this far apart. No instant of the schedule is lost. */
const TRIGGER_SPACING_MS = 50;
/** The empty block after activity waits this long at least, so that it does not land among a client's next reads. */
const LEAST_QUIET_MS = 200;
/** Only a peer that is behind needs to hear of each height, and it waits longer than this before it asks. */
const ANNOUNCEMENT_SPACING_MS = 200;

/** A peer without its sockets, clock and disk: transactions and messages go in, and blocks and events come out. */
export class Replica {
  readonly chain: Chain;
  readonly pool: Pool;
  readonly catchUp: CatchUp;
  readonly eventListeners = new Set<(events: readonly EventBox[]) => void>();
  readonly commitListeners = new Set<(notice: CommitNotice) => void>();
  droppedMessages = 0;
  equivocations = 0;
  readonly #env: Environment;
  readonly #log: Log;
  readonly #gossip: Gossip;
  readonly #intake: Intake;
  readonly #outbox: Outbox;
  readonly #wake: Alarm;
  readonly #announce: Alarm;
  readonly #early = new EarlyMessages();
  readonly #linked = new Set<PeerId>();
  readonly #attendance: Attendance;
  /** Absent while a block is being written, and on a peer that is not registered. */
  #height: Height | undefined;
  #committing: Promise<void> | undefined;
  #announcedMs = 0;
  #stopped = false;

  constructor(env: Environment) {
    this.#env = env;
    this.#log = env.log("chain");
    this.chain = new Chain(env.store, env.modules);
    this.pool = new Pool(env, this.chain, {
      emit: (events) => this.#emit(events),
      queued: () => {
        this.#gossip.watch();
        if (this.round < 0) this.#wake.within(0);
      },
      mayStillCommit: () => {
        if (this.#committing !== undefined || this.catchUp.isBehind) return () => true;
        const backed = new Set(this.#height?.backedTransactions());
        return (hash) => backed.has(hash);
      },
    });
    this.catchUp = new CatchUp(env, this.chain, {
      isDeciding: () => this.round >= 0,
      committing: () => this.#committing,
      commit: (decided) => this.#commit(decided),
      caughtUp: () => {
        this.#height?.nudge();
        this.#wake.within(0);
      },
    });
    const recipients = (): PeerId[] => this.chain.peers.filter((peer) => this.#linked.has(peer));
    this.#gossip = new Gossip(env, this.pool.queue, recipients, () => blockCapacity(this.chain));
    this.#attendance = new Attendance(env);
    this.#intake = new Intake(env, this.pool, () => this.droppedMessages++);
    this.#outbox = new Outbox(env);
    this.#wake = new Alarm(env.clock, () => this.#wakeIfDue());
    this.#announce = new Alarm(env.clock, () => this.#announceHeight());
  }

  /** The round that this peer is in, or -1. */
  get round(): number {
    return this.#height?.round ?? -1;
  }

  /** `genesis` counts only on an empty store. Rejects with a `PeerError` if it is invalid. */
  async start(genesis?: Body): Promise<void> {
    if (this.chain.height > 0 || genesis === undefined) {
      const reason = this.chain.lacking?.message;
      if (reason) this.#log.warn({ reason }, "Waiting to hear from other peers whether a module has been upgraded");
      this.#announceHeight();
      this.#openHeight();
      return;
    }
    const block = executeGenesis(this.chain, this.#env.settings, genesis);
    if (typeof block === "string") throw new PeerError(`The genesis block is invalid: ${block}`);
    await this.#commit([{ block, certificate: GENESIS_CERTIFICATE }]);
  }

  /** Signs nothing more. Resolves when the block being written, if any, is on disk. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#height?.stop();
    this.#height = undefined;
    await this.#committing?.catch(() => undefined);
  }

  submit(transaction: SignedTransaction): Refusal | undefined {
    const refusal = this.pool.submit(transaction);
    if (refusal === undefined) this.#gossip.announce(transaction, this.round >= 0);
    return refusal;
  }

  readiness(): Readiness {
    return readinessOf(this.#env, this.chain, this.catchUp, this.#attendance);
  }

  linkUp(peer: PeerId): void {
    this.#linked.add(peer);
    this.#env.links.send(peer, Message.encode(Message.Height(this.chain.height)));
    if (this.chain.peers.includes(peer)) this.#height?.nudge([peer]);
    this.#gossip.linkUp(peer);
  }

  linkDown(peer: PeerId): void {
    this.#linked.delete(peer);
    this.catchUp.linkDown(peer);
    this.#gossip.linkDown(peer);
    this.#height?.linkDown();
  }

  receive(from: PeerId, bytes: Uint8Array): void {
    if (this.#stopped) return;
    this.#attendance.heard(from);
    this.#handle(from, bytes);
  }

  #handle(from: PeerId, bytes: Uint8Array): void {
    this.#guard(from, () => this.#dispatch(from, Message.decode(bytes, { maxItems: MAX_MESSAGE_ITEMS }), bytes));
  }

  #dispatch(from: PeerId, message: Message, bytes: Uint8Array): Promise<void> | void {
    // A linked peer that is not registered may be ahead, and so may teach. It may also have been removed, and learns nothing.
    const teaches = message.kind === "Height" || message.kind === "Blocks";
    if (!teaches && !this.chain.peers.includes(from)) return undefined;
    switch (message.kind) {
      case "Height":
        return this.catchUp.announced(from, message.value);
      case "Transactions":
        return this.#intake.receive(from, message.value, bytes.length);
      case "GetBlocks":
        return this.catchUp.serve(from, message.value);
      case "Blocks":
        return this.catchUp.receive(from, message.value);
      default:
        return this.#onRoundMessage(from, message, bytes);
    }
  }

  #onRoundMessage(from: PeerId, message: RoundMessage, bytes: Uint8Array): void {
    const next = this.chain.height + 1;
    const { height } = message.value;
    if (height === next) this.#height?.receive(from, message, bytes);
    else if (height > next && !this.#early.keep({ from, height, bytes }, next)) this.droppedMessages++;
    if (message.kind !== "Waiting") return;
    // The answer shows that this peer is there. Between different heights, it makes up for a lost announcement.
    this.#env.links.send(from, Message.encode(Message.Height(this.chain.height)));
    if (height > next) this.catchUp.announced(from, height - 1);
  }

  // Bad input costs its sender the link. Any other error is this peer's own, and stops it.
  #guard(from: PeerId, action: () => Promise<void> | void): void {
    const onError = (error: unknown): void => {
      if (!(error instanceof Misbehaviour || error instanceof DecodeError)) {
        this.#env.halt(error);
        return;
      }
      this.droppedMessages++;
      const what = error instanceof DecodeError ? `a malformed message: ${error.reason}` : error.message;
      this.#env.links.disconnect(from, `it sent ${what}`);
    };
    try {
      action()?.catch(onError);
    } catch (error) {
      onError(error);
    }
  }

  #commit(decided: readonly Decided[]): Promise<void> {
    const blocks = decided.map(({ block }) => block);
    if (this.#stopped || blocks[0] === undefined) return Promise.resolve();
    this.#height?.assertAgrees(commitmentHash(blocks[0].commitment));
    this.#height?.stop();
    this.#height = undefined;
    this.#gossip.hurry();
    this.#committing = this.chain.commit(decided, () => {
      this.#committing = undefined;
      for (const { header, transactions, results } of blocks) {
        this.pool.committed(transactions, Number(header.creation_time_ms));
        // A tiny module can take a block's whole budget, so one account could otherwise outlast all who come after it.
        if ("heavyAuthorities" in results) this.pool.queue.sendToBack(results.heavyAuthorities);
      }
      if (this.#stopped) return;
      this.#intake.committed();
      this.#gossip.committed();
      this.#announceSoon();
      for (const one of decided) this.#report(one);
      this.catchUp.advanced();
      this.#openHeight();
    });
    return this.#committing;
  }

  #report({ block, certificate }: Decided): void {
    const { header, transactions, results } = block;
    const height = Number(header.height);
    const commitTimeMs = height === 1 ? 0 : Math.max(0, this.#env.clock.now() - Number(header.creation_time_ms));
    const fields = { height, hash: block.commitment.header_hash, transactions: transactions.length };
    this.#log[transactions.length > 0 ? "info" : "debug"](fields, "Block committed");
    const logs = "logs" in results ? results.logs : [];
    for (const { level, msg } of logs)
      this.#env.log("instruction")[level.toLowerCase() as keyof Log]({ text: msg }, "Log");
    this.#emit(commitEvents(block));
    for (const listener of this.commitListeners)
      listener({ header, transactions, commitTimeMs, round: certificate.round });
  }

  #openHeight(): void {
    const early = this.#early.take(this.chain.height + 1);
    if (this.chain.lacking !== undefined) {
      this.#wake.within(0);
      return;
    }
    if (!this.chain.peers.includes(this.#env.settings.keyPair.publicKey)) return;
    const height = new Height({
      env: this.#env,
      chain: this.chain,
      pool: this.pool,
      intake: this.#intake,
      outbox: this.#outbox,
      attendance: this.#attendance,
      equivocated: (peer, height, evidence) => {
        this.equivocations++;
        this.#env.log("consensus").warn({ peer, height, evidence }, "A peer signed twice for one step");
      },
      stalled: (height, round) => {
        const { reason, missing } = this.readiness();
        this.#env.log("consensus").warn({ height, round, missing, ...(reason && { reason }) }, "Waiting for a quorum");
      },
      isDue: () => this.#msUntilDue() <= 0,
      created: (block) => {
        this.pool.installs.proposed(block);
        this.#emit([blockEvent(block.header, BlockStatus.Created)]);
      },
      precommitting: () => this.#gossip.hurry(),
      decided: (block, certificate) => void this.#commit([{ block, certificate }]).catch(this.#env.halt),
    });
    this.#height = height;
    height.resume();
    for (const { from, bytes } of early) this.#handle(from, bytes);
    this.#wake.within(0);
  }

  // With a quorum at this height, no upgrade lies ahead that would excuse the missing code.
  #stopIfCaughtUp(lacking: PeerError): void {
    const { peers, height } = this.chain;
    const me = this.#env.settings.keyPair.publicKey;
    const level = peers.filter((peer) => peer === me || this.catchUp.heights.get(peer) === height);
    if (this.catchUp.isBehind || level.length < quorumOf(peers.length)) this.#wake.within(ANNOUNCEMENT_SPACING_MS);
    else this.#env.halt(lacking);
  }

  #wakeIfDue(): void {
    if (this.chain.lacking !== undefined && !this.#stopped) this.#stopIfCaughtUp(this.chain.lacking);
    if (this.#height === undefined || this.round >= 0) return;
    const waitMs = this.catchUp.isBehind ? TRIGGER_SPACING_MS : this.#msUntilDue();
    if (waitMs <= 0) this.#height.wake();
    else if (Number.isFinite(waitMs)) this.#wake.within(waitMs);
  }

  // A block is due when a transaction waits, when a schedule calls for one, and once after activity.
  #msUntilDue(): number {
    const { chain } = this;
    if (this.pool.select(0, 1).length > 0) return 0;
    const { block_time_ms } = chain.parameters.sumeragi;
    const quietMs = Math.max(Number(block_time_ms), chain.height > 1 ? LEAST_QUIET_MS : 0);
    const closingMs = chain.last?.transactionCount ? chain.timeMs + quietMs : Number.POSITIVE_INFINITY;
    const triggerMs = Math.max(chain.nextTriggerTimeMs(), chain.timeMs + TRIGGER_SPACING_MS);
    return Math.min(closingMs, triggerMs) - this.#env.clock.now();
  }

  #announceSoon(): void {
    const restMs = this.#announcedMs + ANNOUNCEMENT_SPACING_MS - this.#env.clock.now();
    if (restMs <= 0) this.#announceHeight();
    else this.#announce.within(Math.min(restMs, ANNOUNCEMENT_SPACING_MS));
  }

  #announceHeight(): void {
    this.#announcedMs = this.#env.clock.now();
    const message = Message.encode(Message.Height(this.chain.height));
    for (const peer of this.#linked) this.#env.links.send(peer, message);
    this.#announce.within(Math.max(this.#env.settings.blockGossipPeriodMs, TRIGGER_SPACING_MS));
  }

  #emit(events: readonly EventBox[]): void {
    for (const listener of this.eventListeners) listener(events);
  }
}
