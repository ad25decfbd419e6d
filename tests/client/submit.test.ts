import { inspect } from "node:util";
import { log, type TransactionError } from "hifumi/client";
import {
  QueryOutputBatchBox,
  type SignedTransaction,
  TransactionRejectionReason,
  TransactionStatus,
  ValidationFail,
} from "hifumi/data-model";
import { afterEach, describe, expect, test, vi } from "vitest";
import {
  appliedEvent,
  batch,
  failureOf,
  header,
  mockPeer,
  PLATFORMS,
  type Script,
  signer,
  statusEvent,
} from "./mock-peer.js";

const work = log("hello");
const denied = TransactionRejectionReason.Validation(ValidationFail.NotPermitted("Can't register domain"));
const approved = { status: "approved", block_height: 7n } as const;
const approval = (hash: string) => [statusEvent(hash, TransactionStatus.Approved, 7n), appliedEvent(7n)];
const queueRefusal = (cause: string) => `Failed to push into queue\n\nCaused by:\n    ${cause}`;

afterEach(() => vi.useRealTimers());

describe.each(PLATFORMS)("on %s", (platform) => {
  test("events alone settle a transaction, as against Iroha", async () => {
    const peer = await mockPeer({
      transaction({ hash }, reply) {
        peer.emit(statusEvent(hash, TransactionStatus.Queued, null), ...approval(hash));
        reply.end();
      },
    });
    const receipt = await peer.client({}, platform).submit(work);
    expect(receipt).toEqual({ hash: peer.transactions[0]?.hash, block_height: 7n });
    await expect.poll(() => peer.subscribers.size).toBe(0);
  });

  test.each<[string, Script]>([
    ["refused", { upgrade: 503 }],
    ["dropped", { subscribed: (socket) => socket.terminate() }],
    ["sending rubbish", { subscribed: (socket) => socket.send(Uint8Array.of(255)) }],
    ["open but mute", {}],
  ])("the status route settles it when the WebSocket is %s", async (_, script) => {
    const peer = await mockPeer({ ...script, report: () => (peer.transactions.length > 0 ? approved : undefined) });
    expect(await peer.client({}, platform).submit(work)).toMatchObject({ block_height: 7n });
  });

  test("a lost reply is followed by the same bytes, and their refusal as a repeat is no failure", async () => {
    const peer = await mockPeer({
      transaction({ hash }, reply) {
        if (peer.transactions.length === 1) return void reply.destroy();
        reply
          .writeHead(400)
          .end(queueRefusal("The transaction is already in the queue"), () => peer.emit(...approval(hash)));
      },
    });
    const { hash } = await peer.client({}, platform).submit(work);
    expect(peer.transactions.map((sent) => sent.hash)).toEqual([hash, hash]);
  });

  test("every call ends by its deadline when the server accepts and never answers", async () => {
    const peer = await mockPeer({ upgrade: "silent", http: () => undefined });
    const client = peer.client({ timeoutMs: 100 }, platform);
    const { hash } = await client.sign(work);
    const calls = [client.submit(work), client.send(work), client.wait(hash), client.report(hash), client.status()];
    const errors = await Promise.all(
      [...calls, client.find.domains().all(), client.blocks({ from: 1 })].map(failureOf),
    );
    expect(errors.map(({ code }) => code)).toEqual(Array(7).fill("TIMEOUT"));
    expect(errors.slice(1, 3)).toMatchObject([{ outcome: "unknown" }, { outcome: "unknown", hash }]);
  });
});

test("a verdict counts only once its block is applied, since Iroha may still change it", async () => {
  const peer = await mockPeer({
    transaction({ hash }, reply) {
      peer.emit(statusEvent(hash, TransactionStatus.Rejected(denied), 6n), appliedEvent(5n), ...approval(hash));
      reply.end();
    },
  });
  expect(await peer.client().submit(work)).toMatchObject({ block_height: 7n });
});

