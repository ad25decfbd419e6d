// The only module that imports prom-client. It is loaded late, to keep it out of a peer's start.
import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from "prom-client";
import type { Timing } from "../backend.js";
import { figuresOf, type Readings } from "./figures.js";

export type HistogramName = "commit" | "amount" | Timing;

export interface Metrics {
  observe(name: HistogramName, value: number): void;
  render(readings: Readings): Promise<string>;
}

const AMOUNTS = [10, 1e3, 1e5, 1e7, 1e9];
const AMOUNT_BUCKETS = [...AMOUNTS.map((bound) => -bound).reverse(), 0, ...AMOUNTS];
const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

function current(readings: Readings): Registry {
  const registry = new Registry();
  for (const [type, name, help, values] of figuresOf(readings)) {
    const options = { name, help, registers: [registry], labelNames: typeof values === "object" ? [values.label] : [] };
    const metric = type === "counter" ? new Counter(options) : new Gauge(options);
    if (typeof values !== "object") metric.inc(Number(values));
    else for (const [label, value] of values.rows) metric.inc({ [values.label]: label }, Number(value));
  }
  return registry;
}

export function createMetrics(): Metrics {
  const lasting = new Registry();
  const histogram = (name: string, help: string, buckets: number[]): Histogram =>
    new Histogram({ name, help, buckets, registers: [lasting] });
  const histograms: Record<HistogramName, Histogram> = {
    commit: histogram("commit_time_ms", "From a block's creation to its commit", exponentialBuckets(100, 4, 5)),
    amount: histogram("tx_amount", "Amounts minted, burnt and transferred", AMOUNT_BUCKETS),
    transaction: histogram("hifumi_transaction_latency_seconds", "From queued here to committed, sampled", SECONDS),
    storeWrite: histogram("hifumi_store_write_seconds", "From the start of a write until it is on disk", SECONDS),
  };
  return {
    observe: (name, value) => histograms[name].observe(value),
    async render(readings) {
      const text = await Registry.merge([current(readings), lasting]).metrics();
      // Iroha's text has no empty lines, and readers made for it take every line for a comment or a value.
      return text.replace(/\n{2,}/g, "\n");
    },
  };
}
