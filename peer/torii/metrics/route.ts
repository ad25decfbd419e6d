import type { EventBox } from "../../../data-model/index.js";
import { storedRows } from "../../ledger/world/reader.js";
import { domainSizes } from "../../ledger/world/tables.js";
import { type Context, onClosing, withSnapshot } from "../context.js";
import { Refused, type Reply, SHUTTING_DOWN, text } from "../http/replies.js";
import { finish, pacer } from "../pacer.js";
import type { Readings } from "./figures.js";
import type { HistogramName, Metrics } from "./registry.js";

/** Observations are kept aside until the first scrape, or until there are this many. */
const EARLY_OBSERVATIONS = 10_000;
/** A step of the census ends when the keys that it has read add up to this. */
const CENSUS_STEP_BYTES = 4096;

/** One amount for each mint, burn and transfer among a block's events. */
function observeAmounts(events: readonly EventBox[], observe: (name: HistogramName, value: number) => void): void {
  let totalChanged = false;
  for (const event of events) {
    if (event.kind !== "Data" || event.value.kind !== "Domain") continue;
    const change = event.value.value;
    if (change.kind === "Account" && change.value.kind === "Asset") {
      const { kind, value } = change.value.value;
      // A removal is a burn if the total changed just before. Otherwise it is half of a transfer.
      if (kind === "Added" || (kind === "Removed" && totalChanged)) observe("amount", Number(`${value.amount}`));
    }
    totalChanged = change.kind === "AssetDefinition" && change.value.kind === "TotalQuantityChanged";
  }
}

// Each step takes its own snapshot, so that none is held while the peer does other work.
function* census({ backend, limits }: Context): Generator<void, Pick<Readings, "domains" | "accountsByDomain">> {
  const accountsByDomain = new Map<string, number>();
  let domains = 0;
  const step = (after: string | undefined): string | undefined =>
    withSnapshot(backend, ({ state }) => {
      let bytes = 0;
      for (const [key, { domain, accounts }] of storedRows(state).rows(domainSizes, "", after)) {
        domains++;
        if (accountsByDomain.size < limits.metricDomains && domain.length <= limits.metricLabelLength) {
          accountsByDomain.set(domain, Number(accounts));
        }
        bytes += key.length;
        if (bytes >= CENSUS_STEP_BYTES) return key;
      }
      return undefined;
    });
  for (let after = step(undefined); after !== undefined; after = step(after)) yield;
  return { domains, accountsByDomain };
}

/** Starts to watch the backend, and returns what answers `GET /metrics`. */
export function metricsRoute(context: Context): () => Promise<Reply> {
  const { backend, config, closing, log } = context;
  const early: [HistogramName, number][] = [];
  let metrics: Metrics | undefined;
  let loading: Promise<Metrics> | undefined;
  const load = (): Promise<Metrics> => {
    loading ??= import("./registry.js").then(({ createMetrics }) => {
      metrics = createMetrics();
      for (const [name, value] of early.splice(0)) metrics.observe(name, value);
      return metrics;
    });
    return loading;
  };
  const observe = (name: HistogramName, value: number): void => {
    if (metrics !== undefined) metrics.observe(name, value);
    else if (early.push([name, value]) === EARLY_OBSERVATIONS) {
      load().catch((error: unknown) => log.error({ err: error }, "The metrics library failed to load"));
    }
  };
  onClosing(
    context,
    backend.onEvents((events) => observeAmounts(events, observe)),
  );
  onClosing(
    context,
    backend.onCommit(({ commitTimeMs }) => observe("commit", commitTimeMs)),
  );
  onClosing(context, backend.onTiming(observe));

  const pace = pacer();
  const stillOpen = (): void => {
    if (closing.aborted) throw new Refused(SHUTTING_DOWN);
  };
  const scrape = async (): Promise<Reply> => {
    const { render } = await load();
    stillOpen();
    const disk = await backend.diskUse();
    const counts = await finish(pace, census(context), stillOpen);
    const faults = { droppedMessages: backend.droppedMessages(), equivocations: backend.equivocations() };
    const state = { status: backend.status(), readiness: backend.readiness(), vitals: backend.vitals() };
    return text(200, await render({ ...counts, ...faults, ...state, disk, queueCapacity: config.queue.capacity }));
  };
  // Scrapes that overlap share one census.
  let running: Promise<Reply> | undefined;
  return () => {
    running ??= scrape().finally(() => {
      running = undefined;
    });
    return running;
  };
}
