// Each write adds one run at the end of the table, however many lists it touches, so LMDB copies few pages.
// Four runs of a level are merged into one of the next, a share in each write, so a reader has few to search.
import { type Infer, scale } from "../../../data-model/index.js";
import type { View, Write } from "../engine.js";
import { count, PAGE_BYTES, toBytes, toKey } from "../records.js";
import { type Cursor, cursorAt, merged, type RunPage, runPrefix } from "./run.js";

const FAN_IN = 4;
/** The fewest pages that a write merges or removes, if there are any. */
const LEAST_PAGES = 8;

const Run = scale.struct("Run", { id: count, level: scale.u32, bytes: count });
export type Run = Infer<typeof Run>;

/** A run in the making, from the oldest runs of the level below its own. Readers use those until it is whole. */
const Merge = scale.struct("Merge", { into: Run, next: scale.bytes });
type Merge = Infer<typeof Merge>;

export const Manifest = scale.struct("Manifest", {
  nextId: count,
  /** The newest first, so their levels never fall. */
  runs: scale.vec(Run),
  merges: scale.vec(Merge),
  /** Merged runs, of which some pages have yet to be removed. */
  spent: scale.vec(Run),
});
export type Manifest = Infer<typeof Manifest>;

export function manifestOf(view: View): Manifest {
  const stored = view.get("meta", "runs");
  return stored === undefined ? { nextId: 0, runs: [], merges: [], spent: [] } : Manifest.decode(stored);
}

/** The runs from which the next one of a level is made. */
export function inputsOf(runs: readonly Run[], level: number): Run[] {
  return runs.filter((run) => run.level === level - 1).slice(-FAN_IN);
}

/** A run of level n stands for 4^n writes or more. Its work is done in half the time until the next four are there. */
function pagesPerWrite(level: number, bytes: number): number {
  return Math.max(LEAST_PAGES, Math.ceil(bytes / PAGE_BYTES / (2 * FAN_IN ** level)));
}

/** The changes of one write to the runs in a view. */
class Revision {
  readonly writes: Write[] = [];
  readonly #view: View;
  #nextId: number;
  #runs: readonly Run[];
  #merges: readonly Merge[];
  #spent: readonly Run[];

  constructor(view: View) {
    this.#view = view;
    ({ nextId: this.#nextId, runs: this.#runs, merges: this.#merges, spent: this.#spent } = manifestOf(view));
  }

  add(additions: Cursor): void {
    // So that small blocks do not each cost a run.
    const small = additions.isDone ? undefined : this.#takeSmall();
    this.#startMerges();
    this.#merges = this.#merges.flatMap((merge) => this.#advance(merge) ?? []);
    this.#spent = this.#spent.filter((run) => !this.#remove(run));
    const cursors = small ? [additions, cursorAt(this.#view, small.id, "")] : [additions];
    let run = this.#newRun(0);
    for (const page of merged(cursors)) run = this.#extend(run, page);
    if (run.bytes > 0) this.#runs = [run, ...this.#runs];
    const manifest = { nextId: this.#nextId, runs: this.#runs, merges: this.#merges, spent: this.#spent };
    this.writes.push(["meta", "runs", Manifest.encode(manifest)]);
  }

  #takeSmall(): Run | undefined {
    const [newest, ...older] = this.#runs;
    if (newest?.level !== 0 || newest.bytes > PAGE_BYTES || this.#isMerging(0)) return undefined;
    this.#runs = older;
    this.#spent = [...this.#spent, newest];
    return newest;
  }

  #newRun(level: number): Run {
    return { id: this.#nextId++, level, bytes: 0 };
  }

  #extend(run: Run, { last, bytes }: RunPage): Run {
    this.writes.push(["index", runPrefix(run.id) + last, bytes]);
    return { ...run, bytes: run.bytes + bytes.length };
  }

  #isMerging(level: number): boolean {
    return this.#merges.some(({ into }) => into.level === level + 1);
  }

  // A merge that ends in this write makes a run that the view lacks, so none may start after it.
  #startMerges(): void {
    for (const level of new Set(this.#runs.map((run) => run.level))) {
      if (this.#isMerging(level) || inputsOf(this.#runs, level + 1).length < FAN_IN) continue;
      this.#merges = [...this.#merges, { into: this.#newRun(level + 1), next: new Uint8Array() }];
    }
  }

  /** What is left of the merge, if anything. */
  #advance({ into, next }: Merge): Merge | undefined {
    const inputs = inputsOf(this.#runs, into.level);
    let pages = pagesPerWrite(
      into.level - 1,
      inputs.reduce((sum, { bytes }) => sum + bytes, 0),
    );
    let run = into;
    for (const page of merged(inputs.map(({ id }) => cursorAt(this.#view, id, toKey(next))))) {
      run = this.#extend(run, page);
      if (--pages === 0) return { into: run, next: toBytes(`${page.last}\x00`) };
    }
    this.#runs = this.#runs.flatMap((old) => (old === inputs[0] ? run : inputs.includes(old) ? [] : old));
    this.#spent = [...this.#spent, ...inputs];
    return undefined;
  }

  /** Whether it is gone. */
  #remove({ id, level, bytes }: Run): boolean {
    let pages = pagesPerWrite(level, bytes);
    for (const [key] of this.#view.scan("index", runPrefix(id), runPrefix(id))) {
      if (pages-- === 0) return false;
      this.writes.push(["index", key, null]);
    }
    return true;
  }
}

/** The writes that add groups, all newer than those in `view`, and do a share of the merging. */
export function runWrites(view: View, additions: Cursor): Write[] {
  const revision = new Revision(view);
  revision.add(additions);
  return revision.writes;
}
