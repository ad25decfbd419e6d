import { QUERIES, type QueryBox, type Shape } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { Effort, type Work } from "./effort.js";
import type { QueryLimits } from "./limits.js";
import { merged, plan } from "./plan.js";
import { accepts, compileFilter, type Filter } from "./predicate.js";
import type { Probe, Source, View } from "./source.js";
import { charged, sourceOf } from "./sources.js";

/** A query made ready to read one batch. */
export interface Scan {
  readonly shape: Shape;
  readonly source: Source;
  readonly probes: readonly Probe[];
  readonly filter: Filter;
  readonly effort: Effort;
  readonly limits: QueryLimits;
}

export function* prepare(view: View, query: QueryBox, limits: QueryLimits, effort: Effort = new Effort()): Work<Scan> {
  const shape: Shape = QUERIES[query.kind].row;
  const filter = compileFilter(shape, query.value.predicate, limits.predicateNodes);
  const source = sourceOf(charged(view, effort), query);
  const probes = filter === false ? [] : yield* plan(source, shape, query.value.predicate, effort);
  return { shape, source, probes, filter, effort, limits };
}

/** Shows `visit` each matching row above `after` in key order, once, for as long as it returns `true`. */
export function* eachMatch(
  { probes, filter, effort }: Scan,
  after: Key | undefined,
  visit: (key: Key, load: () => unknown) => boolean,
): Work<void> {
  let last = after;
  for (const { key, load } of merged(probes, after)) {
    effort.add(1);
    // Reaching the entry may already have read a large row.
    if (effort.due) yield effort.take();
    if (load !== null && (last === undefined || key > last)) {
      last = key;
      // A row that no test looks at need not be read to be skipped or counted.
      const row = filter === true ? undefined : load();
      const matches = filter === true || (yield* accepts(filter, row, effort));
      if (matches && !visit(key, filter === true ? load : () => row)) return;
    }
    if (effort.due) yield effort.take();
  }
}
