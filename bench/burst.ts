// Load as fast as a network takes it.
import { EventEmitter, once } from "node:events";
import type { Bank } from "./bank.js";
import { approvedBy, approvedOnAll, type Reading, readings } from "./commits.js";
import { sum } from "./measure.js";
import type { Network } from "./network.js";
import { signPayments } from "./payments.js";
import { pack, type Route, sendAll } from "./sender.js";

const POLL_MS = 40;
const FIRST_WARM_UP = 2048;
const WARM_UP_ROUNDS = 3;
const LEAST_CONNECTIONS = 8;

export interface Load {
  readonly route: Route;
  readonly inFlight: number;
  /** To each peer. The default is two, and at least eight in all. */
  readonly connections?: number | undefined;
}

export interface Burst {
  readonly count: number;
  /** From the first request until every peer has committed the last transaction. */
  readonly seconds: number;
  /** The processor time that the sender took from the peers. */
  readonly senderSeconds: number;
  /** The first peer's commits. */
  readonly seen: readonly Reading[];
}

export function rateOf(...bursts: readonly Burst[]): number {
  return sum(bursts.map(({ count }) => count)) / sum(bursts.map(({ seconds }) => seconds));
}

export async function commitAll(network: Network, transactions: readonly Uint8Array[], load: Load): Promise<Burst> {
  const { route, inFlight } = load;
  const urls = network.peers.map(({ url }) => url);
  const connections = load.connections ?? Math.max(2, Math.ceil(LEAST_CONNECTIONS / urls.length));
  const groups = pack(route, transactions);
  const before = await approvedBy(network);
  const target = before + transactions.length;
  const seen: Reading[] = [];
  const commits = new EventEmitter().setMaxListeners(0);
  const ended = new AbortController();
  let allowed = inFlight;
  const watch = async (): Promise<void> => {
    for await (const reading of readings(network, target, POLL_MS, ended.signal)) {
      if (reading.approved > before) seen.push(reading);
      allowed = reading.approved - before + inFlight;
      commits.emit("commit");
    }
  };
  const turn = async ({ first }: { first: number }): Promise<void> => {
    while (first >= allowed) await once(commits, "commit");
  };

  const send = async (): Promise<Burst> => {
    const [startMs, startUsage] = [performance.now(), process.cpuUsage()];
    await sendAll(groups, { route, urls, connections, turn });
    await approvedOnAll(network.peers, target);
    const { user, system } = process.cpuUsage(startUsage);
    const seconds = (performance.now() - startMs) / 1000;
    return { count: transactions.length, seconds, senderSeconds: (user + system) / 1e6, seen };
  };
  const [result] = await Promise.all([send(), watch()]).finally(() => ended.abort());
  return result;
}

export async function burst(bank: Bank, count: number, load: Load): Promise<Burst> {
  return commitAll(bank.network, await signPayments(bank, Math.ceil(count)), load);
}

/** Loads the network for about so long, and returns the rate that it reached. */
export async function warmUp(bank: Bank, seconds: number, load: Load): Promise<number> {
  let last = await burst(bank, Math.min(FIRST_WARM_UP, FIRST_WARM_UP * seconds), load);
  for (let spent = last.seconds; spent < seconds; spent += last.seconds) {
    last = await burst(bank, rateOf(last) * (seconds / WARM_UP_ROUNDS), load);
  }
  return rateOf(last);
}
