import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { notEmpty, seedOption, wholeNumber } from "../arguments.js";
import { warn } from "../failure.js";
import { shellCommand } from "../installation.js";
import { print } from "../io.js";
import { addModules, howToInstall, notInstalled } from "../localnet/add-modules.js";
import { type Customisation, createLocalnet } from "../localnet/create.js";
import { CLIENT_CONFIG, type Endpoints, type Localnet, MAX_PEERS } from "../localnet/layout.js";
import { DEFAULT_MODULES } from "../localnet/modules.js";
import { consecutiveEndpoints, DEFAULT_API_PORT, DEFAULT_P2P_PORT, MAX_PORT, portFaults } from "../localnet/ports.js";
import { irohadArguments, stopAll } from "../localnet/process.js";
import { checkWishes, findLocalnet, type Wishes } from "../localnet/resume.js";
import { startPeers } from "../localnet/start.js";
import { describeRunning, interruption, supervise } from "../localnet/supervise.js";
import { addModuleOptions, type ModuleOptions, modulesFrom } from "../module/options.js";
import type { Prepared } from "../module/prepared.js";

const DEFAULT_PEERS = 4;

interface Options extends Wishes, ModuleOptions {
  readonly outDir?: string;
  readonly run?: boolean;
  readonly names: boolean;
  readonly laws: boolean;
}

function refuse(faults: readonly string[], advice: string): void {
  if (faults.length > 0) throw new Error([`Nothing was started. ${advice}`, ...faults].join("\n  - "));
}

async function endpointsFor(options: Options): Promise<Endpoints[]> {
  const { peers = DEFAULT_PEERS, baseApiPort = DEFAULT_API_PORT, baseP2pPort = DEFAULT_P2P_PORT } = options;
  const endpoints = consecutiveEndpoints(peers, baseApiPort, baseP2pPort);
  const faults = await portFaults(endpoints);
  if (options.run) refuse(faults, "Free these ports, or choose others with --base-api-port and --base-p2p-port:");
  for (const fault of faults) warn(fault);
  return endpoints;
}

async function customisationFor(options: Options): Promise<Customisation> {
  const modules = await modulesFrom(
    options,
    DEFAULT_MODULES.filter((name) => options[name]),
  );
  // A module's own genesis may fail, or refuse its parameters.
  const mayFail = options.module ?? options.moduleParams;
  const checkBlock = mayFail && (await import("../module/genesis.js")).genesisChecker(modules);
  return { seed: options.seed, modules, checkBlock };
}

async function create(dir: string, options: Options): Promise<void> {
  // Before anything is written, so that the same folder can still be given other ports.
  const network = createLocalnet(dir, await endpointsFor(options), await customisationFor(options));
  print(`Wrote a new network to ${dir}`);
  if (options.run) await run(network);
  else explain(network);
}

async function resume(network: Localnet, options: Options): Promise<void> {
  checkWishes(network, options);
  const unwanted = DEFAULT_MODULES.filter((name) => !options[name]);
  // The parameters may be for a default module, which a network need not have to be resumed.
  const params = new Map(Object.entries(options.moduleParams ?? {}));
  const modules = await modulesFrom({ module: options.module ?? [] });
  const wanted = modules.map((module) => ({ ...module, params: params.get(module.pin.name) }));
  if (options.run) {
    refuse(
      await portFaults(network.peers),
      "If this network is not running already, free its ports or edit its files:",
    );
  }
  const added = await addModules(network, wanted, unwanted);
  print(`Found a network in ${network.dir}; its keys and data are kept`);
  const advice = (pending: readonly Prepared[]): string[] => pending.flatMap((module) => howToInstall(network, module));
  if (options.run) await run(network, async () => advice((await notInstalled(network, wanted)) ?? added));
  else explain(network, advice(added));
}

/** `advice` is asked once the peers are ready. */
async function run(network: Localnet, advice = async (): Promise<string[]> => []): Promise<void> {
  const signal = interruption();
  const processes = await startPeers(network.peers, signal);
  try {
    if (!signal.aborted) print(...describeRunning(network, processes), ...(await advice()), "Press Ctrl-C to stop.");
    await supervise(processes, signal);
  } finally {
    await stopAll(processes);
  }
  print("All peers have stopped.");
}

/** For trying a module: each run starts from genesis, with the code as it is now. */
async function runThrowAway(options: Options): Promise<void> {
  const endpoints = await endpointsFor({ ...options, run: true });
  const custom = await customisationFor(options);
  const dir = mkdtempSync(join(resolve(tmpdir()), "hifumi-"));
  try {
    const network = createLocalnet(dir, endpoints, custom);
    print("This network is deleted when it stops. To keep one, add --out-dir and --run.");
    await run(network);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

function explain({ dir, peers }: Localnet, advice: readonly string[] = []): void {
  print(
    "Start all its peers by adding --run to this command, or each by itself:",
    ...peers.map((peer) => `  ${shellCommand("node", ...irohadArguments(peer))}`),
    `Client settings: ${join(dir, CLIENT_CONFIG)}`,
    ...advice,
  );
}

export function addLocalnet(program: Command): void {
  const port = wholeNumber(1, MAX_PORT);
  const command = program
    .command("localnet")
    .description("write a network for this machine, or resume one, and optionally run it")
    .option(
      "-o, --out-dir <folder>",
      "where the keys, settings, stores and logs go; only --module can do without",
      notEmpty,
    )
    .option("-p, --peers <count>", `how many peers (default: ${DEFAULT_PEERS})`, wholeNumber(1, MAX_PEERS))
    .option("--base-api-port <port>", `peer K serves clients on this plus K (default: ${DEFAULT_API_PORT})`, port)
    .option("--base-p2p-port <port>", `peer K meets peers on this plus K (default: ${DEFAULT_P2P_PORT})`, port)
    .addOption(seedOption("derive every key from this text, in place of fresh ones"))
    .option("--run", "start the peers, and stop them on Ctrl-C")
    .option("--no-names", "leave out Names, the module that gives accounts names such as alice@wonderland")
    .option("--no-laws", "leave out the module with the laws that a domain's owner can switch on");
  addModuleOptions(command).action(async (options: Options) => {
    if (options.outDir === undefined) {
      if (options.module === undefined) command.error("error: required option '-o, --out-dir <folder>' not specified");
      await runThrowAway(options);
      return;
    }
    const dir = resolve(options.outDir);
    const existing = await findLocalnet(dir);
    await (existing === undefined ? create(dir, options) : resume(existing, options));
  });
}
