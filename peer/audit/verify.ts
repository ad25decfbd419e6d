import type { PublicKey } from "../../data-model/index.js";
import { StoreError, type TableName } from "../store/engine.js";
import type { FileView } from "../store/file-view.js";
import { damageOf, type Visitor, withVisitor } from "../store/visitor.js";
import { type Checked, checkBlock } from "./block-check.js";
import { contentsOf, Falsehood, factsOf, type StoreFacts } from "./facts.js";
import { checkPages, drive, type StoreWorkOptions } from "./progress.js";
import { Replay, WORLD_TABLES } from "./replay.js";
import { compareWorld, type WorldFault } from "./world-check.js";

/** Old blocks never change, so they are read in visits of this length, between which a running peer can reuse pages. */
const VISIT_MS = 500;

export interface VerifyOptions extends StoreWorkOptions {
  /** The key that must have signed genesis. The default is the one that the store names. */
  readonly genesisKey?: PublicKey | undefined;
}

class Audit {
  readonly #visitor: Visitor;
  readonly #replay: Replay;
  readonly #options: VerifyOptions;
  #last: Checked | undefined;
  #height = 0;

  constructor(visitor: Visitor, replay: Replay, options: VerifyOptions) {
    this.#visitor = visitor;
    this.#replay = replay;
    this.#options = options;
  }

  async run(): Promise<StoreFacts> {
    const visitor = this.#visitor;
    const { blocks, identity } = await visitor.visit(({ view }) => contentsOf(view, visitor.directory));
    const { genesisKey = identity.genesisKey } = this.#options;
    if (genesisKey !== identity.genesisKey) {
      throw new StoreError(
        `The store in ${visitor.directory} has genesis key ${identity.genesisKey}, not ${genesisKey}`,
      );
    }
    while (this.#height < blocks.height) await visitor.visit(({ view }) => this.#checkBlocks(view, VISIT_MS));
    // The world and the blocks that have come meanwhile must be of one moment.
    return visitor.visit(async ({ view }) => {
      await this.#checkBlocks(view, Number.POSITIVE_INFINITY);
      await checkPages(view.pages, this.#options);
      await this.#checkWorld(view);
      const facts = factsOf(contentsOf(view, visitor.directory));
      this.#checkSizes(view, facts);
      return facts;
    });
  }

  #fault(height: number | undefined, detail: string): StoreError {
    const place = height === undefined ? "" : ` at block ${height}`;
    return new StoreError(`The store in ${this.#visitor.directory} is damaged${place}: ${detail}`);
  }

  #checkBlocks(view: FileView, forMs: number): Promise<void> {
    const { blocks, identity } = contentsOf(view, this.#visitor.directory);
    if (blocks.height < this.#height) throw this.#fault(undefined, "its height fell while it was read");
    const endAt = performance.now() + forMs;
    const next = (): void => {
      try {
        const [checked, { results }] = checkBlock(view, identity, this.#last);
        this.#replay.apply(results.diff, this.#height + 1);
        this.#last = checked;
        this.#height++;
      } catch (error) {
        const detail = error instanceof Falsehood ? error.message : damageOf(error);
        throw detail === undefined ? error : this.#fault(this.#height + 1, detail);
      }
    };
    const hasNext = (): boolean => this.#height < blocks.height && performance.now() < endAt;
    function* steps(): Iterable<void> {
      while (hasNext()) yield next();
    }
    return drive(steps(), () => ({ stage: "blocks", done: this.#height, total: blocks.height }), this.#options);
  }

  async #checkWorld(view: FileView): Promise<void> {
    const total = WORLD_TABLES.reduce((sum, table) => sum + view.size(table), 0);
    const rank = (fault: WorldFault): number => fault.height ?? Number.POSITIVE_INFINITY;
    let first: WorldFault | undefined;
    let [done, faults] = [0, 0];
    function* steps(replay: Replay): Iterable<void> {
      for (const fault of compareWorld(view, replay)) {
        if (fault !== undefined && (first === undefined || rank(fault) < rank(first))) first = fault;
        faults += Number(fault !== undefined);
        done = Math.min(done + 1, total);
        yield;
      }
    }
    await drive(steps(this.#replay), () => ({ stage: "world", done, total }), this.#options);
    if (first === undefined) return;
    throw this.#fault(first.height, first.detail + (faults > 1 ? `. In all, ${faults} rows are wrong` : ""));
  }

  // Each entry that the blocks call for has been found, so the counts tell whether there are others.
  #checkSizes(view: FileView, { height, transactions }: StoreFacts): void {
    const sizes = { blocks: height, summaries: height, results: 2 * height, hashes: height + transactions };
    for (const [table, size] of Object.entries(sizes) as [TableName, number][]) {
      if (view.size(table) === size) continue;
      const detail = `the table \`${table}\` has ${view.size(table)} entries, but its ${height} blocks call for ${size}`;
      throw this.#fault(undefined, detail);
    }
  }
}

/**
 * Checks a store from genesis on, and its world against its blocks. Another process's peer may be running on it.
 * Rejects with a `StoreError` that names the first fault.
 */
export function verifyStore(directory: string, options: VerifyOptions = {}): Promise<StoreFacts> {
  return withVisitor(directory, async (visitor) => {
    const replay = new Replay();
    try {
      return await new Audit(visitor, replay, options).run();
    } finally {
      await replay.close();
    }
  });
}
