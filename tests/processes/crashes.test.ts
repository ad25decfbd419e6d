import { rmSync } from "node:fs";
import { KeyPair, mint, register, transfer } from "hifumi/client";
import { expect, test } from "vitest";
import { agreed, linked, mintRose, PATIENT, ROSE, roses, started } from "./harness.js";
import { reconfigure, storeOf } from "./settings.js";

test("three of four peers commit while one is dead, and it catches up", async () => {
  const rabbit = `${KeyPair.random().publicKey}@wonderland`;
  const { peers, client } = await started({ peers: 4 });
  const pay = (peer) =>
    peer.client.submit(transfer.asset(ROSE, { amount: 1, from: client.account, to: rabbit }), PATIENT);
  await client.submit(register.account(rabbit), PATIENT);
  for (const peer of peers) await pay(peer);

  const [victim, ...survivors] = peers;
  expect(await victim.stop("SIGKILL")).toBe("SIGKILL");
  // More blocks than peers, so that the dead one's turn to lead comes.
  for (const peer of [...survivors, ...survivors]) await pay(peer);
  await victim.start();
  const { block_height } = await pay(victim);

  const { hashes, balances } = await agreed(peers);
  expect(hashes.length).toBeGreaterThanOrEqual(block_height);
  const balance = (account, amount) => `rose##${account} ${amount}`;
  expect(balances).toEqual(expect.arrayContaining([balance(client.account, 2), balance(rabbit, 11)]));
});

test("peers that are all killed at once, under load, resume and apply each transaction once", async () => {
  const { peers, client } = await started({ peers: 4 });
  const mintOne = () => client.sign(mint.asset(ROSE, { amount: 1, to: client.account }), { timeToLiveMs: 600_000 });
  const [first, ...rest] = await Promise.all(Array.from({ length: 41 }, mintOne));
  const receipt = await client.submit(first, PATIENT);
  await Promise.all(rest.map((transaction, i) => peers[i % 4].client.send(transaction, PATIENT)));
  await Promise.all(peers.map((peer) => peer.stop("SIGKILL")));

  await Promise.all(peers.map((peer) => peer.start()));
  expect(await client.report(first.hash)).toMatchObject({ ...receipt, status: "approved" });
  await Promise.all(rest.map((transaction) => client.submit(transaction, PATIENT)));
  await agreed(peers);
  expect(await roses(peers[3])).toBe(13 + 41);
});

test("one peer alone commits, exits 0 on SIGINT and SIGTERM, and keeps its blocks however it ends", async () => {
  const [peer] = (await started()).peers;
  for (const [signal, exit] of Object.entries({ SIGINT: 0, SIGTERM: 0, SIGKILL: "SIGKILL" })) {
    const receipt = await mintRose(peer);
    // A subscriber must not hold the stop up.
    await peer.client.blocks();
    expect(await peer.stop(signal)).toBe(exit);
    await peer.start();
    expect(await peer.client.report(receipt.hash)).toMatchObject({ ...receipt, status: "approved" });
  }
  expect(await roses(peer)).toBe(16);
  expect(peer.log().match(/Stopping cause=\w+/g)).toEqual(["Stopping cause=SIGINT", "Stopping cause=SIGTERM"]);
});

test("a network starts when only one peer holds the genesis file", async () => {
  const { peers } = await started({ peers: 4 });
  await Promise.all(peers.map((peer) => peer.stop()));
  for (const peer of peers) rmSync(storeOf(peer), { recursive: true });
  for (const peer of peers.slice(0, 3)) reconfigure(peer, ({ genesis }) => delete genesis.file);

  await Promise.all(peers.map((peer) => peer.start()));
  await linked(peers);
  await mintRose(peers[0]);
  await agreed(peers);
  expect(await roses(peers[1])).toBe(14);
});
