import type { EventBox, Hash } from "../../../data-model/index.js";
import { type Context, onClosing } from "../context.js";
import { type Filters, hashIn, isAboutBlocks, readFilters } from "./filters.js";
import { replay } from "./replay.js";
import { BadSubscription, CLOSE, type Feed, type Stream } from "./stream.js";
import { type Batch, bytesOf, type Notice, Subscriber } from "./subscriber.js";

/** What an event takes in memory beside its encoded bytes. */
const NOTICE_WEIGHT = 256;
/** And each item of its lists and maps, which may be a few bytes when encoded. */
const ITEM_WEIGHT = 128;

type Deliver = (batch: Batch) => void;

function itemsIn(value: unknown): number {
  if (value instanceof Map) return value.size;
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return 0;
  return Object.values(value).reduce(
    (sum: number, part) => sum + itemsIn(part),
    Array.isArray(value) ? value.length : 0,
  );
}

function weigh(notice: Notice): number {
  const { event } = notice;
  // These have a small, fixed size, and most are never encoded because nobody asks for them.
  const small = event.kind === "Pipeline" && event.value.value.status.kind !== "Rejected";
  const size = small ? 0 : bytesOf(notice).length;
  return NOTICE_WEIGHT + size + (size > NOTICE_WEIGHT ? ITEM_WEIGHT * itemsIn(event) : 0);
}

function batchOf(notices: readonly Notice[]): Batch {
  return { notices, weight: notices.reduce((sum, notice) => sum + weigh(notice), 0) };
}

/** Who is offered which events. Those who wait for transactions are many, so they get only their own. */
class Audience {
  readonly #byHash = new Map<Hash, Set<Deliver>>();
  readonly #ofBlocks = new Set<Deliver>();
  /** The broad subscriptions: with only pipeline filters, and with any. */
  readonly #ofPipeline = new Set<Deliver>();
  readonly #ofEverything = new Set<Deliver>();

  /** Returns what undoes it. */
  join({ byHash, general }: Filters, deliver: Deliver, broadLimit: number): () => void {
    if (!general.every(isAboutBlocks)) {
      if (this.#ofPipeline.size + this.#ofEverything.size >= broadLimit) {
        throw new BadSubscription(CLOSE.tryLater, `The peer already serves ${broadLimit} broad subscriptions`);
      }
      const group = general.every(({ kind }) => kind === "Pipeline") ? this.#ofPipeline : this.#ofEverything;
      group.add(deliver);
      return () => group.delete(deliver);
    }
    if (general.length > 0) this.#ofBlocks.add(deliver);
    for (const hash of byHash.keys()) this.#byHash.set(hash, (this.#byHash.get(hash) ?? new Set()).add(deliver));
    return () => {
      this.#ofBlocks.delete(deliver);
      for (const hash of byHash.keys()) {
        const waiting = this.#byHash.get(hash);
        if (waiting?.delete(deliver) && waiting.size === 0) this.#byHash.delete(hash);
      }
    };
  }

  publish(events: readonly EventBox[]): void {
    if (this.#byHash.size + this.#ofBlocks.size + this.#ofPipeline.size + this.#ofEverything.size === 0) return;
    const notices = events.map((event): Notice => ({ event }));
    const pipeline = notices.filter(({ event }) => event.kind === "Pipeline");
    for (const notice of pipeline) {
      const hash = hashIn(notice.event);
      offer(hash === null ? this.#ofBlocks : this.#byHash.get(hash), [notice]);
    }
    offer(this.#ofPipeline, pipeline);
    offer(this.#ofEverything, notices);
  }
}

function offer(group: ReadonlySet<Deliver> | undefined, notices: readonly Notice[]): void {
  if (group === undefined || group.size === 0 || notices.length === 0) return;
  const batch = batchOf(notices);
  for (const deliver of group) deliver(batch);
}

/** Feeds for `/events`. */
export function eventFeeds(context: Context): (request: Uint8Array, stream: Stream) => Feed {
  const { backend, config, limits } = context;
  const audience = new Audience();
  const heaviest = limits.eventBacklogBytes / 2;
  onClosing(
    context,
    backend.onEvents((events) => audience.publish(events)),
  );

  return (request, stream) => {
    const filters = readFilters(request, limits);
    if (config.torii.uncheckedReads === "outcomes" && !filters.general.every(isAboutBlocks)) {
      const reason = 'With torii.unchecked_reads = "outcomes", a filter must name one transaction, or be for blocks';
      throw new BadSubscription(CLOSE.policy, reason);
    }
    const past = filters.byHash.size > 0 ? replay(backend, filters.byHash.keys()) : undefined;
    const subscriber = new Subscriber(filters, past);
    const deliver: Deliver = (batch) => {
      if (subscriber.backlog > limits.eventBacklogBytes) {
        stream.close(CLOSE.policy, `The subscriber is more than ${limits.eventBacklogBytes} bytes of events behind`);
        return;
      }
      // However large, one block must not look like a backlog before the subscriber has had a turn.
      subscriber.offer(batch.weight > heaviest ? { ...batch, weight: heaviest } : batch);
      stream.wake();
    };
    const stop = audience.join(filters, deliver, limits.broadSubscriptions);
    return { stallMs: limits.eventStallMs, next: () => subscriber.next(), stop };
  };
}
