import { once } from "node:events";
import fc from "fast-check";
import {
  BlockSubscriptionRequest,
  DataEvent,
  DecodeError,
  DomainEvent,
  EventBox,
  EventSubscriptionRequest,
  type QueryRequest,
  QueryRequestWithAuthority,
  queryMessage,
  type ReadClaim,
  ReadProof,
  readProofMessage,
  SignedQuery,
  TransactionPayload,
  ValidationFail,
} from "hifumi/data-model";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { accounts } from "../../peer/ledger/world/tables.js";
import { alice, bob, FakeLedger, metadata, type Person, person } from "../query/fake-ledger.js";
import { peerKey, type Running, said, start } from "./harness.js";

const stranger = person("stranger");
const ANYONE = ["/health", "/health/ready", "/api_version", "/schema"];
const OPERATORS = ["/status", "/status/blocks", "/peers", "/metrics", "/configuration"];
const REPORT = `/v1/transactions/${"1".repeat(64)}`;
const STREAMS = ["/events", "/block/stream"];

function proofBytes(by: Person, changes: Partial<ReadClaim> = {}) {
  const payload = { chain: "test", authority: by.id, expires_at_ms: BigInt(Date.now() + 300_000), ...changes };
  return Buffer.from(ReadProof.encode({ signature: by.keyPair.sign(readProofMessage(payload)), payload }));
}

const proof = (by: Person, changes?: Partial<ReadClaim>) => proofBytes(by, changes).toString("base64url");
const showing = (text: string) => ({ headers: { "hifumi-read-proof": text } });

function query(by: Person) {
  const request = { kind: "Singular", value: { kind: "FindParameters", value: null } } as QueryRequest;
  const payload = { authority: by.id, request };
  return SignedQuery.encode({ signature: by.keyPair.sign(queryMessage(payload)), payload });
}

function ledgerOf(...people: Person[]) {
  const ledger = new FakeLedger();
  ledger.add(accounts, ...people.map(({ id }) => ({ id, metadata: metadata() })));
  return ledger;
}

async function closedTorii() {
  const torii = await start({ torii: { readAccess: "accounts", adminToken: "sesame" } });
  torii.backend.ledger = ledgerOf(alice, bob);
  return torii;
}

async function statuses({ request }: Running, paths: string[], init?: RequestInit) {
  return [...new Set(await Promise.all(paths.map(async (path) => (await said(request(path, init)))[0])))];
}

/** The HTTP status of a WebSocket's handshake, and the subprotocol that the peer chose. */
async function handshake({ port }: Running, path: string, headers = {}, protocols: string[] = []) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, protocols, { headers }).on("error", () => undefined);
  onTestFinished(() => socket.terminate());
  return Promise.race([
    once(socket, "open").then(() => `101 ${socket.protocol}`.trim()),
    once(socket, "unexpected-response").then(([, reply]) => `${reply.statusCode}`),
  ]);
}

