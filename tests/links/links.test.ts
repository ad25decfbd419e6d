import { spawn } from "node:child_process";
import { once } from "node:events";
import { KeyPair, SocketAddr } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { MAX_BACKLOG_FRAMES, MAX_MESSAGE_BYTES } from "../../peer/network/channel.js";
import { Control } from "../../peer/network/handshake.js";
import { linked, listening, openSockets, pair, posingAs, registered, running, until } from "./harness.js";

const FRAME = 256 * 1024;
const messages = ({ logs }) => logs.map(({ message }) => message);
const lastReason = ({ logs }) => logs.at(-1)?.reason ?? "";

async function expectDelivery(from, to) {
  const before = to.received.length;
  from.network.send(to.id, Uint8Array.of(7));
  await until(() => to.received.length > before);
  expect(to.received.at(-1)).toEqual({ from: from.id, bytes: Buffer.of(7) });
}

describe("forming", () => {
  test("every link forms from one known address", async () => {
    const peers = await registered(4);
    const nodes = await Promise.all(peers.map((peer) => running(peer, [peers[0]])));
    await linked(...nodes);
    expect(nodes[3].network.connected()).toEqual(
      expect.arrayContaining(peers.slice(0, 3).map(({ id, address }) => ({ id, address }))),
    );
    await expectDelivery(nodes[1], nodes[3]);
  });

  test("peers that all dial at once keep one link a pair, and warn of nothing", async () => {
    await until(() => openSockets() === 0);
    const peers = await registered(5);
    const nodes = await Promise.all(peers.map((peer) => listening(peer, peers)));
    for (const node of nodes) node.start();
    await linked(...nodes);
    await until(() => openSockets() === 5 * 4);
    for (const node of nodes) {
      for (const other of nodes) if (other !== node) await expectDelivery(node, other);
      expect(messages(node)).toEqual(Array(4).fill("Peer connected"));
    }
  });

  test("a restart replaces a link that still looks alive", async () => {
    const [a, b] = await registered(2);
    const node = await running(a);
    const stale = await posingAs(b, a);
    const restarted = await running(b, [a]);
    await until(() => stale.closed);
    await expectDelivery(node, restarted);
    expect(node.events).toEqual([
      ["up", b.id],
      ["up", b.id],
    ]);
  });

  test("a peer that comes back is dialled again, and its absence is logged once", async () => {
    const [a, b] = await pair();
    await a.network.close();
    expect(a.network.connected()).toEqual([]);
    await until(() => b.logs.length >= 3);
    await linked(await running(a), b);
    expect(messages(b)).toEqual(["Peer connected", "Peer disconnected", "Waiting for a peer", "Peer connected"]);
    expect(b.events.map(([event]) => event)).toEqual(["up", "down", "up"]);
  });

  test("a removed peer loses its link, and gets it back when it is registered again", async () => {
    const members = [KeyPair.fromSeed("peer1").publicKey];
    const [a, b] = await pair({ members });
    members.pop();
    a.network.refresh();
    await until(() => lastReason(b).includes("check that this peer's key is registered"));
    expect(a.logs.at(-1)).toMatchObject({ reason: "it is no longer a registered peer" });
    members.push(b.id);
    await linked(a, b);
  });

  test("a removed peer that is still dialled, as it is in a config, logs why it has no link", async () => {
    const [a, b] = await registered(2);
    const removed = await running(a);
    await running(b, [a], { members: [] });
    await until(() => removed.logs.length > 0);
    expect(removed.logs).toMatchObject([{ reason: expect.stringContaining("it refused this peer") }]);
  });

  test("a peer without a ledger links with the peers in its config", async () => {
    const [a, b] = await pair({}, { members: [], tip: { height: 0, genesisHash: null } });
    await expectDelivery(a, b);
  });

  test("a false address from one peer does not hide the true one", async () => {
    const [a, b, liar, nobody] = await registered(4);
    const node = await running(a);
    (await posingAs(liar, a)).send(Control.Addresses([{ id: b.id, address: nobody.address }]));
    await until(() => messages(node).includes("Waiting for a peer"));
    const other = await running(b);
    (await posingAs(nobody, a)).send(Control.Addresses([b]));
    await linked(node, other);
  });

  test.each([
    [{ chain: "other" }, "its `chain` is another one"],
    [{ genesisKey: KeyPair.fromSeed("other").publicKey }, "its `genesis.public_key` is ed0120"],
    [{ tip: { height: 1, genesisHash: "33".repeat(32) } }, "another genesis block"],
  ])("%j is named in both logs, though only one side dials", async (difference, cause) => {
    const [a, b] = await registered(2);
    const nodes = [await running(a), await running(b, [a], difference)];
    await until(() => nodes.every(({ logs }) => logs.length > 0));
    for (const { logs, events } of nodes) {
      expect(logs).toMatchObject([{ level: "warn", reason: expect.stringContaining(cause) }]);
      expect(events).toEqual([]);
    }
  });

  test("an address that belongs to another peer is named", async () => {
    const [a, b, c] = await registered(3);
    await running(a);
    const node = await running(b, [{ id: c.id, address: a.address }]);
    await until(() => lastReason(node) === `that address belongs to ${a.id}`);
  });
});

