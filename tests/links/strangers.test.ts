import { setImmediate as nextTurn } from "node:timers/promises";
import { KeyPair } from "hifumi/data-model";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_HANDSHAKE_BYTES } from "../../peer/network/channel.js";
import { Control } from "../../peer/network/handshake.js";
import { HANDSHAKE_TIMEOUT_MS } from "../../peer/network/link.js";
import { CONNECTION_BURST, CONNECTIONS_PER_SECOND, MAX_HANDSHAKES, Strangers } from "../../peer/network/strangers.js";
import { caller, fakeClock, linked, rawSocket, registered, running, until } from "./harness.js";

const outsider = KeyPair.fromSeed("outsider");
const BELONG = "it sent a message that does not belong there";
const TOO_LONG = "its handshake is too long";

/** A running peer, and a registered one that is not running. */
async function target() {
  const [a, member] = await registered(2);
  return { node: await running(a), member };
}

async function expectRefusal(node, reason) {
  await until(() => node.debug.length > 0);
  expect(node.debug[0].reason).toContain(reason);
  expect([node.logs, node.events, node.received]).toEqual([[], [], []]);
}

async function keepAliveForEver(stranger) {
  for (; !stranger.closed; await nextTurn()) stranger.channel.keepAlive();
}

describe("after the key exchange, nothing is said to", () => {
  const UNPROVEN = "it did not prove its key";

  test.each([
    ["an unregistered key", "not a registered peer", (c, member) => c.send(c.hello({ ...member, keyPair: outsider }))],
    ["the peer's own key", "not a registered peer", (c, _, node) => c.send(c.hello(node))],
    ["a member's key without its signature", UNPROVEN, (c, member) => c.send(c.hello(member, { signer: outsider }))],
    [
      "a hello from another connection",
      UNPROVEN,
      (c, member) => c.send(c.hello(member, { session: Uint8Array.of(1) })),
    ],
    ["a reflected hello", UNPROVEN, (c, member) => c.send(c.hello(member, { initiator: false }))],
    ["a welcome without a hello", BELONG, (c) => c.send(Control.Welcome)],
    ["a list of addresses", BELONG, (c, member) => c.send(Control.Addresses([member]))],
    ["a message for the ledger", BELONG, (c) => c.channel.send(Uint8Array.of(0))],
    ["a broken hello", BELONG, (c) => c.channel.send(Uint8Array.of(0, 1, 2), true)],
    ["an oversized hello", TOO_LONG, (c) => c.channel.send(new Uint8Array(MAX_HANDSHAKE_BYTES), true)],
    ["endless keep-alives", TOO_LONG, keepAliveForEver],
  ])("%s", async (_, reason, act) => {
    const { node, member } = await target();
    const stranger = await caller(node);
    await act(stranger, member, node);
    await until(() => stranger.closed);
    expect(stranger.heard).toEqual([]);
    await expectRefusal(node, reason);
  });
});

test.each([
  ["an HTTP request", TOO_LONG, Buffer.from("GET / HTTP/1.1\r\n\r\n")],
  ["the start of a 16 MiB frame", TOO_LONG, Buffer.of(255, 255, 255, 0)],
  ["a key that is no point", "handshake failed", Buffer.concat([Buffer.of(32, 0, 0), Buffer.alloc(32)])],
  ["empty frames", "handshake failed", Buffer.alloc(600)],
])("%s gets not one byte, and has no memory set aside", async (_, reason, bytes) => {
  const { node } = await target();
  const allocate = vi.spyOn(Buffer, "allocUnsafe");
  onTestFinished(() => allocate.mockRestore());
  const socket = (await rawSocket(node)).resume();
  socket.write(bytes);
  await until(() => socket.destroyed);
  expect(socket.bytesRead).toBe(0);
  expect(allocate.mock.calls.filter(([size]) => size > MAX_HANDSHAKE_BYTES)).toEqual([]);
  await expectRefusal(node, reason);
});

test("a silent connection gets not one byte, and is closed at the deadline", async () => {
  const { node } = await target();
  fakeClock("setTimeout", "clearTimeout");
  const socket = (await rawSocket(node)).resume();
  await until(() => vi.advanceTimersByTime(HANDSHAKE_TIMEOUT_MS) && socket.destroyed);
  expect(socket.bytesRead).toBe(0);
  await expectRefusal(node, "timed out");
});

test("pending handshakes are bounded, and a real peer gets in past them", async () => {
  const { node, member } = await target();
  const sockets = [];
  while (sockets.length < MAX_HANDSHAKES + 20) sockets.push((await rawSocket(node)).resume());
  await until(() => sockets.slice(0, 20).every(({ destroyed }) => destroyed));
  await linked(node, await running(member, [node]));
  expect(node.logs).toMatchObject([{ message: "Peer connected" }]);
});

test("after a forged proof, its address gets no key exchange for a second", async () => {
  const { node, member } = await target();
  fakeClock("performance");
  const [forger, accomplice] = [await caller(node), await caller(node)];
  forger.send(forger.hello(member, { signer: outsider }));
  await until(() => accomplice.closed);
  expect((await caller(node)).socket.bytesRead).toBe(0);
  vi.advanceTimersByTime(1100);
  expect((await caller(node)).closed).toBe(false);
});

describe("one address", () => {
  test("cannot push out a caller from another", () => {
    const strangers = new Strangers();
    const dropped = [];
    const add = (name, address) => strangers.add({ close: () => dropped.push(name) }, address);
    add("real", "b");
    for (let i = 0; i < MAX_HANDSHAKES + 2; i++) add(i, "a");
    expect(dropped).toEqual([0, 1, 2]);
  });

  test("has its own allowance of connections", () => {
    fakeClock("performance");
    const strangers = new Strangers();
    const admitted = (address) => Array.from({ length: 1000 }).filter(() => strangers.mayCall(address)).length;
    expect([admitted("a"), admitted("a"), admitted("b")]).toEqual([CONNECTION_BURST, 0, CONNECTION_BURST]);
    vi.advanceTimersByTime(1000);
    expect(admitted("a")).toBe(CONNECTIONS_PER_SECOND);
  });
});
