import type { PeerId, SignedTransaction } from "../../data-model/index.js";
import type { Queue } from "../queue/queue.js";
import { Alarm } from "./clock.js";
import type { Environment } from "./environment.js";
import { Handover } from "./handover.js";
import { MAX_GOSSIP_BATCH, Message } from "./messages.js";

const BATCH_BYTES = 1024 * 1024;
// Under load, one message in this time carries what would otherwise take a write each.
const BATCH_WINDOW_MS = 4;
// A message costs as much as several signatures, and is of no use until the block under way is decided.
const BUSY_WINDOW_MS = 40;
// Votes share the link, so gossip gives way when it is slow. The handover makes up for it.
const GOSSIP_BACKLOG_BYTES = 4 * 1024 * 1024;

type Passed = Pick<SignedTransaction, "hash" | "bytes">;

/**
 * Passes transactions on. The peer that a client gave one sends it to all others, in time for the next block.
 * A peer that was out of reach is handed what it missed.
 * In case any of that was lost, every peer repeats its oldest transactions if they go on waiting.
 */
export class Gossip {
  readonly #env: Environment;
  readonly #queue: Queue;
  readonly #recipients: () => readonly PeerId[];
  readonly #handover: Handover;
  readonly #flush: Alarm;
  readonly #repeat: Alarm;
  readonly #batchSize: number;
  #fresh: Passed[] = [];
  #flushedMs = 0;

  constructor(env: Environment, queue: Queue, recipients: () => readonly PeerId[], blockCapacity: () => number) {
    this.#env = env;
    this.#queue = queue;
    this.#recipients = recipients;
    this.#handover = new Handover(queue, blockCapacity);
    this.#batchSize = Math.min(env.settings.transactionGossipSize, MAX_GOSSIP_BATCH);
    this.#flush = new Alarm(env.clock, () => this.#sendFresh());
    this.#repeat = new Alarm(env.clock, () => this.#sendOldest());
  }

  /** `isBusy` says that a block is under way. */
  announce({ hash, bytes }: Passed, isBusy: boolean): void {
    if (this.#fresh.push({ hash, bytes }) > 1) return;
    const restMs = Math.min(this.#flushedMs + BATCH_WINDOW_MS - this.#env.clock.now(), BATCH_WINDOW_MS);
    this.#flush.within(isBusy ? BUSY_WINDOW_MS : restMs);
  }

  /** The block under way is about to be decided. */
  hurry(): void {
    if (this.#fresh.length === 0) return;
    this.#flush.clear();
    this.#sendFresh();
  }

  linkUp(peer: PeerId): void {
    if (this.#queue.size === 0 || !this.#recipients().includes(peer)) return;
    this.#handover.missed(peer, this.#env.clock.now());
    this.#handOver();
  }

  linkDown(peer: PeerId): void {
    this.#handover.forget(peer);
  }

  committed(): void {
    this.#handover.committed();
    this.#handOver();
  }

  /** The queue is not empty. */
  watch(): void {
    this.#repeat.within(Math.max(this.#env.settings.transactionGossipPeriodMs, BATCH_WINDOW_MS));
  }

  #sendFresh(): void {
    this.#flushedMs = this.#env.clock.now();
    const waiting = this.#fresh.filter(({ hash }) => this.#queue.has(hash));
    this.#fresh = [];
    for (let sent = 0; sent < waiting.length; ) sent += this.#sendBatch(waiting.slice(sent, sent + this.#batchSize));
  }

  #sendOldest(): void {
    const cutoffMs = this.#env.clock.now() - this.#env.settings.transactionGossipPeriodMs;
    const oldest: Passed[] = [];
    for (const waiting of this.#queue.entries()) {
      if (waiting.arrivedMs > cutoffMs || oldest.push(waiting) >= this.#batchSize) break;
    }
    if (oldest.length > 0) this.#sendBatch(oldest);
    this.#handOver();
    if (this.#queue.size > 0) this.watch();
  }

  #handOver(): void {
    for (const peer of this.#recipients()) {
      while (this.#hasRoom(peer)) {
        const batch = this.#handover.take(peer, this.#batchSize, BATCH_BYTES);
        if (batch.length === 0) break;
        this.#env.links.send(peer, Message.encode(Message.Transactions(batch)));
      }
    }
  }

  #hasRoom(peer: PeerId): boolean {
    return this.#env.links.backlog(peer) < GOSSIP_BACKLOG_BYTES;
  }

  /** Sends as many from the front as fit a message, at least one, and returns how many. */
  #sendBatch(transactions: readonly Passed[]): number {
    const batch: Uint8Array[] = [];
    let size = 0;
    for (const { bytes } of transactions) {
      size += bytes.length;
      if (batch.length > 0 && size > BATCH_BYTES) break;
      batch.push(bytes);
    }
    let message: Uint8Array | undefined;
    for (const peer of this.#recipients()) {
      if (this.#hasRoom(peer)) {
        message ??= Message.encode(Message.Transactions(batch));
        this.#env.links.send(peer, message);
      } else this.#handover.missed(peer, this.#env.clock.now());
    }
    return batch.length;
  }
}
