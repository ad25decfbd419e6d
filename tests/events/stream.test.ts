// `/v1/events` over a stand-in chain, which can hold anything.
import { once } from "node:events";
import { EventBox, Json, Receipt, TransactionRejectionReason } from "hifumi/data-model";
import { expect, test, vi } from "vitest";
import { alice, transaction } from "../query/fake-ledger.js";
import { start } from "../torii/harness.js";
import { listen, replay } from "./sse.js";

const change = (kind, value) => EventBox.Data({ kind: "Domain", value: { kind, value } });
const deleted = (id) => change("Deleted", id);
const noted = (value) => change("MetadataInserted", { target: "wonderland", key: "note", value });
const rejection = TransactionRejectionReason.LimitCheck({ reason: "no" });

let serial = 0;
const doing = (events) => ({ transaction: transaction(`${serial++}`), events });
const idsOf = (events) => events.map(({ id }) => id);

async function started(options?) {
  const torii = await start(options);
  const { ledger } = torii.backend;
  const leaves = (height) => ledger.blocks[height - 1].receipts.map((receipt) => Receipt.encode(receipt));
  torii.backend.snapshot = () => {
    const snapshot = ledger.snapshot();
    return { ...snapshot, chain: { ...snapshot.chain, leaves } };
  };
  torii.backend.commit();
  return { ...torii, url: `http://127.0.0.1:${torii.port}` };
}

test("a transaction's events come before its outcome, and a block ends with its height as the id", async () => {
  const { backend, url } = await started();
  const stream = await listen(url);
  expect(stream.response.headers.get("content-type")).toBe("text/event-stream");
  expect(stream.heartbeats).toMatchObject([{ sseId: "1", chain: "test", block_height: 1, ready: true }]);
  const outcomes = [doing([deleted("a"), deleted("b")]), { ...doing([]), rejection }];
  backend.commit(outcomes);
  await expect.poll(() => stream.events).toHaveLength(5);
  expect(stream.events.map(({ sseId, id, type }) => `${sseId} ${id} ${type}`)).toEqual([
    "2-0-0 2-0-0 Domain.Deleted",
    "2-0-1 2-0-1 Domain.Deleted",
    "2-0-2 2-0-2 Transaction.Approved",
    "2-1-0 2-1-0 Transaction.Rejected",
    "2 2 Block.Applied",
  ]);
  expect(stream.events[1]).toMatchObject({
    block_height: 2,
    time_ms: 3,
    transaction: outcomes[0].transaction.hash.toUpperCase(),
    trigger: null,
    event: { Data: { Domain: { Deleted: "b" } } },
  });
});

test("any id resumes with exactly what follows it, wherever the peer's pages end", async () => {
  const { backend, url } = await started();
  const many = (count) => doing(Array.from({ length: count }, (_, i) => deleted(`d${i}`)));
  backend.commit([many(127), many(128), many(0), many(300)]);
  backend.commit([doing([noted(Json.of("x".repeat(40_000))), noted(Json.of("y".repeat(40_000))), deleted("z")])]);
  const all = idsOf(await replay(url, "from_height=1", 3));
  expect(all).toHaveLength(1 + (128 + 129 + 1 + 301 + 1) + (4 + 1));
  expect(new Set(all).size).toBe(all.length);
  for (const at of [0, 1, 127, 128, 129, 256, 257, 258, 400, 559, 560, 561, 562, 563, 564]) {
    expect(idsOf(await replay(url, `after=${all[at]}`, 3)), all[at]).toEqual(all.slice(at + 1));
  }
  // A client that reconnects repeats its URL.
  expect(idsOf(await replay(url, "from_height=1", 3, { "last-event-id": "3-0-2" }))).toEqual(["3-0-3", "3"]);
  expect(idsOf(await replay(url, "from_height=3", 3, { "last-event-id": "" }))).toEqual(all.slice(-5));
});

test("a peer that is behind the id waits, and then goes on from it", async () => {
  const { backend, url } = await started();
  const stream = await listen(url, "", { "last-event-id": "3-0-0" });
  expect(stream.heartbeats[0]).toMatchObject({ sseId: "3-0-0", block_height: 1 });
  for (let i = 0; i < 2; i++) backend.commit([doing([deleted("a"), deleted("b")])]);
  await expect.poll(() => idsOf(stream.events)).toEqual(["3-0-1", "3-0-2", "3"]);
});

test("heartbeats advance a stream that nothing matches", async () => {
  const { backend, url } = await started();
  const stream = await listen(url, "type=nft&heartbeat_ms=100");
  for (let i = 0; i < 3; i++) backend.commit([doing([deleted("a")])]);
  await expect.poll(() => stream.heartbeats.at(-1).sseId).toBe("4");
  expect(stream.events).toEqual([]);
});

test("a filter on transactions reads only their blocks", async () => {
  const { backend, url } = await started();
  const wanted = doing([deleted("a")]);
  for (let height = 2; height <= 400; height++) backend.commit(height === 200 ? [wanted] : []);
  backend.ledger.reads = 0;
  const events = await replay(url, `from_height=1&transaction=${wanted.transaction.hash}`, 400);
  expect(idsOf(events)).toEqual(["200-0-0", "200-0-1"]);
  expect(backend.ledger.reads).toBeLessThan(200);
});

