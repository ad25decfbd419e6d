// A run is a sorted, unchanging share of every list and counter, packed into rows of one page each.
// Bytes are held as strings with one character for each, like keys.
import type { Key } from "../../ledger/storage.js";
import type { View } from "../engine.js";
import { numberAt, numberKey, PAGE_BYTES, toBytes, toKey } from "../records.js";
import { LIST_BYTES, POSTING_BYTES } from "./lists.js";

const RUN_BYTES = 6;
const TOTAL_BYTES = 6;
const LENGTH_BYTES = 2;
const HEAD_BYTES = LIST_BYTES + TOTAL_BYTES + LENGTH_BYTES;
/** Added to a total, since a counter may fall. */
const BIAS = 2 ** (8 * TOTAL_BYTES - 1);

/** Some postings of one list, or what a run adds to one counter. */
export interface Group {
  readonly list: Key;
  /** How many postings the list has in this run, from the first of these on. For a counter, its change. */
  readonly total: number;
  /** Ascending, which is newest first. A counter has none. */
  readonly postings: string;
}

/** A row of a run. `last` is its last list and posting, and follows the run's prefix in its key. */
export interface RunPage {
  readonly last: Key;
  readonly bytes: Uint8Array;
}

/** The last of the table's prefixes. */
export const RUNS = "r";

export function runPrefix(run: number): Key {
  return RUNS + numberKey(run, RUN_BYTES);
}

export function lastOf({ list, postings }: Group): Key {
  return list + postings.slice(-POSTING_BYTES);
}

/** The group from the first posting that is at least `from`. */
function trimmed({ list, total, postings }: Group, from: Key): Group | undefined {
  if (postings === "") return undefined;
  let at = 0;
  while (at < postings.length && postings.slice(at, at + POSTING_BYTES) < from) at += POSTING_BYTES;
  return at < postings.length ? { list, total: total - at / POSTING_BYTES, postings: postings.slice(at) } : undefined;
}

/** The groups of one page, without what sorts before `from`: a list, perhaps with a posting after it. */
export function* groupsIn(bytes: Uint8Array, from: Key = ""): Generator<Group, undefined> {
  const page = toKey(bytes);
  const first = from.slice(0, LIST_BYTES);
  for (let at = 0, end = 0; at < page.length; at = end) {
    end = at + HEAD_BYTES + numberAt(page, at + HEAD_BYTES - LENGTH_BYTES, LENGTH_BYTES);
    // The first byte settles it for most of the groups that a search passes.
    if (page.charCodeAt(at) < from.charCodeAt(0)) continue;
    const list = page.slice(at, at + LIST_BYTES);
    if (list < first) continue;
    const total = numberAt(page, at + LIST_BYTES, TOTAL_BYTES) - BIAS;
    const group = { list, total, postings: page.slice(at + HEAD_BYTES, end) };
    const rest = list >= from ? group : trimmed(group, from.slice(LIST_BYTES));
    if (rest !== undefined) yield rest;
  }
}

/** Lazy, and safe to abandon. */
export function* groupsFrom(view: View, run: number, from: Key): Generator<Group, undefined> {
  const prefix = runPrefix(run);
  for (const [, bytes] of view.scan("index", prefix, prefix + from, 1)) yield* groupsIn(bytes, from);
}

/** One run that holds what these do. They must be neighbours in time, the newest first. */
export function* merged(runs: readonly Iterator<Group, undefined>[]): Generator<Group, undefined> {
  const heads = runs.map((run) => run.next().value);
  for (;;) {
    let [list, total]: [Key | undefined, number] = [undefined, 0];
    for (const head of heads) {
      if (head === undefined || (list !== undefined && head.list > list)) continue;
      total = head.total + (head.list === list ? total : 0);
      list = head.list;
    }
    if (list === undefined) return;
    for (let i = 0; i < runs.length; i++) {
      for (let head = heads[i]; head?.list === list; head = heads[i] = runs[i]?.next().value) {
        if (total !== 0) yield { list, total, postings: head.postings };
        total = head.postings === "" ? 0 : total - head.postings.length / POSTING_BYTES;
      }
    }
  }
}

function written({ list, total, postings }: Group): string {
  return list + numberKey(total + BIAS, TOTAL_BYTES) + numberKey(postings.length, LENGTH_BYTES) + postings;
}

/** Packs ascending groups. Those of one list are joined, and then cut where a page is full. */
export function* pagesOf(groups: Iterable<Group>): Generator<RunPage, undefined> {
  let page = "";
  let open: Group | undefined;
  const finish = (last: Group): RunPage => {
    const bytes = toBytes(page + written(last));
    [page, open] = ["", undefined];
    return { last: lastOf(last), bytes };
  };
  for (const group of groups) {
    if (open?.list === group.list) open = { ...open, postings: open.postings + group.postings };
    else {
      if (open !== undefined) {
        if (page.length + open.postings.length + 2 * HEAD_BYTES + POSTING_BYTES > PAGE_BYTES) yield finish(open);
        else page += written(open);
      }
      open = group;
    }
    while (page.length + HEAD_BYTES + open.postings.length > PAGE_BYTES) {
      const { list, total, postings }: Group = open;
      const fit = Math.floor((PAGE_BYTES - page.length - HEAD_BYTES) / POSTING_BYTES);
      yield finish({ list, total, postings: postings.slice(0, fit * POSTING_BYTES) });
      open = { list, total: total - fit, postings: postings.slice(fit * POSTING_BYTES) };
    }
  }
  if (open !== undefined) yield finish(open);
}
