// The same code on every peer, on the simulator's network of real replicas.
import "../simulation/remember-signatures.js";
import { installModule, moduleInstruction as send } from "hifumi/data-model";
import { expect, test } from "vitest";
import { callEndpoint } from "../../peer/ledger/modules/serve.js";
import { grant, token } from "../ledger/build.js";
import { Simulation, USERS } from "../simulation/simulation.js";
import { bundle, load } from "./ledger.js";

const [MANAGER, PAYER] = USERS;

/** Each version multiplies the count by ten. */
const counter = (version, top = "") =>
  load(
    bundle(
      "counter",
      `version: "${version}",
      stores: { count: { value: z.int().default(0) } },
      instructions: { add: { allow: "anyone", run: ({ stores: { count } }) => count.set(count.get() + 1) } },
      endpoints: { get: { result: z.int(), run: ({ stores }) => stores.count.get() } },
      migrate: ({ stores: { count } }) => count.set(count.get() * 10),`,
      top,
    ),
  );
const [V1, EDITED, V2, V3] = await Promise.all([
  counter("1.0.0"),
  counter("1.0.0", "// edited"),
  counter("2.0.0"),
  counter("3.0.0"),
]);
const ADD = send("counter", "add");
const shown = ({ pin }) => `${pin.version} with hash ${pin.hash}`;
const needs = (code, held) =>
  `module \`counter\` ${shown(code)}, and this peer has ${held ? shown(held) : "no such module"}`;

/** Genesis installs the first version. Each peer holds what `held` has for it. */
async function network(held) {
  const more = [grant(token("CanUpgradeExecutor"), MANAGER.id), installModule(V1.pin)];
  const net = new Simulation({ peers: held.length, more });
  net.checker.halted = (peer, error) => {
    peer.lastWords = error.message;
    peer.crash();
  };
  for (const [at, peer] of net.peers.entries()) restart(peer, held[at]);
  await net.run(10_000);
  return net;
}

function restart(peer, modules) {
  peer.crash();
  Object.assign(peer, { modules, lastWords: undefined }).start();
}

async function commit(net, user, instruction) {
  const transaction = net.sign(user, instruction);
  expect(net.peers[0].replica.submit(transaction)).toBeUndefined();
  const isDone = () =>
    net.hasCommitted(
      net.peers.filter(({ up }) => up),
      transaction,
    );
  expect(await net.run(120_000, isDone)).toBe(true);
  await net.run(10_000);
}

const counts = (net) =>
  net.peers.map(({ env }) => env && callEndpoint(env.modules, env.store, "counter", "get", {}).value);
const four = (modules) => Array(4).fill(modules);

test.each([
  ["changed", EDITED],
  ["missing", undefined],
])("a peer whose module is %s stops and names it, at genesis and on its store", async (_, held) => {
  const modules = held ? [held] : [];
  const net = await network(four([V1]).with(3, modules));
  const [, , stored, fresh] = net.peers;
  expect(fresh.lastWords).toBe(
    `The genesis block installs ${needs(V1, held)}. Add that bundle to this peer's \`modules\`, and start it again.`,
  );
  fresh.hasGenesis = false;
  restart(fresh, modules);
  await commit(net, PAYER, ADD);
  expect(fresh.lastWords).toContain(needs(V1, held));
  expect(() => restart(stored, modules)).toThrow(`The chain needs ${needs(V1, held)}`);
  for (const peer of [stored, fresh]) restart(peer, [V1]);
  await commit(net, PAYER, ADD);
  expect(counts(net)).toEqual(four(2));
});

test("a peer that lacks an upgrade stops when it commits, and goes on once it has the bundle", async () => {
  const net = await network(four([V1, V2]).with(3, [V1]));
  const late = net.peers[3];
  await commit(net, PAYER, ADD);
  await commit(net, MANAGER, installModule(V2.pin));
  expect([late.lastWords, counts(net)]).toEqual([expect.stringContaining(needs(V2, V1)), [10, 10, 10, undefined]]);
  await commit(net, PAYER, ADD);
  restart(late, [V1]);
  await net.run(30_000);
  expect(late.lastWords).toContain(needs(V2, V1));
  restart(late, [V2]);
  await commit(net, PAYER, ADD);
  expect([counts(net), new Set(net.peers.map((peer) => net.worldOf(peer))).size]).toEqual([four(12), 1]);
});

test("a new peer crosses upgrades with the first version and the last, and a restarted one needs only the last", async () => {
  const net = await network(four([V1, V2, V3]));
  for (const next of [V2, V3]) {
    await commit(net, PAYER, ADD);
    await commit(net, MANAGER, installModule(next.pin));
    if (next !== V2) continue;
    // It is left at a height whose version it will not have.
    net.peers[2].crash();
  }
  restart(net.peers[2], [V3]);
  await net.run(30_000);
  const [, restarted, , fresh] = net.peers;
  fresh.wipe();
  restart(fresh, [V3]);
  await net.run(10_000);
  expect(fresh.lastWords).toContain(`The genesis block installs ${needs(V1, V3)}`);
  restart(fresh, [V1, V3]);
  restart(restarted, [V3]);
  await commit(net, PAYER, ADD);
  expect([counts(net), new Set(net.peers.map((peer) => net.worldOf(peer))).size]).toEqual([four(111), 1]);
});

test.each([1, 4])("on %i peers, one that has swapped its bundle before the upgrade stops", async (size) => {
  const net = await network(Array(size).fill([V1]));
  const [peer] = net.peers;
  restart(peer, [V2]);
  await net.run(30_000);
  expect(peer.lastWords).toContain(`The chain needs ${needs(V1, V2)}`);
});

test.each([1, 2])("an upgrade that only %i of four peers hold is set aside, and the chain goes on", async (holders) => {
  const net = await network(four([V1]).fill([V1, V2], 0, holders));
  const upgrade = net.sign(MANAGER, installModule(V2.pin));
  expect(net.peers[3].replica.submit(upgrade).causes).toEqual([
    `The transaction installs ${needs(V2, V1)}. Give every peer the bundle first`,
  ]);
  expect(net.peers[0].replica.submit(upgrade)).toBeUndefined();
  for (const _ of Array(12)) await commit(net, PAYER, ADD);
  await net.run(120_000);
  const { height } = net.checker;
  await net.run(120_000);
  expect([counts(net), net.checker.height, net.peers.map(({ replica }) => replica.round)]).toEqual([
    four(12),
    height,
    four(-1),
  ]);
  expect(net.peers[0].logged.filter(({ text }) => text === "Setting a transaction aside")).toHaveLength(1);
});

test("an upgrade that no peer holds, and that is too long to be examined on arrival, holds nothing up", async () => {
  const net = await network(four([V1]));
  expect(net.peers[0].replica.submit(net.sign(MANAGER, installModule(V2.pin, "x".repeat(5000))))).toBeUndefined();
  for (const _ of Array(5)) await commit(net, PAYER, ADD);
  expect([counts(net), net.peers.map(({ replica }) => replica.round)]).toEqual([four(5), four(-1)]);
});
