import type { Key } from "../../ledger/storage.js";
import type { View, Write } from "../engine.js";
import { numberAt } from "../records.js";
import {
  counterHandle,
  EVERYONE,
  type Handle,
  handleOf,
  LETTERS,
  LIST_BYTES,
  memoKey,
  POSTING_BYTES,
} from "./lists.js";
import { Cursor, HEAD_BYTES, writeHead } from "./run.js";

/** Longer names are hashed at once: V8 would file the longest all in a few buckets. */
const LONGEST_NAME = 1024;
const LEAD_BYTES = 3;

/** What a batch adds under one handle. In each list, the oldest posting comes first. */
export class Additions {
  readonly handle: Handle;
  /** The handle's first bytes, which are quicker to sort by. */
  readonly lead: number;
  readonly history: string[] = [];
  readonly approved: string[] = [];
  readonly rejected: string[] = [];
  count = 0;

  constructor(handle: Handle) {
    this.handle = handle;
    this.lead = numberAt(handle, 0, LEAD_BYTES);
  }
}

/** Additions by a name, from which their handle follows. */
class Named {
  readonly #handleOf: (name: string) => Handle;
  readonly #short = new Map<string, Additions>();
  readonly #long = new Map<Handle, Additions>();

  constructor(toHandle: (name: string) => Handle) {
    this.#handleOf = toHandle;
  }

  get(name: string): Additions {
    const isLong = name.length > LONGEST_NAME;
    const map = isLong ? this.#long : this.#short;
    const key = isLong ? this.#handleOf(name) : name;
    let additions = map.get(key);
    if (additions === undefined) {
      additions = new Additions(isLong ? key : this.#handleOf(name));
      map.set(key, additions);
    }
    return additions;
  }

  all(): Additions[] {
    return [...this.#short.values(), ...this.#long.values()];
  }
}

function writeText(text: string, to: Buffer, at: number): void {
  for (let i = 0; i < text.length; i++) to[at + i] = text.charCodeAt(i);
}

/** Writes a group, unless it says nothing. Returns where it ends. */
function writeGroup(to: Buffer, at: number, handle: Handle, letter: string, postings: string[], total: number): number {
  if (total === 0) return at;
  writeText(handle, to, at);
  writeText(letter, to, at + LIST_BYTES - 1);
  writeHead(to, at, total, postings.length);
  let end = at + HEAD_BYTES;
  for (let i = postings.length - 1; i >= 0; i--, end += POSTING_BYTES) writeText(postings[i] as string, to, end);
  return end;
}

/** What some consecutive blocks add to the indexes. */
export class Batch {
  /** The rows of the table `index` that are in no run. */
  readonly rows = new Map<Key, Uint8Array | null>();
  readonly everyone = new Additions(EVERYONE);
  readonly #view: Pick<View, "get">;
  readonly #subjects = new Named(handleOf);
  readonly #counters = new Named(counterHandle);

  /** `view` has the indexes of the blocks before. */
  constructor(view: Pick<View, "get">) {
    this.#view = view;
  }

  of(subject: string): Additions {
    return this.#subjects.get(subject);
  }

  count(prefix: Key, change: number): void {
    this.#counters.get(prefix).count += change;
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

  /** Its lists and counters, as a run. */
  cursor(): Cursor {
    const all = [this.everyone].concat(this.#subjects.all(), this.#counters.all());
    all.sort((a, b) => a.lead - b.lead || (a.handle < b.handle ? -1 : 1));
    const postings = all.reduce((sum, it) => sum + it.approved.length + it.history.length + it.rejected.length, 0);
    const run = Buffer.allocUnsafe(3 * HEAD_BYTES * all.length + POSTING_BYTES * postings);
    let end = 0;
    for (const { handle, approved, count, history, rejected } of all) {
      // In the order of their letters. A counter's handle has no list.
      end = writeGroup(run, end, handle, LETTERS.approved, approved, approved.length);
      end = writeGroup(run, end, handle, LETTERS.count, history, count);
      end = writeGroup(run, end, handle, LETTERS.history, history, history.length);
      end = writeGroup(run, end, handle, LETTERS.rejected, rejected, rejected.length);
    }
    return new Cursor([["", run.subarray(0, end)]]);
  }
}
