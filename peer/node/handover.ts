import type { PeerId } from "../../data-model/index.js";
import type { Queue, Waiting } from "../queue/queue.js";

interface Debt {
  /** A live view of the queue, which passes over what has been committed since. */
  readonly rest: Iterator<Waiting>;
  untilMs: number;
  /** How many more may be sent before the next block. */
  credit: number;
}

/**
 * The waiting transactions that each peer has missed. A leader without them makes no block of them, so they are handed
 * over just ahead of the blocks: all at once would hold up votes, and overflow what that peer lets wait.
 */
export class Handover {
  readonly #queue: Queue;
  readonly #blockCapacity: () => number;
  readonly #debts = new Map<PeerId, Debt>();

  constructor(queue: Queue, blockCapacity: () => number) {
    this.#queue = queue;
    this.#blockCapacity = blockCapacity;
  }

  /** The peer may lack any transaction that has arrived by this time. */
  missed(peer: PeerId, untilMs: number): void {
    const debt = this.#debts.get(peer);
    if (debt !== undefined) debt.untilMs = untilMs;
    else this.#debts.set(peer, { rest: this.#queue.entries(), untilMs, credit: 2 * this.#blockCapacity() });
  }

  forget(peer: PeerId): void {
    this.#debts.delete(peer);
  }

  committed(): void {
    const capacity = this.#blockCapacity();
    for (const debt of this.#debts.values()) debt.credit = Math.min(debt.credit + capacity, 2 * capacity);
  }

  /** The peer's next transactions, as many as are due. It stops at `count`, or with the one that reaches `bytes`. */
  take(peer: PeerId, count: number, bytes: number): Uint8Array[] {
    const debt = this.#debts.get(peer);
    const batch: Uint8Array[] = [];
    for (let size = 0; debt !== undefined && debt.credit > 0 && batch.length < count && size < bytes; debt.credit--) {
      const { done, value } = debt.rest.next();
      if (done || value.arrivedMs > debt.untilMs) {
        this.forget(peer);
        break;
      }
      batch.push(value.bytes);
      size += value.bytes.length;
    }
    return batch;
  }
}
