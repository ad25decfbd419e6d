import { type EventBox, EventMessage, matchesFilter } from "../../../data-model/index.js";
import { type Filters, hashIn } from "./filters.js";
import { identityOf } from "./replay.js";

/** An event on its way. Subscribers share it, so it is encoded once. */
export interface Notice {
  readonly event: EventBox;
  bytes?: Uint8Array;
}

/** Events that were published together, and roughly the memory that they take. */
export interface Batch {
  readonly notices: readonly Notice[];
  readonly weight: number;
}

export function bytesOf(notice: Notice): Uint8Array {
  notice.bytes ??= EventMessage.encode(notice.event);
  return notice.bytes;
}

/** One subscription's place in the events. It filters them as it reads, so publishing never waits for it. */
export class Subscriber {
  readonly #filters: Filters;
  #past: Iterator<EventBox | null, void> | undefined;
  /** The store can show a block just before its events are published. */
  readonly #replayed = new Set<string>();
  #owedWork = 0;
  #reading: readonly Notice[] = [];
  #position = 0;
  /** Together a queue: batches join `#newer`, and leave from the end of `#older`. */
  #newer: Batch[] = [];
  #older: Batch[] = [];
  #backlog = 0;

  constructor(filters: Filters, past: Iterator<EventBox | null, void> | undefined) {
    this.#filters = filters;
    this.#past = past;
  }

  /** The weight of the batches that it has not begun to read. */
  get backlog(): number {
    return this.#backlog;
  }

  offer(batch: Batch): void {
    this.#newer.push(batch);
    this.#backlog += batch.weight;
  }

  /** As `Feed.next`. */
  next(): Uint8Array | number | undefined {
    const owed = this.#owedWork;
    this.#owedWork = 0;
    if (owed > 0) return owed;
    if (this.#past !== undefined) return this.#nextPast(this.#past);
    const notice = this.#take();
    if (notice === undefined) return undefined;
    const { event } = notice;
    const repeated =
      this.#replayed.size > 0 && event.kind === "Pipeline" && this.#replayed.has(identityOf(event.value));
    return !repeated && this.#wants(event) ? bytesOf(notice) : 0;
  }

  #nextPast(past: Iterator<EventBox | null, void>): Uint8Array | number {
    const { done, value: event } = past.next();
    if (done) {
      this.#past = undefined;
      return 0;
    }
    if (event === null) return Number.POSITIVE_INFINITY;
    if (event.kind === "Pipeline") this.#replayed.add(identityOf(event.value));
    return this.#wants(event) ? EventMessage.encode(event) : 0;
  }

  #wants(event: EventBox): boolean {
    const { byHash, general } = this.#filters;
    const hash = hashIn(event);
    const named = hash === null ? undefined : byHash.get(hash);
    const candidates = named === undefined ? general : [...named, ...general];
    this.#owedWork += candidates.length >> 1;
    return candidates.some((filter) => matchesFilter(filter, event));
  }

  #take(): Notice | undefined {
    if (this.#position === this.#reading.length) {
      if (this.#older.length === 0) [this.#older, this.#newer] = [this.#newer.reverse(), this.#older];
      const batch = this.#older.pop();
      this.#reading = batch?.notices ?? [];
      this.#position = 0;
      if (batch === undefined) return undefined;
      this.#backlog -= batch.weight;
    }
    return this.#reading[this.#position++];
  }
}
