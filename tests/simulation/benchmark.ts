// npm run bench:simulated. docs/performance.md gives the method.
import "./remember-signatures.js";
import { Command } from "commander";
import { sum } from "../../bench/measure.js";
import { numberOption, runBenchmark, wholeNumbers } from "../../bench/program.js";
import { describeLatencies, describePeers, heading, report, whole } from "../../bench/report.js";
import { runWideArea } from "./wide-area.js";

const SECONDS = 10;

const command = new Command("npm run bench:simulated --")
  .description("Latency and traffic over simulated wide-area links. docs/performance.md gives the method")
  .option("--peers <list>", "the sizes of the networks", wholeNumbers, [4, 31, 100])
  .addOption(numberOption("--rate <n>", "payments a second", 100))
  .addOption(numberOption("--seed <n>", "of the delays' jitter", 1));

await runBenchmark(command, async ({ peers: sizes, rate, seed, scale }) => {
  for (const peers of sizes) {
    heading(`${describePeers(peers)}, SIMULATED, at ${whole(rate)} tx/s`);
    const { latencies, blocks, elapsedMs, traffic } = await runWideArea({
      peers,
      rate,
      seed,
      seconds: SECONDS * scale,
    });
    const perBlock = (kinds) =>
      `${whole(sum(kinds.map(({ messages }) => messages)) / blocks)} messages, ${whole(sum(kinds.map(({ bytes }) => bytes)) / blocks / 1000)} kB`;
    report("Submit to final", describeLatencies(latencies));
    report("Blocks", `${blocks}, one every ${whole(elapsedMs / blocks)} ms`);
    report("Sent for a block, by all peers", perBlock([...traffic.values()]));
    for (const [kind, total] of traffic) report(`  ${kind}`, perBlock([total]));
  }
});
