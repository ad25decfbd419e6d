// A run is a sorted, unchanging share of every list and counter, packed into rows of one page each.
// A page is a sequence of groups: a list's name, a total, a number of postings, and those.
// Every block is merged several times, so that works on the bytes as they are, and makes no object for a group.
import type { Key } from "../../ledger/storage.js";
import type { View } from "../engine.js";
import { numberKey, PAGE_BYTES, toBytes } from "../records.js";
import { LIST_BYTES, POSTING_BYTES } from "./lists.js";

/** The last of the table's prefixes. */
export const RUNS = "r";

const RUN_BYTES = 6;
const TOTAL_BYTES = 5;
const COUNT_BYTES = 3;
const COUNT_AT = LIST_BYTES + TOTAL_BYTES;
export const HEAD_BYTES = COUNT_AT + COUNT_BYTES;
const NOTHING: Buffer = Buffer.alloc(0);
/** Up to this, a loop is quicker than a call into Node. */
const SHORT_COPY = 128;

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

export function runPrefix(run: number): Key {
  return RUNS + numberKey(run, RUN_BYTES);
}

/** Completes the head of the group at `at`, whose list's name is in place. */
export function writeHead(page: Buffer, at: number, total: number, postings: number): void {
  page.writeIntBE(total, at + LIST_BYTES, TOTAL_BYTES);
  page.writeUIntBE(postings, at + COUNT_AT, COUNT_BYTES);
}

function compare(a: Buffer, aAt: number, b: Buffer, bAt: number, length: number): number {
  for (let i = 0; i < length; i++) {
    const difference = (a[aAt + i] as number) - (b[bAt + i] as number);
    if (difference !== 0) return difference;
  }
  return 0;
}

function copy(from: Buffer, start: number, end: number, to: Buffer, at: number): void {
  if (end - start > SHORT_COPY) from.copy(to, at, start, end);
  else for (let i = start; i < end; i++) to[at + i - start] = from[i] as number;
}

/** Stands at one group after another. */
export class Cursor {
  isDone = false;
  page = NOTHING;
  /** Where in the page the group is, and its postings that are left. */
  head = 0;
  start = 0;
  end = 0;
  total = 0;
  readonly #pages: Iterator<readonly [Key, Uint8Array]>;

  /** It begins at `from`, which is a list's name, perhaps with a posting after it, or any key between those. */
  constructor(pages: Iterable<readonly [Key, Uint8Array]>, from: Key = "") {
    this.#pages = pages[Symbol.iterator]();
    this.next();
    if (from !== "") this.#seek(toBytes(from));
  }

  next(): void {
    this.head = this.end;
    while (this.head >= this.page.length) {
      const { done, value } = this.#pages.next();
      if (done) {
        this.isDone = true;
        return;
      }
      this.page = Buffer.from(value[1].buffer, value[1].byteOffset, value[1].length);
      this.head = 0;
    }
    this.start = this.head + HEAD_BYTES;
    this.end = this.start + POSTING_BYTES * this.page.readUIntBE(this.head + COUNT_AT, COUNT_BYTES);
    this.total = this.page.readIntBE(this.head + LIST_BYTES, TOTAL_BYTES);
  }

  group(): Group | undefined {
    if (this.isDone) return undefined;
    const list = this.page.toString("latin1", this.head, this.head + LIST_BYTES);
    return { list, total: this.total, postings: this.page.toString("latin1", this.start, this.end) };
  }

  #seek(from: Buffer): void {
    const rest = from.length - LIST_BYTES;
    for (; !this.isDone; this.next()) {
      const order = compare(this.page, this.head, from, 0, LIST_BYTES);
      if (order > 0 || (order === 0 && rest === 0)) return;
      for (; order === 0 && this.start < this.end; this.start += POSTING_BYTES, this.total--) {
        if (
          (compare(this.page, this.start, from, LIST_BYTES, Math.min(rest, POSTING_BYTES)) || POSTING_BYTES - rest) >= 0
        )
          return;
      }
    }
  }
}

