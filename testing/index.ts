/**
 * For tests: throw-away networks of real peers, and a ledger in memory.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, createClient } from "../client/node.js";
import type { KeyPair, PublicKey } from "../data-model/index.js";
import { SAMPLE_CHAIN, WONDERLAND } from "../kagami/genesis/wonderland.js";
import { CLIENT_CONFIG, type LocalPeer, MAX_PEERS } from "../kagami/localnet/layout.js";
import type { PeerProcess } from "../kagami/localnet/process.js";
import { READY_TIMEOUT_MS, startPeers } from "../kagami/localnet/start.js";
import { startTemporary, type TemporaryNetwork } from "../kagami/localnet/temporary.js";
import type { TomlTable } from "../kagami/localnet/toml.js";
import type { Prepared } from "../kagami/module/prepared.js";
import type { MemoryLedger, MemoryLedgerOptions } from "./memory-ledger.js";
import { customisation, type GenesisOptions, splitParams, type WithParams } from "./options.js";

export type { MemoryLedger, MemoryLedgerOptions, MemoryReceipt } from "./memory-ledger.js";

export interface NetworkOptions extends GenesisOptions {
  /** How many peers. The default is 1. */
  readonly peers?: number | undefined;
  /** Installed in genesis, in order: each a module's folder, its `.ts` file, its bundle, or a shipped module's name. */
  readonly modules?: readonly WithParams<string>[] | undefined;
  /** Settings for every peer, nested as in its TOML file, such as `{ queue: { capacity: 10 } }`. */
  readonly config?: TomlTable | undefined;
}

export interface TestPeer {
  /** Where it serves clients, without a final slash. A restart keeps it. */
  readonly url: string;
  readonly publicKey: PublicKey;
  /** Of its latest process. */
  readonly pid: number;
  readonly configPath: string;
  /** Its store's folder, unless `config` moves it. Delete it while the peer is stopped, and the peer starts empty. */
  readonly storeDir: string;
  /** The network's client account, speaking to this peer. */
  readonly client: Client;
  /** All that it has logged, across restarts. */
  log(): string;
  /** Resolves with its exit code, or with the signal that ended it. */
  stop(signal?: NodeJS.Signals): Promise<number | NodeJS.Signals>;
  /** Starts it again on its store, and resolves when it answers. It may still be catching up. */
  start(): Promise<void>;
}

export interface TestNetwork extends AsyncDisposable {
  /** Speaks to the first peer, as an account that owns `wonderland` and 13 of `rose#wonderland`. */
  readonly client: Client;
  /** A `client.toml` for that account and peer. */
  readonly clientConfigPath: string;
  /** The keys of that account. */
  readonly keyPair: KeyPair;
  readonly chain: string;
  readonly dir: string;
  readonly peers: readonly [TestPeer, ...TestPeer[]];
  /** Stops every peer and deletes `dir`. */
  stop(): Promise<void>;
}

async function prepareAll(modules: NetworkOptions["modules"] = []): Promise<Prepared[]> {
  const prepared: Prepared[] = [];
  for (const { module, params } of modules.map(splitParams)) {
    if (typeof module !== "string")
      throw new TypeError("Peers load a module from a file: give its path, not its definition");
    const { prepareModule } = await import("../kagami/module/prepare.js");
    prepared.push({ ...(await prepareModule(module)), params });
  }
  return prepared;
}

type InTurn = <T>(step: () => Promise<T>) => Promise<T>;

/** Runs steps one after another, so that a peer which is still starting cannot escape a stop. */
function takingTurns(): InTurn {
  let last: Promise<unknown> = Promise.resolve();
  return (step) => {
    const result = last.then(step);
    last = result.catch(() => undefined);
    return result;
  };
}

const POLL_MS = 25;

// To all but an account, a peer with `torii.read_access = "accounts"` does not show its blocks and links.
async function untilLinked({ client, url }: TestPeer, links: number): Promise<void> {
  const deadline = performance.now() + READY_TIMEOUT_MS;
  for (;;) {
    const status = await client.status().catch(() => undefined);
    if (status !== undefined && status.blocks > 0n && status.peers >= links) return;
    if (performance.now() > deadline) throw new Error(`The peer at ${url} lacks genesis, or a link to another peer`);
    await sleep(POLL_MS);
  }
}

function testPeer(network: TemporaryNetwork, index: number, stopped: AbortSignal): TestPeer {
  const peer = network.peers[index] as LocalPeer;
  const current = (): PeerProcess => network.processes[index] as PeerProcess;
  const inTurn = takingTurns();
  return {
    url: peer.url,
    publicKey: peer.publicKey,
    get pid() {
      return current().pid;
    },
    configPath: peer.configPath,
    storeDir: join(network.dir, "storage", peer.name),
    client: createClient({ url: peer.url, chain: SAMPLE_CHAIN, domain: WONDERLAND, signer: network.clientKeys }),
    log: () => readFileSync(peer.logPath, "utf8"),
    stop: (signal) => inTurn(() => current().stop(signal)),
    start: () =>
      inTurn(async () => {
        stopped.throwIfAborted();
        if (current().exit() === undefined) throw new Error(`${peer.name} is running already`);
        network.processes.splice(index, 1, ...(await startPeers([peer], stopped)));
      }),
  };
}

/**
 * Starts `irohad` processes on free loopback ports, in a temporary folder, and resolves when each has
 * genesis and sees the others. The peers end with this process, even if `stop` is never called.
 *
 * @example
 * const network = await startNetwork({ peers: 4 });
 * await network.client.submit(register.domain("looking_glass"));
 * await network.stop();
 */
export async function startNetwork(options: NetworkOptions = {}): Promise<TestNetwork> {
  const { peers: count = 1, config } = options;
  if (!Number.isInteger(count) || count < 1 || count > MAX_PEERS) {
    throw new RangeError(`\`peers\` must be a whole number from 1 to ${MAX_PEERS}, not ${count}`);
  }
  const modules = await prepareAll(options.modules);
  const network = await startTemporary({ ...customisation(options), peers: count, config, modules });
  const stopping = new AbortController();
  const peers = network.peers.map((_, index) => testPeer(network, index, stopping.signal)) as [TestPeer, ...TestPeer[]];
  const stop = async (): Promise<void> => {
    stopping.abort(new Error("The network has been stopped"));
    await Promise.all(peers.map((peer) => peer.stop()));
    await network.dispose();
  };
  await Promise.all(peers.map((peer) => untilLinked(peer, count - 1))).catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  return {
    client: peers[0].client,
    clientConfigPath: join(network.dir, CLIENT_CONFIG),
    keyPair: network.clientKeys,
    chain: SAMPLE_CHAIN,
    dir: network.dir,
    peers,
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/**
 * The peers' own ledger in this process, with the genesis of `startNetwork`. A transaction takes about a millisecond,
 * needs no key, and time passes only when you say so.
 *
 * @example
 * const ledger = await memoryLedger({ modules: [hello] });
 * await ledger.submit(ledger.module(hello).instructions.create({ message: "hi" }));
 */
export async function memoryLedger(options: MemoryLedgerOptions = {}): Promise<MemoryLedger> {
  return (await import("./memory-ledger.js")).openMemoryLedger(options);
}
