import { flattenEvent, Json, Numeric, on, type Subscription } from "hifumi/client";
import { BlockSubscriptionRequest, EventBox, EventFilterBox, SignedBlock } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { alice, appliedEvent, failureOf, header, mockPeer, PLATFORMS } from "./mock-peer.js";

const rose = `rose##${alice}`;
const heights = (count: number) => Array.from({ length: count }, (_, index) => BigInt(index + 1));

async function readInto<T>(seen: T[], subscription: Subscription<T>, count = Number.POSITIVE_INFINITY) {
  for await (const item of subscription) if (seen.push(item) >= count) break;
  return seen;
}

describe.each(PLATFORMS)("on %s", (platform) => {
  test("a subscription is in place when it resolves, and leaving the loop closes it", async () => {
    const peer = await mockPeer();
    const events = await peer.client({}, platform).events(on.block());
    peer.emit(appliedEvent(1n), appliedEvent(2n));
    expect(await readInto([], events, 1)).toMatchObject([{ type: "Block.Applied", header: { height: 1n } }]);
    await expect.poll(() => peer.subscribers.size).toBe(0);
  });

  test.each(["signal", "close", "return"])("a waiting reader ends quietly on %s", async (way) => {
    const peer = await mockPeer();
    const stop = new AbortController();
    const events = await peer.client({}, platform).events(on.change(), { signal: stop.signal });
    const iterator = events[Symbol.asyncIterator]();
    const next = iterator.next();
    if (way === "signal") stop.abort();
    else await (way === "close" ? events.close() : iterator.return?.());
    expect(await next).toMatchObject({ done: true });
    await expect.poll(() => peer.subscribers.size).toBe(0);
  });

  test.each([1000, 1013])("the peer's close with code %i is an error, after the events before it", async (code) => {
    const peer = await mockPeer();
    const events = await peer.client({}, platform).events(on.block());
    peer.emit(appliedEvent(1n));
    for (const socket of peer.subscribers) socket.close(code, "too slow");
    const seen: unknown[] = [];
    const error = await failureOf(readInto(seen, events));
    expect(error).toMatchObject({ code: "SUBSCRIPTION_CLOSED", message: expect.stringContaining("too slow") });
    expect(seen).toHaveLength(1);
  });

  test("a reader who falls behind the events gets what was held, and then an error", async () => {
    const peer = await mockPeer();
    const events = await peer.client({}, platform).events(on.block(), { maxBufferedBytes: 1000 });
    peer.emit(...heights(100).map(appliedEvent));
    await expect.poll(() => peer.subscribers.size).toBe(0);
    const seen: { header: { height: bigint } }[] = [];
    expect(await failureOf(readInto(seen, events))).toMatchObject({ code: "SUBSCRIPTION_OVERFLOW" });
    expect(seen.map((event) => event.header.height)).toEqual(heights(6));
  });

  test("a reader who falls behind the blocks still gets each one once", async () => {
    const peer = await mockPeer({
      subscribed(socket, subscription) {
        for (let height = BlockSubscriptionRequest.decode(subscription); height <= 30n; height++) {
          const payload = { header: header(height), transactions: [] };
          socket.send(SignedBlock.encode({ signatures: [], payload, errors: new Map() }));
        }
      },
    });
    const blocks = await peer.client({}, platform).blocks({ from: 1, maxBufferedBytes: 1000 });
    await expect.poll(() => peer.subscribers.size).toBe(0);
    expect((await readInto([], blocks, 30)).map(({ payload }) => payload.header.height)).toEqual(heights(30));
  });
});

test("a subscription that cannot start says why", async () => {
  const client = (await mockPeer({ upgrade: 401 })).client();
  expect(await failureOf(client.events(on.change()))).toMatchObject({ code: "UNAUTHORIZED" });
  expect(await failureOf(client.events([]))).toMatchObject({ code: "INVALID_ARGUMENT" });
  expect(await failureOf(client.events(on.change(), { signal: AbortSignal.abort() }))).toMatchObject({
    code: "ABORTED",
  });
});

test.each([
  [on.change(), { Data: "Any" }],
  [
    on.asset({ id: `rose#wonderland#${alice}`, only: "Added" }),
    { Data: { Asset: { id_matcher: rose, event_set: ["Added"] } } },
  ],
  [on.peer(), { Data: { Peer: { id_matcher: null, event_set: ["Added", "Removed"] } } }],
  [on.configuration(), { Data: { Configuration: { event_set: ["Changed"] } } }],
  [on.executor(), { Data: { Executor: { event_set: ["Upgraded"] } } }],
  [on.transaction({ height: 3 }), { Pipeline: { Transaction: { hash: null, block_height: 3, status: null } } }],
  [on.block({ status: "Applied" }), { Pipeline: { Block: { height: null, status: "Applied" } } }],
  [on.schedule({ start: new Date(5), periodMs: 2 }), { Time: { Schedule: { start_ms: 5, period_ms: 2 } } }],
  [on.everyBlock(), { Time: "PreCommit" }],
  [on.executeTrigger({ authority: alice }), { ExecuteTrigger: { trigger_id: null, authority: alice } }],
  [
    on.triggerCompleted({ id: "t", outcome: "Failure" }),
    { TriggerCompleted: { trigger_id: "t", outcome_type: "Failure" } },
  ],
])("filter %# is Iroha's", (filter, json) => {
  expect(EventFilterBox.toJSON(filter)).toEqual(json);
});

test.each([
  [
    { Data: { Domain: { Account: { Asset: { Added: { asset: rose, amount: "1.5" } } } } } },
    { type: "Asset.Added", id: rose, asset: rose, amount: Numeric.from("1.5") },
  ],
  [{ Data: { Domain: { Nft: { Deleted: "a$b" } } } }, { type: "Nft.Deleted", id: "a$b" }],
  [
    { Data: { Domain: { MetadataInserted: { target: "b", key: "k", value: 1 } } } },
    { type: "Domain.MetadataInserted", id: "b", target: "b", key: "k", value: Json.of(1) },
  ],
  [
    { Data: { Trigger: { Extended: { trigger: "t", by: 2 } } } },
    { type: "Trigger.Extended", id: "t", trigger: "t", by: 2 },
  ],
  [
    { ExecuteTrigger: { trigger_id: "t", authority: alice, args: null } },
    { type: "ExecuteTrigger", id: "t", authority: alice, args: Json.of(null) },
  ],
  [
    { TriggerCompleted: { trigger_id: "t", outcome: { Failure: "Entity missing" } } },
    { type: "TriggerCompleted.Failure", id: "t", reason: "Entity missing" },
  ],
])("event %# comes flat", (json, flat) => {
  expect(flattenEvent(EventBox.fromJSON(json))).toEqual(flat);
});
