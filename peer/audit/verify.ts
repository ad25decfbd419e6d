import type { PublicKey } from "../../data-model/index.js";
import { findCode, MissingModule, type ModuleCode } from "../ledger/modules/code.js";
import { loadModules, SHIPPED_MODULES } from "../modules/index.js";
import { StoreError, type TableName } from "../store/engine.js";
import type { FileView } from "../store/file-view.js";
import { damageOf, type Visitor, withVisitor } from "../store/visitor.js";
import { type Checked, checkBlock } from "./block-check.js";
import { contentsOf, Falsehood, factsOf, type StoreFacts } from "./facts.js";
import { IndexCheck } from "./index-check.js";
import { checkPages, drive, type StoreProgress, type StoreWorkOptions } from "./progress.js";
import { REPLAYED_TABLES, Replay } from "./replay.js";
import { compareWorld, type WorldFault } from "./world-check.js";

/** Old blocks never change, so they are read in visits of this length, between which a running peer can reuse pages. */
const VISIT_MS = 500;

export interface VerifyOptions extends StoreWorkOptions {
  /** The key that must have signed genesis. The default is the one that the store names. */
  readonly genesisKey?: PublicKey | undefined;
  /** The code of the modules that genesis installs. Those that come with this package need not be given. */
  readonly modules?: readonly ModuleCode[] | undefined;
}

class Audit {
  readonly #visitor: Visitor;
  readonly #replay: Replay;
  readonly #indexes: IndexCheck;
  readonly #options: VerifyOptions;
  #last: Checked | undefined;
  #height = 0;

  constructor(visitor: Visitor, replay: Replay, options: VerifyOptions) {
    this.#visitor = visitor;
    this.#replay = replay;
    this.#indexes = new IndexCheck(replay);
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
    while (this.#height < blocks.height || this.#indexes.height < Math.min(blocks.indexed, blocks.height))
      await visitor.visit(({ view }) => this.#checkBlocks(view, VISIT_MS));
    // The world and the blocks that have come meanwhile must be of one moment.
    return visitor.visit(async ({ view }) => {
      await this.#checkBlocks(view, Number.POSITIVE_INFINITY);
      await checkPages(view.pages, this.#options);
      await this.#checkWorld(view);
      const facts = factsOf(contentsOf(view, visitor.directory));
      this.#checkSizes(view, facts);
      await this.#checkRuns(view);
      return facts;
    });
  }

  #fault(height: number | undefined, detail: string): StoreError {
    const place = height === undefined ? "" : ` at block ${height}`;
    return new StoreError(`The store in ${this.#visitor.directory} is damaged${place}: ${detail}`);
  }

  #explain(height: number | undefined, error: unknown): unknown {
    const detail = error instanceof Falsehood ? error.message : damageOf(error);
    return detail === undefined ? error : this.#fault(height, detail);
  }

  #checkBlocks(view: FileView, forMs: number): Promise<void> {
    const { blocks, identity } = contentsOf(view, this.#visitor.directory);
    if (blocks.height < this.#height) throw this.#fault(undefined, "its height fell while it was read");
    const endAt = performance.now() + forMs;
    const indexes = this.#indexes;
    // The indexes of a store that is being upgraded may reach a block after it was checked.
    const indexesLag = (): boolean => indexes.height < Math.min(blocks.indexed, this.#height);
    const nextBlock = (): void => {
      const [checked, { results }] = checkBlock(view, identity, this.#last, this.#options.modules ?? []);
      this.#replay.apply(results.diff, this.#height + 1);
      this.#last = checked;
      this.#height++;
    };
    const next = (): void => {
      const height = (indexesLag() ? indexes.height : this.#height) + 1;
      try {
        if (indexesLag()) indexes.addBlock(view);
        else nextBlock();
      } catch (error) {
        throw this.#explain(height, error);
      }
    };
    const hasNext = (): boolean => (this.#height < blocks.height || indexesLag()) && performance.now() < endAt;
    function* steps(): Iterable<void> {
      while (hasNext()) yield next();
    }
    return drive(steps(), () => ({ stage: "blocks", done: this.#height, total: blocks.height }), this.#options);
  }

  async #checkWorld(view: FileView): Promise<void> {
    const total = REPLAYED_TABLES.reduce((sum, table) => sum + view.size(table), 0);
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

  async #checkRuns(view: FileView): Promise<void> {
    const { indexed, height } = contentsOf(view, this.#visitor.directory).blocks;
    if (indexed > height) throw this.#fault(undefined, `its indexes have ${indexed} blocks, and its chain ${height}`);
    const [before, total] = [view.pages.bytesRead, 2 * view.size("index") * view.pages.header.pageSize];
    const progress = (): StoreProgress => ({
      stage: "indexes",
      done: Math.min(view.pages.bytesRead - before, total),
      total,
    });
    await drive(this.#indexes.checkRuns(view), progress, this.#options).catch((error: unknown) => {
      throw this.#explain(undefined, error);
    });
  }

  // Each entry that the blocks call for has been found, so the counts tell whether there are others.
  #checkSizes(view: FileView, { height, transactions }: StoreFacts): void {
    const { pieces, height: indexed } = this.#indexes;
    const [blocks, results] = [pieces.blocks + height - indexed, pieces.results + 2 * (height - indexed)];
    const sizes = { blocks, summaries: height, results, hashes: height + transactions };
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
export async function verifyStore(directory: string, options: VerifyOptions = {}): Promise<StoreFacts> {
  try {
    return await audit(directory, options);
  } catch (error) {
    let cause = error;
    while (cause instanceof Error && !(cause instanceof MissingModule)) cause = cause.cause;
    if (!(cause instanceof MissingModule)) throw error;
    const { name } = cause.pin;
    const shipped = SHIPPED_MODULES.includes(name) ? await loadModules([name]) : [];
    if (findCode(shipped, cause.pin) !== undefined) {
      return verifyStore(directory, { ...options, modules: [...(options.modules ?? []), ...shipped] });
    }
    throw new StoreError(
      `Checking genesis means executing it, and it installs ${cause.brief}. Give that bundle with --module`,
      { cause },
    );
  }
}

function audit(directory: string, options: VerifyOptions): Promise<StoreFacts> {
  return withVisitor(directory, async (visitor) => {
    const replay = new Replay();
    try {
      return await new Audit(visitor, replay, options).run();
    } finally {
      await replay.close();
    }
  });
}
