import { type EventBox, type EventFilterBox, EventSubscriptionRequest, type Hash } from "../../../data-model/index.js";
import type { Limits } from "../limits.js";
import { BadSubscription, CLOSE } from "./stream.js";

/** A subscription's filters, arranged so that an event meets only those that could match it. */
export interface Filters {
  readonly byHash: ReadonlyMap<Hash, readonly EventFilterBox[]>;
  /** Those that name no transaction. */
  readonly general: readonly EventFilterBox[];
}

// A key in a filter is only ever compared, so it needs no curve arithmetic, which anyone could order by the thousand.
const NO_CRYPTO = { key: () => true, signature: () => false };

/** The transaction that a status event is about, or that a filter names. */
export function hashIn({ kind, value }: EventBox | EventFilterBox): Hash | null {
  return kind === "Pipeline" && value.kind === "Transaction" ? value.value.hash : null;
}

export function isAboutBlocks({ kind, value }: EventBox | EventFilterBox): boolean {
  return kind === "Pipeline" && value.kind === "Block";
}

export function readFilters(request: Uint8Array, limits: Limits): Filters {
  const byHash = new Map<Hash, EventFilterBox[]>();
  const general: EventFilterBox[] = [];
  let mostForOneHash = 0;
  for (const filter of EventSubscriptionRequest.decode(request, { crypto: NO_CRYPTO, maxItems: limits.filters })) {
    const hash = hashIn(filter);
    if (hash === null) general.push(filter);
    else {
      const same = byHash.get(hash) ?? [];
      mostForOneHash = Math.max(mostForOneHash, same.push(filter));
      byHash.set(hash, same);
    }
  }
  if (general.length + mostForOneHash > limits.filtersPerEvent) {
    const reason = `At most ${limits.filtersPerEvent} filters may apply to one event`;
    throw new BadSubscription(CLOSE.policy, reason);
  }
  return { byHash, general };
}
