// Lists: `limit`, `cursor` and the reply `{items, total, next}`.
import { createHash } from "node:crypto";
import { z } from "zod";
import { type Codec, DecodeError, type JsonValue, stringifyJson } from "../../../data-model/index.js";
import { content, type Reply } from "../http/replies.js";
import { LIMITS } from "../limits.js";
import { badParameter } from "./problems.js";
import type { Call, Shape } from "./route.js";
import { integer, named } from "./schemas.js";

const DEFAULT_ITEMS = 20;
const CHECK_BYTES = 6;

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

export interface Listing<Row, Place> {
  readonly total: number;
  /** What a cursor holds. It must be short, and is a caller's input like any other. */
  readonly cursor: Codec<Place>;
  /** The rows that follow a place, or all. Only those of the page, and one more, are taken. */
  rows(after: Place | undefined): Iterable<Row>;
  place(row: Row): Place;
  item(row: Row): JsonValue;
}

type ListCall = Pick<Call<Shape, typeof PAGING>, "operation" | "params" | "query">;

/** Ties a cursor to its list and filters. It is no secret: it catches mistakes, and works on every peer. */
function checkOf({ operation, params, query }: ListCall, place: Uint8Array): Buffer {
  const { limit: _limit, cursor: _cursor, ...filters } = query;
  const list = JSON.stringify([operation, params, filters]);
  return createHash("sha256").update(list).update(place).digest().subarray(0, CHECK_BYTES);
}

function placeIn<Place>(call: ListCall, codec: Codec<Place>): Place | undefined {
  const { cursor } = call.query;
  if (cursor === undefined) return undefined;
  const bytes = Buffer.from(cursor, "base64url");
  const place = bytes.subarray(CHECK_BYTES);
  try {
    const isWhole = bytes.toString("base64url") === cursor;
    if (isWhole && checkOf(call, place).equals(bytes.subarray(0, CHECK_BYTES))) return codec.decode(place);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  throw badParameter("cursor", "It must be the `next` of a page of this list, with the same filters");
}

/** One page of a list. It ends early once it is large, but always has an item if there is one. */
export function page<Row, Place>(call: ListCall, listing: Listing<Row, Place>): Reply {
  const { limit = DEFAULT_ITEMS } = call.query;
  const items: string[] = [];
  let size = 0;
  let last: Row | undefined;
  let next: string | null = null;
  for (const row of listing.rows(placeIn(call, listing.cursor))) {
    if (items.length >= limit || size >= LIMITS.pageBytes) {
      const place = listing.cursor.encode(listing.place(last as Row));
      next = Buffer.concat([checkOf(call, place), place]).toString("base64url");
      break;
    }
    const item = stringifyJson(listing.item(row));
    items.push(item);
    size += Buffer.byteLength(item);
    last = row;
  }
  const body = `{"items":[${items.join(",")}],"total":${listing.total},"next":${JSON.stringify(next)}}`;
  return content(200, "application/json", Buffer.from(body));
}
