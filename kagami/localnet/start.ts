import { get, type IncomingMessage } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { LocalPeer } from "./layout.js";
import { describeEnd, type PeerProcess, spawnPeer, stopAll } from "./process.js";

/** How long peers may take to get ready. */
export const READY_TIMEOUT_MS = 60_000;
const POLL_MS = 25;
const REPLY_TIMEOUT_MS = 5000;

export async function ask(url: string): Promise<Record<string, unknown> | "closed"> {
  const options = {
    agent: false,
    headers: { accept: "application/json" },
    signal: AbortSignal.timeout(REPLY_TIMEOUT_MS),
  };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, options, resolve).on("error", reject);
  });
  if (response.statusCode === 401) {
    response.resume();
    return "closed";
  }
  return (await json(response)) as Record<string, unknown>;
}

/** What the peer still lacks, if anything. */
async function shortfall({ name, url, publicKey }: LocalPeer, links: number): Promise<string[]> {
  try {
    const [settings, status] = [await ask(`${url}/configuration`), await ask(`${url}/status`)];
    // With `torii.read_access = "accounts"`, a peer tells a stranger only whether it is ready.
    if (settings === "closed" || status === "closed") {
      const health = await ask(`${url}/health/ready`);
      return links === 0 || (health !== "closed" && health.ready === true) ? [] : [`${name} is not ready`];
    }
    // Whoever took the port first would answer as well.
    if (settings.public_key !== publicKey) return [`${url} is not served by ${name}`];
    const { blocks, peers } = status;
    if (!(Number(blocks) > 0)) return [`${name} has no genesis block`];
    return Number(peers) >= links ? [] : [`${name} sees ${peers} of ${links} other peers`];
  } catch {
    return [`${name} does not answer at ${url}`];
  }
}

async function untilReady(processes: readonly PeerProcess[], signal: AbortSignal | undefined): Promise<void> {
  const deadline = performance.now() + READY_TIMEOUT_MS;
  while (!signal?.aborted) {
    const lacks = (await Promise.all(processes.map(({ peer }) => shortfall(peer, processes.length - 1)))).flat();
    const ended = processes.find(({ exit }) => exit() !== undefined);
    if (signal?.aborted) return;
    if (ended !== undefined) throw new Error(describeEnd(ended));
    if (lacks.length === 0) return;
    if (performance.now() > deadline) {
      throw new Error(`The peers are not ready after ${READY_TIMEOUT_MS / 1000} s: ${lacks.join("; ")}`);
    }
    await sleep(POLL_MS);
  }
}

/**
 * Starts the peers, and waits until each has genesis and sees the rest of them, or until `signal` aborts.
 * If that fails, none is left running.
 */
export async function startPeers(peers: readonly LocalPeer[], signal?: AbortSignal): Promise<PeerProcess[]> {
  const processes: PeerProcess[] = [];
  try {
    for (const peer of peers) processes.push(spawnPeer(peer));
    await untilReady(processes, signal);
    return processes;
  } catch (error) {
    await stopAll(processes);
    throw error;
  }
}
