import { Peer, SocketAddr, toHex, wireSchema } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { transaction } from "../query/fake-ledger.js";
import { peerKey, said, start } from "./harness.js";

const TEXT = "text/plain; charset=utf-8";
const JSON_TYPE = "application/json";
const NO_SEGMENT = "Failed to find status segment by provided path\n\nCaused by:\n    Path not found: ";
const STATUS_JSON =
  '{"peers":4,"blocks":5,"blocks_non_empty":3,"commit_time_ms":130,"txs_approved":31,"txs_rejected":3,' +
  '"uptime":{"secs":5,"nanos":937000000},"view_changes":2,"queue_size":18}';

function postHead(length: number) {
  return `POST /transaction HTTP/1.1\r\nHost: x\r\nContent-Length: ${length}\r\n\r\n`;
}

describe("before genesis", () => {
  test.each([
    ["/health?unexpected=param", 200, TEXT, "Healthy"],
    ["/api_version", 200, TEXT, "1"],
    ["/peers", 200, JSON_TYPE, "[]"],
    ["/status", 200, JSON_TYPE, STATUS_JSON],
    ["/status/blocks", 200, JSON_TYPE, "5"],
    ["/status/uptime/secs", 200, JSON_TYPE, "5"],
    ["/status/uptime/days", 404, TEXT, `${NO_SEGMENT}"uptime/days"`],
    ["/status/constructor", 404, TEXT, `${NO_SEGMENT}"constructor"`],
    ["/schema", 200, JSON_TYPE, JSON.stringify(wireSchema())],
    ["/debug/pprof/profile", 501, TEXT, expect.stringContaining("--cpu-prof")],
    ["/events", 400, TEXT, expect.stringContaining("WebSocket")],
    ["/nothing", 404, TEXT, 'There is no route at "/nothing"'],
  ])("GET %s", async (path, status, type, body) => {
    const response = await (await start()).request(path);
    expect([response.headers.get("content-type"), ...(await said(response))]).toEqual([type, status, body]);
  });
});

test("the status is SCALE only for exactly that Accept", async () => {
  const { request } = await start();
  const scale = await request("/status", { headers: { accept: "application/x-parity-scale" } });
  expect(scale.headers.get("content-type")).toBe("application/x-parity-scale");
  expect(toHex(new Uint8Array(await scale.arrayBuffer()))).toBe("10140c09027c0c14407cd9370848");
  const mixed = request("/status", { headers: { accept: "application/x-parity-scale, */*" } });
  expect(await said(mixed)).toEqual([200, STATUS_JSON]);
});

test("peers are listed as key@address", async () => {
  const { request, backend } = await start();
  backend.peers = [Peer.parse(`${peerKey.publicKey}@localhost:1337`)];
  expect(await (await request("/peers")).json()).toEqual([`${peerKey.publicKey}@localhost:1337`]);
});

test.each([
  ["GET", "/transaction", "POST"],
  ["POST", "/status/blocks", "GET, HEAD"],
  ["DELETE", "/configuration", "GET, HEAD, POST"],
])("%s %s is the wrong method", async (method, path, allow) => {
  const { status, headers } = await (await start()).request(path, { method });
  expect([status, headers.get("allow")]).toEqual([405, allow]);
});

test("an offer to upgrade to HTTP/2 is ignored", async () => {
  const { raw, backend } = await start();
  const { bytes } = transaction("from Java");
  const head = postHead(bytes.length).replace("Host", "Connection: Upgrade\r\nUpgrade: h2c\r\nHost");
  const { received } = await raw(Buffer.concat([Buffer.from(head), bytes]));
  await expect.poll(received).toMatch(/^HTTP\/1.1 200/);
  expect(backend.states.size).toBe(1);
});

describe("limits", () => {
  test.each([
    ["a 65 KB URL", `GET /metrics?long=${"a".repeat(65_515)} HTTP/1.1\r\nHost: x\r\n\r\n`, 414],
    ["a 20 KB header", `GET /health HTTP/1.1\r\nHost: x\r\nCookie: ${"a".repeat(20_000)}\r\n\r\n`, 431],
    ["what is not HTTP", "hello\r\n\r\n", 400],
    ["headers that never end", "GET /health HTTP/1.1\r\n", 408],
    ["a body that never ends", `${postHead(10)}abc`, 408],
  ])("%s is refused", async (_, sent, status) => {
    const limits = status === 408 ? { headTimeoutMs: 40, requestTimeoutMs: 80 } : {};
    const { closed } = await (await start({ limits })).raw(sent);
    expect(await closed).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
  });

  test("a connection too many gets a 503, until another one ends", async () => {
    const { raw, request } = await start({ limits: { connections: 1 } });
    const first = await raw("GET /health HTTP/1.1\r\nHost: x\r\n\r\n");
    await expect.poll(first.received).toContain("Healthy");
    expect(await (await raw("")).closed).toMatch(/^HTTP\/1.1 503 .*it has 1 connections open/s);
    first.socket.destroy();
    await expect.poll(() => said(request("/health"))).toEqual([200, "Healthy"]);
  });

  test("unfinished uploads hold back large messages only, and only while they last", async () => {
    const { raw, post, request } = await start({ limits: { bufferedHttpBytes: 100_000 } });
    const upload = await raw(postHead(200_000) + "a".repeat(150_000));
    await expect.poll(async () => (await said(request("/schema")))[0]).toBe(503);
    const large = transaction("x".repeat(50_000)).bytes;
    expect(await said(post("/transaction", large))).toEqual([503, expect.stringContaining("large requests")]);
    expect(await said(post("/transaction", transaction("small").bytes))).toEqual([200, ""]);
    upload.socket.destroy();
    await expect.poll(() => said(post("/transaction", large))).toEqual([200, ""]);
  });
});

test.each([{ pipelinedPerConnection: 3 }, { pipelined: 3 }])("pipelining is bounded by %j", async (limits) => {
  const { raw } = await start({ limits });
  const health = "GET /health HTTP/1.1\r\nHost: peer\r\n\r\n";
  expect(await (await raw(health.repeat(5))).closed).toBe("");
  const within = await raw(health.repeat(4));
  await expect.poll(() => within.received().match(/Healthy/g)).toHaveLength(4);
  within.socket.write(health.repeat(4));
  await expect.poll(() => within.received().match(/Healthy/g)).toHaveLength(8);
});

describe("starting and closing", () => {
  test("a port in use rejects with the system's error", async () => {
    const address = SocketAddr.parse(`127.0.0.1:${(await start()).port}`);
    await expect(start({ torii: { address } })).rejects.toMatchObject({ code: "EADDRINUSE" });
  });

  test("close waits for no client, and leaves the backend alone", async () => {
    const { raw, stream, close, backend } = await start();
    const upload = await raw(`${postHead(10)}abc`);
    const [deaf, attentive] = [await stream("/events"), await stream("/block/stream")];
    deaf.socket.pause();
    await Promise.all([close(), close()]);
    expect(await upload.closed).toBe("");
    expect(await attentive.closed).toEqual({ code: 1001, reason: "The peer is shutting down" });
    expect(backend.eventListeners.size + backend.commitListeners.size).toBe(0);
  });
});
