import { once } from "node:events";
import { connect } from "node:net";
import { log, on, register, setMetadata, unregister } from "hifumi/client";
import {
  BlockSubscriptionRequest,
  EventSubscriptionRequest,
  hashOf,
  MAX_NESTING,
  type QueryName,
  QueryRequest,
  queryMessage,
  SignedQuery,
} from "hifumi/data-model";
import { expect, onTestFinished, test } from "vitest";
import { MAX_METADATA_KEYS, MAX_TRANSACTION_ITEMS } from "../../peer/ledger/limits.js";
import { QUERY_LIMITS } from "../../peer/ledger/query/limits.js";
import { LIMITS } from "../../peer/torii/limits.js";
import { type Asked, any, at, find, is, not } from "../query/helpers.js";
import { denseJson, manyKeys, NEARLY_16_MIB } from "./inputs.js";
import { MIB, PATIENT, type Rig, rig, times } from "./rig.js";

const EVENTS = 10_000;
const LARGE_TRANSACTIONS = { parameters: { transaction: { max_instructions: BigInt(EVENTS) } } };

function query({ network: { client, keyPair } }: Rig, kind: QueryName, asked: Asked) {
  const payload = { authority: client.account, request: QueryRequest.Start(find(kind, asked)) };
  return SignedQuery.encode({ signature: keyPair.sign(queryMessage(payload)), payload });
}

const domains = ({ client }: Rig) =>
  client.submit(times(2048, (rank) => register.domain(`d${rank}`, { metadata: { rank, note: "a".repeat(1000) } })));
const bigDomain = ({ client }: Rig) =>
  client.submit(setMetadata.domain("wonderland", "a", denseJson(NEARLY_16_MIB)), PATIENT);
const denseBlock = async (peer: Rig) => {
  await peer.statuses("/transaction", peer.sign(16, [log("a")], manyKeys(MAX_TRANSACTION_ITEMS - 1)));
  await peer.commits();
};
const named = (text: string) => is("Id.Name", text, "Contains");

test.each<[string, (peer: Rig) => Promise<unknown>, QueryName, Asked, number, number]>([
  [
    "the largest query",
    domains,
    "FindDomains",
    { where: any(...times(31, () => named("a".repeat(65_536)))) },
    200,
    128,
  ],
  [
    "the deepest predicate",
    domains,
    "FindDomains",
    { where: times(MAX_NESTING - 2, () => 0).reduce(not, named("x")) },
    200,
    256,
  ],
  [
    "the most tests",
    domains,
    "FindDomains",
    { where: any(...times(QUERY_LIMITS.predicateNodes - 1, (i) => named(`x${i}`))) },
    200,
    16,
  ],
  [
    "a test too many",
    domains,
    "FindDomains",
    { where: any(...times(QUERY_LIMITS.predicateNodes, () => named("x"))) },
    422,
    256,
  ],
  ["a sorted cursor", domains, "FindDomains", { sort: "note", fetch: 1 }, 200, 512],
  [
    "the most selectors",
    domains,
    "FindDomains",
    { select: times(QUERY_LIMITS.selectors, () => at("")), fetch: 10_000 },
    200,
    256,
  ],
  ["a row of 16 MiB", bigDomain, "FindDomains", {}, 200, 128],
  ["a block of the most items", denseBlock, "FindTransactions", { limit: 4 }, 200, 32],
])("%s", async (name, prepare, kind, asked, status, atOnce) => {
  const peer = await rig();
  await prepare(peer);
  const body = query(peer, kind, asked);
  expect((await peer.one(`query: ${name}`, () => peer.request("/query", body))).status).toBe(status);
  const counts = await peer.many(
    `  ${atOnce} at once`,
    () => peer.statuses("/query", Array(atOnce).fill(body)),
    peer.commits,
  );
  expect([`${status}`, "429", "503"]).toEqual(expect.arrayContaining(Object.keys(counts)));
  expect(counts[status]).toBeGreaterThan(0);
});

