// Throughput and latency of single transfers. docs/performance.md gives the method.
import { existsSync, writeFileSync } from "node:fs";
import { Command, Option } from "commander";
import { attempt } from "../kagami/failure.js";
import type { TestNetwork } from "../testing/index.js";
import { assertBalanced, type Bank, FEW_ACCOUNTS, openBank } from "./bank.js";
import { type Load, warmUp } from "./burst.js";
import { measureCatchUp } from "./catch-up.js";
import { approvedBy } from "./commits.js";
import { storeBytes } from "./footprint.js";
import { measureIdle } from "./idle.js";
import { median, percentile } from "./measure.js";
import { startHifumi, withNetwork } from "./network.js";
import { measureOther } from "./other/measure.js";
import { addOtherOptions, type OtherOptions, otherProgram } from "./other/options.js";
import { drawLatency, type Point } from "./plot.js";
import {
  addLoadOptions,
  type LoadOptions,
  numberOption,
  partsOption,
  reportLoadOptions,
  runBenchmark,
  wholeNumbers,
} from "./program.js";
import { describeLatencies, describePeers, heading, judge, report, whole } from "./report.js";
import { batchRoute, singleRoute } from "./sender.js";
import { latenciesAt } from "./steady.js";
import { measureThroughput } from "./throughput.js";

const PARTS = ["batched", "single", "catch-up", "latency", "idle", "one-peer"] as const;
type Part = (typeof PARTS)[number];
type RouteName = "batched" | "single";

const TARGET_PEERS = 4;
/** As a network under such load would set it. The other `irohad` gets a choice of sizes too. */
const BLOCK_SIZE = 2048;
const LEAST_SHARE_OF_CEILING = { batched: 0.5, single: 0.4 };
const PERCENTS_OF_PEAK = [10, 25, 50, 70, 90];
const SECONDS_AT_RATE = 8;
const SECONDS_TO_REWARM = 4;

interface Options extends LoadOptions, OtherOptions {
  readonly scale: number;
  readonly peers: readonly number[];
  readonly parts: readonly Part[];
  readonly pipeline: number;
  readonly connections?: number;
  readonly latencyRoute: RouteName;
  readonly plot?: string;
  readonly force?: boolean;
}

type Rates = Partial<Record<RouteName, number>>;

function loadOf(name: RouteName, { batch, pipeline, inFlight, connections }: Options): Load {
  return { route: name === "batched" ? batchRoute(batch) : singleRoute(pipeline), inFlight, connections };
}

async function measureRoutes(bank: Bank<TestNetwork>, names: readonly RouteName[], options: Options): Promise<Rates> {
  const { peers } = bank.network;
  const [bytesBefore, approvedBefore] = [storeBytes(peers[0]), await approvedBy(peers[0])];
  const loads = names.map((name) => loadOf(name, options));
  const rates: Rates = {};
  for (const [index, { rate, shareOfCeiling }] of (await measureThroughput(bank, loads, options.scale)).entries()) {
    const name = names[index] as RouteName;
    const least = LEAST_SHARE_OF_CEILING[name];
    rates[name] = rate;
    if (peers.length !== TARGET_PEERS && !(peers.length === 1 && name === "batched")) continue;
    const subject = `${describePeers(peers.length)}, through ${loads[index]?.route.name}`;
    judge(`${subject}: ${100 * least}% of the ceiling or more`, shareOfCeiling >= least);
  }
  const bytes = (storeBytes(peers[0]) - bytesBefore) / ((await approvedBy(peers[0])) - approvedBefore);
  report("Disk", `${whole(bytes)} bytes a transaction, on each peer`);
  return rates;
}

