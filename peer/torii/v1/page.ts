// Lists: `limit`, `cursor` and the reply `{items, total, next}`.
import { z } from "zod";
import { type Codec, type JsonValue, scale, stringifyJson, withVerbatimJson } from "../../../data-model/index.js";
import type { Position } from "../../ledger/storage.js";
import { content, json, type Reply } from "../http/replies.js";
import { LIMITS } from "../limits.js";
import { readCursor, writeCursor } from "./cursor.js";
import type { Call, Shape } from "./route.js";
import { integer, named } from "./schemas.js";

const DEFAULT_ITEMS = 20;

/** The query parameters of every list. */
export const PAGING = {
  limit: integer(1, LIMITS.pageItems)
    .optional()
    .meta({ default: DEFAULT_ITEMS, description: "The most items to give. A page of large items has fewer." }),
  cursor: z.string().optional().describe("The `next` of the page before, with the same filters."),
};

/** The schema of a list's reply, under the name `${name}Page`. */
export function pageOf(name: string, item: z.ZodType): z.ZodType {
  const total = z.int().min(0).describe("How many items match, on all pages together.");
  const next = z.string().nullable().describe("The `cursor` for the next page, or null on the last.");
  return named(`${name}Page`, z.object({ items: z.array(item), total, next }));
}

/** The cursor of a list that goes down the chain. */
export const ChainPlace: Codec<Position> = scale.convert(
  scale.struct("Place", { height: scale.compactU64, index: scale.compactU32 }),
  ({ height, index }): Position => ({ height: Number(height), index }),
  ({ height, index }) => ({ height: BigInt(height), index }),
);

export interface Listing<Row, Place> {
  readonly total: number;
  /** What a cursor holds. It is a caller's input like any other. */
  readonly cursor: Codec<Place>;
  /** The rows that follow a place, or all. Only those of the page, and one more, are taken. */
  rows(after: Place | undefined): Iterable<Row>;
  place(row: Row): Place;
  item(row: Row): JsonValue;
  /** The stored bytes that `item` has read, where they may be far more than it shows. They count toward the page. */
  weight?(row: Row): number;
}

export type ListCall = Pick<Call<Shape, typeof PAGING>, "operation" | "params" | "query">;

/** What a cursor is tied to: the list and its filters. */
function scopeOf({ operation, params, query }: ListCall): string {
  const { limit: _limit, cursor: _cursor, ...filters } = query;
  return JSON.stringify([operation, params, filters]);
}

/** Where the caller's cursor points, if there is one. */
export function placeOf<Place>(call: ListCall, codec: Codec<Place>): Place | undefined {
  const { cursor } = call.query;
  return cursor === undefined ? undefined : readCursor(scopeOf(call), codec, cursor);
}

/** One page of a list. It ends early once it is large, but always has an item if there is one. */
export function page<Row, Place>(call: ListCall, listing: Listing<Row, Place>): Reply {
  const { limit = DEFAULT_ITEMS } = call.query;
  const after = placeOf(call, listing.cursor);
  const items: string[] = [];
  let size = 0;
  let last: Row | undefined;
  let next: string | null = null;
  for (const row of listing.rows(after)) {
    if (items.length >= limit || size >= LIMITS.pageBytes) {
      next = writeCursor(scopeOf(call), listing.cursor, listing.place(last as Row));
      break;
    }
    const item = stringifyJson(withVerbatimJson(() => listing.item(row)));
    items.push(item);
    size += Math.max(Buffer.byteLength(item), listing.weight?.(row) ?? 0);
    last = row;
  }
  const body = `{"items":[${items.join(",")}],"total":${listing.total},"next":${JSON.stringify(next)}}`;
  return content(200, "application/json", Buffer.from(body));
}

/** One item alone, written as it is in a page. */
export function shown<T>(codec: Codec<T>, value: T): Reply {
  return json(withVerbatimJson(() => codec.toJSON(value)));
}
