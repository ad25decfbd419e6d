import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { reasonOf } from "../failure.js";
import { type Customisation, createLocalnet, type NewLocalnet } from "./create.js";
import type { Endpoints } from "./layout.js";
import { portFaults, type Reservation, reservePorts } from "./ports.js";
import { type PeerProcess, stopAll } from "./process.js";
import { startPeers } from "./start.js";

/** How often a network is started before a port that others keep taking counts as a failure. */
export const MAX_ATTEMPTS = 5;

export interface TemporaryOptions extends Customisation {
  readonly peers: number;
  /** Where to listen if all of it is free. */
  readonly preferred?: readonly Endpoints[];
  readonly signal?: AbortSignal;
}

export interface TemporaryNetwork extends NewLocalnet {
  /** By peer. Whoever starts a peer again puts the new process here. */
  readonly processes: PeerProcess[];
  /** Stops the peers and deletes the folder. */
  dispose(): Promise<void>;
}

async function launch({ endpoints, release }: Reservation, options: TemporaryOptions): Promise<TemporaryNetwork> {
  const dir = mkdtempSync(join(resolve(tmpdir()), "hifumi-"));
  const processes: PeerProcess[] = [];
  const dispose = async (): Promise<void> => {
    await stopAll(processes);
    release();
    rmSync(dir, { recursive: true, force: true });
  };
  try {
    const network = createLocalnet(dir, endpoints, options);
    processes.push(...(await startPeers(network.peers, options.signal)));
    return { ...network, processes, dispose };
  } catch (error) {
    await dispose();
    throw error;
  }
}

/** Starts a new network in a temporary folder, on ports that are free. */
export async function startTemporary(options: TemporaryOptions): Promise<TemporaryNetwork> {
  const { preferred, peers } = options;
  for (let attempt = 1; ; attempt++) {
    const asPreferred = attempt === 1 && preferred !== undefined && (await portFaults(preferred)).length === 0;
    const ports = asPreferred ? { endpoints: preferred, release: (): void => undefined } : await reservePorts(peers);
    try {
      return await launch(ports, options);
    } catch (error) {
      const portWasTaken = /EADDRINUSE|\bin use\b/.test(reasonOf(error));
      if (!portWasTaken || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
