import { createClient, KeyPair, log, mint, register, SignedTransaction } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chainPeer } from "./bulk-peer.js";
import { failureOf, PLATFORMS, signer } from "./mock-peer.js";

const notes = (count: number) => Array.from({ length: count }, (_, i) => log(`note ${i}`));
const verdicts = (results) => results.map(({ ok, error }) => (ok ? "ok" : `${error.code} ${error.outcome}`));
const allOk = (count: number) => Array(count).fill("ok");
const batch = () => undefined;

describe("on a real peer", () => {
  let network: Awaited<ReturnType<typeof startNetwork>>;
  beforeAll(async () => {
    network = await startNetwork({ config: { queue: { capacity: 32 }, torii: { read_access: "accounts" } } });
  });
  afterAll(() => network.stop());

  test("each transaction gets its own outcome, in order", async () => {
    const { client } = network;
    const signed = await client.sign(register.domain("signed"));
    const stray = createClient({ url: client.url, chain: "other", domain: "wonderland", signer });
    const works = [
      register.domain("one"),
      register.domain("wonderland"),
      [],
      await stray.sign(log("x")),
      signed,
      signed,
    ];
    const results = await client.submitAll(works);
    expect(verdicts(results)).toEqual([
      "ok",
      "TRANSACTION_REJECTED not-applied",
      "INVALID_ARGUMENT undefined",
      "TRANSACTION_REFUSED unknown",
      "ok",
      "ok",
    ]);
    expect(results[1].error.reason.value.value.kind).toBe("Repetition");
    expect(results[3].error.hint).toContain("chain");
    expect(results[4]).toEqual({ ok: true, ...(await client.wait(signed.hash)) });
  });

  test("more than the queue holds are all applied, and only once if submitted again", async () => {
    const { client } = network;
    const rose = mint.asset("rose#wonderland", { amount: 1, to: client.account });
    const signed = await Promise.all(Array.from({ length: 100 }, () => client.sign(rose)));
    const first = await client.submitAll(signed);
    expect(first.map(({ hash }) => hash)).toEqual(signed.map(({ hash }) => hash));
    expect(await client.submitAll(signed.map(({ bytes }) => SignedTransaction.decode(bytes)))).toEqual(first);
    expect(`${await client.find.balance("rose#wonderland")}`).toBe("113");
  });

  test("sendAll gives hashes, and options reach each transaction", async () => {
    const { client } = network;
    const results = await client.sendAll(new Set(notes(2)), { metadata: { invoice: 7 } });
    expect(verdicts(results)).toEqual(allOk(2));
    for (const { hash } of results) {
      await client.wait(hash);
      expect((await client.find.transaction(hash)).value.payload.metadata.get("invoice").value).toBe(7);
    }
  });

  test("nothing is sent by one who may not see the outcome", async () => {
    const stranger = network.client.as({ domain: "wonderland", signer: KeyPair.random() });
    expect(verdicts(await stranger.submitAll(notes(1)))).toEqual([expect.stringMatching(/ not-applied$/)]);
  });
});

test.each(PLATFORMS)("%s: many transactions take few requests and one socket", async (platform) => {
  const peer = await chainPeer({ batch, auto: true });
  expect(verdicts(await peer.client({}, platform).submitAll(notes(60), { batchSize: 20 }))).toEqual(allOk(60));
  expect(peer.batches).toEqual([20, 20, 20]);
  expect(peer.subscriptions).toEqual([2n]);
  await expect.poll(() => peer.subscribers.size).toBe(0);
});

test("a peer without the route is asked once, and then gets them one by one", async () => {
  const peer = await chainPeer({ auto: true });
  expect(verdicts(await peer.client().submitAll(notes(30), { batchSize: 4 }))).toEqual(allOk(30));
  expect([peer.posts("/v1/transactions"), peer.posts("/transaction")]).toEqual([1, 30]);
});

test.each([400, 405, 413])("a batch that gets %i goes in smaller pieces", async (status) => {
  const peer = await chainPeer({ batch: (_, reply) => Boolean(reply.writeHead(status).end()), auto: true });
  expect(verdicts(await peer.client().submitAll(notes(8)))).toEqual(allOk(8));
  expect(peer.posts("/transaction")).toBe(8);
});

test.each([
  ["is lost", (reply) => reply.destroy()],
  ["is a 503", (reply) => reply.writeHead(503).end()],
  ["is no JSON", (reply) => reply.end("<html>")],
  ["is about others", (reply) => reply.end('[null, {"hash": "00", "accepted": true}]')],
])("if the reply %s, the same bytes go again", async (_, spoil) => {
  const seen = [];
  const peer = await chainPeer({
    batch: (transactions, reply) => seen.push(transactions.map(({ hash }) => hash)) === 1 && Boolean(spoil(reply)),
  });
  const hashes = (await peer.client().sendAll(notes(3))).map(({ hash }) => hash);
  expect(seen).toEqual([hashes, hashes]);
});

