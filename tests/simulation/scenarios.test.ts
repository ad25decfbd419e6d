import "./remember-signatures.js";
import { burn, grant, on, permission, register, setParameter, unregister } from "hifumi/client";
import { describe, expect, test, vi } from "vitest";
import {
  BlockHeader,
  digest,
  KeyPair,
  Numeric,
  SignedTransaction,
  signTransaction,
  transactionsRoot,
} from "../../data-model/index.js";
import { assets } from "../../peer/ledger/world/tables.js";
import { toBody } from "../../peer/node/block.js";
import { executeGenesis } from "../../peer/node/genesis.js";
import { Message } from "../../peer/node/messages.js";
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

  test("even with a block time of 0, the empty block leaves a client time to read what it wrote", async () => {
    const net = await settled();
    await commit(net, net.sign(MANAGER, setParameter("sumeragi.block_time_ms", 0)));
    const { height } = net.checker;
    await net.run(150);
    expect(net.checker.height).toBe(height);
    await net.run(150);
    expect(net.checker.height).toBe(height + 1);
  });

  test("transactions that come while a block is under way share one message, and make the next block", async () => {
    const net = await settled();
    const via = net.leader(2);
    const batches = [];
    net.network.drops = (from, to, bytes) => {
      const { kind, value } = readMessage(bytes);
      if (kind === "Transactions" && from === via && to === net.peers.find((peer) => peer !== via))
        batches.push(value.length);
      return false;
    };
    const { height } = net.checker;
    via.replica.submit(net.payment());
    await net.run(1000, () => via.replica.round >= 0 && batches.length > 0);
    const late = [net.payment(), net.payment()];
    for (const transaction of late) {
      via.replica.submit(transaction);
      await net.run(1);
    }
    await net.run(100);
    expect(batches).toEqual([1, 2]);
    expect(late.map(({ hash }) => net.checker.final.get(hash))).toEqual(
      Array(2).fill(expect.stringMatching(` in block ${height + 2}$`)),
    );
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

  test.each(["were down", "had full links"])(
    "what one peer queued while the others %s commits at the pace of blocks",
    async (fault) => {
      const net = await settled({}, ({ settings }) => {
        settings.queue = { ...settings.queue, capacity: 200, capacityPerUser: 200 };
        settings.transactionGossipSize = 4;
      });
      await commit(net, net.sign(MANAGER, setParameter("block.max_transactions", 8)));
      await net.run(30_000);
      const [holder, ...others] = net.peers;
      const backlog = vi.spyOn(holder.env.links, "backlog");
      if (fault === "were down") for (const peer of others) peer.crash();
      else backlog.mockReturnValue(2 ** 30);
      const payments = Array.from({ length: 200 }, () => net.payment());
      for (const payment of payments) expect(holder.replica.submit(payment)).toBeUndefined();
      await net.run(100);
      backlog.mockRestore();
      for (const peer of others) if (!peer.up) peer.start();
      const start = net.scheduler.nowMs;
      await net.run(300_000, () => holder.replica.pool.queue.size === 0);
      expect(payments.every((payment) => net.hasCommitted([holder], payment))).toBe(true);
      expect(net.scheduler.nowMs - start).toBeLessThan(TIMEOUT_MS);
    },
  );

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

test("a peer that restarts while locked can still propose its block, when a later polka's block is lost", async () => {
  const net = await settled();
  const [locked, second, dying, fourth] = [0, 1, 2, 3].map((round) => net.leader(round));
  const survivors = [locked, second, fourth];
  const isPrevote = (vote, round, peer) =>
    vote.kind === "Prevote" && vote.round === round && net.members[vote.voter] === peer.key;
  // Only the first leader sees round 0's polka. The vote that completes round 1's is held until its block is forgotten.
  let late: Uint8Array | undefined;
  net.network.drops = (from, to, bytes) => {
    const { kind, value } = readMessage(bytes);
    if (kind === "Proposal") return value.round >= 2 || (value.round === 0 && to === dying) || from === dying;
    if (kind !== "Votes") return false;
    if (from === dying && value.votes.length === 1 && isPrevote(value.votes[0], 1, dying)) late ??= bytes;
    if (from === dying) return value.polka !== null || value.votes.some(({ round }) => round >= 1);
    return from === locked && (value.polka !== null || value.votes.some((vote) => isPrevote(vote, 0, locked)));
  };
  const payment = net.payment();
  locked.replica.submit(payment);
  await net.run(200_000, () => survivors.every(({ replica }) => replica.round >= 3));
  for (const { replica } of survivors) replica.receive(dying.key, late);
  dying.crash();
  const signers = new Set();
  net.onSigned = (peer) => signers.add(peer);
  expect(await net.run(20_000, () => signers.has(locked))).toBe(true);
  locked.crash();
  locked.start();
  net.network.drops = () => false;
  expect(await net.run(60_000, () => net.hasCommitted(survivors, payment))).toBe(true);
});

test("a genesis whose transactions were swapped on the way is refused, also when their times are equal", () => {
  const net = new Simulation();
  const [peer] = net.peers;
  const keyPair = KeyPair.fromSeed("genesis");
  const equalTimes = net.genesis.transactions.map((bytes) =>
    signTransaction({ ...SignedTransaction.decode(bytes).payload, creation_time_ms: 1n }, keyPair),
  );
  const header = { ...net.genesis.header, transactions_hash: transactionsRoot(equalTimes.map(({ hash }) => hash)) };
  const signature = keyPair.sign(digest(BlockHeader.encode(header)));
  peer.hasGenesis = false;
  peer.start();
  for (const body of [net.genesis, toBody({ header, signature, transactions: equalTimes })]) {
    const inOrder = (order) =>
      executeGenesis(peer.replica.chain, net.settings, {
        ...body,
        transactions: order.map((i) => body.transactions[i]),
      });
    expect(inOrder([0, 1, 2, 3])).toHaveProperty("commitment");
    expect(inOrder([0, 1, 3, 2])).toBe("its transactions are not in the order in which they were made");
  }
});

describe("expiry", () => {
  test("a peer that was woken by a transaction which then expired falls quiet again", async () => {
    const net = await settled();
    const alone = net.leader(1);
    net.network.cut([alone], net.peers);
    await net.run(0);
    alone.replica.submit(net.payment(PAYER, { ttlMs: 500 }));
    await net.run(3000);
    net.network.mend();
    await net.run(600_000);
    expect(logged(alone, "Waiting for a quorum")).toEqual([]);
    expect(await commit(net)).toBeLessThan(50);
  });

  test("a transaction from far ahead waits, and does not carry the chain's time past the deadlines of others", async () => {
    const net = await settled({ sumeragi: { max_clock_drift_ms: 120_000n } });
    const early = net.payment(MANAGER, { aheadMs: 119_000 });
    net.peers[0].replica.submit(early);
    await net.run(1000);
    expect(await commit(net, net.payment(PAYER, { ttlMs: 100_000 }))).toBeLessThan(50);
    expect(await net.run(120_000, () => net.hasCommitted(net.peers, early))).toBe(true);
  });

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
  const afterManyTurns = async (net) => {
    for (let block = 0; block < 32; block++) await commit(net);
    return running(net);
  };

  test.each([
    ["doubleProposals", { validRound: null }],
    ["forgedVotes", { kind: expect.stringMatching(/^Pre/) }],
  ])("%s are logged with both signatures, and counted", async (strategy, statement) => {
    const net = await withTraitor(strategy);
    const witnesses = await afterManyTurns(net);
    const reports = witnesses.flatMap((peer) => logged(peer, "A peer signed twice for one step"));
    const signed = expect.objectContaining({ ...statement, signature: expect.stringMatching(/^[0-9a-f]{128}$/) });
    expect(reports).toContainEqual(expect.objectContaining({ evidence: [signed, signed] }));
    expect(new Set(reports.map(({ peer }) => peer))).toEqual(new Set([net.peers[3].key]));
    expect(witnesses.reduce((sum, { replica }) => sum + replica.equivocations, 0)).toBe(reports.length);
  });

  test.each([
    [
      "invalidBlocks",
      [
        /is already applied/,
        /holds a transaction twice/,
        /signature is invalid/,
        /it has expired/,
        /in the future/,
        /not later than/,
      ],
    ],
    ["falseResults", [/another diff_root/, /another receipts_root/, /another next_peers_hash/]],
  ])("%s are refused, each for its own fault", async (strategy, faults) => {
    const [witness] = await afterManyTurns(await withTraitor(strategy));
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

  test("a peer that claims a false height and never answers does not hold up catching up", async () => {
    const net = await settled();
    const [lagging, liar] = [net.leader(2), net.leader(3)];
    liar.honest = false;
    net.network.drops = (from, to, bytes) =>
      to === lagging && (from === liar || readMessage(bytes).value.height !== undefined);
    lagging.replica.receive(liar.key, Message.encode(Message.Height(1e9)));
    await net.run(31_000);
    expect(await commit(net)).toBeLessThan(500);
  });

  test("a flood for future rounds moves no honest peer on", async () => {
    const [witness] = await afterManyTurns(await withTraitor("flood"));
    expect(witness.replica.chain.last.certificate.round).toBe(0);
  });

  test("a wiped peer catches up past one that serves false blocks", async () => {
    const net = await withTraitor("falseCatchUp");
    const [wiped, other] = await afterManyTurns(net);
    wiped.hasGenesis = false;
    wiped.wipe();
    net.network.cut([wiped], running(net));
    wiped.start();
    await net.run(120_000, () => wiped.replica.droppedMessages > 0);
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

test("catching up writes many blocks at once, and stops where the peers change", async () => {
  const net = await settled({ peers: 5 });
  const [member, wiped, removed] = net.peers;
  for (let block = 0; block < 20; block++) {
    await commit(net, block === 10 ? net.sign(MANAGER, unregister.peer(removed.key)) : net.payment(), member);
    if (block === 10) removed.crash();
  }
  await net.run(TIMEOUT_MS);
  wiped.wipe();
  const write = vi.spyOn(wiped.disk, "write");
  wiped.start();
  await net.run(TIMEOUT_MS);
  expect([wiped.height, net.worldOf(wiped)]).toEqual([member.height, net.worldOf(member)]);
  // Genesis, and the blocks of each set of peers.
  const withBlocks = write.mock.calls.filter(([writes]) => writes.some(([table]) => table === "blocks"));
  expect([member.height > 20, withBlocks.length]).toEqual([true, 3]);
});

test("a removed peer that gets a link by claiming to be ahead is sent no blocks and no transactions", async () => {
  const net = await settled({ peers: 5 });
  const [member, removed] = net.peers;
  await commit(net, net.sign(MANAGER, unregister.peer(removed.key)));
  // Until its true height can no longer arrive.
  await net.run(TIMEOUT_MS);
  const sent = new Set();
  const { links } = member.env;
  const { send } = links;
  links.send = (key, bytes) => (key === removed.key ? sent.add(readMessage(bytes).kind) : send(key, bytes));
  member.replica.linkUp(removed.key);
  for (const message of [Message.Height(1000), Message.GetBlocks(1)])
    member.replica.receive(removed.key, Message.encode(message));
  await commit(net, net.payment(), member);
  expect(sent).toEqual(new Set(["Height", "GetBlocks"]));
});

describe("random runs", () => {
  test.each(Array.from({ length: 20 }, (_, index) => index + 1))("seed %i", async (seed) => {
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
