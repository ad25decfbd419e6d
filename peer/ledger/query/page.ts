import {
  concatBytes,
  FindError,
  ForwardCursor,
  QueryOutputBatchBox,
  QueryResponse,
  type Selector,
  scale,
} from "../../../data-model/index.js";
import { unitsOf } from "./effort.js";
import { queryFailed, queryTooComplex } from "./failure.js";
import { type Walk, walk } from "./predicate.js";
import type { Scan } from "./scan.js";

interface Column extends Walk {
  readonly key: string | undefined;
  readonly cells: Uint8Array[];
}

const optionalCursor = scale.option(ForwardCursor);
const ITERABLE_TAG = QueryResponse.encode(
  QueryResponse.Iterable({ batch: { tuple: [] }, remaining_items: 0n, continue_cursor: null }),
).subarray(0, 1);

function columnTag(kind: QueryOutputBatchBox["kind"]): Uint8Array {
  return QueryOutputBatchBox.encode({ kind, value: [] } as QueryOutputBatchBox).subarray(0, 1);
}

/**
 * The selected values of one batch. Each is encoded as it is added: that measures it, spreads the
 * work over the scan's slices, and lets go of the block or the entity that it came from.
 */
export class Page {
  readonly #scan: Scan;
  readonly #columns: readonly Column[];
  readonly #capacity: number;
  #rows = 0;
  #bytes = 0;

  constructor(scan: Scan, selectors: readonly Selector[], capacity: number) {
    if (selectors.length > scan.limits.selectors) throw queryTooComplex();
    this.#scan = scan;
    this.#columns = selectors.map((selector) => ({ ...walk(scan.shape, selector), key: selector.key, cells: [] }));
    this.#capacity = capacity;
  }

  get rows(): number {
    return this.#rows;
  }

  get full(): boolean {
    return this.#rows >= this.#capacity || this.#bytes >= this.#scan.limits.batchBytes;
  }

  add(row: unknown): void {
    let bytes = 0;
    let largest = 0;
    for (const { shape, get, key = "", cells } of this.#columns) {
      const value = get(row);
      if (value === undefined) throw queryFailed({ kind: "Find", value: FindError.MetadataKey(key) });
      const cell = shape.codec.encode(value);
      cells.push(cell);
      bytes += cell.length;
      largest = Math.max(largest, cell.length);
      if (bytes - largest > this.#scan.limits.rowBytes) throw queryTooComplex();
    }
    // Each cell is an object of its own until the reply is put together.
    this.#bytes += Math.max(bytes, 16 * this.#columns.length);
    this.#rows++;
    this.#scan.effort.add(2 * this.#columns.length + unitsOf(bytes));
  }

  /** The encoded `QueryResponse`. */
  response(remaining: number, cursor: ForwardCursor | null): Uint8Array {
    const count = scale.compactU32.encode(this.#rows);
    return concatBytes([
      ITERABLE_TAG,
      scale.compactU32.encode(this.#columns.length),
      ...this.#columns.map(({ shape, cells }) => concatBytes([columnTag(shape.column), count, ...cells])),
      scale.u64.encode(BigInt(remaining)),
      optionalCursor.encode(cursor),
    ]);
  }
}
