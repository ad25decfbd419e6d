import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, createClient } from "../../client/node.js";
import { SAMPLE_CHAIN, WONDERLAND } from "../../kagami/genesis/wonderland.js";
import { type Customisation, createLocalnet } from "../../kagami/localnet/create.js";
import { LOOPBACK, type LocalPeer } from "../../kagami/localnet/layout.js";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { irohadArguments, neutralEnvironment } from "../../kagami/localnet/process.js";
import { reconfigure, storeOf } from "../processes/settings.js";
import { type Condition, openWire } from "./wire.js";

const PEERS = 4;
/** A wait this long means that the network is stuck. */
const PATIENCE_MS = 120_000;

export class Member {
  readonly peer: LocalPeer;
  readonly client: Client;
  readonly store: string;
  /** What its latest process wrote to stderr. */
  complaint = "";
  readonly #onCrash: (error: Error) => void;
  #child: ChildProcess | undefined;
  #mayEnd = false;

  constructor(peer: LocalPeer, client: Client, onCrash: (error: Error) => void) {
    this.peer = peer;
    this.client = client;
    this.store = storeOf(peer);
    this.#onCrash = onCrash;
  }

  /** Its exit code or signal, or `null` while it runs. */
  get exit() {
    return this.#child?.exitCode ?? this.#child?.signalCode ?? null;
  }

  /** `wrapper` is a command that runs its last arguments in conditions which the peer is not to survive. */
  start(wrapper: readonly string[] = []) {
    const [command, ...args] = [...wrapper, process.execPath, ...irohadArguments(this.peer)];
    // Pipes, as a limit on file size would apply to a log file too. The peer stops when the IPC channel closes.
    const child = spawn(command, args, { env: neutralEnvironment(), stdio: ["ignore", "pipe", "pipe", "ipc"] });
    [this.#child, this.#mayEnd, this.complaint] = [child, wrapper.length > 0, ""];
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (bytes) => appendFileSync(this.peer.logPath, bytes));
    }
    child.stderr.on("data", (bytes) => (this.complaint += bytes));
    child.on("exit", () => {
      if (!this.#mayEnd)
        this.#onCrash(new Error(`${this.peer.name} ended by itself (${this.exit}): ${this.complaint}`));
    });
  }

  signal(signal: NodeJS.Signals) {
    this.#child?.kill(signal);
  }

  async stop(signal: NodeJS.Signals) {
    this.#mayEnd = true;
    if (this.#child === undefined || this.exit !== null) return;
    const ended = once(this.#child, "exit");
    this.signal(signal);
    this.signal("SIGCONT");
    await ended;
    if (this.#child.connected) this.#child.disconnect();
  }

  status() {
    return this.client.status({ timeoutMs: 2000 }).catch(() => undefined);
  }
}

/** Four peers that reach each other only by wires. `run` is aborted if one ends unbidden. */
export async function createCluster(dir: string, custom: Customisation, run: AbortController) {
  const ports = await reservePorts(PEERS);
  const { peers, clientKeys: signer } = createLocalnet(dir, ports.endpoints, custom);
  const members = peers.map((peer) => {
    const client = createClient({ url: peer.url, chain: SAMPLE_CHAIN, domain: WONDERLAND, signer });
    return new Member(peer, client, (error) => run.abort(error));
  });
  const pairs = members.flatMap((from) => members.flatMap((to) => (from === to ? [] : { from, to })));
  const wires = await Promise.all(pairs.map(async (pair) => ({ ...pair, ...(await openWire(pair.to.peer.p2p.port)) })));
  for (const member of members) {
    reconfigure(member.peer, (settings) => {
      const own = wires.filter(({ from }) => from === member);
      settings.trusted_peers = own.map(({ to, address }) => `${to.peer.publicKey}@${address}`);
      // Nobody dials port 0, so peers learn no way round the wires.
      settings.network.public_address = `${LOOPBACK}:0`;
    });
  }
  const pause = (ms: number) => sleep(ms, undefined, { signal: run.signal });
  return {
    members,
    pause,
    /** Sets the wires between `group` and the rest. */
    divide(group: readonly Member[], condition: Condition) {
      for (const { from, to, set } of wires) if (group.includes(from) !== group.includes(to)) set(condition);
    },
    statuses: () => Promise.all(members.map((member) => member.status())),
    async until(goal: string, isReached: () => boolean | Promise<boolean>) {
      for (const deadline = Date.now() + PATIENCE_MS; !(await isReached()); await pause(100)) {
        if (Date.now() > deadline) throw new Error(`Waited ${PATIENCE_MS / 1000} s in vain until ${goal}`);
      }
    },
    async close() {
      await Promise.all(members.map((member) => member.stop("SIGKILL")));
      for (const wire of wires) wire.close();
      ports.release();
    },
  };
}

export type Cluster = Awaited<ReturnType<typeof createCluster>>;
