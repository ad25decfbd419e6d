// How postings are split into runs depends on how the blocks were written, so runs cannot be compared byte for byte.
// Instead both sides are summed under a hash whose key the store's writer cannot have known.
import { randomBytes } from "node:crypto";
import { digest, equalBytes } from "../../data-model/index.js";
import type { Key } from "../ledger/storage.js";
import { StoredChain } from "../store/chain-reader.js";
import type { View } from "../store/engine.js";
import { Batch } from "../store/indexes/batch.js";
import { indexBlock } from "../store/indexes/derive.js";
import { POSTING_BYTES } from "../store/indexes/lists.js";
import { Cursor, cursorAt, type Group, merged, RUNS, runPrefix } from "../store/indexes/run.js";
import { inputsOf, type Manifest, manifestOf } from "../store/indexes/runs.js";
import { readForIndexes } from "../store/indexes/writer.js";
import { toBytes, toKey } from "../store/records.js";
import { refute } from "./facts.js";
import type { Replay } from "./replay.js";

function disordered(): never {
  return refute("the runs of its indexes are out of order");
}

function* groupsOf(cursor: Cursor): Iterable<Group> {
  for (; !cursor.isDone; cursor.next()) yield cursor.group() as Group;
}

/** Whether `next` may come after `group` in a run. `undefined` is the run's start or end. */
function follows(group: Group | undefined, next: Group | undefined): boolean {
  if (group === undefined) return true;
  const left = group.postings === "" ? 0 : group.total - group.postings.length / POSTING_BYTES;
  if (next?.list === group.list) return left > 0 && left === next.total && next.postings !== "";
  return left === 0 && (next === undefined || next.list > group.list);
}

/** Derives the indexes again, block by block. Each method throws a `Falsehood`, a `Flaw` or a `DecodeError`. */
export class IndexCheck {
  /** The last block that has been added. */
  height = 0;
  /** How many rows those blocks have in the tables that hold their parts. */
  readonly pieces = { blocks: 0, results: 0 };
  readonly #replay: Replay;
  readonly #salt = toKey(randomBytes(16));
  /** What the blocks call for, less what the runs hold. */
  #balance = 0n;

  /** `replay` gets the rows that are in no run. */
  constructor(replay: Replay) {
    this.#replay = replay;
  }

  addBlock(view: View): void {
    const [block, parts] = readForIndexes(new StoredChain(view, refute), this.height + 1);
    for (const [table, key, value] of parts) {
      const stored = view.get(table, key);
      if (!(stored && value && equalBytes(stored, value))) refute("its offsets do not lead to its items");
      this.pieces[table as keyof IndexCheck["pieces"]]++;
    }
    const batch = new Batch(this.#replay);
    indexBlock(batch, block);
    for (const group of groupsOf(batch.cursor())) this.#balance += this.#weigh(group);
    this.#replay.write(batch.writes(), ++this.height);
  }

  /** Once every indexed block has been added. Yields once for each page. */
  *checkRuns(view: View): Iterable<void> {
    const manifest = manifestOf(view);
    let oldest = "";
    for (const { id } of manifest.runs) oldest = yield* this.#checkRun(view, id, oldest);
    if (this.#balance !== 0n) refute("its indexes have other histories or counts than its blocks give");
    yield* checkMerges(view, manifest);
    const { nextId, runs, merges, spent } = manifest;
    const ids = [...runs, ...merges.map(({ into }) => into), ...spent].map(({ id }) => id);
    const prefixes = new Set(ids.map(runPrefix));
    const isSorted = runs.every(({ level }, at) => level >= (runs[at - 1]?.level ?? 0));
    if (!isSorted || prefixes.size < ids.length || ids.some((id) => id >= nextId)) disordered();
    for (const [key] of view.scan("index", RUNS, RUNS)) {
      yield prefixes.has(key.slice(0, runPrefix(0).length)) ? undefined : refute("its indexes have a page of no run");
    }
  }

  /** All its postings must be older than `newer`. Returns the oldest. */
  *#checkRun(view: View, id: number, newer: string): Generator<void, string> {
    let [oldest, previous] = [newer, ""];
    let last: Group | undefined;
    for (const [key, page] of view.scan("index", runPrefix(id), runPrefix(id))) {
      for (const group of groupsOf(new Cursor([[key, page]]))) {
        if (!follows(last, group)) disordered();
        if (last?.list !== group.list) previous = newer;
        for (let at = 0; at < group.postings.length; at += POSTING_BYTES) {
          const posting = group.postings.slice(at, at + POSTING_BYTES);
          if (posting <= previous) disordered();
          previous = posting;
        }
        if (previous > oldest) oldest = previous;
        this.#balance -= this.#weigh(group);
        last = group;
      }
      if (last === undefined || key !== runPrefix(id) + last.list + last.postings.slice(-POSTING_BYTES)) disordered();
      yield;
    }
    return follows(last, undefined) ? oldest : disordered();
  }

  #weigh({ list, total, postings }: Group): bigint {
    if (postings === "") return BigInt(total) * this.#hash(list);
    let sum = 0n;
    for (let at = 0; at < postings.length; at += POSTING_BYTES) {
      sum += this.#hash(list + postings.slice(at, at + POSTING_BYTES));
    }
    return sum;
  }

  #hash(record: Key): bigint {
    return Buffer.from(digest(toBytes(this.#salt + record))).readBigUInt64LE();
  }
}

function* checkMerges(view: View, { runs, merges }: Manifest): Iterable<void> {
  for (const { into, next } of merges) {
    const expected = merged(inputsOf(runs, into.level).map(({ id }) => cursorAt(view, id, "")));
    let reached = "";
    for (const [key, bytes] of view.scan("index", runPrefix(into.id), runPrefix(into.id))) {
      const page = expected.next().value;
      if (page === undefined || key !== runPrefix(into.id) + page.last || !equalBytes(page.bytes, bytes)) disordered();
      reached = `${page.last}\x00`;
      yield;
    }
    if (reached !== toKey(next)) disordered();
  }
}
