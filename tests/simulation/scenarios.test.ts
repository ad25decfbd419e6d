import "./remember-signatures.js";
import { burn, grant, on, permission, register, setParameter, unregister } from "hifumi/client";
import { describe, expect, test } from "vitest";
import { Numeric } from "../../data-model/index.js";
import { assets } from "../../peer/ledger/world/tables.js";
import { corrupt } from "./byzantine.js";
import { readMessage } from "./network.js";
import { runSeed } from "./run-seed.js";
import { Simulation, USERS } from "./simulation.js";

const [MANAGER, PAYER] = USERS;
const TIMEOUT_MS = 4000;

/** A network that has linked up and made the empty block after genesis. */
async function settled(options = {}, prepare = () => undefined) {
  const net = new Simulation(options);
  prepare(net);
  for (const peer of net.peers) peer.start();
  await net.run(30_000);
  return net;
}

const running = (net) => net.peers.filter(({ up, honest, key }) => up && honest && net.members.includes(key));

/** Returns how long it took until every running peer had it. */
async function commit(net, transaction = net.payment(), via = running(net)[0]) {
  const start = net.scheduler.nowMs;
  expect(via.replica.submit(transaction)).toBeUndefined();
  expect(await net.run(300_000, () => net.hasCommitted(running(net), transaction))).toBe(true);
  return net.scheduler.nowMs - start;
}

function statusesAt(peer, { hash }) {
  const seen = [];
  peer.replica.eventListeners.add((events) => {
    for (const { value } of events) if (value.value?.hash === hash) seen.push(value.value.status.kind);
  });
  return seen;
}

const logged = (peer, text) => peer.logged.filter((line) => line.text === text);

describe("liveness", () => {
  test("activity ends with one empty block, and then the network makes no blocks, no rounds and no log", async () => {
    const net = await settled();
    await commit(net);
    const height = net.checker.height;
    await net.run(2500);
    const state = () => net.peers.map((peer) => [peer.height, peer.replica.round, peer.logged.length]);
    const before = state();
    await net.run(3_600_000);
    expect(before.map(([blocks, round]) => [blocks, round])).toEqual(Array(4).fill([height + 1, -1]));
    expect(state()).toEqual(before);
  });

  test("a dead peer costs no timeout at any of its turns", async () => {
    const net = await settled();
    net.leader().crash();
    for (let block = 0; block < 12; block++) expect(await commit(net)).toBeLessThan(50);
  });

  test("a frozen peer, whose links stay open, costs one timeout at most", async () => {
    const net = await settled();
    const frozen = net.leader();
    frozen.honest = false;
    net.network.mute([frozen], net.peers);
    expect(await commit(net)).toBeLessThanOrEqual(TIMEOUT_MS);
    for (let block = 0; block < 12; block++) expect(await commit(net)).toBeLessThan(50);
  });

  test("timeouts grow until a slow block fits", async () => {
    const net = await settled({ sumeragi: { commit_time_ms: 500n } });
    net.network.weather.delayMs = [3000, 3000];
    await commit(net);
    expect(running(net)[0].replica.chain.last.certificate.round).toBeGreaterThan(0);
  });

  test("an hour without a quorum names the missing peers, and its return commits within two seconds", async () => {
    const net = await settled();
    const [stays, , ...gone] = net.peers;
    const payment = net.payment();
    for (const peer of gone) peer.crash();
    stays.replica.submit(payment);
    await net.run(3_600_000);
    const missing = gone.map(({ key }) => key);
    expect(stays.replica.readiness()).toEqual({
      ready: false,
      reason: "Only 2 of 4 peers answer, and a block needs 3",
      missing,
    });
    expect(logged(stays, "Waiting for a quorum").at(-1)).toMatchObject({ level: "warn", missing });
    gone[0].start();
    expect(await net.run(2000, () => net.hasCommitted(running(net), payment))).toBe(true);
    expect(stays.replica.readiness()).toEqual({ ready: true, reason: null, missing: [gone[1].key] });
  });

  test("a transaction whose gossip was lost still commits", async () => {
    const net = await settled();
    const untilMs = net.scheduler.nowMs + 500;
    net.network.drops = (_from, _to, bytes) =>
      net.scheduler.nowMs < untilMs && readMessage(bytes).kind === "Transactions";
    expect(await commit(net, net.payment(), net.leader(1))).toBeLessThan(TIMEOUT_MS);
  });

  test("a schedule fires on time on an idle network", async () => {
    const net = await settled();
    const dueMs = net.scheduler.nowMs + 600_000;
    const run = burn.asset("coin#bank", { amount: 1, from: MANAGER.id });
    const alarm = register.trigger("alarm", { run, authority: MANAGER.id, on: on.schedule({ start: dueMs }) });
    const allow = grant.permission(permission.CanRegisterTrigger(MANAGER.id), { to: MANAGER.id });
    const ran = [];
    net.peers[0].replica.eventListeners.add((events) => {
      if (events.some(({ kind }) => kind === "TriggerCompleted")) ran.push(net.scheduler.nowMs - dueMs);
    });
    await commit(net, net.sign(MANAGER, [allow, alarm]));
    await net.run(1_200_000);
    expect(ran).toHaveLength(1);
    expect(ran[0]).toBeGreaterThan(0);
    expect(ran[0]).toBeLessThan(50);
  });
});

