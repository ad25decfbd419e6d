// Filter, sort, offset and limit, batch, select. The engine keeps nothing between batches: an
// `OpenQuery` is plain data, and whoever holds one also holds the view still.
import {
  DEFAULT_PARAMETERS,
  type Name,
  QueryExecutionFail,
  QueryResponse,
  type QueryWithParams,
  type SingularQueryBox,
  SingularQueryOutputBox,
} from "../../../data-model/index.js";
import { NO_DATA_MODEL } from "../instructions/data-model.js";
import type { Key } from "../storage.js";
import { lookUp, type Rows } from "../world/reader.js";
import { executorDataModel, parameters } from "../world/tables.js";
import { Effort, type Work } from "./effort.js";
import { queryFailed } from "./failure.js";
import { QUERY_LIMITS, type QueryLimits } from "./limits.js";
import { Page } from "./page.js";
import { eachMatch, prepare, type Scan } from "./scan.js";
import { keyIn, nextWindow, type Rank } from "./sort.js";
import type { View } from "./source.js";

/** How far a query has come. */
interface Progress {
  /** The key of the last row delivered; in a sorted query, its rank. */
  readonly after: Key | Rank | undefined;
  /** In a sorted query, the ranks that are known to come next. */
  readonly ahead: readonly Rank[];
  readonly remaining: number;
}

export interface OpenQuery extends Progress {
  readonly request: QueryWithParams;
  readonly delivered: number;
}

export interface Batch {
  /** What to continue with, or `null` after the last batch. */
  readonly next: OpenQuery | null;
  /** The encoded `QueryResponse`. `id` names the query in its cursor, if it has one. */
  response(id: string): Uint8Array;
}

/** The encoded `QueryResponse` to a query that has one answer. */
export function answerSingular(world: Rows, { kind }: SingularQueryBox): Uint8Array {
  const answer =
    kind === "FindParameters"
      ? SingularQueryOutputBox.Parameters(lookUp(world, parameters, null) ?? DEFAULT_PARAMETERS)
      : SingularQueryOutputBox.ExecutorDataModel(lookUp(world, executorDataModel, null) ?? NO_DATA_MODEL);
  return QueryResponse.encode(QueryResponse.Singular(answer));
}

/** The rows of the order that are still wanted: those after the next `skip`, `limit` at most. */
interface Span {
  readonly skip: number;
  readonly limit: number;
  /** Whether exactly `limit` such rows are known to exist. */
  readonly counted: boolean;
}

function within({ skip, limit }: Span, total: number): Span {
  return { skip, limit: Math.max(0, Math.min(limit, total - skip)), counted: true };
}

// The wire promises the exact number of rows that remain, so a first batch counts on to the end.
function* fillInKeyOrder(scan: Scan, page: Page, from: Progress, wanted: Span): Work<Progress> {
  const size = scan.filter === true && !wanted.counted ? scan.source.size : undefined;
  const { skip, limit, counted } = size === undefined ? wanted : within(wanted, size);
  let { after } = from;
  let seen = 0;
  if (limit > 0) {
    yield* eachMatch(scan, after, (key, load) => {
      if (++seen > skip && !page.full) {
        page.add(load());
        after = key;
      }
      return seen - skip < limit && !(counted && page.full);
    });
  }
  return { after, ahead: [], remaining: (counted && page.full ? limit : Math.max(0, seen - skip)) - page.rows };
}

function* fillSorted(scan: Scan, page: Page, from: Progress, wanted: Span, by: Name): Work<Progress> {
  let { after, ahead } = from;
  let span = wanted;
  let used = 0;
  for (let passed = 0; page.rows < span.limit && !page.full; passed++) {
    if (used === ahead.length) {
      const { ranks, total } = yield* nextWindow(scan, by, after, span.skip + span.limit - passed);
      if (!span.counted) span = within(span, total);
      if (span.limit === 0) break;
      [ahead, used] = [ranks, 0];
    }
    after = ahead[used++] as Rank;
    if (passed >= span.skip) page.add(scan.source.rowAt?.(keyIn(after)));
    if (scan.effort.due) yield scan.effort.take();
  }
  return { after, ahead: ahead.slice(used), remaining: span.limit - page.rows };
}

function* readBatch(view: View, open: OpenQuery, span: Span, limits: QueryLimits, effort: Effort): Work<Batch> {
  const { query, params } = open.request;
  const scan = yield* prepare(view, query, limits, effort);
  const fetchSize = Number(params.fetch_size.fetch_size ?? limits.defaultFetchSize);
  if (fetchSize > limits.fetchSize) throw queryFailed(QueryExecutionFail.FetchSizeTooBig);
  const page = new Page(scan, query.value.selector, fetchSize);
  const sortKey = "Metadata" in scan.shape.fields ? params.sorting.sort_by_metadata_key : null;
  const progress = yield* sortKey === null
    ? fillInKeyOrder(scan, page, open, span)
    : fillSorted(scan, page, open, span, sortKey);

  // As in Iroha, a full batch has a cursor even if nothing remains.
  const more = progress.remaining > 0 || page.rows === fetchSize;
  const delivered = open.delivered + page.rows;
  return {
    next: more ? { ...progress, request: open.request, delivered } : null,
    response: (id) => page.response(progress.remaining, more ? { query: id, cursor: BigInt(delivered) } : null),
  };
}

/** Reads a query's first batch. Throws a `QueryFailure`. What was done since the last pause is left in `effort`. */
export function startQuery(
  view: View,
  request: QueryWithParams,
  limits: QueryLimits = QUERY_LIMITS,
  effort: Effort = new Effort(),
): Work<Batch> {
  const { offset, limit } = request.params.pagination;
  const span = { skip: Number(offset), limit: Number(limit ?? Number.POSITIVE_INFINITY), counted: false };
  return readBatch(view, { request, delivered: 0, after: undefined, ahead: [], remaining: 0 }, span, limits, effort);
}

/** Reads the next batch from the view that the query started on. Throws a `QueryFailure`. */
export function continueQuery(
  view: View,
  open: OpenQuery,
  limits: QueryLimits = QUERY_LIMITS,
  effort: Effort = new Effort(),
): Work<Batch> {
  return readBatch(view, open, { skip: 0, limit: open.remaining, counted: true }, limits, effort);
}
