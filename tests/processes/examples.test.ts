// The example modules and a shipped law, built from their files and run on four peers.
import { fileURLToPath } from "node:url";
import { createClient, executeTrigger, KeyPair, mint, register, transfer } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";

const ROSE = "rose#wonderland";
const example = (name) => fileURLToPath(new URL(`../../examples/${name}.ts`, import.meta.url));

const network = await startNetwork({
  peers: 4,
  modules: ["laws", { module: example("board"), params: { lifetime_ms: 1000 } }, example("escrow")],
});
afterAll(network.stop);

/** A new account with 50 roses, which speaks to one peer. */
async function person(peer) {
  const { url, client: owner } = network.peers[peer];
  const client = createClient({ url, chain: network.chain, domain: "wonderland", signer: KeyPair.random() });
  await owner.submit([register.account(client.account), mint.asset(ROSE, { amount: 50, to: client.account })]);
  return client;
}

async function everyPeer(read, expected) {
  await expect
    .poll(() => Promise.all(network.peers.map(({ client }) => read(client))))
    .toEqual(Array(4).fill(expected));
}

const rosesOf = (holders) => (client) =>
  Promise.all(holders.map(async ({ account }) => Number(await client.find.balance(ROSE, account))));

test("a post is paid for on one peer, seen on another, and expires while the network is idle", async () => {
  const author = await person(1);
  const board = network.peers[3].client.module("board");
  await author.submit(board.instructions.post({ text: "I'm late" }));
  const seen = [];
  for await (const { module_event } of await board.follow(undefined, { from: 1 })) {
    if (seen.push(module_event) === 2) break;
  }
  expect(seen).toMatchObject([
    { name: "posted", data: { id: 1, author: author.account, text: "I'm late" } },
    { name: "expired", data: { id: 1 } },
  ]);
  await everyPeer((client) => client.module("board").endpoints.getPosts(), []);
  await everyPeer(rosesOf([author, board]), [49, 1]);
});

test("a verdict pays the worker of one task, and a deadline refunds another", async () => {
  const [author, worker] = [await person(1), await person(2)];
  const escrow = author.module("escrow");
  const { post, take, deliver, judge } = escrow.instructions;
  const offer = { title: "Paint the roses red", reward: 30, deposit: 5 };
  await author.submit(post({ ...offer, term_ms: 600_000 }));
  await worker.submit([take({ id: 1 }), deliver({ id: 1, result: "Done" })]);
  await everyPeer(rosesOf([author, worker, escrow]), [20, 45, 35]);
  await author.submit([judge({ id: 1, accept: true }), post({ ...offer, reward: 20, term_ms: 500 })]);
  await everyPeer(rosesOf([author, worker, escrow]), [20, 80, 0]);
  await everyPeer((client) => client.module("escrow").endpoints.getTasks(), []);
});

test("a daily limit stops a trigger's second transfer on every peer", async () => {
  const [payer, payee] = [await person(1), await person(2)];
  const { client } = network;
  const { dailyLimit } = client.module("laws").laws;
  const run = transfer.asset(ROSE, { amount: 6, from: payer.account, to: payee.account });
  await client.submit(dailyLimit.enable("wonderland", { limits: { [ROSE]: 10 } }));
  await client.submit(register.trigger("pay", { run, authority: client.account }));
  await client.submit([executeTrigger("pay"), executeTrigger("pay")]);
  await expect(payer.submit(run)).rejects.toThrow(/Law laws\/dailyLimit.*with 4 left/);
  await everyPeer(rosesOf([payer, payee]), [44, 56]);
  await client.submit(dailyLimit.disable("wonderland"));
  await payer.submit(run);
});
