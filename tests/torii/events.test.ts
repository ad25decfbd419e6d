import { once } from "node:events";
import {
  BlockStatus,
  DataEvent,
  DataEventFilter,
  DomainEvent,
  EventBox,
  EventFilterBox,
  EventMessage,
  EventSets,
  EventSubscriptionRequest,
  hashOf,
  PipelineEventFilterBox,
  scale,
  TransactionRejectionReason,
  TransactionStatus,
  toUtf8,
} from "hifumi/data-model";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { transaction } from "../query/fake-ledger.js";
import { type Running, start, statusEvent } from "./harness.js";

const ANY_DATA = EventFilterBox.Data(DataEventFilter.Any);
const RUNS = EventFilterBox.TriggerCompleted({ trigger_id: null, outcome_type: null });
const APPLIED = EventFilterBox.Pipeline(PipelineEventFilterBox.Block({ height: null, status: BlockStatus.Applied }));
const MEGABYTE = EventBox.TriggerCompleted({
  trigger_id: "t",
  outcome: { kind: "Failure", value: "x".repeat(1 << 20) },
});
const [one, two] = [transaction("one"), transaction("two")];
const rejection = TransactionRejectionReason.Validation({ kind: "NotPermitted", value: "no" });

function about(hash: string | null, status: TransactionStatus | null = null) {
  return EventFilterBox.Pipeline(PipelineEventFilterBox.Transaction({ hash, block_height: null, status }));
}

function deleted(domain: string) {
  return EventBox.Data(DataEvent.Domain(DomainEvent.Deleted(domain)));
}

function hashes(count: number) {
  return Array.from({ length: count }, (_, i) => hashOf(toUtf8(`${i}`)));
}

async function subscribe({ stream }: Running, ...filters: EventFilterBox[]) {
  const opened = await stream("/events", EventSubscriptionRequest.encode(filters));
  /** All that has come, once that is at least `count` events. */
  const events = async (count: number) => {
    await expect.poll(() => opened.messages.length).toBeGreaterThanOrEqual(count);
    return opened.messages.map((message) => EventMessage.decode(message));
  };
  return { ...opened, events };
}

describe("delivery", () => {
  test("each subscriber gets what matches any of its filters, once and in order", async () => {
    const torii = await start();
    const garden = DataEventFilter.Domain({ id_matcher: "garden", event_set: EventSets.Domain.all });
    const none = await subscribe(torii);
    const waiter = await subscribe(torii, about(two.hash), about(two.hash, TransactionStatus.Approved), APPLIED);
    const statuses = await subscribe(torii, about(null), about(one.hash));
    const mixed = await subscribe(torii, EventFilterBox.Data(garden), about(one.hash), APPLIED);
    const queued = statusEvent(two.hash, TransactionStatus.Queued);
    torii.backend.publish([queued]);
    const [first, second, , , inGarden, applied] = torii.backend.commit([
      { transaction: one, rejection },
      { transaction: two, events: [deleted("yard"), deleted("garden")] },
    ]);
    expect(await waiter.events(3)).toEqual([queued, second, applied]);
    expect(await statuses.events(3)).toEqual([queued, first, second]);
    expect(await mixed.events(3)).toEqual([first, inGarden, applied]);
    expect(none.messages).toEqual([]);
  });

  test("a block far larger than the backlog reaches fast subscribers whole, each event encoded once", async () => {
    const torii = await start({ limits: { eventBacklogBytes: 100_000 } });
    const subscribers = [await subscribe(torii, ANY_DATA), await subscribe(torii, ANY_DATA)];
    const encode = vi.spyOn(EventMessage, "encode");
    onTestFinished(() => encode.mockRestore());
    const events = Array.from({ length: 25_000 }, (_, i) => deleted(`d${i}`));
    torii.backend.publish(events.slice(0, -1));
    torii.backend.publish(events.slice(-1));
    for (const subscriber of subscribers) expect(await subscriber.events(events.length)).toEqual(events);
    expect(encode).toHaveBeenCalledTimes(events.length);
  });

  test("hundreds of waiters each get their own transaction only", async () => {
    const torii = await start({ limits: { broadSubscriptions: 0 } });
    const all = hashes(300);
    const waiters = await Promise.all(all.map((hash) => subscribe(torii, about(hash), APPLIED)));
    const events = all.map((hash) => statusEvent(hash, TransactionStatus.Approved, 1n));
    torii.backend.publish(events);
    expect(await Promise.all(waiters.map((waiter) => waiter.events(1)))).toEqual(events.map((event) => [event]));
  });

  test("a subscriber that falls behind is closed with the reason, and the others go on", async () => {
    const torii = await start({ limits: { eventBacklogBytes: 4 << 20 } });
    const [stalled, fast] = [await subscribe(torii, RUNS), await subscribe(torii, RUNS)];
    stalled.socket.pause();
    for (let sent = 1; sent <= 30; sent++) {
      torii.backend.publish([MEGABYTE]);
      await expect.poll(() => fast.messages.length, { interval: 1 }).toBe(sent);
    }
    stalled.socket.resume();
    expect(await stalled.closed).toEqual({ code: 1008, reason: expect.stringContaining("bytes of events behind") });
  });

  test("a subscriber that stops reading is closed even if no more events come", async () => {
    const torii = await start({ limits: { eventStallMs: 10, broadSubscriptions: 1 } });
    const stalled = await subscribe(torii, RUNS);
    stalled.socket.pause();
    torii.backend.publish(Array(30).fill(MEGABYTE));
    // Its place comes free when it is closed.
    await expect.poll(async () => (await subscribe(torii, ANY_DATA)).socket.readyState).toBe(1);
    stalled.socket.resume();
    expect(await stalled.closed).toEqual({ code: 1008, reason: expect.stringContaining("stayed full for 10 ms") });
  });
});

