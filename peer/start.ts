import { setTimeout as sleep } from "node:timers/promises";
import { SignedBlock, SocketAddr } from "../data-model/index.js";
import type { PeerConfig } from "./config/peer-config.js";
import type { ModuleCode } from "./ledger/modules/code.js";
import type { Log } from "./log.js";
import { createLogging } from "./logging/index.js";
import { loadModules, ModuleError } from "./modules/index.js";
import { Network } from "./network/network.js";
import { toriiBackend } from "./node/backend.js";
import { fromSignedBlock, toBody } from "./node/block.js";
import { systemClock } from "./node/clock.js";
import { type Environment, PeerError } from "./node/environment.js";
import { Meter } from "./node/meter.js";
import { servedModules } from "./node/modules.js";
import { Replica } from "./node/replica.js";
import { openLmdb } from "./store/lmdb.js";
import { Store } from "./store/store.js";
import type { LogControl } from "./torii/backend.js";
import { startTorii } from "./torii/index.js";
import { BatchPool } from "./verify/batch-pool.js";
import { Verifier } from "./verify/verifier.js";
import { WorkerPool } from "./verify/worker-pool.js";

// Beyond those of open cursors: running scans, block streams and status requests.
const SPARE_VIEWS = 4096;
const MAX_VIEWS = 1 << 20;
// Tools made for Iroha wait for `/status` to answer before they look at how a peer with an invalid genesis ends.
const INVALID_GENESIS_LINGER_MS = 1000;

export interface RunningPeer {
  /** The port that Torii listens on. */
  readonly port: number;
  /** Resolves after `stop`. Rejects if the peer stopped by itself, with the reason. */
  readonly stopped: Promise<void>;
  /** Finishes the write in progress, closes every connection and releases the store. */
  stop(): Promise<void>;
}

export interface Logging {
  log(target: string): Log;
  readonly control: LogControl;
}

async function bind<T>(key: string, address: SocketAddr, listen: () => Promise<T>): Promise<T> {
  try {
    return await listen();
  } catch (cause) {
    const { code, syscall, message } = cause as NodeJS.ErrnoException;
    if (syscall === undefined) throw cause;
    const reason = code === "EADDRINUSE" ? "the port is in use: stop what holds it, or choose another" : message;
    throw new PeerError(`Cannot listen on \`${key}\` ${SocketAddr.format(address)}: ${reason}`, { cause });
  }
}

async function modulesOf(config: PeerConfig): Promise<ModuleCode[]> {
  try {
    return await loadModules(config.modules ?? []);
  } catch (cause) {
    throw cause instanceof ModuleError ? new PeerError(cause.message, { cause }) : cause;
  }
}

function connect(network: Network, replica: Replica, meter: Meter): void {
  const { chain, catchUp } = replica;
  replica.commitListeners.add(() => network.refresh());
  network.start({
    tip: () => ({ height: chain.height, genesisHash: chain.first?.hash ?? null }),
    members: () => chain.peers,
    heightOf: (peer) => catchUp.heights.get(peer),
    linkUp: (peer) => replica.linkUp(peer),
    linkDown(peer) {
      meter.linkLost(peer);
      replica.linkDown(peer);
    },
    receive: (peer, bytes) => replica.receive(peer, bytes),
  });
}

async function startReplica(replica: Replica, genesisFile: Uint8Array | null): Promise<void> {
  if (genesisFile === null || replica.chain.height > 0) return replica.start();
  try {
    await replica.start(toBody(fromSignedBlock(SignedBlock.decode(genesisFile, { trusted: true }))));
  } catch (error) {
    if (error instanceof PeerError) await sleep(INVALID_GENESIS_LINGER_MS);
    throw error;
  }
}

/** Starts a peer in this process. It resolves once the peer listens and has applied its genesis file, if it has one. */
export async function startPeer(
  config: PeerConfig,
  logging: Logging = createLogging(config.logger, { colors: false }),
): Promise<RunningPeer> {
  const { chain, keyPair, genesis, storeDir, trustedPeers } = config;
  const undo: (() => unknown)[] = [];
  let failure: { readonly error: unknown } | undefined;
  let requestStop = (): void => undefined;
  const stopped = new Promise<void>((resolve) => {
    requestStop = resolve;
  }).then(async () => {
    for (const step of undo.reverse()) {
      try {
        await step();
      } catch (error) {
        // The first cause is the one to report, and the store must still be let go of.
        failure ??= { error };
      }
    }
    if (failure !== undefined) throw failure.error;
  });
  stopped.catch(() => undefined);

  let replica: Replica | undefined;
  const halt = (error: unknown): void => {
    failure ??= { error };
    // At once, so that it signs nothing more.
    void replica?.stop();
    requestStop();
  };

  try {
    const modules = await modulesOf(config);
    const engine = openLmdb(storeDir, Math.min(config.torii.queryStoreCapacity + SPARE_VIEWS, MAX_VIEWS), halt);
    undo.push(() => engine.close());
    const meter = new Meter(storeDir);
    const store = new Store(meter.timed(engine), { chain, genesisKey: genesis.publicKey }, storeDir, halt);
    const clock = systemClock(halt);
    const workers = new WorkerPool();
    const settings = { ...config.network, chain, keyPair, genesisKey: genesis.publicKey, queue: config.queue };
    const network = new Network({ ...settings, trustedPeers, log: logging.log("network") });
    const fastLane = new BatchPool();
    const verifier = new Verifier(workers, { fastLane, isRegistered: (id) => replica?.chain.hasAccount(id) === true });
    const env: Environment = { settings, clock, links: network, store, verifier, modules, log: logging.log, halt };
    undo.push(
      () => store.release(),
      () => workers.close(),
      () => fastLane.close(),
      clock.stop,
      () => network.close(),
    );
    replica = new Replica(env);

    await bind("network.address", config.network.address, () => network.listen());
    const backend = toriiBackend(replica, env, network, meter);
    const served = { config, backend, logControl: logging.control, modules: servedModules(env) };
    const plugins = config.plugins?.length
      ? await (await import("./plugins/index.js")).startPlugins({ ...served, log: logging.log("plugins") })
      : undefined;
    undo.push(() => plugins?.close());
    const torii = await bind("torii.address", config.torii.address, () =>
      startTorii({ ...served, plugins, log: logging.log("torii") }),
    );
    undo.push(
      () => torii.close(),
      () => replica?.stop(),
    );

    const addresses = { api: SocketAddr.format(config.torii.address), p2p: SocketAddr.format(config.network.address) };
    logging
      .log("peer")
      .info({ key: keyPair.publicKey, chain, height: store.chain.height, ...addresses }, "Peer started");
    await startReplica(replica, genesis.block);
    if (failure !== undefined) throw failure.error;
    connect(network, replica, meter);
    store.upgrade(logging.log("store")).catch(halt);
    return {
      port: torii.port,
      stopped,
      stop() {
        requestStop();
        return stopped;
      },
    };
  } catch (error) {
    halt(error);
    await stopped;
    throw error;
  }
}
