// What `npm start` runs: four peers on a throw-away network, and the tutorial against them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { runProgram } from "./failure.js";
import { builtFile, shellCommand } from "./installation.js";
import { print } from "./io.js";
import { CLIENT_CONFIG } from "./localnet/layout.js";
import { DEFAULT_MODULES } from "./localnet/modules.js";
import { consecutiveEndpoints, DEFAULT_API_PORT, DEFAULT_P2P_PORT } from "./localnet/ports.js";
import { describeLog, neutralEnvironment, type PeerProcess } from "./localnet/process.js";
import { describeRunning, interruption, supervise } from "./localnet/supervise.js";
import { startTemporary, type TemporaryNetwork } from "./localnet/temporary.js";
import { prepareModules } from "./module/prepare.js";

const PEERS = 4;

const FIRST_SCRIPT = [
  'import { loadClient, register } from "hifumi/client";',
  "const client = await loadClient(process.argv[1]);",
  'console.log(await client.submit(register.domain("tea_party")));',
].join("\n    ");

async function runTutorial(clientConfig: string, server: PeerProcess, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return;
  const tutorial = spawn(process.execPath, [builtFile("examples/tutorial.js"), clientConfig], {
    env: neutralEnvironment(),
    stdio: ["ignore", "inherit", "inherit"],
  });
  signal.addEventListener("abort", () => tutorial.kill());
  const [code] = await once(tutorial, "exit");
  // The log is about to be deleted with the rest.
  if (code !== 0 && !signal.aborted) throw new Error(`The tutorial failed. ${describeLog(server)}`);
}

function whatNext({ peers, processes }: TemporaryNetwork, clientConfig: string): string[] {
  return [
    "Try these in another terminal, in this folder:",
    "  # Ask a peer how it is doing",
    `  curl ${peers[0]?.url}/status`,
    "  # Stop one peer; the other three carry on",
    `  kill ${processes.at(-1)?.pid}`,
    "  # Register a domain",
    `  ${shellCommand("node", "--input-type=module", "-e", FIRST_SCRIPT, clientConfig)}`,
    "  # Make a network that keeps its data",
    `  ${shellCommand("node", builtFile("kagami/kagami.js"), "localnet", "--help")}`,
  ];
}

await runProgram(async () => {
  const signal = interruption();
  print(`Starting ${PEERS} peers…`);
  const preferred = consecutiveEndpoints(PEERS, DEFAULT_API_PORT, DEFAULT_P2P_PORT);
  const modules = await prepareModules(DEFAULT_MODULES);
  const network = await startTemporary({ peers: PEERS, preferred, modules, signal });
  try {
    const clientConfig = join(network.dir, CLIENT_CONFIG);
    await runTutorial(clientConfig, network.processes[0] as PeerProcess, signal);
    if (signal.aborted) return;
    print("", ...describeRunning(network, network.processes), "", ...whatNext(network, clientConfig));
    print("", "Press Ctrl-C to stop the peers and delete this network.");
    await supervise(network.processes, signal);
  } finally {
    await network.dispose();
  }
});