async function measureLatency(bank: Bank, peak: number, options: Options): Promise<void> {
  const { route } = loadOf(options.latencyRoute, options);
  const peers = bank.network.peers.length;
  const points: Point[] = [];
  for (const percent of PERCENTS_OF_PEAK) {
    const rate = (peak * percent) / 100;
    const latencies = await latenciesAt(bank, route, rate, SECONDS_AT_RATE * options.scale);
    const tailMs = percentile(latencies, 0.99);
    points.push({ rate, medianMs: median(latencies), tailMs });
    report(`Latency at ${percent}% of the peak, ${whole(rate)} tx/s`, describeLatencies(latencies));
    if (percent === 50 && peers === TARGET_PEERS) {
      judge("at half of the peak, the 99th percentile is at most 250 ms", tailMs <= 250);
    }
  }
  const { plot, force } = options;
  if (plot === undefined || peers !== options.peers[0]) return;
  const picture = drawLatency(`Latency against load: ${describePeers(peers)}, ${route.name}`, points, peak);
  attempt(`Cannot write ${plot}`, () => writeFileSync(plot, picture, { flag: force ? "w" : "wx" }));
}

function measureNetwork(peers: number, parts: readonly Part[], options: Options): Promise<Rates> {
  heading(describePeers(peers));
  return withNetwork(startHifumi(peers, options), async (network) => {
    const bank = await openBank(network, FEW_ACCOUNTS);
    const routes = (["batched", "single"] as const).filter((name) => parts.includes(name));
    const rates = routes.length > 0 ? await measureRoutes(bank, routes, options) : {};
    const peak = Math.max(...Object.values(rates));
    if (parts.includes("catch-up") && peers > 1) {
      await measureCatchUp(network, peak, peers === TARGET_PEERS);
      // That peer is a new process, whose code for consensus is not compiled yet.
      if (parts.includes("latency") || parts.includes("idle")) {
        await warmUp(bank, SECONDS_TO_REWARM * options.scale, loadOf(options.latencyRoute, options));
      }
    }
    if (parts.includes("latency")) await measureLatency(bank, peak, options);
    if (parts.includes("idle")) await measureIdle(network, options.scale, peers === TARGET_PEERS);
    await assertBalanced(bank);
    return rates;
  });
}

function checkOptions({ parts, plot, force }: Options): void {
  const needsPeak = parts.find((part) => part === "catch-up" || part === "latency");
  if (needsPeak !== undefined && !parts.includes("batched") && !parts.includes("single")) {
    throw new Error(`The part ${needsPeak} needs the peak rate: add batched or single to --parts`);
  }
  if (plot === undefined) return;
  if (!parts.includes("latency")) throw new Error("--plot needs latency in --parts");
  if (existsSync(plot) && !force) throw new Error(`${plot} exists: add --force to replace it`);
}

const command = new Command("npm run bench --")
  .description("Throughput and latency of transfers. docs/performance.md gives the method")
  .addOption(partsOption(PARTS))
  .option("--peers <list>", "the sizes of the networks", wholeNumbers, [TARGET_PEERS]);
addLoadOptions(command, BLOCK_SIZE)
  .addOption(numberOption("--pipeline <n>", "POST /transaction requests that a connection sends at once", 64))
  .addOption(numberOption("--connections <n>", "to each peer (default: 2, and at least 8 in all)"))
  .addOption(
    new Option("--latency-route <route>", "how fixed rates are sent").choices(["single", "batched"]).default("single"),
  )
  .option("--plot <file>", "draw the first network's latency against load, as SVG")
  .option("--force", "replace that file");

await runBenchmark<Options>(addOtherOptions(command), async (options) => {
  checkOptions(options);
  const other = otherProgram(options);
  reportLoadOptions(options);
  const parts = options.parts.filter((part) => part !== "one-peer");
  for (const peers of options.peers) {
    const { single } = parts.length > 0 ? await measureNetwork(peers, parts, options) : {};
    if (other === undefined) continue;
    const theirs = await measureOther(other, peers, loadOf("single", options), options);
    if (single === undefined) continue;
    report("Hifumi beside it", `${(single / theirs).toFixed(2)} times its throughput`);
    if (peers === TARGET_PEERS) judge("1.5 times the other irohad's throughput or more", single >= 1.5 * theirs);
  }
  if (options.parts.includes("one-peer")) await measureNetwork(1, ["batched"], options);
});