test("a dropped WebSocket is opened again where there is no status route", async () => {
  const peer = await mockPeer({
    transaction(_, reply) {
      for (const socket of peer.subscribers) socket.terminate();
      reply.end();
    },
    subscribed: () => peer.emit(...peer.transactions.flatMap(({ hash }) => approval(hash))),
  });
  expect(await peer.client().submit(work)).toMatchObject({ block_height: 7n });
});

test("a verdict that came before the subscription is found by query where there is no status route", async () => {
  const peer = await mockPeer({
    query(_, reply) {
      const value = peer.transactions[0] as SignedTransaction;
      const found = QueryOutputBatchBox.CommittedTransaction([{ block_hash: value.hash, value, error: null }]);
      reply.end(batch([peer.queries.length === 1 ? found : QueryOutputBatchBox.BlockHeader([header(7n)])]));
    },
  });
  const hash = await peer.client().send(work);
  expect(await peer.client().wait(hash)).toEqual({ hash, block_height: 7n });
});

test("a WebSocket that never opens does not keep the transaction back for good", async () => {
  const peer = await mockPeer({
    upgrade: "silent",
    report: () => (peer.transactions.length > 0 ? approved : undefined),
  });
  expect(await peer.client().submit(work)).toMatchObject({ block_height: 7n });
});

test("the receipt does not wait for a reply to the POST", async () => {
  const peer = await mockPeer({ transaction: ({ hash }) => peer.emit(...approval(hash)) });
  expect(await peer.client().submit(work)).toMatchObject({ block_height: 7n });
  expect(peer.transactions).toHaveLength(1);
});

test("a rejection carries the hash, the reason and a hint", async () => {
  const peer = await mockPeer({
    upgrade: 404,
    report: () => ({ status: "rejected", block_height: 3n, reason: denied }),
  });
  const error = await failureOf<TransactionError>(peer.client().submit(work));
  expect(error).toMatchObject({
    code: "TRANSACTION_REJECTED",
    outcome: "not-applied",
    hash: error.transaction?.hash,
    reason: denied,
    message: "Transaction rejected: Operation is not permitted: Can't register domain",
    hint: expect.stringContaining("grant"),
  });
  expect(inspect(error)).not.toContain("signature");
});

