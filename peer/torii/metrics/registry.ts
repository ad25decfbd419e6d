// The only module that imports prom-client. It is loaded late, to keep it out of a peer's start.
import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from "prom-client";
import type { Status } from "../../../data-model/index.js";

export type HistogramName = "commit_time_ms" | "tx_amount";

/** The figures that are read afresh for each scrape. */
export interface Readings {
  readonly status: Status;
  readonly droppedMessages: number;
  readonly equivocations: number;
  readonly domains: number;
  readonly accountsByDomain: ReadonlyMap<string, number>;
}

export interface Metrics {
  observe(name: HistogramName, value: number): void;
  render(readings: Readings): Promise<string>;
}

const AMOUNTS = [10, 1e3, 1e5, 1e7, 1e9];

function current({ status, droppedMessages, equivocations, domains, accountsByDomain }: Readings): Registry {
  const registry = new Registry();
  const registers = [registry];
  const counter = (name: string, help: string, value: number | bigint): void =>
    new Counter({ name, help, registers }).inc(Number(value));
  const gauge = (name: string, help: string, value: number | bigint): void =>
    new Gauge({ name, help, registers }).set(Number(value));

  const txs = new Counter({ name: "txs", help: "Transactions in blocks", labelNames: ["type"], registers });
  txs.inc({ type: "accepted" }, Number(status.txs_approved));
  txs.inc({ type: "rejected" }, Number(status.txs_rejected));
  txs.inc({ type: "total" }, Number(status.txs_approved + status.txs_rejected));
  counter("block_height", "Blocks in the chain", status.blocks);
  counter("block_height_non_empty", "Blocks that hold a transaction", status.blocks_non_empty);
  counter("dropped_messages", "Messages from other peers that were refused or discarded", droppedMessages);
  counter("equivocations", "Times that a peer signed two votes or proposals for one step", equivocations);

  const uptimeMs = Number(status.uptime.secs) * 1000 + Math.floor(status.uptime.nanos / 1e6);
  gauge("last_commit_time_ms", "From the last block's creation to its commit here", status.commit_time_ms);
  gauge("connected_peers", "Other peers with a link to this one", status.peers);
  gauge("uptime_since_genesis_ms", "Age of the first block", uptimeMs);
  gauge("view_changes", "Failed rounds at the height being decided", status.view_changes);
  gauge("queue_size", "Transactions waiting for a block", status.queue_size);
  gauge("domains", "Registered domains", domains);
  const accounts = new Gauge({ name: "accounts", help: "Registered accounts", labelNames: ["domain"], registers });
  for (const [domain, count] of accountsByDomain) accounts.set({ domain }, count);
  return registry;
}

export function createMetrics(): Metrics {
  const lasting = new Registry();
  const histogram = (name: HistogramName, help: string, buckets: number[]): Histogram =>
    new Histogram({ name, help, buckets, registers: [lasting] });
  const amountBuckets = [...AMOUNTS.map((bound) => -bound).reverse(), 0, ...AMOUNTS];
  const histograms = {
    commit_time_ms: histogram("commit_time_ms", "From a block's creation to its commit", exponentialBuckets(100, 4, 5)),
    tx_amount: histogram("tx_amount", "Amounts minted, burnt and transferred", amountBuckets),
  };
  return {
    observe: (name, value) => histograms[name].observe(value),
    render: (readings) => Registry.merge([current(readings), lasting]).metrics(),
  };
}
