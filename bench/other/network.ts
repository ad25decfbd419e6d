// A network of another implementation's peers. Their settings are the files of a local network, as both read the same.
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { closeSync, copyFileSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";
import { createClient } from "../../client/node.js";
import { DEFAULT_PARAMETERS } from "../../data-model/index.js";
import { SAMPLE_CHAIN, WONDERLAND } from "../../kagami/genesis/wonderland.js";
import { type Customisation, createLocalnet } from "../../kagami/localnet/create.js";
import { GENESIS_BLOCK, GENESIS_JSON, GENESIS_KEYS, type LocalPeer } from "../../kagami/localnet/layout.js";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { neutralEnvironment } from "../../kagami/localnet/process.js";
import type { Network, Peer } from "../network.js";
import type { OtherProgram, Tuning } from "./options.js";

const EXECUTOR = "executor.wasm";
// Each peer may have to compile its executor first.
const READY_TIMEOUT_MS = 180_000;
const POLL_MS = 200;
const LOG_TAIL = 2000;

interface Running {
  readonly peer: LocalPeer;
  readonly child: ChildProcess;
  readonly closed: Promise<unknown>;
}

function customisationOf(tuning: Tuning): Customisation {
  const times = { block_time_ms: BigInt(tuning.blockTimeMs), commit_time_ms: BigInt(tuning.commitTimeMs) };
  return {
    parameters: {
      ...DEFAULT_PARAMETERS,
      sumeragi: { ...DEFAULT_PARAMETERS.sumeragi, ...times },
      block: { max_transactions: BigInt(tuning.blockSize) },
    },
    config: {
      network: {
        transaction_gossip_period_ms: tuning.gossipPeriodMs,
        transaction_gossip_size: tuning.gossipSize,
        block_gossip_period_ms: tuning.syncPeriodMs,
      },
      logger: { level: "WARN" },
      snapshot: { mode: "disabled" },
    },
  };
}

/** Replaces the genesis block by one that has the other executor, signed by the other `kagami`. */
async function signGenesis({ kagami, executor }: OtherProgram, dir: string): Promise<void> {
  const path = join(dir, GENESIS_JSON);
  copyFileSync(executor, join(dir, EXECUTOR));
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), executor: EXECUTOR, wasm_dir: "." }));
  rmSync(join(dir, GENESIS_BLOCK));
  const args = ["genesis", "sign", GENESIS_JSON, "--keypair-file", GENESIS_KEYS, "--out-file", GENESIS_BLOCK];
  await promisify(execFile)(kagami, args, { cwd: dir, env: neutralEnvironment(), timeout: READY_TIMEOUT_MS });
}

function spawnOther({ irohad }: OtherProgram, dir: string, peer: LocalPeer): Running {
  const log = openSync(peer.logPath, "a");
  const child = spawn(irohad, ["--config", peer.configPath], {
    cwd: dir,
    env: neutralEnvironment(),
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  // A failure to start shows in `exitCode`.
  child.on("error", () => undefined);
  return { peer, child, closed: new Promise((done) => child.once("close", done)) };
}

async function untilReady(peers: readonly Peer[], processes: readonly Running[]): Promise<void> {
  const deadline = performance.now() + READY_TIMEOUT_MS;
  for (;;) {
    const statuses = await Promise.all(peers.map(({ client }) => client.status().catch(() => undefined)));
    const late = statuses.findIndex((status) => !status || status.blocks === 0n || status.peers < peers.length - 1);
    if (late < 0) return;
    const ended = processes.find(({ child }) => (child.exitCode ?? child.signalCode) !== null);
    if (ended !== undefined || performance.now() > deadline) {
      const { name, logPath } = (ended ?? (processes[late] as Running)).peer;
      const tail = readFileSync(logPath, "utf8").slice(-LOG_TAIL);
      throw new Error(`The other irohad's ${name} ${ended ? "has ended" : "is not ready"}. Its log ends:\n${tail}`);
    }
    await pause(POLL_MS);
  }
}

export async function startOther(program: OtherProgram, count: number, tuning: Tuning): Promise<Network> {
  const { endpoints, release } = await reservePorts(count);
  const dir = mkdtempSync(join(resolve(tmpdir()), "hifumi-other-"));
  const processes: Running[] = [];
  const kill = (): void => {
    for (const { child } of processes) child.kill("SIGKILL");
  };
  const stop = async (): Promise<void> => {
    kill();
    await Promise.all(processes.map(({ closed }) => closed));
    process.off("exit", kill);
    release();
    rmSync(dir, { recursive: true, force: true });
  };
  // Unlike our peers, these would outlive this process.
  process.on("exit", kill);
  try {
    const { peers: locals, clientKeys: signer } = createLocalnet(dir, endpoints, customisationOf(tuning));
    await signGenesis(program, dir);
    for (const peer of locals) processes.push(spawnOther(program, dir, peer));
    const chain = SAMPLE_CHAIN;
    const peers = locals.map(({ url }) => ({ url, client: createClient({ url, chain, domain: WONDERLAND, signer }) }));
    await untilReady(peers, processes);
    return { chain, client: (peers[0] as Peer).client, peers, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