/** Opens them a few hundred at a time, as the listening socket's backlog allows. */
async function inWaves<T>(count: number, open: () => Promise<T>) {
  const opened: T[] = [];
  while (opened.length < count) opened.push(...(await Promise.all(times(Math.min(500, count - opened.length), open))));
  return opened;
}

const filters = (...list: Parameters<typeof EventSubscriptionRequest.encode>[0]) =>
  EventSubscriptionRequest.encode(list);
const largeBlock = ({ client }: Rig, bytes: number) =>
  client.submit(
    times(EVENTS, () => setMetadata.domain("wonderland", "a", "a".repeat(bytes))),
    PATIENT,
  );
const untilEach = (streams: { messages: number }[], count: number) =>
  expect.poll(() => streams.every(({ messages }) => messages >= count), { timeout: PATIENT.timeoutMs }).toBe(true);

test("the most WebSockets", async () => {
  const peer = await rig();
  const open = () => peer.subscribe("/events", filters(on.block({ status: "Applied" })));
  const streams = await peer.many(`${LIMITS.streams} subscriptions`, () => inWaves(LIMITS.streams, open));
  expect((await peer.one("  one more", open)).end).toContain("503");
  await peer.many("  a block for them all", () => Promise.all([peer.commits(), untilEach(streams, 1)]));
});

test("the most filters", async () => {
  const peer = await rig(LARGE_TRANSACTIONS);
  const request = filters(
    ...times(LIMITS.filtersPerEvent - 1, (i) => on.domain({ id: `d${i}` })),
    on.block({ status: "Applied" }),
  );
  const open = () => peer.subscribe("/events", request);
  const streams = [await peer.one(`a subscription with ${LIMITS.filtersPerEvent} broad filters`, open)];
  streams.push(
    ...(await peer.many(`  ${LIMITS.broadSubscriptions} more`, () => inWaves(LIMITS.broadSubscriptions, open))),
  );
  const served = streams.filter(({ end }) => end === "");
  expect(served).toHaveLength(LIMITS.broadSubscriptions);
  await peer.many(`  ${EVENTS} events past them, and a commit`, () => largeBlock(peer, 1).then(peer.commits));
});

test("subscriptions to the most transactions that are final", async () => {
  const peer = await rig({ parameters: { block: { max_transactions: 4096n } } });
  const bodies = peer.sign(LIMITS.filters, [setMetadata.domain("wonderland", "a", "a".repeat(3000))]);
  await peer.statuses("/transaction", bodies).then(peer.commits);
  const request = filters(...bodies.map((body) => on.transaction({ hash: hashOf(body) })));
  const open = () => peer.subscribe("/events", request);
  await peer.one(`a subscription to ${LIMITS.filters} final transactions`, async () =>
    untilEach([await open()], LIMITS.filters),
  );
  await peer.many("  100 at once", () => inWaves(100, open), peer.commits);
});

test("a stalled subscriber beside a fast one", async () => {
  const peer = await rig(LARGE_TRANSACTIONS);
  const [stalled, fast] = await Promise.all(
    [false, true].map((reads) => peer.subscribe("/events", filters(on.domain()), reads)),
  );
  for (const round of [1, 2, 3, 4, 5, 6]) {
    const block = () => Promise.all([largeBlock(peer, 1500), untilEach([fast], round * EVENTS)]);
    await peer.many(`${EVENTS} events in 15 MiB, past a stalled subscriber`, block);
  }
  stalled.socket.resume();
  await expect.poll(() => stalled.end).toMatch(/^1008 The subscriber (is more than|reads too slowly)/);
  expect([fast.end, fast.messages]).toEqual(["", 6 * EVENTS]);
});

test("a stalled subscriber to events that take far more memory than bytes", async () => {
  const peer = await rig();
  const stalled = await peer.subscribe("/events", filters(on.domain()), false);
  const work = [register.domain("big", { metadata: manyKeys(MAX_METADATA_KEYS) }), unregister.domain("big")];
  await peer.many("events of the most items, past a stalled subscriber", async () => {
    for (const body of peer.sign(96, work)) await peer.request("/transaction", body).then(peer.commits);
  });
  stalled.socket.resume();
  // A client that leaves the close frame unread for 30 seconds is cut off, and sees 1006.
  await expect.poll(() => stalled.end).toMatch(/^100[68]/);
});

