import type { Key } from "../ledger/storage.js";
import { CHECKSUM_BYTES, failsChecksum, isIntact } from "./checksum.js";
import type { TableName, View } from "./engine.js";
import { MAX_DEPTH, tablesOf } from "./inspect.js";
import { Flaw, type Node, type Pages, parseTree, type Tree } from "./lmdb-file.js";

const CACHED_PAGES = 512;
const EMPTY: Tree = { flags: 0, depth: 0, entries: 0, root: 0 };

/** The position of the last node whose key is at most `key`, or 0. LMDB ignores the key of a first child. */
function floor(nodes: readonly Node[], key: Buffer): number {
  let [low, high] = [0, nodes.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((nodes[middle] as Node).key.compare(key) <= 0) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The tables of a data file, read without LMDB: slower than through it, but a bad page throws a `Flaw`, and no signal. */
export class FileView implements View {
  readonly pages: Pages;
  readonly #trees = new Map<TableName, Tree>();
  /** The least recently used comes first. */
  readonly #cache = new Map<number, readonly Node[]>();

  constructor(pages: Pages) {
    this.pages = pages;
  }

  /** How many entries the table says that it has. */
  size(table: TableName): number {
    return this.#tree(table).entries;
  }

  get(table: TableName, key: Key): Uint8Array | undefined {
    const node = this.#find(this.#tree(table), key);
    return node && this.#value(table, node);
  }

  *scan(table: TableName, prefix: Key, start: Key): Iterable<readonly [Key, Uint8Array]> {
    const { root, depth } = this.#tree(table);
    for (const node of depth === 0 ? [] : this.#from(root, depth, Buffer.from(start, "latin1"))) {
      const key = node.key.toString("latin1");
      if (key < start) continue;
      if (!key.startsWith(prefix)) return;
      yield [key, this.#value(table, node)];
    }
  }

  close(): void {
    this.#cache.clear();
  }

  #tree(table: TableName): Tree {
    const known = this.#trees.get(table);
    if (known !== undefined) return known;
    const { catalogue } = this.pages.header;
    const tree = tablesOf(catalogue).includes(table) ? parseTree(this.#find(catalogue, `${table}\x00`)?.value) : EMPTY;
    if (tree.depth > MAX_DEPTH) throw new Flaw("has a malformed list of tables");
    this.#trees.set(table, tree);
    return tree;
  }

  #nodes(page: number, depth: number): readonly Node[] {
    // By depth too, so that a branch which points at itself is not taken for a leaf.
    const id = depth === 1 ? page : -page;
    const nodes = this.#cache.get(id) ?? this.pages.nodes(page, depth === 1 ? "leaf" : "branch");
    this.#cache.delete(id);
    this.#cache.set(id, nodes);
    if (this.#cache.size > CACHED_PAGES) this.#cache.delete(this.#cache.keys().next().value as number);
    return nodes;
  }

  #find({ root, depth }: Tree, key: Key): Node | undefined {
    const bytes = Buffer.from(key, "latin1");
    let node: Node | undefined;
    for (let left = depth; left > 0; left--) {
      const nodes = this.#nodes(node?.page ?? root, left);
      node = nodes[floor(nodes, bytes)];
    }
    return node?.key.equals(bytes) ? node : undefined;
  }

  *#from(page: number, depth: number, start: Buffer): Iterable<Node> {
    const nodes = this.#nodes(page, depth);
    const rest = nodes.slice(floor(nodes, start));
    if (depth === 1) yield* rest;
    else for (const child of rest) yield* this.#from(child.page, depth - 1, start);
  }

  #value(table: TableName, node: Node): Uint8Array {
    const stored = node.value ?? this.pages.overflow(node);
    if (!isIntact(table, node.key, stored)) throw new Flaw(`has been altered: ${failsChecksum(table)}`);
    return stored.subarray(0, -CHECKSUM_BYTES);
  }
}