test("a refusal after a lost copy leaves the outcome unknown", async () => {
  const peer = await chainPeer({
    batch: (_, reply) => peer.batches.length === 1 && Boolean(reply.destroy()),
    refuse: () => "Transaction expired",
  });
  const results = await peer.client().sendAll(notes(2), { timeoutMs: 300 });
  expect(verdicts(results)).toEqual(Array(2).fill("TIMEOUT unknown"));
});

test("a full queue is tried again, and a refusal is final", async () => {
  const answers = ["Queue is full", "Chain id doesn't correspond", "Queue is full"];
  const peer = await chainPeer({ batch, auto: true, refuse: () => answers.shift() });
  expect(verdicts(await peer.client().submitAll(notes(3)))).toEqual(["ok", "TRANSACTION_REFUSED not-applied", "ok"]);
});

test("a lost socket resumes at the next block", async () => {
  const peer = await chainPeer({ batch });
  const batcher = peer.client().batcher();
  const [first, second] = notes(2).map((note) => batcher.submit(note));
  await expect.poll(() => [peer.queue.length, peer.subscribers.size]).toEqual([2, 1]);
  peer.commit({ transactions: [peer.queue.shift()] });
  expect((await first).block_height).toBe(2n);
  for (const socket of peer.subscribers) socket.terminate();
  peer.commit({ silently: true });
  expect((await second).block_height).toBe(3n);
  expect(peer.subscriptions).toEqual([2n, 3n]);
  await batcher.close();
  expect((await failureOf(batcher.submit(log("late")))).message).toBe("The batcher is closed");
});

test.each([undefined, 502, "silent"] as const)("blocks that no socket brings are fetched (%s)", async (upgrade) => {
  const peer = await chainPeer({ batch, upgrade });
  const results = peer.client().submitAll(notes(2));
  await expect.poll(() => [peer.queue.length, peer.subscribers.size]).toEqual([2, upgrade ? 0 : 1]);
  for (const transaction of peer.queue) peer.commit({ silently: true, transactions: [transaction] });
  expect((await results).map(({ block_height }) => block_height)).toEqual([2n, 3n]);
});

test("once the chain has passed its time to live, a transaction is certainly not applied", async () => {
  const peer = await chainPeer({ batch });
  const results = peer.client().submitAll([log("mine"), log("too")], { timeToLiveMs: 1000 });
  await expect.poll(() => peer.queue.length).toBe(2);
  peer.commit({ transactions: [peer.queue[1]], time: Date.now() + 5000 });
  expect(verdicts(await results)).toEqual(["TRANSACTION_EXPIRED not-applied", "ok"]);
});

test("no more than maxInFlight are signed and sent, and an abort tells which were", async () => {
  const peer = await chainPeer({ batch });
  const stop = new AbortController();
  let signatures = 0;
  const counting = { publicKey: signer.publicKey, sign: (message) => ++signatures && signer.sign(message) };
  const results = peer.client({ signer: counting }).submitAll(notes(5), { maxInFlight: 2, signal: stop.signal });
  await expect.poll(() => peer.queue.length).toBe(2);
  peer.commit({ transactions: [peer.queue[0]] });
  await expect.poll(() => peer.queue.length).toBe(3);
  stop.abort();
  expect(verdicts(await results)).toEqual([
    "ok",
    ...["unknown", "unknown", "undefined", "undefined"].map((outcome) => `ABORTED ${outcome}`),
  ]);
  // One more signs the query for the height, as this peer has no /status.
  expect(signatures).toBe(4);
});

test("every wait ends by the deadline", async () => {
  const peer = await chainPeer({ batch });
  const results = await peer.client().submitAll(notes(2), { timeoutMs: 500 });
  expect(results.map(({ error }) => error.code)).toEqual(["TIMEOUT", "TIMEOUT"]);
  for (const { hash } of peer.queue) {
    expect(results.find(({ error }) => error.transaction.hash === hash).error.outcome).toBe("unknown");
  }
});

test("with no peer, nothing is applied", async () => {
  const peer = await chainPeer();
  peer.stop();
  const client = peer.client();
  const expected = Array(2).fill("PEER_UNREACHABLE not-applied");
  expect(verdicts(await client.submitAll(notes(2)))).toEqual(expected);
  expect(verdicts(await client.sendAll(notes(2)))).toEqual(expected);
});

test("bad arguments throw before anything is sent", async () => {
  const peer = await chainPeer({ batch });
  const client = peer.client();
  function* broken() {
    yield log("first");
    throw new Error("no more");
  }
  await expect(client.submitAll(broken())).rejects.toThrow("no more");
  expect((await failureOf(client.submitAll(log("alone")))).message).toBe("The transactions must be a list");
  expect((await failureOf(client.sendAll([], { batchSize: 4097 }))).hint).toContain("from 1 to 4096");
  expect((await failureOf(client.sendAll([], { maxInFlight: 0 }))).message).toContain("maxInFlight");
  expect(await client.submitAll([])).toEqual([]);
  expect(peer.requests).toEqual([]);
});
