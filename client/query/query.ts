import {
  EVERY_ROW,
  type Infer,
  type Name,
  type Predicate,
  QUERIES,
  type QueryArguments,
  type QueryBox,
  type QueryName,
  type QueryWithParams,
  type Shape,
  WHOLE_ROW,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, parseInteger, parseKey } from "../input.js";
import type { Session } from "../session.js";
import { and, type Fields, fieldsOf, type Projection, project, type Selected, type Selection } from "./fields.js";
import { batches } from "./request.js";

type RowShape<N extends QueryName> = (typeof QUERIES)[N]["row"];

/**
 * A query that has not run yet. Each method that refines it returns a new one.
 * Looping over it fetches batch after batch, all from one state of the ledger.
 *
 * @example
 * for await (const account of client.find.accounts()) console.log(account.id);
 */
export interface Query<N extends QueryName, Row = Infer<RowShape<N>["codec"]>> extends AsyncIterable<Row> {
  /**
   * Keeps the rows that pass. The peer does the testing. Rows must pass every `where`.
   *
   * @example
   * client.find.accounts().where((account) => account.id.domain.equals("wonderland"));
   */
  where(test: (row: Fields<RowShape<N>>) => Predicate): Query<N, Row>;
  /**
   * Fetches only some fields: one, a tuple or an object of them.
   *
   * @example
   * client.find.assets().select((asset) => ({ holder: asset.id.account, amount: asset.value }));
   */
  select<const S extends Selection>(pick: (row: Fields<RowShape<N>>) => S): Query<N, Selected<S>>;
  /** Orders domains, accounts, asset definitions or NFTs by the JSON text under a metadata key: `10` before `9`. */
  sortBy(metadataKey: string): Query<N, Row>;
  /** Skips that many rows, after filtering and sorting. */
  offset(count: number | bigint): Query<N, Row>;
  /** Stops after that many rows. */
  limit(count: number | bigint): Query<N, Row>;
  /** The most rows in one reply: 100 by default, 10,000 at most. It does not change the result. */
  fetchSize(count: number | bigint): Query<N, Row>;
  /** The same as looping over the query, with a signal or another deadline for each batch. */
  rows(options?: RequestOptions): AsyncGenerator<Row, void>;
  all(options?: RequestOptions): Promise<Row[]>;
  /** The first row, or `null`. */
  first(options?: RequestOptions): Promise<Row | null>;
  /** The only row. Throws `NOT_FOUND` or `NOT_UNIQUE` otherwise. */
  one(options?: RequestOptions): Promise<Row>;
}

interface Plan {
  readonly name: QueryName;
  readonly arguments: unknown;
  readonly predicates: readonly Predicate[];
  readonly projection: Projection;
  readonly sortKey: Name | null;
  readonly offset: bigint;
  readonly limit: bigint | null;
  readonly fetchSize: bigint | null;
}

function toWire({ name, predicates, projection, sortKey, offset, limit, fetchSize, ...plan }: Plan): QueryWithParams {
  const predicate = predicates.length > 1 ? and(...predicates) : (predicates[0] ?? EVERY_ROW);
  return {
    query: { kind: name, value: { query: plan.arguments, predicate, selector: projection.selectors } } as QueryBox,
    params: {
      pagination: { limit, offset },
      sorting: { sort_by_metadata_key: sortKey },
      fetch_size: { fetch_size: fetchSize },
    },
  };
}

async function* run(session: Session, plan: Plan, options: RequestOptions = {}): AsyncGenerator<unknown, void> {
  // The wire has no limit of zero.
  if (plan.limit === 0n) return;
  for await (const columns of batches(session, toWire(plan), options)) {
    const count = columns[0]?.value.length ?? 0;
    for (let row = 0; row < count; row++) yield plan.projection.assemble(columns.map(({ value }) => value[row]));
  }
}

async function collect(session: Session, plan: Plan, options: RequestOptions | undefined): Promise<unknown[]> {
  const rows: unknown[] = [];
  for await (const row of run(session, plan, options)) rows.push(row);
  return rows;
}

function atMost(plan: Plan, count: bigint): Plan {
  return { ...plan, limit: plan.limit !== null && plan.limit < count ? plan.limit : count, fetchSize: null };
}

function only(name: QueryName, rows: readonly unknown[]): unknown {
  if (rows.length === 1) return rows[0];
  const hint = "Check the filter, or use first() or all(), which take any number of rows.";
  if (rows.length === 0) throw new ClientError("NOT_FOUND", `${name} found no row, and one was expected`, { hint });
  throw new ClientError("NOT_UNIQUE", `${name} found several rows, and one was expected`, { hint });
}

function asPredicate(given: Predicate): Predicate {
  if (typeof given?.kind === "string") return given;
  const hint = 'Use the row\'s tests, as in (row) => row.id.equals("wonderland"), and join them with and, or and not.';
  throw invalid("The where callback must return a predicate", hint);
}

function fromPlan<N extends QueryName, Row>(session: Session, plan: Plan): Query<N, Row> {
  const refine = <R = Row>(change: Partial<Plan>): Query<N, R> => fromPlan(session, { ...plan, ...change });
  const row = (): Fields<RowShape<N>> => fieldsOf(QUERIES[plan.name].row as Shape) as Fields<RowShape<N>>;
  const rows = (options?: RequestOptions): AsyncGenerator<Row, void> =>
    run(session, plan, options) as AsyncGenerator<Row, void>;
  return {
    where: (test) => refine({ predicates: [...plan.predicates, asPredicate(test(row()))] }),
    select: (pick) => refine({ projection: project(pick(row())) }),
    sortBy: (key) => refine({ sortKey: parseKey(key) }),
    offset: (count) => refine({ offset: parseInteger("offset", count, 0n) }),
    limit: (count) => refine({ limit: parseInteger("limit", count, 0n) }),
    fetchSize: (count) => refine({ fetchSize: parseInteger("fetchSize", count, 1n) }),
    rows,
    [Symbol.asyncIterator]: () => rows(),
    all: async (options) => (await collect(session, plan, options)) as Row[],
    first: async (options) => ((await collect(session, atMost(plan, 1n), options))[0] ?? null) as Row | null,
    one: async (options) => only(plan.name, await collect(session, atMost(plan, 2n), options)) as Row,
  };
}

export function createQuery<N extends QueryName>(session: Session, name: N, args: QueryArguments<N>): Query<N> {
  return fromPlan(session, {
    name,
    arguments: args,
    predicates: [],
    projection: { selectors: WHOLE_ROW, assemble: ([row]) => row },
    sortKey: null,
    offset: 0n,
    limit: null,
    fetchSize: null,
  });
}
