import type { Key } from "../../ledger/storage.js";
import type { View, Write } from "../engine.js";
import { counterOf, type Handle, type ListKind, listOf, memoKey } from "./lists.js";
import type { Group } from "./run.js";

/** Longer prefixes are hashed at once: V8 would file them all in a few buckets. */
const LONGEST_PREFIX = 1024;

/** What some consecutive blocks add to the indexes. */
export class Batch {
  /** The rows of the table `index` that are in no run. */
  readonly rows = new Map<Key, Uint8Array | null>();
  readonly #view: Pick<View, "get">;
  /** The oldest posting first. */
  readonly #lists = new Map<Handle, Partial<Record<ListKind, string[]>>>();
  readonly #prefixes = new Map<Key, number>();
  readonly #counters = new Map<Key, number>();

  /** `view` has the indexes of the blocks before. */
  constructor(view: Pick<View, "get">) {
    this.#view = view;
  }

  /** The postings of a list so far, for the caller to add to. */
  postings(handle: Handle, kind: ListKind): string[] {
    let lists = this.#lists.get(handle);
    if (lists === undefined) {
      lists = {};
      this.#lists.set(handle, lists);
    }
    lists[kind] ??= [];
    return lists[kind];
  }

  count(prefix: Key, change: number): void {
    if (prefix.length > LONGEST_PREFIX) add(this.#counters, counterOf(prefix), change);
    else add(this.#prefixes, prefix, change);
  }

  recall(worldKey: Key): Uint8Array | undefined {
    const key = memoKey(worldKey);
    return this.rows.has(key) ? (this.rows.get(key) ?? undefined) : this.#view.get("index", key);
  }

  remember(worldKey: Key, value: Uint8Array | null): void {
    this.rows.set(memoKey(worldKey), value);
  }

  writes(): Write[] {
    return Array.from(this.rows, ([key, value]) => ["index", key, value]);
  }

  /** Ascending. */
  groups(): Group[] {
    const groups: Group[] = [];
    for (const [handle, lists] of this.#lists) {
      for (const kind in lists) {
        const postings = lists[kind as ListKind] as string[];
        const joined = postings.reduce((newer, posting) => posting + newer, "");
        groups.push({ list: listOf(handle, kind as ListKind), total: postings.length, postings: joined });
      }
    }
    for (const [prefix, total] of this.#prefixes)
      if (total) groups.push({ list: counterOf(prefix), total, postings: "" });
    for (const [list, total] of this.#counters) if (total) groups.push({ list, total, postings: "" });
    return groups.sort((a, b) => (a.list < b.list ? -1 : 1));
  }
}

function add(sums: Map<Key, number>, key: Key, change: number): void {
  sums.set(key, (sums.get(key) ?? 0) + change);
}
