// Gets many transactions to one peer, in few requests if the peer takes batches.
import type { SignedTransaction } from "../../data-model/index.js";
import { backoff, pause } from "../deadline.js";
import type { ClientError } from "../errors.js";
import type { Torii } from "../transport/torii.js";
import { ATTEMPT_TIMEOUT_MS, type Attempt, type Progress, post, QUEUE_IS_FULL } from "./deliver.js";
import { type Declined, postBatch } from "./post-batch.js";

export const MAX_BATCH_SIZE = 4096;
const MAX_BATCH_BYTES = 1 << 20;
const BATCH_REQUESTS = 4;
const SINGLE_REQUESTS = 64;

/** A transaction in the outbox. */
export interface Parcel extends Progress {
  readonly transaction: SignedTransaction;
  /** Nobody waits for it any more, so it is not sent again. */
  ended: boolean;
  /** The peer has it. With `applied`, it was in a block before this copy came. */
  taken(applied: boolean): void;
  fail(error: unknown): void;
}

interface Entry {
  readonly parcel: Parcel;
  attempts: number;
  /** A copy went unanswered, and may be applied whatever is said of the next. */
  lost: boolean;
  /** It was in a batch that the peer could not read. */
  alone: boolean;
}

function size({ parcel }: Entry): number {
  return parcel.transaction.bytes.length;
}

function isPassing(error: ClientError): boolean {
  return QUEUE_IS_FULL.test(error.message) || error.message.includes("The peer is busy");
}

export class Outbox {
  readonly #torii: Torii;
  readonly #signal: AbortSignal;
  #batchSize: number;
  #batchBytes = MAX_BATCH_BYTES;
  #waiting: Entry[] = [];
  #requests = 0;
  #gathering = false;
  #probe: Promise<unknown> | undefined;

  constructor(torii: Torii, batchSize: number, signal: AbortSignal) {
    this.#torii = torii;
    this.#batchSize = batchSize;
    this.#signal = signal;
  }

  /** Sends it until the peer has it, refuses it for good, or it has ended. */
  add(parcel: Parcel): void {
    this.#waiting.push({ parcel, attempts: 0, lost: false, alone: false });
    if (this.#waiting.length >= this.#batchSize) this.#pump();
    else if (!this.#gathering) void this.#gather();
  }

  // What is submitted in one turn of the event loop travels together.
  async #gather(): Promise<void> {
    this.#gathering = true;
    await pause(0, this.#signal);
    this.#gathering = false;
    this.#pump();
  }

  #pump(): void {
    const most = this.#batchSize > 1 ? BATCH_REQUESTS : SINGLE_REQUESTS;
    while (this.#requests < most && !this.#signal.aborted) {
      const entries = this.#take();
      if (entries.length === 0) return;
      void this.#dispatch(entries);
    }
  }

  #take(): Entry[] {
    const entries: Entry[] = [];
    let [read, bytes] = [0, 0];
    for (const entry of this.#waiting) {
      if (!entry.parcel.ended) {
        bytes += size(entry);
        const full = entries.length === this.#batchSize || bytes > this.#batchBytes;
        if (entries[0] && (full || entry.alone || entries[0].alone)) break;
        entries.push(entry);
      }
      read++;
    }
    this.#waiting.splice(0, read);
    return entries;
  }

  async #dispatch(entries: readonly Entry[]): Promise<void> {
    this.#requests++;
    try {
      const again = await this.#send(entries);
      if (again.length > 0) this.#waiting = [...again, ...this.#waiting];
    } catch (error) {
      for (const { parcel } of entries) parcel.fail(error);
    }
    this.#requests--;
    this.#pump();
  }

  // A server may hang up on a long body for a route that it lacks, which would look like a lost reply. So an empty one goes first.
  async #takesBatches(): Promise<boolean> {
    this.#probe ??= postBatch(this.#torii, [], this.#signal, ATTEMPT_TIMEOUT_MS).then((answer) => {
      if (answer === "no-route") this.#batchSize = 1;
    });
    await this.#probe;
    return this.#batchSize > 1;
  }

  /** Resolves with those that are to be sent again. */
  async #send(taken: readonly Entry[]): Promise<readonly Entry[]> {
    if (taken.length > 1 && !(await this.#takesBatches())) return taken;
    const entries = taken.filter(({ parcel }) => !parcel.ended);
    const sentBefore = entries.map(({ parcel }) => parcel.mayHaveArrived);
    for (const { parcel } of entries) parcel.mayHaveArrived = true;
    const attempts = Math.max(0, ...entries.map((entry) => entry.attempts));
    const answers = await this.#post(entries, ATTEMPT_TIMEOUT_MS * (attempts + 1));
    const declined = typeof answers === "string";
    for (const [i, { parcel }] of entries.entries()) {
      if (declined || answers[i]?.result === "refused") parcel.mayHaveArrived = sentBefore[i] === true;
    }
    if (declined) return this.#repack(entries, answers);
    const again = entries.filter((entry, i) => !concludes(entry, answers[i] as Attempt));
    // The request keeps its place meanwhile, so that a peer in trouble gets fewer.
    if (again.length > 0) await pause(backoff(attempts), this.#signal);
    return again;
  }

  async #post(entries: readonly Entry[], timeoutMs: number): Promise<readonly Attempt[] | Declined> {
    const transactions = entries.map(({ parcel }) => parcel.transaction);
    if (transactions.length > 1) return postBatch(this.#torii, transactions, this.#signal, timeoutMs);
    return Promise.all(transactions.map(({ bytes }) => post(this.#torii, bytes, this.#signal, timeoutMs)));
  }

  #repack(entries: readonly Entry[], why: Declined): readonly Entry[] {
    if (why === "no-route") this.#batchSize = 1;
    else if (why === "malformed") for (const entry of entries) entry.alone = true;
    else this.#batchBytes = Math.min(this.#batchBytes, entries.reduce((sum, entry) => sum + size(entry), 0) >> 1);
    return entries;
  }
}

/** Acts on the peer's answer, and says whether that was the last attempt. */
function concludes(entry: Entry, answer: Attempt): boolean {
  const { parcel } = entry;
  entry.attempts++;
  if (answer.result === "taken") {
    parcel.setback = undefined;
    parcel.taken(answer.applied === true);
    return true;
  }
  entry.lost ||= answer.result === "lost";
  if (entry.lost || isPassing(answer.error)) {
    parcel.setback = answer.error;
    return false;
  }
  parcel.fail(answer.error);
  return true;
}
