// Calls a second of a contract that makes one transfer, and the cost of metering. docs/metering.md gives the method.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { compileSource } from "../kagami/wasm/compiler.js";
import { COIN, FEW_ACCOUNTS, holder, openBank } from "./bank.js";
import { measureBeside } from "./beside.js";
import { measureMetering } from "./metering.js";
import { startHifumi, withNetwork } from "./network.js";
import {
  addLoadOptions,
  type LoadOptions,
  partsOption,
  reportLoadOptions,
  runBenchmark,
  wholeNumbers,
} from "./program.js";
import { describePeers, heading, report, whole } from "./report.js";
import { batchRoute } from "./sender.js";

interface Options extends LoadOptions {
  readonly scale: number;
  readonly peers: readonly number[];
  readonly parts: readonly string[];
}

const SOURCE = `import { Amount, Context, execute, transfer } from "hifumi/contract";

export function contract(context: Context): void {
  execute(transfer.asset("${COIN}", { amount: Amount.of(1), from: context.authority, to: "${holder(0).id}" }));
}
`;

async function buildContract(): Promise<Uint8Array> {
  const folder = mkdtempSync(join(tmpdir(), "hifumi-bench-"));
  try {
    writeFileSync(join(folder, "pay.ts"), SOURCE);
    return (await compileSource(join(folder, "pay.ts"), true)).bytes;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function measureCalls(options: Options): Promise<void> {
  reportLoadOptions(options);
  const contract = await buildContract();
  report("The contract, which each transaction carries", `${whole(contract.length)} bytes, from AssemblyScript`);
  const load = { route: batchRoute(options.batch), inFlight: options.inFlight };
  for (const peers of options.peers) {
    heading(describePeers(peers));
    await withNetwork(startHifumi(peers, options), async (network) => {
      const bank = await openBank(network, FEW_ACCOUNTS);
      await measureBeside(bank, { ...bank, contract }, "Contracts that make one transfer", load, options.scale);
    });
  }
}

const command = new Command("npm run bench:wasm --")
  .description("Contract calls a second, and the cost of metering. docs/metering.md gives the method")
  .addOption(partsOption(["metering", "calls"]))
  .option("--peers <list>", "the sizes of the networks", wholeNumbers, [1, 4]);

await runBenchmark<Options>(addLoadOptions(command), async (options) => {
  if (options.parts.includes("metering")) await measureMetering(options.scale);
  if (options.parts.includes("calls")) await measureCalls(options);
});
