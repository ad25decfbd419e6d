import type { PeerId, SignedTransaction } from "../../data-model/index.js";
import type { Queue } from "../queue/queue.js";
import { Alarm } from "./clock.js";
import type { Environment } from "./environment.js";
import { MAX_GOSSIP_BATCH, Message } from "./messages.js";

const BATCH_BYTES = 1024 * 1024;
// Under load, one message in this time carries what would otherwise take a write each.
const BATCH_WINDOW_MS = 4;
// A message costs as much as several signatures, and is of no use until the block under way is decided.
const BUSY_WINDOW_MS = 40;
// Votes share the link, so gossip gives way when it is slow. The repeat makes up for it.
const GOSSIP_BACKLOG_BYTES = 4 * 1024 * 1024;

type Passed = Pick<SignedTransaction, "hash" | "bytes">;

/**
 * Passes transactions on. The peer that a client gave one sends it to all others, in time for the next block.
 * In case that was lost, every peer repeats its oldest transactions if they go on waiting.
 */
export class Gossip {
  readonly #env: Environment;
  readonly #queue: Queue;
  readonly #recipients: () => readonly PeerId[];
  readonly #flush: Alarm;
  readonly #repeat: Alarm;
  readonly #batchSize: number;
  #fresh: Passed[] = [];
  #flushedMs = 0;

  constructor(env: Environment, queue: Queue, recipients: () => readonly PeerId[]) {
    this.#env = env;
    this.#queue = queue;
    this.#recipients = recipients;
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
    if (this.#queue.size > 0) this.watch();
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
    const { links } = this.#env;
    const ready = this.#recipients().filter((peer) => links.backlog(peer) < GOSSIP_BACKLOG_BYTES);
    const message = ready.length > 0 ? Message.encode(Message.Transactions(batch)) : undefined;
    if (message !== undefined) for (const peer of ready) links.send(peer, message);
    return batch.length;
  }
}
