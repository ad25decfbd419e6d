// Latency at a fixed rate. While the clock runs, a peer reports only when each block is applied.
// Which block took which transaction is read afterwards.
import { setTimeout as pause } from "node:timers/promises";
import { type Client, on } from "../client/node.js";
import { type Hash, hashOf } from "../data-model/index.js";
import type { Bank } from "./bank.js";
import { approvedBy, approvedOnAll } from "./commits.js";
import type { Peer } from "./network.js";
import { signPayments } from "./payments.js";
import { type Group, pack, type Route, sendAll } from "./sender.js";

/** Transactions that fall due within this time go out together, when the last of them is due. */
const TICK_MS = 4;
const CONNECTIONS = 16;
/** For the connections to open. */
const LEAD_MS = 100;
const POLL_MS = 5;
const EVENT_DEADLINE_MS = 60_000;

interface BlockClock {
  appliedAtMs(height: bigint): Promise<number>;
  close(): void;
}

async function blockClock({ client }: Peer): Promise<BlockClock> {
  const events = await client.events(on.block({ status: "Applied" }));
  const times = new Map<bigint, number>();
  const listening = (async () => {
    for await (const { header } of events) times.set(header.height, performance.now());
  })();
  listening.catch(() => undefined);
  return {
    close: events.close,
    async appliedAtMs(height) {
      for (let waitedMs = 0; !times.has(height); waitedMs += POLL_MS) {
        if (waitedMs > EVENT_DEADLINE_MS) throw new Error(`${client.url} never reported block ${height}`);
        await Promise.race([listening, pause(POLL_MS)]);
      }
      return times.get(height) as number;
    },
  };
}

async function heightsOf(client: Client, from: bigint, count: number): Promise<Map<Hash, bigint>> {
  const heights = new Map<Hash, bigint>();
  for await (const { payload } of await client.blocks({ from })) {
    for (const { hash } of payload.transactions) heights.set(hash, payload.header.height);
    if (heights.size >= count) break;
  }
  return heights;
}

/** For each transaction, the time from when it was due until the peer that took it said that its block was applied. */
export async function latenciesAt(bank: Bank, route: Route, rate: number, seconds: number): Promise<number[]> {
  const { client, peers } = bank.network;
  const transactions = await signPayments(bank, Math.ceil(rate * seconds));
  const paced = { ...route, group: Math.min(route.group, Math.ceil((rate * TICK_MS) / 1000)), restMs: 0 };
  const groups = pack(paced, transactions);
  const target = (await approvedBy({ client })) + transactions.length;
  const firstHeight = (await client.status()).blocks + 1n;
  const clocks = await Promise.all(peers.map(blockClock));
  const takenBy = new Uint8Array(transactions.length);
  const startMs = performance.now() + LEAD_MS;
  const dueMs = (index: number): number => startMs + (1000 * index) / rate;
  const turn = async ({ first, end }: Group, peer: number): Promise<void> => {
    takenBy.fill(peer, first, end);
    // A timer may fire early.
    while (performance.now() < dueMs(end - 1)) await pause(dueMs(end - 1) - performance.now());
  };
  try {
    await sendAll(groups, { route: paced, urls: peers.map(({ url }) => url), connections: CONNECTIONS, turn });
    await approvedOnAll(peers, target);
    const heights = await heightsOf(client, firstHeight, transactions.length);
    const latencies: number[] = [];
    for (const [index, bytes] of transactions.entries()) {
      const clock = clocks[takenBy[index] as number] as BlockClock;
      latencies.push((await clock.appliedAtMs(heights.get(hashOf(bytes)) as bigint)) - dueMs(index));
    }
    return latencies;
  } finally {
    for (const clock of clocks) clock.close();
  }
}
