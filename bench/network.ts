import { constants } from "node:os";
import type { Client } from "../client/node.js";
import { DEFAULT_MODULES } from "../kagami/localnet/modules.js";
import { startNetwork, type TestNetwork } from "../testing/index.js";

export interface Peer {
  readonly url: string;
  readonly client: Client;
}

/** What the load needs of a network, ours or another `irohad`'s. Its client owns `wonderland`. */
export interface Network {
  readonly chain: string;
  readonly client: Client;
  readonly peers: readonly Peer[];
  stop(): Promise<void>;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const running = new Set<Promise<Network>>();

// A store may have grown to gigabytes, so an interrupted run deletes it too.
async function interrupt(signal: (typeof SIGNALS)[number]): Promise<void> {
  await Promise.allSettled([...running].map(async (network) => (await network).stop()));
  process.exit(128 + constants.signals[signal]);
}

for (const signal of SIGNALS) process.on(signal, interrupt);

/** Stops the network when the work ends, however it ends. */
export async function withNetwork<N extends Network, T>(
  starting: Promise<N>,
  work: (network: N) => Promise<T>,
): Promise<T> {
  running.add(starting);
  const network = await starting;
  try {
    return await work(network);
  } finally {
    await network.stop();
    running.delete(starting);
  }
}

/** With the modules that `kagami localnet` installs, and any other `modules`. */
export function startHifumi(
  peers: number,
  { blockSize }: { readonly blockSize: number },
  ...modules: string[]
): Promise<TestNetwork> {
  return startNetwork({
    peers,
    modules: [...DEFAULT_MODULES, ...modules],
    parameters: { block: { max_transactions: BigInt(blockSize) } },
  });
}
