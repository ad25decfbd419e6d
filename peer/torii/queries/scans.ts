import { QueryExecutionFail } from "../../../data-model/index.js";
import { queryFailed, type Work } from "../../ledger/query/index.js";
import { type Context, onClosing } from "../context.js";
import { busy, Refused, SHUTTING_DOWN, text } from "../http/replies.js";
import { finish, pacer } from "../pacer.js";
import type { Owner } from "./cursors.js";

/** Enough for an ordinary batch, so that it never waits behind a scan. */
const QUICK_SLICES = 2;

export interface Asker {
  owner(): Owner;
  isGone(): boolean;
}

/** One owner's scans. Only a few run at a time, so that its share of the peer does not grow with their number. */
interface Line {
  size: number;
  readonly waiting: (() => void)[];
}

/** Does the first slices in one step, so that a query waits for its turn without holding a snapshot. */
function firstSlices<T>(work: Work<T>): Iterator<unknown, IteratorResult<number, T>> {
  return {
    next() {
      let step = work.next();
      for (let slice = 1; slice < QUICK_SLICES && !step.done; slice++) step = work.next();
      return { done: true, value: step };
    },
  };
}

/** Runs queries in slices between the peer's other work. Short ones have a lane of their own. */
export class Scans {
  readonly #context: Context;
  readonly #quickLane = pacer();
  readonly #slowLane = pacer();
  readonly #lines = new Map<Owner, Line>();
  readonly #unfinished = new Set<Work<unknown>>();
  #accountScans = 0;

  constructor(context: Context) {
    this.#context = context;
    onClosing(context, () => {
      for (const work of this.#unfinished) work.return(undefined);
    });
  }

  /** However this ends, `work` has ended too, and so has run its `finally` blocks. */
  async run<T>(work: Work<T>, asker: Asker): Promise<T> {
    const { limits, closing } = this.#context;
    if (this.#unfinished.size >= limits.queries) throw new Refused(busy(`${limits.queries} queries are under way`));
    const deadline = performance.now() + limits.requestTimeoutMs;
    const check = (): void => {
      if (closing.aborted) throw new Refused(SHUTTING_DOWN);
      if (asker.isGone() || performance.now() > deadline) {
        throw new Refused(text(408, `The query took more than ${limits.requestTimeoutMs} ms: narrow it`));
      }
    };
    this.#unfinished.add(work);
    try {
      const step = await finish(this.#quickLane, firstSlices(work), check);
      if (step.done) return step.value;
      check();
      return await this.#inLine(asker.owner(), () => finish(this.#slowLane, work, check));
    } finally {
      this.#unfinished.delete(work);
      (work as Work<unknown>).return(undefined);
    }
  }

  async #inLine<T>(owner: Owner, scan: () => Promise<T>): Promise<T> {
    const { limits } = this.#context;
    const line = this.#lines.get(owner) ?? { size: 0, waiting: [] };
    const full =
      owner === null
        ? line.size >= limits.guestScans
        : line.size >= limits.scansPerAccount || this.#accountScans >= limits.scans;
    if (full) throw queryFailed(QueryExecutionFail.CapacityLimit);

    const counted = owner === null ? 0 : 1;
    this.#accountScans += counted;
    this.#lines.set(owner, line);
    if (++line.size > limits.runningScansPerAccount) await new Promise<void>((resolve) => line.waiting.push(resolve));
    try {
      return await scan();
    } finally {
      this.#accountScans -= counted;
      if (--line.size === 0) this.#lines.delete(owner);
      line.waiting.shift()?.();
    }
  }
}