describe('read_access = "accounts"', () => {
  test.each([
    ["nobody", () => ({}), [401, 401]],
    ["a wrong token", () => ({ authorization: "Bearer sesam" }), [401, 401]],
    ["the admin token", () => ({ authorization: "Bearer sesame" }), [200, 401]],
    ["that beside a login", () => ({ authorization: "Basic YTpi", "hifumi-admin-token": "sesame" }), [200, 401]],
    ["an unregistered key", () => showing(proof(stranger)).headers, [403, 403]],
    ["an account", () => showing(proof(alice)).headers, [200, 404]],
  ])("what %s may read", async (_, headersOf, [operators, report]) => {
    const [torii, headers] = [await closedTorii(), headersOf()];
    expect(await statuses(torii, ANYONE, { headers })).toEqual([200]);
    for (const method of ["GET", "HEAD"]) {
      expect(await statuses(torii, OPERATORS, { headers, method })).toEqual([operators]);
    }
    expect(await statuses(torii, [REPORT], { headers })).toEqual([report]);
    for (const path of STREAMS) expect(await handshake(torii, path, headers)).toBe(`${report === 404 ? 101 : report}`);
    expect(torii.errors).toEqual([]);
  });

  test.each([
    ["for another chain", () => proof(alice, { chain: "other" }), /is for the chain "other"/],
    ["that has expired", () => proof(alice, { expires_at_ms: BigInt(Date.now() - 1) }), /expired \d+ ms ago/],
    ["that lasts for ever", () => proof(alice, { expires_at_ms: 2n ** 64n - 1n }), /may last 600000 at most/],
    ["in another's name", () => proof(stranger, { authority: alice.id }), /signature is not valid/],
    ["in nobody's name", () => proof(alice, { authority: stranger.id }), /signature is not valid/],
    ["that is a signed query", () => Buffer.from(query(alice)).toString("base64url"), /malformed/],
    ["that is not base64url", () => `${proof(alice)}!`, /not base64url/],
    ["that is empty", () => "", /malformed/],
  ])("a proof %s gets a challenge that says so", async (_, text, message) => {
    const reply = await (await closedTorii()).request(REPORT, showing(text()));
    expect([reply.status, reply.headers.get("www-authenticate")]).toEqual([401, "Hifumi-Read-Proof"]);
    expect((await reply.json()).detail).toMatch(message);
  });

  test("no changed bit of a proof passes", async () => {
    const [torii, bytes] = [await closedTorii(), proofBytes(alice)];
    const property = fc.asyncProperty(fc.nat(bytes.length * 8 - 1), async (bit) => {
      const changed = Buffer.from(bytes);
      changed[bit >> 3] ^= 1 << (bit & 7);
      expect(await statuses(torii, ["/status"], showing(changed.toString("base64url")))).toEqual([401]);
    });
    await fc.assert(property, { seed: 1 });
  });

  test("what is signed is never a transaction or a query, whatever follows its first byte", () => {
    const signed = proofBytes(alice).subarray(2 + 64);
    expect(signed.subarray(0, 13).toString("latin1")).toBe("\xff\x2chifumi read");
    for (const codec of [TransactionPayload, QueryRequestWithAuthority]) {
      expect(() => codec.decode(signed)).toThrow(DecodeError);
      expect(() => codec.decode(signed)).toThrow("does not fit 32 bits");
    }
  });

  test("a proof's signature is checked once, and its time every time", async () => {
    const [torii, init] = [await closedTorii(), showing(proof(alice))];
    const decode = vi.spyOn(torii.backend, "decodeReadProof");
    for (const _ of [1, 2]) expect(await statuses(torii, ["/status"], init)).toEqual([200]);
    const later = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 300_001);
    onTestFinished(() => later.mockRestore());
    expect([await statuses(torii, ["/status"], init), decode.mock.calls.length]).toEqual([[401], 1]);
  });

  test("a browser's WebSocket shows its proof as a subprotocol, which is not echoed", async () => {
    const torii = await closedTorii();
    const offer = (by: Person) => handshake(torii, "/events", {}, [`hifumi.read-proof.${proof(by)}`, "hifumi"]);
    expect([await offer(alice), await offer(stranger)]).toEqual(["101 hifumi", "403"]);
  });

  test("a plain signed query is answered for an account only", async () => {
    const { post } = await closedTorii();
    expect((await post("/query", query(alice))).status).toBe(200);
    const reply = await post("/query", query(stranger), showing(proof(alice)).headers);
    const fail = ValidationFail.decode(new Uint8Array(await reply.arrayBuffer()));
    expect([reply.status, fail]).toEqual([403, { kind: "NotPermitted", value: expect.stringContaining(stranger.id) }]);
  });

  test.each([
    ["the account", DomainEvent.Account({ kind: "Deleted", value: bob.id })],
    ["its domain", DomainEvent.Deleted("wonderland")],
  ])("unregistering %s ends its streams before they send that block", async (_, event) => {
    const torii = await closedTorii();
    const blockEvents = EventSubscriptionRequest.encode([
      { kind: "Pipeline", value: { kind: "Block", value: { height: null, status: null } } },
    ]);
    const [kept, init] = [await torii.stream("/events", blockEvents, showing(proof(alice))), showing(proof(bob))];
    const ended = [
      await torii.stream("/events", blockEvents, init),
      await torii.stream("/block/stream", BlockSubscriptionRequest.encode(1n), init),
    ];
    torii.backend.ledger = ledgerOf(alice);
    torii.backend.publish([EventBox.Data(DataEvent.Domain(event)), ...torii.backend.store()]);
    for (const { closed, messages } of ended) {
      expect([await closed, messages]).toEqual([{ code: 1008, reason: expect.stringMatching(/registered/) }, []]);
    }
    await expect.poll(() => kept.messages.length).toBe(2);
    expect(await statuses(torii, ["/status"], init)).toEqual([403]);
  });
});