describe("a subscription that comes too late", () => {
  test("gets each final status, and each block's Applied once if it asks", async () => {
    const torii = await start();
    const [expired, later] = [transaction("expired"), transaction("later")];
    torii.backend.states.set(expired.hash, "expired");
    const [first, second, , applied] = torii.backend.commit([{ transaction: one }, { transaction: two, rejection }]);
    const [third, , appliedLater] = torii.backend.commit([{ transaction: later }]);
    const all = await subscribe(torii, ...[later, two, expired, one].map(({ hash }) => about(hash)), APPLIED);
    const gone = statusEvent(expired.hash, TransactionStatus.Expired);
    expect(await all.events(6)).toEqual([gone, first, second, applied, third, appliedLater]);

    const picky = await subscribe(torii, about(one.hash), about(two.hash, TransactionStatus.Approved), ANY_DATA);
    torii.backend.publish([deleted("end")]);
    expect(await picky.events(2)).toEqual([first, deleted("end")]);
    expect(torii.backend.ledger.openSnapshots).toBe(0);
  });

  test("gets nothing twice when the store is ahead of the events", async () => {
    const torii = await start();
    const events = torii.backend.store([{ transaction: one }]);
    const waiter = await subscribe(torii, about(one.hash), APPLIED);
    torii.backend.publish(events);
    const [, nextApplied] = torii.backend.commit();
    expect(await waiter.events(3)).toEqual([events[0], events[2], nextApplied]);
  });
});

describe("bad subscriptions", () => {
  const { encode } = EventSubscriptionRequest;
  const everyMs = encode([EventFilterBox.Time({ kind: "Schedule", value: { start_ms: 0n, period_ms: 1n } })]);
  const spaced = Uint8Array.of(4, 3, 1, ...scale.text.encode(`${"é".repeat(200)} `), 0);

  test.each([
    ["junk", Uint8Array.of(4, 9), 1007, "variant doesn't exist"],
    ["a period of 0", everyMs.with(-8, 0), 1007, "period must be at least 1 ms"],
    ["a long, bad name", spaced, 1007, "White space not allowed"],
    ["too many filters", encode(hashes(4097).map((hash) => about(hash))), 1007, "More than 4096"],
    ["too many general filters", encode(Array(257).fill(ANY_DATA)), 1008, "At most 256 filters"],
    ["one hash too often", encode(Array(257).fill(about(one.hash))), 1008, "At most 256 filters"],
    ["an oversized message", new Uint8Array(300_000), 1009, ""],
  ])("%s", async (_, request, code, reason) => {
    const { stream, errors } = await start();
    expect(await (await stream("/events", request)).closed).toEqual({ code, reason: expect.stringContaining(reason) });
    expect(errors).toEqual([]);
  });

  test("text is skipped before the subscription, and everything after it", async () => {
    const torii = await start();
    torii.backend.commit([{ transaction: one }]);
    const { socket, messages } = await torii.stream("/events");
    for (const message of ["hello", encode([about(one.hash)]), Uint8Array.of(9)]) socket.send(message);
    await expect.poll(() => messages.length).toBe(1);
    expect(socket.readyState).toBe(socket.OPEN);
  });

  test("silence is closed", async () => {
    const { closed } = await (await start({ limits: { subscribeTimeoutMs: 10 } })).stream("/events");
    expect(await closed).toEqual({ code: 1008, reason: expect.stringContaining("No subscription") });
  });

  test("streams, broad subscriptions and their bytes are bounded", async () => {
    const torii = await start({ limits: { streams: 4, broadSubscriptions: 1, heldSubscriptionBytes: 5000 } });
    const many = hashes(100).map((hash) => about(hash));
    await subscribe(torii, ANY_DATA);
    await subscribe(torii, ...many);
    for (const [filters, reason] of [
      [[about(null)], "The peer already serves 1 broad subscriptions"],
      [many, "The peer holds too many large subscriptions"],
    ] as const) {
      expect(await (await subscribe(torii, ...filters)).closed).toEqual({ code: 1013, reason });
    }
    const waiter = () => subscribe(torii, about(one.hash)).then(() => "open", String);
    for (let i = 0; i < 2; i++) await expect.poll(waiter).toBe("open");
    expect(await waiter()).toContain("503");
  });
});

test("a subscription that has to wait for its turn is in place when its ping is answered", async () => {
  const { stream, backend } = await start();
  // Each reading of the clock is a second later, so every turn has had its share at once.
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => 1000 * now++);
  onTestFinished(() => clock.mockRestore());
  const request = EventSubscriptionRequest.encode([
    { kind: "Pipeline", value: { kind: "Block", value: { height: null, status: null } } },
  ]);
  const idle = await Promise.all([1, 2, 3].map(() => stream("/events")));
  const heard = idle.map(async ({ socket, messages }) => {
    socket.send(request);
    socket.ping();
    await once(socket, "pong");
    const { length } = backend.commit();
    await expect.poll(() => messages.length).toBeGreaterThanOrEqual(length);
  });
  await Promise.all(heard);
});
