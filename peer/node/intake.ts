import { DecodeError, type Hash, hashOf, type PeerId, type SignedTransaction } from "../../data-model/index.js";
import { MAX_TRANSACTION_BYTES } from "../queue/admission.js";
import { itemsIn } from "../queue/outline.js";
import { decodedOf } from "../queue/queue.js";
import { Overloaded } from "../torii/backend.js";
import { MAX_BLOCK_ITEMS } from "./block-rules.js";
import { breathe } from "./clock.js";
import type { Environment } from "./environment.js";
import type { Pool } from "./pool.js";

/** Gossip from one peer that may wait to be checked. More is dropped, and comes again if it still matters. */
export const MAX_GOSSIP_WAITING_BYTES = 2 * MAX_TRANSACTION_BYTES;
/** What a waiting message, and each transaction in it, takes beyond its bytes. */
const MESSAGE_OVERHEAD = 1024;
const ITEM_OVERHEAD = 128;

// So many checks, or bytes, take some 15 ms. Then other work gets a turn.
const CHECKS_PER_TURN = 128;
const BYTES_PER_TURN = 1024 * 1024;
// A block's small transactions are checked a few at a time, and its large ones singly, so that little is
// decoded beyond the first fault.
const BLOCK_CHECKS_AT_ONCE = 8;
const SMALL_BYTES = 16 * 1024;

/** Counts work, and says when a turn's share is used. */
class Turn {
  #checks = 0;
  #bytes = 0;

  isOverAfter(size: number): boolean {
    this.#bytes += size;
    if (++this.#checks < CHECKS_PER_TURN && this.#bytes < BYTES_PER_TURN) return false;
    this.#checks = 0;
    this.#bytes = 0;
    return true;
  }
}

/** Checks the transactions that other peers send, each once, whether it comes by gossip, in a block, or both. */
export class Intake {
  readonly #env: Environment;
  readonly #pool: Pool;
  readonly #dropped: () => void;
  /** Gossiped transactions whose check is under way. */
  readonly #checking = new Map<Hash, Promise<SignedTransaction>>();
  /** The transactions of the latest proposal that were not queued. */
  #proposed = new Map<Hash, Promise<SignedTransaction>>();
  /** Each peer's gossip is taken in order, one message at a time. */
  readonly #lanes = new Map<PeerId, { bytes: number; last: Promise<unknown> }>();

  constructor(env: Environment, pool: Pool, dropped: () => void) {
    this.#env = env;
    this.#pool = pool;
    this.#dropped = dropped;
  }

  /** Queues what a peer passed on. Rejects with a `DecodeError` if that peer cannot have checked it. */
  async receive(peer: PeerId, batch: readonly Uint8Array[], messageBytes: number): Promise<void> {
    const lane = this.#lanes.get(peer) ?? { bytes: 0, last: Promise.resolve() };
    const size = messageBytes + MESSAGE_OVERHEAD + ITEM_OVERHEAD * batch.length;
    if (lane.bytes + size > MAX_GOSSIP_WAITING_BYTES) return this.#dropped();
    const admissions: Promise<unknown>[] = [];
    const started = lane.last.then(() => this.#admitAll(batch, admissions));
    lane.bytes += size;
    lane.last = started.finally(() => {
      lane.bytes -= size;
    });
    this.#lanes.set(peer, lane);
    await lane.last;
    await Promise.all(admissions);
  }

  /** A proposed block's transactions, a fault, or `undefined` if `isCurrent` turned false on the way. */
  async resolve(
    batch: readonly Uint8Array[],
    hashes: readonly Hash[],
    isCurrent: () => boolean,
  ): Promise<SignedTransaction[] | string | undefined> {
    const earlier = this.#proposed;
    const checks = new Map<Hash, Promise<SignedTransaction>>();
    const running: Promise<void>[] = [];
    const transactions: SignedTransaction[] = new Array(hashes.length);
    const turn = new Turn();
    let items = 0;
    this.#proposed = checks;
    try {
      for (const [index, hash] of hashes.entries()) {
        if (items > MAX_BLOCK_ITEMS || !isCurrent()) break;
        const queued = this.#pool.queue.get(hash);
        if (queued !== undefined) {
          transactions[index] = decodedOf(queued);
          items += queued.items;
          continue;
        }
        const bytes = batch[index] as Uint8Array;
        // A check that was begun for gossip or for another block may be given up, and is then made anew.
        const verify = (): Promise<SignedTransaction> => this.#verify(bytes, isCurrent);
        const check = (earlier.get(hash) ?? this.#checking.get(hash))?.catch(verify) ?? verify();
        const placed = check.then((transaction) => {
          transactions[index] = transaction;
          items += itemsIn(transaction.payload);
        });
        placed.catch(() => undefined);
        checks.set(hash, check);
        if (bytes.length > SMALL_BYTES) await placed;
        else if (running.push(placed) >= BLOCK_CHECKS_AT_ONCE) await running.shift();
        if (turn.isOverAfter(bytes.length)) await breathe(this.#env.clock);
      }
      await Promise.all(running);
    } catch (error) {
      if (error instanceof DecodeError) return `one of its transactions is malformed: ${error.reason}`;
      if (!(error instanceof Overloaded) || isCurrent()) throw error;
    }
    if (!isCurrent()) return undefined;
    return items > MAX_BLOCK_ITEMS ? `its transactions hold more than ${MAX_BLOCK_ITEMS} items` : transactions;
  }

  isQueued(hash: Hash): boolean {
    return this.#pool.queue.has(hash);
  }

  committed(): void {
    this.#proposed = new Map();
  }

  // Only to spare a signature check. The pool judges whatever gets past this.
  #isKnown(hash: Hash): boolean {
    return this.#pool.queue.stateOf(hash) !== undefined || this.#checking.has(hash) || this.#pool.isApplied(hash);
  }

  async #admitAll(batch: readonly Uint8Array[], admissions: Promise<unknown>[]): Promise<void> {
    const turn = new Turn();
    let failed = false;
    const noteFailure = (): void => {
      failed = true;
    };
    for (const bytes of batch) {
      if (failed) return;
      const hash = hashOf(bytes);
      if (this.#isKnown(hash)) continue;
      const admission = this.#admit(bytes, hash);
      admission.catch(noteFailure);
      admissions.push(admission);
      if (turn.isOverAfter(bytes.length)) await breathe(this.#env.clock);
    }
  }

  async #admit(bytes: Uint8Array, hash: Hash): Promise<void> {
    const check = this.#proposed.get(hash) ?? this.#verify(bytes);
    this.#checking.set(hash, check);
    try {
      this.#pool.submit(await check);
    } catch (error) {
      if (!(error instanceof Overloaded)) throw error;
    } finally {
      this.#checking.delete(hash);
    }
  }

  // On a copy, so that a queued transaction does not keep alive the whole message that brought it.
  #verify(bytes: Uint8Array, isWanted?: () => boolean): Promise<SignedTransaction> {
    return this.#env.verifier.transaction(new Uint8Array(bytes), isWanted);
  }
}