/** `expected` is how many pages the caller is likely to read. */
export function cursorAt(view: View, run: number, from: Key, expected?: number): Cursor {
  const prefix = runPrefix(run);
  return new Cursor(view.scan("index", prefix, prefix + from, expected), from);
}

/** Fills pages with ascending groups. Those of one list are joined, and cut where a page is full. */
class Packer {
  readonly pages: RunPage[] = [];
  readonly #page = Buffer.allocUnsafe(PAGE_BYTES);
  #head = 0;
  #end = 0;
  #total = 0;

  /** Takes the cursor's group, with another total. `goesOn` says that the group before had the same list. */
  add({ page, head, start, end }: Cursor, total: number, goesOn: boolean): void {
    let at = start;
    do {
      const opens = !goesOn || at > start || this.#end + POSTING_BYTES > PAGE_BYTES;
      if (opens) this.#open(page, head, total - (at - start) / POSTING_BYTES);
      const room = PAGE_BYTES - this.#end;
      const length = Math.min(end - at, room - (room % POSTING_BYTES));
      copy(page, at, at + length, this.#page, this.#end);
      this.#end += length;
      at += length;
    } while (at < end);
  }

  finishPage(): void {
    if (this.#end === 0) return;
    this.#close();
    const [page, head, end] = [this.#page, this.#head, this.#end];
    const posting = page.toString("latin1", Math.max(head + HEAD_BYTES, end - POSTING_BYTES), end);
    const last = page.toString("latin1", head, head + LIST_BYTES) + posting;
    this.pages.push({ last, bytes: Buffer.from(page.subarray(0, end)) });
    this.#end = 0;
  }

  #open(from: Buffer, head: number, total: number): void {
    if (this.#end + HEAD_BYTES + POSTING_BYTES > PAGE_BYTES) this.finishPage();
    else if (this.#end > 0) this.#close();
    copy(from, head, head + LIST_BYTES, this.#page, this.#end);
    this.#head = this.#end;
    this.#end += HEAD_BYTES;
    this.#total = total;
  }

  #close(): void {
    writeHead(this.#page, this.#head, this.#total, (this.#end - this.#head - HEAD_BYTES) / POSTING_BYTES);
  }
}

/** Puts first in `least` the cursors that stand at the least list, in their order. Returns how many they are. */
function findLeast(cursors: readonly Cursor[], least: Cursor[]): number {
  let count = 0;
  for (const cursor of cursors) {
    if (cursor.isDone) continue;
    const best = least[0] as Cursor;
    const order = count === 0 ? -1 : compare(cursor.page, cursor.head, best.page, best.head, LIST_BYTES);
    if (order < 0) count = 0;
    if (order <= 0) least[count++] = cursor;
  }
  return count;
}

/** The pages of one run that holds what these do. They must be neighbours in time, the newest first. Lazy. */
export function* merged(cursors: readonly Cursor[]): Generator<RunPage, undefined> {
  const packer = new Packer();
  const least: Cursor[] = [];
  for (let count = findLeast(cursors, least); count > 0; count = findLeast(cursors, least)) {
    let total = 0;
    for (let i = 0; i < count; i++) total += (least[i] as Cursor).total;
    for (let i = 0, goesOn = false; i < count; i++) {
      const cursor = least[i] as Cursor;
      for (let hasMore = true; hasMore; goesOn = true) {
        const postings = (cursor.end - cursor.start) / POSTING_BYTES;
        // A counter's changes become one, or none.
        if (postings > 0 || (total !== 0 && !goesOn)) packer.add(cursor, total, goesOn);
        total -= postings;
        hasMore = postings > 0 && cursor.total > postings;
        cursor.next();
        if (packer.pages.length > 0) yield* packer.pages.splice(0);
      }
    }
  }
  packer.finishPage();
  yield* packer.pages;
}
