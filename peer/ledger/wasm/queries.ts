// The queries of one call of a module. Its cursors are its own, and are numbered from 1.
import {
  type ForwardCursor,
  QueryExecutionFail,
  type QueryRequest,
  type QueryWithParams,
} from "../../../data-model/index.js";
import { MAX_GUEST_CURSORS } from "../limits.js";
import { Effort, type Work } from "../query/effort.js";
import { answerSingular, type Batch, continueQuery, type OpenQuery, startQuery } from "../query/engine.js";
import { QueryFailure, queryFailed } from "../query/failure.js";
import { QUERY_LIMITS } from "../query/limits.js";
import type { View } from "../query/source.js";
import type { ChainReader } from "../storage.js";
import { bulkSteps, copySteps, type Meter } from "../world/meter.js";
import type { World } from "../world/world.js";

/** Preparing a query and putting its answer together. */
const BATCH_STEPS = 10;
const OVER_BLOCKS: ReadonlySet<string> = new Set(["FindBlocks", "FindBlockHeaders", "FindTransactions"]);

/** A batch that has been read. `delivered` is the position of its cursor, if it has one. */
interface Answer {
  readonly response: Uint8Array;
  readonly delivered: number | undefined;
}

interface Cursor {
  readonly id: string;
  /** The size of its request, which each batch reads again. */
  readonly steps: number;
  delivered: number;
  /** The batches that were read ahead, last first. */
  ahead: (Answer | QueryFailure)[];
  /** What is yet to be read from the ledger. */
  rest: OpenQuery | null;
}

export class Queries {
  readonly #view: View;
  readonly #meter: Meter;
  readonly #cursors = new Map<string, Cursor>();
  /** The cursors that still read from the world. */
  readonly #live = new Set<Cursor>();
  #started = 0;

  constructor(world: World, chain: ChainReader, meter: Meter) {
    this.#view = { world: world.chargedTo(meter).asRows(), chain };
    this.#meter = meter;
  }

  /** The encoded `QueryResponse`. Throws a `QueryFailure`. `steps` were paid for decoding the request. */
  answer({ kind, value }: QueryRequest, steps: number): Uint8Array {
    if (kind === "Start") return this.#start(value, steps);
    return kind === "Continue" ? this.#continue(value) : answerSingular(this.#view.world, value);
  }

  /** A query's results are fixed at its start, so before the world changes, the open ones are read to their end. */
  beforeWrite(): void {
    for (const cursor of this.#live) {
      while (cursor.rest !== null) {
        try {
          cursor.ahead.push(this.#readOn(cursor, cursor.rest));
        } catch (error) {
          if (!(error instanceof QueryFailure)) throw error;
          cursor.ahead.push(error);
        }
      }
      cursor.ahead.reverse();
    }
    this.#live.clear();
  }

  #start(request: QueryWithParams, steps: number): Uint8Array {
    const { next, response } = this.#run((effort) => startQuery(this.#view, request, QUERY_LIMITS, effort));
    if (next === null) return response("");
    if (this.#cursors.size >= MAX_GUEST_CURSORS) throw queryFailed(QueryExecutionFail.CapacityLimit);
    const cursor = { id: String(++this.#started), steps, delivered: next.delivered, ahead: [], rest: next };
    this.#cursors.set(cursor.id, cursor);
    if (!OVER_BLOCKS.has(request.query.kind)) this.#live.add(cursor);
    return response(cursor.id);
  }

  #continue({ query: id, cursor: position }: ForwardCursor): Uint8Array {
    const cursor = this.#cursors.get(id);
    if (cursor === undefined) throw queryFailed(QueryExecutionFail.NotFound);
    let delivered: number | undefined;
    try {
      if (position !== BigInt(cursor.delivered)) throw queryFailed(QueryExecutionFail.CursorMismatch);
      const answer = cursor.ahead.pop() ?? this.#readOn(cursor, cursor.rest as OpenQuery);
      if (answer instanceof QueryFailure) throw answer;
      delivered = answer.delivered;
      return answer.response;
    } finally {
      if (delivered === undefined) {
        this.#cursors.delete(id);
        this.#live.delete(cursor);
      } else cursor.delivered = delivered;
    }
  }

  #readOn(cursor: Cursor, rest: OpenQuery): Answer {
    cursor.rest = null;
    this.#meter.spend(cursor.steps + copySteps(rest.ahead.length));
    const batch = this.#run((effort) => continueQuery(this.#view, rest, QUERY_LIMITS, effort));
    cursor.rest = batch.next;
    const response = batch.response(cursor.id);
    this.#meter.spend(bulkSteps(response.length));
    return { response, delivered: batch.next?.delivered };
  }

  #run(begin: (effort: Effort) => Work<Batch>): Batch {
    const effort = new Effort();
    const work = begin(effort);
    try {
      for (let slice = work.next(); ; slice = work.next()) {
        this.#meter.spend(slice.done ? BATCH_STEPS + effort.take() : slice.value);
        if (slice.done) return slice.value;
      }
    } catch (error) {
      if (error instanceof QueryFailure) this.#meter.spend(BATCH_STEPS + effort.take());
      throw error;
    } finally {
      (work as Work<unknown>).return(undefined);
    }
  }
}
