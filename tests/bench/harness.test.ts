import { startNetwork } from "hifumi/testing";
import { afterAll, describe, expect, test } from "vitest";
import { assertBalanced, openBank, scattered } from "../../bench/bank.js";
import { commitAll } from "../../bench/burst.js";
import { approvedBy, ratesByShare } from "../../bench/commits.js";
import { storeBytes, wipe } from "../../bench/footprint.js";
import { signPayments } from "../../bench/payments.js";
import { drawLatency } from "../../bench/plot.js";
import { batchRoute, singleRoute } from "../../bench/sender.js";
import { latenciesAt } from "../../bench/steady.js";
import { runWideArea } from "../simulation/wide-area.js";

const network = await startNetwork();
afterAll(network.stop);
const inGenesis = await approvedBy(network);
const bank = await openBank(network, 10, 4);

describe("on a lone peer", () => {
  test.each([singleRoute(7), batchRoute(7)])("$name commits all of a load, and fails on a refusal", async (route) => {
    const before = await approvedBy(network);
    const transactions = await signPayments(bank, 30);
    const { count, seen } = await commitAll(network, transactions, { route, inFlight: 14 });
    expect([count, seen.at(-1).approved, await approvedBy(network)]).toEqual([30, before + 30, before + 30]);
    expect(seen[0].approved).toBeLessThanOrEqual(before + 14);
    await assertBalanced(bank);
    await expect(commitAll(network, transactions, { route, inFlight: 14 })).rejects.toThrow("already applied");
  });

  test("at a fixed rate, each transaction is final after it was due", async () => {
    const latencies = await latenciesAt(bank, singleRoute(64), 400, 0.1);
    expect(latencies.filter((ms) => ms > 0)).toHaveLength(40);
  });

  test("a wiped peer starts from genesis", async () => {
    const [peer] = network.peers;
    const bytes = storeBytes(peer);
    await wipe(peer);
    await peer.start();
    expect(await approvedBy(peer)).toBe(inGenesis);
    expect(storeBytes(peer)).toBeLessThan(bytes);
  });
});

test("payers are spread over all accounts", () => {
  expect(new Set(Array.from({ length: 1000 }, (_, n) => scattered(n, 1000))).size).toBe(1000);
  expect(new Set(Array.from({ length: 100 }, (_, n) => Math.floor(scattered(n, 1e6) / 1e5))).size).toBe(10);
});

test("a slow end shows in the last share's rate", () => {
  const seen = [
    { atMs: 500, approved: 100 },
    { atMs: 1500, approved: 400 },
    { atMs: 3500, approved: 500 },
  ];
  expect(ratesByShare(seen, 4).map(Math.round)).toEqual([300, 300, 300, 50]);
  expect(ratesByShare(seen, 2).map(Math.round)).toEqual([300, 86]);
});

test("the plot's axes are linear in load and logarithmic in latency", () => {
  const points = [10, 100, 1000].map((ms, index) => ({ rate: 400 * index, medianMs: ms, tailMs: 1000 }));
  expect(drawLatency("Title", points, 800)).toContain('points="72,336 336,196 600,56"');
});

test("over wide-area links, a payment takes at least a proposal and two votes across an ocean", async () => {
  const { latencies, blocks, traffic } = await runWideArea({ peers: 4, rate: 20, seconds: 0.5, seed: 1 });
  expect(latencies).toHaveLength(10);
  expect(Math.min(...latencies)).toBeGreaterThanOrEqual(3 * 35);
  expect(traffic.get("Proposal").messages).toBe(3 * blocks);
});