describe("carrying", () => {
  test("messages of every size arrive whole and in order", async () => {
    const [a, b] = await pair();
    const sizes = [1, 0, FRAME - 1, FRAME, FRAME + 1, 2, 2 * FRAME, 20 * 1024 * 1024 + 3, ...Array(2000).fill(9)];
    const sent = sizes.map((size, index) => Buffer.alloc(size, `message ${index},`));
    for (const bytes of sent) a.network.send(b.id, bytes);
    expect(a.network.backlog(b.id)).toBeGreaterThan(20 * 1024 * 1024);
    await until(() => b.received.length === sent.length);
    expect(b.received.findIndex(({ bytes }, index) => !sent[index].equals(bytes))).toBe(-1);
    expect(a.network.backlog(b.id)).toBe(0);
  });

  test("the largest message arrives, and one byte more costs the link", async () => {
    const [a, b] = await pair();
    a.network.send(b.id, new Uint8Array(MAX_MESSAGE_BYTES));
    await until(() => b.received.length > 0);
    expect(b.received.pop().bytes.length).toBe(MAX_MESSAGE_BYTES);
    a.network.send(b.id, new Uint8Array(MAX_MESSAGE_BYTES + 1));
    await until(() => b.logs.some(({ reason }) => reason?.includes("oversized")));
    expect(b.received).toHaveLength(0);
  });

  test.each([
    ["large", 16 * 1024 * 1024, 1],
    ["tiny", 1, MAX_BACKLOG_FRAMES / 4],
  ])("a peer that does not read its %s messages is dropped", async (_, size, perTurn) => {
    const [a, b] = await registered(2);
    const node = await running(a);
    (await posingAs(b, a)).socket.pause().removeAllListeners("data").resume = () => undefined;
    const message = new Uint8Array(size);
    await until(() => {
      for (let left = perTurn; left > 0; left--) node.network.send(b.id, message);
      return node.logs.some(({ reason }) => reason === "it reads too slowly");
    });
    expect(node.network.backlog(b.id)).toBe(0);
  });

  test("a flood on one link does not hold up another", async () => {
    const [a, flooder, other] = await registered(3);
    const node = await running(a);
    const [flood, quiet] = [await posingAs(flooder, a), await posingAs(other, a)];
    node.onReceive = () => {
      if (node.received.length === 1) quiet.channel.send(Uint8Array.of(1));
      // Stands for a signature check.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    };
    for (let left = 200; left > 0; left--) flood.channel.send(Uint8Array.of(0));
    await until(() => node.received.length === 201);
    expect(node.received.findIndex(({ from }) => from === other.id)).toBeLessThan(100);
  });

  test("a silent link is closed, while an idle one stays and logs nothing, whatever the other side's timeout", async () => {
    const [a, b, mute] = await registered(3);
    const [impatient, patient] = [await running(a, [], { idleTimeoutMs: 0 }), await running(b, [a])];
    await linked(impatient, patient);
    const silent = await posingAs(mute, a);
    await until(() => silent.closed);
    expect(impatient.logs.filter(({ peer }) => peer === mute.id)[1].reason).toContain("silent");
    expect(impatient.logs.filter(({ peer }) => peer === b.id)).toHaveLength(1);
    expect(messages(patient)).toEqual(["Peer connected"]);
  });
});

test("a host name is looked up and dialled", async () => {
  const [a, b] = await registered(2);
  const named = { id: a.id, address: SocketAddr.parse(`peer.invalid:${a.port}`) };
  const lookup = async () => [{ address: "127.0.0.1", family: 4 }];
  await linked(await running(a), await running(b, [named], { lookup }));
});

test("close leaves nothing that keeps a process alive", async () => {
  const ports = (await registered(3)).map(({ port }) => port);
  const child = spawn(process.execPath, ["tests/links/close-and-exit.mjs", ...ports], { timeout: 60_000 });
  const output = child.stdout.setEncoding("utf8").toArray();
  child.stderr.pipe(process.stderr);
  expect(await once(child, "exit")).toEqual([0, null]);
  expect(JSON.parse((await output).join(""))).toEqual([]);
});
