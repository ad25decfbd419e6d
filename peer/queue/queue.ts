import type { AccountId, Hash, SignedTransaction } from "../../data-model/index.js";
import { ownDeadline } from "./admission.js";
import { STRANGER_QUEUE_SHARE, StrangerAllowance } from "./strangers.js";

/** The most bytes of transactions that wait at once. */
export const MAX_QUEUE_BYTES = 128 * 1024 * 1024;
/** How many expired transactions are remembered, for clients that ask late. */
export const REMEMBERED_EXPIRED = 65_536;

export interface QueueLimits {
  readonly capacity: number;
  readonly capacityPerUser: number;
  readonly transactionTimeToLiveMs: number;
}

export interface Waiting {
  readonly transaction: SignedTransaction;
  readonly arrivedMs: number;
  /** The lesser of its own time to live and the queue's, as a time. */
  readonly deadlineMs: number;
}

export type QueueRefusal = "expired" | "repeated" | "full" | "user-full" | "stranger";

/** The transactions that wait for a block, first in, first out. */
export class Queue {
  readonly #limits: QueueLimits;
  readonly #waiting = new Map<Hash, Waiting>();
  readonly #perUser = new Map<AccountId, number>();
  readonly #expired = new Set<Hash>();
  readonly #strangers = new StrangerAllowance();
  #bytes = 0;
  #earliestDeadlineMs = Number.POSITIVE_INFINITY;

  constructor(limits: QueueLimits) {
    this.#limits = limits;
  }

  get size(): number {
    return this.#waiting.size;
  }

  /** No waiting transaction's deadline is before this. */
  get earliestDeadlineMs(): number {
    return this.#earliestDeadlineMs;
  }

  get(hash: Hash): SignedTransaction | undefined {
    return this.#waiting.get(hash)?.transaction;
  }

  stateOf(hash: Hash): "queued" | "expired" | undefined {
    return this.#waiting.has(hash) ? "queued" : this.#expired.has(hash) ? "expired" : undefined;
  }

  /** Oldest first. Entries may be removed while this runs. */
  entries(): Iterable<Waiting> {
    return this.#waiting.values();
  }

  /** `registered` says whether the transaction's authority is an account. */
  push(transaction: SignedTransaction, nowMs: number, registered: boolean): QueueRefusal | undefined {
    const { hash, bytes, payload } = transaction;
    const { capacity, capacityPerUser, transactionTimeToLiveMs } = this.#limits;
    const deadlineMs = Math.min(ownDeadline(transaction), Number(payload.creation_time_ms) + transactionTimeToLiveMs);
    const ofUser = this.#perUser.get(payload.authority) ?? 0;
    if (nowMs > deadlineMs) return "expired";
    if (this.#waiting.has(hash)) return "repeated";
    if (this.#waiting.size >= capacity || this.#bytes + bytes.length > MAX_QUEUE_BYTES) return "full";
    if (ofUser >= capacityPerUser) return "user-full";
    const roomy = this.#waiting.size < capacity * STRANGER_QUEUE_SHARE;
    if (!registered && !(roomy && this.#strangers.take(bytes.length, nowMs))) return "stranger";
    this.#waiting.set(hash, { transaction, arrivedMs: nowMs, deadlineMs });
    this.#perUser.set(payload.authority, ofUser + 1);
    this.#bytes += bytes.length;
    this.#earliestDeadlineMs = Math.min(this.#earliestDeadlineMs, deadlineMs);
    return undefined;
  }

  remove(hash: Hash): void {
    const transaction = this.get(hash);
    if (transaction === undefined) return;
    const { authority } = transaction.payload;
    const ofUser = (this.#perUser.get(authority) ?? 1) - 1;
    if (ofUser === 0) this.#perUser.delete(authority);
    else this.#perUser.set(authority, ofUser);
    this.#waiting.delete(hash);
    this.#bytes -= transaction.bytes.length;
  }

  /** Removes the entries that `isStale` picks, remembers them as expired, and returns their hashes. */
  expire(isStale: (waiting: Waiting) => boolean): Hash[] {
    const hashes: Hash[] = [];
    this.#earliestDeadlineMs = Number.POSITIVE_INFINITY;
    for (const waiting of this.#waiting.values()) {
      if (isStale(waiting)) hashes.push(waiting.transaction.hash);
      else this.#earliestDeadlineMs = Math.min(this.#earliestDeadlineMs, waiting.deadlineMs);
    }
    for (const hash of hashes) {
      this.remove(hash);
      this.#expired.add(hash);
    }
    for (const hash of this.#expired) {
      if (this.#expired.size <= REMEMBERED_EXPIRED) break;
      this.#expired.delete(hash);
    }
    return hashes;
  }
}
