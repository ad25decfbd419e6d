import { setTimeout as sleep } from "node:timers/promises";
import { mint, on, register } from "hifumi/client";
import { expect, test } from "vitest";
import { agreed, mintRose, PATIENT, ROSE, roses, started } from "./harness.js";

// Every period is short, so that a brief watch spans many of each.
const PERIOD_MS = 100;
const brisk = {
  peers: 4,
  parameters: { sumeragi: { block_time_ms: BigInt(PERIOD_MS), commit_time_ms: 500n } },
  config: { network: { block_gossip_period_ms: PERIOD_MS, transaction_gossip_period_ms: PERIOD_MS } },
};

test("an idle network logs nothing and makes no blocks, until a schedule calls for them", async () => {
  const { peers, client } = await started(brisk);
  const observe = async (peer) => {
    const { blocks, view_changes } = await peer.client.status();
    return { blocks, view_changes, log: peer.log() };
  };
  const { block_height } = await mintRose(peers[0]);
  const rest = { blocks: block_height + 1n, view_changes: 0 };
  await expect.poll(() => Promise.all(peers.map(observe))).toMatchObject(peers.map(() => rest));
  const before = await Promise.all(peers.map(observe));
  // Only time can show that nothing happens.
  await sleep(15 * PERIOD_MS);
  expect(await Promise.all(peers.map(observe))).toEqual(before);

  const schedule = register.trigger("bloom", {
    on: on.schedule({ start: Date.now() + 1000, periodMs: 2 * PERIOD_MS }),
    run: mint.asset(ROSE, { amount: 10, to: client.account }),
    authority: client.account,
    repeats: 3,
  });
  await client.submit(schedule, PATIENT);
  await expect.poll(() => roses(peers[3])).toBe(44);
  await agreed(peers);
});