describe("expiry", () => {
  test("a transaction that was called expired is not committed when the quorum returns", async () => {
    const net = await settled();
    const [leader, second, ...gone] = [0, 1, 2, 3].map((round) => net.leader(round));
    for (const peer of gone) peer.crash();
    const late = net.payment(PAYER, { ttlMs: 500 });
    const statuses = statusesAt(second, late);
    leader.replica.submit(late);
    await net.run(5000);
    for (const peer of gone) peer.start();
    await commit(net);
    expect(statuses).toEqual(["Queued", "Expired"]);
    expect(second.replica.pool.queue.stateOf(late.hash)).toBe("expired");
  });

  test("one in a block that a quorum prevoted is not called expired, since it may still commit", async () => {
    const net = await settled();
    const isPrecommit = (bytes) => readMessage(bytes).value.votes?.some(({ kind }) => kind === "Precommit");
    net.network.drops = (_from, _to, bytes) => isPrecommit(bytes);
    const payment = net.payment(PAYER, { ttlMs: 500 });
    const statuses = statusesAt(net.peers[0], payment);
    net.peers[0].replica.submit(payment);
    await net.run(10_000);
    net.network.drops = () => false;
    await net.run(10_000);
    expect(statuses).toEqual(["Queued", expect.stringMatching(/Approved|Rejected/)]);
  });

  test("one that a lowered limit has made too large expires, and no block holds it", async () => {
    const net = await settled();
    const large = net.sign(MANAGER, [register.assetDefinition("a#bank"), register.assetDefinition("b#bank")]);
    await commit(net, net.sign(MANAGER, setParameter("block.max_transactions", 1)));
    const leader = net.leader();
    const statuses = statusesAt(leader, large);
    leader.replica.submit(net.sign(MANAGER, setParameter("transaction.max_instructions", 1)));
    leader.replica.submit(large);
    await net.run(10_000);
    expect(statuses).toEqual(["Queued", "Expired"]);
  });
});

