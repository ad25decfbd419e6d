import { setImmediate as nextTurn } from "node:timers/promises";
import { KeyPair, SocketAddr } from "hifumi/data-model";
import { describe, expect, test, vi } from "vitest";
import { LinkLog, LOG_BURST } from "../../peer/network/link-log.js";
import { LINK_BURST } from "../../peer/network/network.js";
import { Resolver } from "../../peer/network/resolver.js";
import { fakeClock, linked, pair, posingAs, registered, running, until } from "./harness.js";

describe("a registered peer", () => {
  async function standing() {
    const [a, b] = await registered(2);
    fakeClock("performance");
    const node = await running(a);
    return { node, id: b.id, getsLink: async () => !(await posingAs(b, a)).closed };
  }

  test("that reconnects as fast as it can gets a burst of links, and then one a second", async () => {
    const { node, getsLink } = await standing();
    for (let tries = 2 * LINK_BURST; tries > 0; tries--) await getsLink();
    expect(node.events).toHaveLength(LINK_BURST);
    vi.advanceTimersByTime(1000);
    expect([await getsLink(), await getsLink()]).toEqual([true, false]);
  });

  test("that goes on misbehaving waits longer, and the reason is logged", async () => {
    const { node, id, getsLink } = await standing();
    await getsLink();
    for (const waitMs of [2000, 9000, 9000]) {
      node.network.disconnect(id, "it lied");
      node.network.disconnect(id, "it lied again");
      vi.advanceTimersByTime(waitMs - 1);
      expect(await getsLink()).toBe(false);
      vi.advanceTimersByTime(1);
      expect(await getsLink()).toBe(true);
    }
    expect(node.logs[1]).toMatchObject({ message: "Peer disconnected", reason: "it lied" });
  });

  test("that was dropped is dialled again", async () => {
    const [a, b] = await pair();
    b.network.disconnect(a.id, "it lied");
    await until(() => b.events.length > 1);
    await linked(a, b);
  });
});

describe("when a peer is registered", () => {
  test.each(["the others", "the newcomer"])("%s may call at once, although the last call failed", async (caller) => {
    const [a, b] = await registered(2);
    fakeClock("setTimeout", "clearTimeout");
    const newcomer = a.members.pop();
    const [answering, calling] = caller === "the newcomer" ? [a, b] : [b, a];
    const nodes = [await running(answering), await running(calling, [answering])];
    await until(() => nodes[1].logs.length > 0);
    a.members.push(newcomer);
    for (const { network } of nodes) network.refresh();
    await linked(...nodes);
  });

  test("one that misbehaved still waits", async () => {
    const [a, b] = await registered(2);
    fakeClock("setTimeout", "clearTimeout", "performance");
    const lookup = vi.fn(() => Promise.resolve([{ address: "127.0.0.1", family: 4 }]));
    const named = { ...a, address: SocketAddr.parse(`peer.invalid:${a.port}`) };
    const publicAddress = SocketAddr.parse("127.0.0.1:0");
    const liar = await running(a, [], { publicAddress: named.address });
    const node = await running(b, [named], { lookup, publicAddress });
    await linked(liar, node);
    node.network.disconnect(a.id, "it lied");
    await until(() => node.events.length > 1);
    a.members.push(KeyPair.fromSeed("newcomer").publicKey);
    node.network.refresh();
    await nextTurn();
    expect(lookup).toHaveBeenCalledTimes(1);
  });
});

describe("the log of one peer", () => {
  function watched() {
    fakeClock("performance");
    const lines = [];
    const write = (fields) => lines.push(fields);
    return { lines, log: new LinkLog("peer", { info: write, warn: write, debug: () => undefined }) };
  }

  test("says each fault once, also when two take turns", () => {
    const { lines, log } = watched();
    for (let i = 0; i < 100; i++) log.lost(i % 2 ? `refused ${i}` : "another chain", i % 2 === 0);
    expect(lines.map(({ reason }) => reason)).toEqual(["another chain", "refused 1"]);
  });

  test("is bounded however often it returns, and counts what it left out", () => {
    const { lines, log } = watched();
    for (let i = 0; i < 100; i++) {
      log.connected(SocketAddr.parse("h:1"));
      log.lost("it lied", true);
    }
    expect(lines).toHaveLength(LOG_BURST);
    vi.advanceTimersByTime(30_000);
    log.connected(SocketAddr.parse("h:1"));
    expect(lines.at(-1)).toMatchObject({ skipped: 200 - LOG_BURST });
  });
});

describe("names that do not resolve", () => {
  test("are not looked up again with each block", async () => {
    const [a, b] = await registered(2);
    fakeClock("setTimeout", "clearTimeout");
    const lookup = vi.fn(() => Promise.reject(new Error("no such host")));
    const node = await running(a, [{ id: b.id, address: SocketAddr.parse("peer.invalid:1") }], { lookup });
    for (let blocks = 0; blocks < 50; blocks++) {
      node.network.refresh();
      await nextTurn();
    }
    expect(node.logs).toMatchObject([{ message: "Waiting for a peer", reason: "no such host" }]);
    expect(lookup).toHaveBeenCalledTimes(1);
  });

  test("hold at most two threads, and do not delay a name that does resolve", async () => {
    const lookups = new Map();
    const resolver = new Resolver((host) => new Promise((...ends) => lookups.set(host, ends)));
    const answers = [];
    const ask = async (...hosts) => {
      for (const host of hosts)
        resolver.lookup(host, {}, (error) => answers.push(`${host} ${error ? "failed" : "found"}`));
      await nextTurn();
      return [...lookups.keys()];
    };
    const fail = (host) => {
      lookups.get(host)[1](new Error("no such host"));
      lookups.delete(host);
      return nextTurn();
    };
    expect(await ask("dead1", "dead1", "dead2")).toEqual(["dead1"]);
    await fail("dead1");
    await fail("dead2");
    expect(await ask("dead1", "dead2", "alive")).toEqual(["dead1", "alive"]);
    lookups.get("alive")[0]([]);
    resolver.close();
    await fail("dead1");
    expect(lookups.has("dead2")).toBe(false);
    expect(answers.slice(0, 4)).toEqual(["dead1 failed", "dead1 failed", "dead2 failed", "alive found"]);
  });
});
