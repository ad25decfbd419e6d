import { closeSync, openSync } from "node:fs";
import { arch, endianness } from "node:os";
import { join } from "node:path";
import { failsChecksum, isIntact } from "./checksum.js";
import { damaged, StoreError, TABLES, type TableName } from "./engine.js";
import { badPage, Flaw, headerBytes, type Node, Pages, parseTree, type Tree } from "./lmdb-file.js";

export const DATA_FILE = "data.mdb";
export const CAN_INSPECT = endianness() === "LE" && arch().endsWith("64");

/** How much of each table is read at start-up, from the top of its tree down. */
export const START_UP_BYTES = 512 * 1024;
/** One write frees far fewer of its own pages than this. */
const MAX_UNWRITTEN_PAGES = 1 << 20;
export const MAX_DEPTH = 32;

interface Walk {
  readonly pages: Pages;
  readonly depth: number;
  readonly ordered: boolean;
  /** The value of `pages.bytesRead` at which to stop. */
  readonly limit: number;
  entry(key: Buffer, value: Buffer): void;
}

/** A page, and the keys that belong below it: from `low` on and before `high`. */
interface Visit {
  readonly page: number;
  readonly level: number;
  readonly low: Buffer | undefined;
  readonly high: Buffer | undefined;
}

function inOrder(nodes: readonly Node[], { low, high }: Visit): boolean {
  const [first, last] = [nodes[0]?.key, nodes.at(-1)?.key];
  if ((low && first && first.compare(low) < 0) || (high && last && last.compare(high) >= 0)) return false;
  return nodes.every(({ key }, index) => (nodes[index - 1]?.key.compare(key) ?? -1) < 0);
}

function visitLeaf({ pages, ordered, limit, entry }: Walk, visit: Visit): number {
  const nodes = pages.nodes(visit.page, "leaf");
  for (const node of nodes) {
    if (node.value !== undefined) entry(node.key, node.value);
    else if (pages.bytesRead + node.size <= limit) entry(node.key, pages.overflow(node));
  }
  if (ordered && !inOrder(nodes, visit)) throw badPage(visit.page);
  return nodes.length;
}

function childrenOf({ pages, ordered }: Walk, visit: Visit): Visit[] {
  const nodes = pages.nodes(visit.page, "branch");
  // LMDB ignores the key of a first child.
  if (ordered && !inOrder(nodes.slice(1), visit)) throw badPage(visit.page);
  return nodes.map(({ key, page }, index) => ({
    page: page,
    level: visit.level + 1,
    low: index === 0 ? visit.low : key,
    high: nodes[index + 1]?.key ?? visit.high,
  }));
}

/** Work that pauses after each page, so that whoever drives it can show progress or give up. */
type Steps<T = void> = Generator<void, T>;

/** The number of entries below the pages, or NaN if the limit ends the walk. */
function* count(walk: Walk, visits: readonly Visit[]): Steps<number> {
  let entries = 0;
  const below: Visit[][] = [];
  for (const visit of visits) {
    if (walk.pages.bytesRead >= walk.limit) return Number.NaN;
    if (visit.level === walk.depth) entries += visitLeaf(walk, visit);
    else below.push(childrenOf(walk, visit));
    yield;
  }
  for (const children of below) entries += yield* count(walk, children);
  return entries;
}

function* checkTree(pages: Pages, tree: Tree, bytes: number, rules: Pick<Walk, "ordered" | "entry">): Steps {
  const { depth, root, flags } = tree;
  const isEmpty = root > Number.MAX_SAFE_INTEGER;
  if (depth > MAX_DEPTH || isEmpty !== (depth === 0) || (rules.ordered && flags !== 0)) {
    throw new Flaw("has a malformed list of tables");
  }
  const top = isEmpty ? [] : [{ page: root, level: 1, low: undefined, high: undefined }];
  const found = yield* count({ ...rules, pages, depth, limit: pages.bytesRead + bytes }, top);
  if (found !== tree.entries && !Number.isNaN(found)) {
    throw new Flaw(`has ${found} entries in a table that should have ${tree.entries}`);
  }
}

function checkTable(pages: Pages, table: TableName, tree: Tree, bytes: number): Steps {
  const entry = (key: Buffer, value: Buffer): void => {
    if (!isIntact(table, key, value)) throw new Flaw(`has been altered: ${failsChecksum(table)}`);
  };
  return checkTree(pages, tree, bytes, { ordered: true, entry });
}

/** A file that only releases of format 1 have opened lacks the last table. */
export function tablesOf(catalogue: Tree): readonly TableName[] {
  return catalogue.entries === TABLES.length - 1 ? TABLES.slice(0, -1) : TABLES;
}

/** Throws a `Flaw`. */
export function* checkFile(pages: Pages, bytesPerTable: number): Steps {
  const { lastPage, catalogue, freePages } = pages.header;
  if (lastPage - pages.count > MAX_UNWRITTEN_PAGES) throw new Flaw("is cut short");
  // A sound file can end early too, if its last pages are free. Only a full walk tells the two apart.
  const bytes = pages.count > lastPage ? bytesPerTable : Number.POSITIVE_INFINITY;
  const trees = new Map<string, Buffer>();
  yield* checkTree(pages, catalogue, bytes, { ordered: true, entry: (name, tree) => trees.set(name.toString(), tree) });
  // Its keys are native integers, and its values have no checksum.
  yield* checkTree(pages, freePages, bytes, { ordered: false, entry: () => undefined });
  for (const table of tablesOf(catalogue)) yield* checkTable(pages, table, parseTree(trees.get(`${table}\x00`)), bytes);
}

/** Throws a `StoreError` if it finds damage in the first `bytesPerTable` of any table. Changes nothing. */
export function inspect(directory: string, bytesPerTable: number): void {
  const fd = openSync(join(directory, DATA_FILE), "r");
  let before: Buffer | undefined;
  try {
    before = headerBytes(fd);
    for (const _ of checkFile(new Pages(fd), bytesPerTable));
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    // A running peer reuses pages under the walk.
    if (before?.equals(headerBytes(fd)) === false) {
      throw new StoreError(`The store in ${directory} is in use by another process: stop that peer first`);
    }
    throw damaged(directory, `${DATA_FILE} ${error.message}`);
  } finally {
    closeSync(fd);
  }
}

/** Checks every page and entry, which takes time in proportion to the store. */
export function inspectAll(directory: string): void {
  try {
    if (!CAN_INSPECT) throw new Error("this needs a 64-bit, little-endian machine");
    inspect(directory, Number.POSITIVE_INFINITY);
  } catch (cause) {
    if (cause instanceof StoreError) throw cause;
    throw new StoreError(`Cannot check the store in ${directory}: ${(cause as Error).message}`, { cause });
  }
}
