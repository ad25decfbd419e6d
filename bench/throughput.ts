import { availableParallelism } from "node:os";
import type { Bank } from "./bank.js";
import { type Burst, burst, type Load, rateOf, warmUp } from "./burst.js";
import { sum, verificationsPerSecond } from "./measure.js";
import { percent, report, whole } from "./report.js";

const WARM_UP_SECONDS = 12;
const PARTS = 4;
const PART_SECONDS = 5;

export interface Throughput {
  readonly rate: number;
  readonly shareOfCeiling: number;
}

/** A shared machine's speed drifts, so the loads take turns, and the ceiling is sampled between their parts. */
export async function measureThroughput(bank: Bank, loads: readonly Load[], scale: number): Promise<Throughput[]> {
  const runs: { load: Load; warmRate: number; parts: Burst[] }[] = [];
  for (const load of loads) {
    const warmRate = await warmUp(bank, (WARM_UP_SECONDS * scale) / loads.length, load);
    runs.push({ load, warmRate, parts: [] });
  }
  const samples = [verificationsPerSecond(scale)];
  for (let part = 0; part < PARTS; part++) {
    for (const { load, warmRate, parts } of runs) {
      const expected = part === 0 ? warmRate : rateOf(...parts);
      parts.push(await burst(bank, expected * PART_SECONDS * scale, load));
      samples.push(verificationsPerSecond(scale));
    }
  }

  const verifications = sum(samples) / samples.length;
  const ceiling = (availableParallelism() * verifications) / bank.network.peers.length;
  const range = (values: readonly number[]): string => `${whole(Math.min(...values))} to ${whole(Math.max(...values))}`;
  report("Ed25519 verifications a second, one core", `${whole(verifications)} (from ${range(samples)})`);
  report("Signature ceiling", `${whole(ceiling)} tx/s`);
  return runs.map(({ load, parts }) => {
    const rate = rateOf(...parts);
    const count = sum(parts.map(({ count }) => count));
    const senderMicroseconds = (1e6 * sum(parts.map(({ senderSeconds }) => senderSeconds))) / count;
    report(`Through ${load.route.name}`, `${whole(rate)} tx/s, ${percent(rate / ceiling)} of the ceiling`);
    const rates = range(parts.map((part) => rateOf(part)));
    report("", `${whole(count)} in parts at ${rates} tx/s; the sender took ${whole(senderMicroseconds)} µs for each`);
    return { rate, shareOfCeiling: rate / ceiling };
  });
}