test("users' text cannot make a line, a field or a message", async () => {
  const { backend, url } = await started();
  const text = "\n\nid: 99\r\nevent: end\rdata: {}\n\n\u2028\u2029\u0085\0<script>";
  const spaced = Json.fromText('{\r\n"a":\n\n[1,\r2]}');
  const reason = TransactionRejectionReason.LimitCheck({ reason: text });
  const stream = await listen(url);
  backend.commit([doing([noted(Json.of(text)), noted(spaced)]), { ...doing([]), rejection: reason }]);
  await expect.poll(() => idsOf(stream.events)).toEqual(["2-0-0", "2-0-1", "2-0-2", "2-1-0", "2"]);
  const values = stream.events.slice(0, 2).map(({ event }) => event.Data.Domain.MetadataInserted.value);
  expect(values).toEqual([text, { a: [1, 2] }]);
  expect(stream.events[3].event.Pipeline.Transaction.status.Rejected).toEqual(
    TransactionRejectionReason.toJSON(reason),
  );
  for (const line of stream.text.split(/[\r\n\u2028\u2029\u0085]/)) {
    expect(line).toMatch(/^(|id: [\d-]+|event: heartbeat|data: \{.*\})$/);
  }
});

test.each([
  ["from_height=0", "from_height"],
  ["from_height=1&after=1", "after"],
  ["from_height=3&to_height=2", "to_height"],
  ["after=1-2", "after"],
  ["after=9999999999999999", "after"],
  ["type=Asset.Minted", "type"],
  ["account=alice", "account"],
  ["definition=rose", "definition"],
  ["transaction=12", "transaction"],
  ["heartbeat_ms=1", "heartbeat_ms"],
  ["filter={", "filter"],
  ['filter={"Pipeline":{"Transaction":{"status":"Queued"}}}', "filter"],
  [Array(257).fill("domain=a").join("&"), "domain"],
  ["acount=x", "acount"],
])("%.40s is a 400 that names the parameter", async (query, parameter) => {
  const response = await (await started()).request(`/v1/events?${query}`);
  expect(await response.json()).toMatchObject({ status: 400, parameter });
});

test("a bad Last-Event-ID is refused, and a listed origin may send a good one", async () => {
  const origin = "https://wallet.example";
  const { request } = await started({ torii: { allowedOrigins: [origin] } });
  const bad = await request("/v1/events", { headers: { "last-event-id": "soon" } });
  expect(await bad.json()).toMatchObject({ status: 400, parameter: "last-event-id" });
  const headers = { origin, "access-control-request-method": "GET" };
  const preflight = await request("/v1/events", { method: "OPTIONS", headers });
  expect(preflight.headers.get("access-control-allow-headers")).toContain("last-event-id");
});

test("streams are bounded, and one that ends makes room", async () => {
  const { url, request } = await started({ limits: { eventStreams: 2 } });
  expect((await request("/v1/events", { method: "HEAD" })).status).toBe(200);
  const [first] = [await listen(url), await listen(url)];
  const refused = await request("/v1/events");
  expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "1"]);
  first.close();
  await expect.poll(async () => (await request("/v1/events", { method: "HEAD" })).status).toBe(200);
});

test("a peer without genesis has no place to start from", async () => {
  expect((await (await start()).request("/v1/events")).status).toBe(503);
});

const REQUEST = "GET /v1/events?from_height=1 HTTP/1.1\r\nhost: peer\r\n\r\n";

function fill(backend, blocks) {
  const large = noted(Json.of("x".repeat(1 << 20)));
  for (let i = 0; i < blocks; i++) backend.commit([doing([large])]);
}

test("a client that does not read holds back its own stream alone, and loses nothing", async () => {
  const { backend, url, raw } = await started();
  const slow = await raw(REQUEST);
  await once(slow.socket, "data");
  slow.socket.pause();
  fill(backend, 40);
  const read = vi.spyOn(backend.ledger, "snapshot");
  expect(await replay(url, "from_height=1&type=Block", 41)).toHaveLength(41);
  expect(slow.received()).not.toContain("id: 41\n");
  expect(read.mock.calls.length).toBeLessThan(500);
  expect(backend.ledger.openSnapshots).toBe(0);
  let tail = "";
  slow.socket.removeAllListeners("data").on("data", (chunk) => {
    tail = (tail + chunk).slice(-2000);
  });
  slow.socket.resume();
  await expect.poll(() => tail).toContain("id: 41\n");
});

test("a client that stays stuck is cut off, and the memory that it held goes to the next", async () => {
  const { backend, url, raw, errors } = await started({ limits: { blockStallMs: 300, bufferedBlockBytes: 1 << 20 } });
  const stuck = await raw(REQUEST);
  await once(stuck.socket, "data");
  stuck.socket.pause();
  fill(backend, 12);
  backend.commit([doing([noted(Json.of("y".repeat(1 << 20)))])]);
  expect(idsOf(await replay(url, "from_height=14", 14))).toEqual(["14-0-0", "14-0-1", "14"]);
  expect(errors).toEqual([]);
});

test("a peer that stops says so, and lets go of its store", async () => {
  const { backend, url, close } = await started();
  const stream = await listen(url, `account=${alice.id}`);
  await close();
  await stream.ended;
  expect([backend.commitListeners.size, backend.ledger.openSnapshots]).toEqual([0, 0]);
});
