// Requests to the routes under `/v1`, and their lists.

import { type Codec, scale, withoutCurveChecks } from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, parseInteger } from "../input.js";
import { resolveIn } from "../names/resolve.js";
import { call, readJson, replyText, type Torii, unexpected } from "../transport/torii.js";
import type { HttpReply } from "../transport/transport.js";

/** Some of a list's items. */
export interface Page<T> {
  readonly items: readonly T[];
  /** How many items match, on all pages together. */
  readonly total: number;
  /** The `cursor` for the next page, or `null` on the last. */
  readonly next: string | null;
}

export interface PageOptions extends RequestOptions {
  /** The most items to give, from 1 to 1,000. The default is 20. A page of large items has fewer. */
  readonly limit?: number | undefined;
  /** The `next` of the page before. Without one, this is the first page. */
  readonly cursor?: string | null | undefined;
}

/** Nothing is fetched until it is read. `for await` goes through every item, a page at a time. */
export interface List<T> extends AsyncIterable<T> {
  page(options?: PageOptions): Promise<Page<T>>;
  all(): Promise<T[]>;
}

export type Parameters = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

const ITERATED_ITEMS = 200;

/** The `detail` of a problem that the peer itself has sent. */
function detailOf(reply: HttpReply): string | undefined {
  try {
    const { detail } = JSON.parse(replyText(reply));
    return typeof detail === "string" ? detail : undefined;
  } catch {
    return undefined;
  }
}

function refusal(torii: Torii, reply: HttpReply): ClientError {
  const detail = detailOf(reply);
  if (reply.status === 400 && detail !== undefined) return invalid(detail, "Correct that argument.");
  // A 404 from anything else, or for the route itself, does not say that the thing is missing.
  if (reply.status !== 404 || detail === undefined || detail.startsWith("There is no route")) {
    return unexpected(torii, reply);
  }
  return new ClientError("NOT_FOUND", detail, { hint: "Check the id, or ask a peer that is not behind." });
}

export async function get<T>(torii: Torii, route: string, codec: Codec<T>, options: RequestOptions): Promise<T> {
  const reply = await call(torii, route, { signal: options.signal, timeoutMs: options.timeoutMs });
  if (reply.status !== 200) throw refusal(torii, reply);
  // The peer has checked every key in what it sends.
  return withoutCurveChecks(() => readJson(torii, codec, reply.body));
}

export function orNull(error: unknown): null {
  if (error instanceof ClientError && error.code === "NOT_FOUND") return null;
  throw error;
}

/** An id as a part of a path. A URL would drop `.` and `..`, so the peer takes those with a space after them. */
export function segment(id: string): string {
  return encodeURIComponent(/^\.\.?$/.test(id) ? `${id} ` : id);
}

function queryOf(parameters: Parameters): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null);
  return given.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`).join("&");
}

interface Named {
  readonly id: string;
  readonly filters: Parameters;
}

/** `route` is given the path's form of `id`. It and the filters may hold names, which `resolve` replaces. */
export function list<T>(
  torii: Torii,
  route: (id: string) => string,
  item: Codec<T>,
  named: Named,
  shared: RequestOptions,
  resolve: (torii: Torii, named: Named, options: RequestOptions) => Promise<Named> = resolveIn,
): List<T> {
  const codec = scale.struct(`page of ${item.name}`, {
    items: scale.vec(item),
    total: scale.u64,
    next: scale.option(scale.text),
  });
  const page = async ({
    limit,
    cursor,
    signal = shared.signal,
    timeoutMs = shared.timeoutMs,
  }: PageOptions = {}): Promise<Page<T>> => {
    const { id, filters } = await resolve(torii, named, { signal, timeoutMs });
    const query = queryOf({ ...filters, limit: limit === undefined ? null : parseInteger("limit", limit, 1n), cursor });
    const { items, total, next } = await get(torii, `${route(segment(id))}?${query}`, codec, { signal, timeoutMs });
    return { items, total: Number(total), next };
  };
  async function* items(): AsyncGenerator<T, void> {
    let cursor: string | null = null;
    do {
      const current: Page<T> = await page({ limit: ITERATED_ITEMS, cursor });
      yield* current.items;
      cursor = current.next;
    } while (cursor !== null);
  }
  return {
    page,
    [Symbol.asyncIterator]: items,
    async all() {
      const collected: T[] = [];
      for await (const each of items()) collected.push(each);
      return collected;
    },
  };
}