test("the most block streams, stalled on a large block", async () => {
  const peer = await rig();
  const request = BlockSubscriptionRequest.encode((await bigDomain(peer)).block_height);
  const open = (reads: boolean) => peer.subscribe("/block/stream", request, reads);
  await peer.many(
    `${LIMITS.blockStreams} stalled block streams`,
    () => inWaves(LIMITS.blockStreams, () => open(false)),
    peer.commits,
  );
  expect((await peer.one("  one more", () => open(true))).end).toMatch(/^1013/);
});

async function dial({ port }: Rig, sent: string | Buffer) {
  const socket = connect(port, "127.0.0.1");
  onTestFinished(() => void socket.destroy());
  const answer = new Promise<string>((resolve) => socket.once("data", (data) => resolve(String(data).slice(9, 12))));
  await once(socket, "connect");
  socket.on("error", () => undefined).write(sent);
  return { socket, answer };
}

const postOf = (length: number) => `POST /transaction HTTP/1.1\r\nHost: peer\r\nContent-Length: ${length}\r\n\r\n`;

test("the most connections, each with a slow request", async () => {
  const peer = await rig();
  const [transaction] = peer.sign(1, [log("a")]);
  await peer.request("/health");
  const slow = `${postOf(MIB)}${"a".repeat(15_000)}`;
  const held = await peer.many(`${LIMITS.connections} connections with slow bodies`, () =>
    inWaves(LIMITS.connections, () => dial(peer, slow)),
  );
  expect(await peer.one("  one more", async () => (await dial(peer, "")).answer)).toBe("503");
  for (const { socket } of held.slice(0, 16)) socket.destroy();
  await expect.poll(async () => (await peer.request("/transaction", transaction)).status).toBe(200);
  await peer.commits();
});

test("slow headers, and large bodies that never end", async () => {
  const peer = await rig();
  const unfinished = Buffer.concat([Buffer.from(postOf(16 * MIB)), Buffer.alloc(15 * MIB)]);
  await peer.many("64 bodies that stop at 15 MiB", () => inWaves(64, () => dial(peer, unfinished)), peer.commits);
  const heads = await inWaves(4000, () => dial(peer, `GET /health HTTP/1.1\r\nX: ${"a".repeat(16_000)}`));
  const answers = await peer.many(
    "4000 heads that never end, until they time out",
    () => Promise.all(heads.map(({ answer }) => answer)),
    peer.commits,
  );
  expect(new Set(answers)).toEqual(new Set(["408"]));
});

test("a client that asks without end, and reads nothing", async () => {
  const peer = await rig();
  const requests = Buffer.from("GET /status HTTP/1.1\r\nHost: peer\r\n\r\n".repeat(200_000));
  const flood = () => inWaves(64, async () => (await dial(peer, requests)).socket.pause());
  await peer.many("64 connections of 200,000 pipelined requests", flood, peer.commits);
});

test("a client that pings without end, and reads nothing", async () => {
  const peer = await rig();
  const key = "dGhlIHNhbXBsZSBub25jZQ==";
  const head = `Host: peer\r\nUpgrade: websocket\r\nConnection: upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${key}`;
  const { socket, answer } = await dial(peer, `GET /events HTTP/1.1\r\n${head}\r\n\r\n`);
  expect(await answer).toBe("101");
  const [subscription, ping] = [Buffer.of(0x82, 0x81, 0, 0, 0, 0, 0), Buffer.of(0x89, 0xfd, ...Array(129).fill(0))];
  const pings = Buffer.concat([subscription, Buffer.alloc(ping.length * 1_000_000, ping)]);
  await peer.many("1,000,000 pings", () => new Promise((done) => socket.pause().write(pings, done)), peer.commits);
});
