import {
  EVERY_ROW,
  type Predicate,
  type QueryName,
  type QueryOutput,
  QueryResponse,
  QueryWithParams,
  type Selector,
  WHOLE_ROW,
} from "hifumi/data-model";
import { continueQuery, QUERY_LIMITS, type QueryLimits, startQuery, type Work } from "../../peer/ledger/query/index.js";
import { storedRows } from "../../peer/ledger/world/reader.js";
import type { FakeLedger } from "./fake-ledger.js";

export interface Asked {
  of?: unknown;
  where?: Predicate;
  select?: readonly Selector[];
  sort?: string | null;
  offset?: number | bigint;
  limit?: number | bigint | null;
  fetch?: number | null;
}

/** A query as it comes off the wire. */
export function find(kind: QueryName, { of = null, where = EVERY_ROW, select = WHOLE_ROW, ...params }: Asked = {}) {
  const big = (value?: number | bigint | null) => (value ? BigInt(value) : null);
  const request = {
    query: { kind, value: { query: of, predicate: where, selector: select } },
    params: {
      pagination: { offset: BigInt(params.offset ?? 0), limit: big(params.limit) },
      sorting: { sort_by_metadata_key: params.sort ?? null },
      fetch_size: { fetch_size: big(params.fetch) },
    },
  };
  return QueryWithParams.decode(QueryWithParams.encode(request as QueryWithParams));
}

export function at(path: string, key?: string): Selector {
  return { path: path === "" ? [] : path.split("."), ...(key !== undefined && { key }) };
}

export function is(path: string, operand: unknown, test = "Equals", key?: string): Predicate {
  return { kind: "Atom", value: { ...at(path, key), test, operand } };
}

export const all = (...value: Predicate[]): Predicate => ({ kind: "And", value });
export const any = (...value: Predicate[]): Predicate => ({ kind: "Or", value });
export const not = (value: Predicate): Predicate => ({ kind: "Not", value });

export function outputOf(response: Uint8Array) {
  return QueryResponse.decode(response, { trusted: true }).value as QueryOutput;
}

export function firstColumn(output: QueryOutput): readonly unknown[] {
  return output.batch.tuple[0].value;
}

/** Reads every batch of a query, and notes what that took. */
export function readAll(ledger: FakeLedger, request: QueryWithParams, changed: Partial<QueryLimits> = {}) {
  const limits = { ...QUERY_LIMITS, ...changed };
  const { state, chain } = ledger.snapshot();
  const view = { world: storedRows(state), chain };
  const readsBefore = ledger.reads;
  const slices: number[] = [];
  const complete = <T>(work: Work<T>) => {
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      slices.push(step.value);
    }
  };
  const batches = [complete(startQuery(view, request, limits))];
  for (const { next } of batches) if (next !== null) batches.push(complete(continueQuery(view, next, limits)));
  const outputs = batches.map((batch) => outputOf(batch.response("id")));
  const rows = outputs.flatMap((output) => output.batch.tuple[0]?.value ?? []);
  return { batches, outputs, rows, slices, reads: ledger.reads - readsBefore };
}
