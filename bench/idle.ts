import { setTimeout as pause } from "node:timers/promises";
import type { TestNetwork } from "../testing/index.js";
import { holder, payment } from "./bank.js";
import { median, millisecondsOf, percentile, scaled } from "./measure.js";
import type { Peer } from "./network.js";
import { describeLatencies, judge, report } from "./report.js";

const SAMPLES = 200;
const IDLE_MS = 30;

/** Each from the SDK's `submit`, signing included, to its receipt, through these peers in turn. */
async function idleLatencies(peers: readonly Peer[], count: number): Promise<number[]> {
  const [from, to] = [holder(0), holder(1)];
  const clients = peers.map(({ client }) => client.as({ domain: "wonderland", signer: from.keyPair }));
  const samples: number[] = [];
  while (samples.length < count) {
    for (const client of clients) {
      await pause(IDLE_MS);
      samples.push(await millisecondsOf(() => client.submit(payment(from, to))));
    }
  }
  return samples;
}

/** Leaves the last peer dead, if the others are a quorum. */
export async function measureIdle({ client, peers }: TestNetwork, scale: number, hasTargets: boolean): Promise<void> {
  const healthy = await idleLatencies(peers, scaled(SAMPLES, scale));
  report("One transfer on an idle network", describeLatencies(healthy));
  if (peers.length < 4) return;
  await peers.at(-1)?.stop("SIGKILL");
  const degraded = await idleLatencies(peers.slice(0, -1), scaled(SAMPLES, scale));
  report("The same with one peer dead", describeLatencies(degraded));
  if (!hasTargets) return;

  const timeoutMs = Number((await client.find.parameters()).sumeragi.commit_time_ms);
  judge("the median on an idle network is under 100 ms", median(healthy) < 100);
  judge("the median on an idle network is at most 25 ms", median(healthy) <= 25);
  judge("a dead peer at most doubles the median", median(degraded) <= 2 * median(healthy));
  judge(
    `a dead peer keeps the 99th percentile under one timeout, ${timeoutMs} ms`,
    percentile(degraded, 0.99) < timeoutMs,
  );
}