describe("Byzantine peers", () => {
  const withTraitor = (strategy) => settled({ seed: 3 }, (net) => corrupt(net, net.peers[3], strategy));
  const afterTwoRotations = async (net) => {
    for (let block = 0; block < 16; block++) await commit(net);
    return running(net);
  };

  test.each([
    ["doubleProposals", { validRound: null }],
    ["forgedVotes", { kind: expect.stringMatching(/^Pre/) }],
  ])("%s are logged with both signatures, and counted", async (strategy, statement) => {
    const net = await withTraitor(strategy);
    const witnesses = await afterTwoRotations(net);
    const reports = witnesses.flatMap((peer) => logged(peer, "A peer signed twice for one step"));
    const signed = expect.objectContaining({ ...statement, signature: expect.stringMatching(/^[0-9a-f]{128}$/) });
    expect(reports).toContainEqual(expect.objectContaining({ evidence: [signed, signed] }));
    expect(new Set(reports.map(({ peer }) => peer))).toEqual(new Set([net.peers[3].key]));
    expect(witnesses.reduce((sum, { replica }) => sum + replica.equivocations, 0)).toBe(reports.length);
  });

  test.each([
    ["invalidBlocks", [/is already applied/, /holds a transaction twice/, /signature is invalid/, /it has expired/]],
    ["falseResults", [/another diff_root/, /another receipts_root/, /another next_peers_hash/]],
  ])("%s are refused, each for its own fault", async (strategy, faults) => {
    const [witness] = await afterTwoRotations(await withTraitor(strategy));
    const reasons = logged(witness, "Refusing a proposed block").map(({ reason }) => reason);
    expect(reasons).toEqual(expect.arrayContaining(faults.map((fault) => expect.stringMatching(fault))));
  });

  test("a leader that leaves an account out delays it by one block", async () => {
    const net = await withTraitor("censorship");
    for (let block = 0; block < 8; block++) {
      const height = net.checker.height;
      await commit(net, net.payment(PAYER));
      expect(net.checker.height - height).toBeLessThanOrEqual(2);
    }
  });

  test("a flood for future rounds moves no honest peer on", async () => {
    const [witness] = await afterTwoRotations(await withTraitor("flood"));
    expect(witness.replica.chain.last.certificate.round).toBe(0);
  });

  test("a wiped peer catches up past one that serves false blocks", async () => {
    const net = await withTraitor("falseCatchUp");
    const [wiped, other] = await afterTwoRotations(net);
    wiped.hasGenesis = false;
    wiped.wipe();
    net.network.cut([wiped], running(net));
    wiped.start();
    await net.run(5000);
    expect([wiped.height, wiped.replica.droppedMessages > 0]).toEqual([0, true]);
    net.network.mend();
    await net.run(10_000);
    expect(net.worldOf(wiped)).toBe(net.worldOf(other));
  });
});

test("a peer whose execution disagrees with a quorum stops and says so", async () => {
  const net = await settled();
  const odd = net.leader(1);
  const id = `coin##${PAYER.id}`;
  odd.crash();
  await net.run(0);
  void odd.disk.write([["world", assets.tag + assets.key(id), assets.codec.encode({ id, value: Numeric.from(7) })]]);
  await net.run(100);
  odd.start();
  await net.run(5000);
  net.leader().replica.submit(net.sign(PAYER, burn.asset("coin#bank", { amount: 1, from: PAYER.id })));
  await expect(net.run(5000)).rejects.toThrow(
    /stopped: PeerError: A quorum committed block 3, but this peer finds it invalid/,
  );
});

test("the peers change while the leader is removed and a newcomer starts from nothing", async () => {
  const net = await settled({ peers: 4, spare: 1 }, ({ peers }) => Object.assign(peers[4], { hasGenesis: false }));
  const newcomer = net.peers[4];
  expect(newcomer.height).toBe(0);
  await commit(net, net.sign(MANAGER, register.peer(newcomer.key)));
  const removed = net.peers.find((peer) => peer !== newcomer && peer === net.leader()) ?? net.peers[0];
  await commit(net, net.sign(MANAGER, unregister.peer(removed.key)));
  running(net)
    .find((peer) => peer !== newcomer)
    .crash();
  await commit(net, net.payment(), newcomer);
  expect(running(net)).toContain(newcomer);
  expect(net.peers.filter(({ key }) => net.network.isConnected(removed, key))).toEqual([]);
});

describe("random runs", () => {
  test.each(Array.from({ length: 30 }, (_, index) => index + 1))("seed %i", async (seed) => {
    expect((await runSeed(seed)).transactions).toBeGreaterThan(0);
  });

  test("a seed replays exactly", async () => {
    const [first, second] = [[], []];
    await runSeed(7, (line) => first.push(line));
    await runSeed(7, (line) => second.push(line));
    expect(first.length).toBeGreaterThan(100);
    expect(second).toEqual(first);
  });
});
