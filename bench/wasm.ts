// Calls a second of a contract that makes one transfer, and the cost of metering. docs/performance.md gives the method.
import { Command } from "commander";
import { compileSource } from "../kagami/wasm/compiler.js";
import { COIN, FEW_ACCOUNTS, holder, openBank } from "./bank.js";
import { addBesideOptions, type BesideOptions, measureBeside, withSource } from "./beside.js";
import { measureMetering } from "./metering.js";
import { startHifumi, withNetwork } from "./network.js";
import { partsOption, reportLoadOptions, runBenchmark } from "./program.js";
import { describePeers, heading, report, whole } from "./report.js";

interface Options extends BesideOptions {
  readonly parts: readonly string[];
}

const SOURCE = `import { Amount, Context, execute, transfer } from "hifumi/contract";

export function contract(context: Context): void {
  execute(transfer.asset("${COIN}", { amount: Amount.of(1), from: context.authority, to: "${holder(0).id}" }));
}
`;

async function measureCalls(options: Options): Promise<void> {
  reportLoadOptions(options);
  const { bytes: contract } = await withSource(SOURCE, (path) => compileSource(path, true));
  report("The contract, which each transaction carries", `${whole(contract.length)} bytes, from AssemblyScript`);
  for (const peers of options.peers) {
    heading(describePeers(peers));
    await withNetwork(startHifumi(peers, options), async (network) => {
      const bank = await openBank(network, FEW_ACCOUNTS);
      await measureBeside(bank, { ...bank, contract }, "Contracts that make one transfer", options);
    });
  }
}

const command = new Command("npm run bench:wasm --")
  .description("Contract calls a second, and the cost of metering. docs/performance.md gives the method")
  .addOption(partsOption(["metering", "calls"]));

await runBenchmark<Options>(addBesideOptions(command), async (options) => {
  if (options.parts.includes("metering")) await measureMetering(options.scale);
  if (options.parts.includes("calls")) await measureCalls(options);
});