test("/health/ready names the missing peers to those who may read", async () => {
  const unready = { ready: false, reason: "Only 2 of 4 peers answer", missing: [peerKey.publicKey] };
  const [open, closed] = [await start(), await closedTorii()];
  expect(await said(open.request("/health/ready"))).toEqual([200, '{"ready":true,"reason":null,"missing":[]}']);
  for (const { backend } of [open, closed]) backend.readiness = () => unready;
  expect(await said(open.request("/health/ready"))).toEqual([503, JSON.stringify(unready)]);
  expect(await said(closed.request("/health/ready"))).toEqual([503, '{"ready":false}']);
  expect(await said(closed.request("/health/ready", showing(proof(alice))))).toEqual([503, JSON.stringify(unready)]);
});

describe("allowed_origins", () => {
  const PAGE = "https://wallet.example";

  test.each([
    [[], PAGE, false],
    [[PAGE], PAGE, true],
    [[PAGE], `${PAGE}.evil.example`, false],
    [[PAGE], "http://wallet.example", false],
    [[PAGE], "null", false],
    [["*"], PAGE, true],
  ])("with %j, a page from %s is let in: %s", async (allowedOrigins, origin, allowed) => {
    const torii = await start({ torii: { allowedOrigins } });
    const asking = { origin, "access-control-request-method": "POST" };
    const preflight = await torii.request("/query", { method: "OPTIONS", headers: asking });
    const replies = [
      preflight,
      await torii.post("/query", "junk", { origin }),
      ...(await Promise.all(["/status", "/nowhere"].map((path) => torii.request(path, { headers: { origin } })))),
    ];
    for (const { headers } of replies) expect(headers.get("access-control-allow-origin")).toBe(allowed ? origin : null);
    expect(preflight.status).toBe(allowed ? 204 : 403);
    expect(await handshake(torii, "/events", { origin })).toBe(allowed ? "101" : "403");
  });

  test("a page may read a challenge, and send a proof", async () => {
    const { request } = await start({ torii: { allowedOrigins: [PAGE], readAccess: "accounts" } });
    const asking = { origin: PAGE, "access-control-request-method": "GET" };
    const preflight = await request("/status", { method: "OPTIONS", headers: asking });
    expect(preflight.headers.get("access-control-allow-headers")).toContain("hifumi-read-proof");
    const { status, headers } = await request("/status", { headers: { origin: PAGE } });
    expect([status, headers.get("vary")]).toEqual([401, "origin"]);
    expect(headers.get("access-control-expose-headers")).toContain("www-authenticate");
  });

  test("the peer's own origin needs no listing, behind a proxy too", async () => {
    const torii = await start();
    expect(await handshake(torii, "/events", { origin: `http://127.0.0.1:${torii.port}` })).toBe("101");
    expect(await handshake(torii, "/events", { origin: PAGE, "x-forwarded-host": "Wallet.example:443" })).toBe("101");
    expect(await handshake(torii, "/events", { origin: "http://127.0.0.1:1" })).toBe("403");
  });

  test("no page changes the settings of a peer without a token", async () => {
    const { post } = await start({ torii: { allowedOrigins: ["*"] } });
    const headers = { origin: PAGE, "content-type": "application/json" };
    expect((await post("/configuration", '{"logger":{"level":"TRACE"}}', headers)).status).toBe(403);
  });
});
