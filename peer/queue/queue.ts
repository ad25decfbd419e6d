import { type AccountId, type Hash, SignedTransaction } from "../../data-model/index.js";
import { ownDeadline } from "./admission.js";
import { itemsIn, type Outline, outlineOf } from "./outline.js";
import { STRANGER_QUEUE_SHARE, StrangerAllowance } from "./strangers.js";

/** The most bytes of transactions that wait at once. */
export const MAX_QUEUE_BYTES = 128 * 1024 * 1024;
/** How many expired transactions are remembered, for clients that ask late. */
export const REMEMBERED_EXPIRED = 65_536;

// Beyond these, a transaction waits as bytes only and is decoded again for its block, which bounds the heap.
const DECODED_ITEMS = 32_768;
const DECODED_BYTES = 8 * 1024 * 1024;

export interface QueueLimits {
  readonly capacity: number;
  readonly capacityPerUser: number;
  readonly transactionTimeToLiveMs: number;
}

export interface Waiting extends Outline {
  readonly items: number;
  /** Absent if it waits as bytes only. */
  readonly decoded: SignedTransaction | undefined;
  readonly arrivedMs: number;
  /** The lesser of its own time to live and the queue's, as a time. */
  readonly deadlineMs: number;
}

export function decodedOf({ decoded, bytes }: Waiting): SignedTransaction {
  return decoded ?? SignedTransaction.decode(bytes, { trusted: true });
}

export type QueueRefusal = "expired" | "repeated" | "full" | "user-full" | "stranger";

/** The transactions that wait for a block, first in, first out, but for those that are sent to the back. */
export class Queue {
  readonly #limits: QueueLimits;
  readonly #waiting = new Map<Hash, Waiting>();
  readonly #perUser = new Map<AccountId, number>();
  readonly #expired = new Set<Hash>();
  readonly #strangers = new StrangerAllowance();
  /** The order of their turns, while it is not that of their arrival. */
  #line: Set<Waiting> | undefined;
  #bytes = 0;
  #decodedItems = 0;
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

  has(hash: Hash): boolean {
    return this.#waiting.has(hash);
  }

  get(hash: Hash): Waiting | undefined {
    return this.#waiting.get(hash);
  }

  stateOf(hash: Hash): "queued" | "expired" | undefined {
    return this.#waiting.has(hash) ? "queued" : this.#expired.has(hash) ? "expired" : undefined;
  }

  /** Oldest first. Entries may be removed while this runs. */
  entries(): IterableIterator<Waiting> {
    return this.#waiting.values();
  }

  /** In the order in which blocks should take them. Each account's own stay in the order of their arrival. */
  inTurn(): IterableIterator<Waiting> {
    return (this.#line ?? this.#waiting).values();
  }

  /** Lets all that wait now go ahead of these accounts. */
  sendToBack(accounts: readonly AccountId[]): void {
    const moved = new Set(accounts.filter((account) => this.#perUser.has(account)));
    if (moved.size === 0 || moved.size === this.#perUser.size) return;
    const all = [...this.inTurn()];
    const isMoved = ({ authority }: Waiting): boolean => moved.has(authority);
    this.#line = new Set([...all.filter((waiting) => !isMoved(waiting)), ...all.filter(isMoved)]);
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
    const items = itemsIn(payload);
    const keep = this.#decodedItems + items <= DECODED_ITEMS && this.#bytes + bytes.length <= DECODED_BYTES;
    const place = { items, decoded: keep ? transaction : undefined, arrivedMs: nowMs, deadlineMs };
    const waiting = Object.assign(outlineOf(transaction), place);
    this.#waiting.set(hash, waiting);
    this.#line?.add(waiting);
    if (keep) this.#decodedItems += items;
    this.#perUser.set(payload.authority, ofUser + 1);
    this.#bytes += bytes.length;
    this.#earliestDeadlineMs = Math.min(this.#earliestDeadlineMs, deadlineMs);
    return undefined;
  }

  remove(hash: Hash): void {
    const waiting = this.get(hash);
    if (waiting === undefined) return;
    const { authority, bytes, items, decoded } = waiting;
    const ofUser = (this.#perUser.get(authority) ?? 1) - 1;
    if (ofUser === 0) this.#perUser.delete(authority);
    else this.#perUser.set(authority, ofUser);
    this.#waiting.delete(hash);
    if (this.#line?.delete(waiting) && this.#line.size === 0) this.#line = undefined;
    this.#bytes -= bytes.length;
    if (decoded !== undefined) this.#decodedItems -= items;
  }

  /** Removes the entries that `isStale` picks, remembers them as expired, and returns their hashes. */
  expire(isStale: (waiting: Waiting) => boolean): Hash[] {
    const hashes: Hash[] = [];
    this.#earliestDeadlineMs = Number.POSITIVE_INFINITY;
    for (const waiting of this.#waiting.values()) {
      if (isStale(waiting)) hashes.push(waiting.hash);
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