describe("the outcome of a failure", () => {
  const wrongChain = "Failed to accept transaction\n\nCaused by:\n    Chain id doesn't correspond";
  const answering = (...replies: [number, string][]) => {
    const next = () => (replies.length > 1 ? replies.shift() : replies[0]) as [number, string];
    return mockPeer({
      transaction(_, reply) {
        const [status, text] = next();
        reply.writeHead(status).end(text);
      },
    });
  };

  test.each([
    [400, wrongChain, "TRANSACTION_REFUSED", /chain/],
    [400, queueRefusal("Transaction expired"), "TRANSACTION_EXPIRED", /clock/],
    [500, queueRefusal("Queue is full"), "TRANSACTION_REFUSED", /queue/],
    [413, "", "TRANSACTION_REFUSED", /Split/],
    [401, "", "UNAUTHORIZED", /basic_auth/],
    [404, "<html>", "UNEXPECTED_REPLY", /torii_url/],
  ])("is certain after a first reply of %i %j", async (status, text, code, hint) => {
    const peer = await answering([status, text]);
    const error = await failureOf(peer.client().submit(work));
    expect(error).toMatchObject({ code, outcome: "not-applied", hint: expect.stringMatching(hint) });
  });

  test("is certain when no connection could be made", async () => {
    const peer = await mockPeer();
    peer.stop();
    const error = await failureOf(peer.client().submit(work));
    expect(error).toMatchObject({ code: "PEER_UNREACHABLE", outcome: "not-applied" });
    expect(error.message).toContain("ECONNREFUSED");
  });

  test.each<[string, [number, string][]]>([
    ["a proxy's error", [[504, "Gateway Timeout"]]],
    ["a page that is not a peer's", [[200, "<html>"]]],
    [
      "a refusal that follows a lost attempt",
      [
        [502, ""],
        [500, queueRefusal("Queue is full")],
      ],
    ],
  ])("is unknown after %s", async (_, replies) => {
    const peer = await answering(...replies);
    const stop = new AbortController();
    const failure = failureOf(peer.client().submit(work, { signal: stop.signal }));
    await expect.poll(() => peer.transactions.length).toBeGreaterThan(2);
    stop.abort();
    expect(await failure).toMatchObject({
      code: "ABORTED",
      outcome: "unknown",
      hint: expect.stringMatching(/not sign/),
    });
    expect(new Set(peer.transactions.map(({ hash }) => hash)).size).toBe(1);
  });

  test("is unknown when a transaction that may have been sent before is refused", async () => {
    const client = (await answering([500, queueRefusal("Queue is full")])).client();
    const transaction = await client.sign(work);
    const error = await failureOf<TransactionError>(client.submit(transaction));
    expect(error).toMatchObject({ code: "TRANSACTION_REFUSED", outcome: "unknown" });
    expect(error.transaction).toBe(transaction);
  });

  test.each([
    ["unknown while a block could still hold it", 0n, false, "unknown"],
    ["certain once the chain has passed its last moment", 1n, false, "not-applied"],
    ["unknown if a block holds it after all", 1n, true, "unknown"],
  ])("of an expiry is %s", async (_, past, committed, outcome) => {
    const peer = await mockPeer({
      transaction: ({ hash }, reply) => reply.end(() => peer.emit(statusEvent(hash, TransactionStatus.Expired, null))),
      query(_, reply) {
        const value = peer.transactions[0] as SignedTransaction;
        const newest = QueryOutputBatchBox.BlockHeader([header(9n, value.payload.creation_time_ms + 50n + past)]);
        const rows = committed ? [{ block_hash: value.hash, value, error: null }] : [];
        reply.end(batch([peer.queries.length === 1 ? newest : QueryOutputBatchBox.CommittedTransaction(rows)]));
      },
    });
    const error = await failureOf(peer.client().submit(work, { timeToLiveMs: 50 }));
    expect(error).toMatchObject({ code: "TRANSACTION_EXPIRED", outcome });
  });
});

describe("signing", () => {
  test.each([true, false])("equal work in one millisecond makes distinct transactions (nonce: %s)", async (nonce) => {
    const peer = await mockPeer();
    vi.useFakeTimers({ toFake: ["Date"] });
    const signed = await Promise.all(Array.from({ length: 20 }, () => peer.client({ nonce }).sign(work)));
    expect(new Set(signed.map(({ payload }) => payload.creation_time_ms)).size).toBe(1);
    expect(new Set(signed.map(({ hash }) => hash)).size).toBe(20);
    expect(signed[0]?.payload.nonce === null).toBe(!nonce);
  });

  test("an asynchronous signer fits, and send does not wait for a block", async () => {
    const peer = await mockPeer();
    const wallet = { publicKey: signer.publicKey, sign: async (message: Uint8Array) => signer.sign(message) };
    const hash = await peer.client({ signer: wallet }).send(work, { metadata: { invoice: 7 }, timeToLiveMs: 9 });
    expect(peer.transactions).toMatchObject([{ hash, payload: { chain: "test", time_to_live_ms: 9n } }]);
    expect(peer.transactions[0]?.payload.metadata.get("invoice")?.value).toBe(7);
  });

  test("nothing is sent if the signer fails or the caller gives up on it", async () => {
    const peer = await mockPeer();
    const using = (sign: () => Promise<Uint8Array>) => peer.client({ signer: { publicKey: signer.publicKey, sign } });
    const declined = using(() => Promise.reject(new Error("declined"))).submit(work);
    expect(await failureOf(declined)).toMatchObject({ code: "SIGNING_FAILED", message: "The signer failed: declined" });
    const ignored = using(() => new Promise(() => undefined)).submit(work, { signal: AbortSignal.timeout(1) });
    expect(await failureOf(ignored)).toMatchObject({ code: "ABORTED" });
    expect(peer.requests).toEqual([]);
  });
});
