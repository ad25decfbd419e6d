import { register, unregister } from "hifumi/client";
import { expect, test } from "vitest";
import { leaderOf } from "../../peer/consensus/schedule.js";
import {
  agreed,
  freeAddresses,
  linked,
  mintRose,
  NO_EMPTY_BLOCKS,
  newcomer,
  PATIENT,
  roses,
  started,
} from "./harness.js";
import { contactOf, reconfigure } from "./settings.js";

const without = (peers, gone) => peers.filter((peer) => peer !== gone);

async function eachCommits(peers) {
  for (const peer of peers) await mintRose(peer);
  await agreed(peers);
}

test("a new peer joins from an empty store, knowing one address, and its vote counts", async () => {
  const network = await started({ peers: 3 });
  const { peers, client } = network;
  await eachCommits(peers);
  const joiner = await newcomer(network, [contactOf(peers[1])]);
  await joiner.says("it refused this peer");
  expect(await joiner.client.status()).toMatchObject({ blocks: 0n, peers: 0n });

  await client.submit(register.peer(joiner.publicKey), PATIENT);
  await linked([...peers, joiner]);
  // Three of four are a quorum only with the new peer, and it must do without the one that it was told of.
  await peers[1].stop("SIGKILL");
  await eachCommits([peers[0], peers[2], joiner]);
  expect(await roses(joiner)).toBe(19);
});

test("a network grows from one peer to two", async () => {
  const network = await started();
  const joiner = await newcomer(network, [contactOf(network.peers[0])]);
  await network.client.submit(register.peer(joiner.publicKey), PATIENT);
  await linked([network.peers[0], joiner]);
  await eachCommits([network.peers[0], joiner]);
});

test("the leader and an offline peer are removed, lose their links, and can be registered again", async () => {
  const { peers, client } = await started({ peers: 4, parameters: NO_EMPTY_BLOCKS });
  const order = await client.find.peers().all();
  const leader = peers.find(({ publicKey }) => publicKey === order[leaderOf(2, 0, 4)]);
  const three = without(peers, leader);
  expect(await leader.client.submit(unregister.peer(leader.publicKey), PATIENT)).toMatchObject({ block_height: 2n });
  await Promise.all([linked(three), linked([leader])]);
  await eachCommits(three);
  expect(await leader.client.status()).toMatchObject({ blocks: 2n, peers: 0n });

  await three[0].client.submit(register.peer(leader.publicKey), PATIENT);
  await linked(peers);
  const [offline] = three;
  const rest = without(peers, offline);
  await offline.stop("SIGKILL");
  await leader.client.submit(unregister.peer(offline.publicKey), PATIENT);
  await eachCommits(rest);

  // It still believes that it is a member.
  await offline.start();
  await expect.poll(offline.log).toContain("it refused this peer");
  await Promise.all([linked(rest), linked([offline])]);
  await offline.stop();
  await leader.client.submit(register.peer(offline.publicKey), PATIENT);
  await eachCommits(rest);
  await offline.start();
  await linked(peers);
  await eachCommits(peers);
});

test("a peer that moves changes only its own settings", async () => {
  const { peers } = await started({ peers: 3 });
  const { p2p } = await freeAddresses();
  await peers[2].stop();
  reconfigure(peers[2], ({ network }) => Object.assign(network, { address: p2p, public_address: p2p }));
  await peers[2].start();
  await linked(peers);
  await eachCommits(peers);

  // The others' files still hold the old address.
  await peers[0].stop();
  await peers[0].start();
  await linked(peers);
  expect(await (await fetch(`${peers[0].url}/peers`)).json()).toContain(contactOf(peers[2]));
  await eachCommits(peers);
});
