import { join, resolve } from "node:path";
import type { Command } from "commander";
import { notEmpty, seedOption, wholeNumber } from "../arguments.js";
import { warn } from "../failure.js";
import { shellCommand } from "../installation.js";
import { print } from "../io.js";
import { createLocalnet } from "../localnet/create.js";
import { CLIENT_CONFIG, type Localnet, MAX_PEERS } from "../localnet/layout.js";
import { consecutiveEndpoints, DEFAULT_API_PORT, DEFAULT_P2P_PORT, MAX_PORT, portFaults } from "../localnet/ports.js";
import { irohadArguments, stopAll } from "../localnet/process.js";
import { checkWishes, findLocalnet, type Wishes } from "../localnet/resume.js";
import { startPeers } from "../localnet/start.js";
import { describeRunning, interruption, supervise } from "../localnet/supervise.js";

const DEFAULT_PEERS = 4;

interface Options extends Wishes {
  readonly outDir: string;
  readonly run?: boolean;
}

function refuse(faults: readonly string[], advice: string): void {
  if (faults.length > 0) throw new Error([`Nothing was started. ${advice}`, ...faults].join("\n  - "));
}

async function create(dir: string, options: Options): Promise<Localnet> {
  const { peers = DEFAULT_PEERS, baseApiPort = DEFAULT_API_PORT, baseP2pPort = DEFAULT_P2P_PORT, seed } = options;
  const endpoints = consecutiveEndpoints(peers, baseApiPort, baseP2pPort);
  // Before anything is written, so that the same folder can still be given other ports.
  const faults = await portFaults(endpoints);
  if (options.run) refuse(faults, "Free these ports, or choose others with --base-api-port and --base-p2p-port:");
  for (const fault of faults) warn(fault);
  const network = createLocalnet(dir, endpoints, { seed });
  print(`Wrote a new network to ${dir}`);
  return network;
}

async function resume(network: Localnet, options: Options): Promise<Localnet> {
  checkWishes(network, options);
  if (options.run) {
    refuse(
      await portFaults(network.peers),
      "If this network is not running already, free its ports or edit its files:",
    );
  }
  print(`Found a network in ${network.dir}; its keys and data are kept`);
  return network;
}

async function run(network: Localnet): Promise<void> {
  const signal = interruption();
  const processes = await startPeers(network.peers, signal);
  try {
    if (!signal.aborted) print(...describeRunning(network, processes), "Press Ctrl-C to stop.");
    await supervise(processes, signal);
  } finally {
    await stopAll(processes);
  }
  print("All peers have stopped.");
}

function explain({ dir, peers }: Localnet): void {
  print(
    "Start all its peers by adding --run to this command, or each by itself:",
    ...peers.map((peer) => `  ${shellCommand("node", ...irohadArguments(peer))}`),
    `Client settings: ${join(dir, CLIENT_CONFIG)}`,
  );
}

export function addLocalnet(program: Command): void {
  const port = wholeNumber(1, MAX_PORT);
  program
    .command("localnet")
    .description("write a network for this machine, or resume one, and optionally run it")
    .requiredOption("-o, --out-dir <folder>", "where the keys, settings, stores and logs go", notEmpty)
    .option("-p, --peers <count>", `how many peers (default: ${DEFAULT_PEERS})`, wholeNumber(1, MAX_PEERS))
    .option("--base-api-port <port>", `peer K serves clients on this plus K (default: ${DEFAULT_API_PORT})`, port)
    .option("--base-p2p-port <port>", `peer K meets peers on this plus K (default: ${DEFAULT_P2P_PORT})`, port)
    .addOption(seedOption("derive every key from this text, in place of fresh ones"))
    .option("--run", "start the peers, and stop them on Ctrl-C")
    .action(async (options: Options) => {
      const dir = resolve(options.outDir);
      const existing = await findLocalnet(dir);
      const network = await (existing === undefined ? create(dir, options) : resume(existing, options));
      if (options.run) await run(network);
      else explain(network);
    });
}
