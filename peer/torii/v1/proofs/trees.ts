// The store keeps a block's leaves and its roots. The nodes between are made when a proof asks for them.
import {
  type Hash,
  type MerkleTree,
  merkleLeaf,
  merkleNode,
  merkleSiblings,
  Reader,
  toHex,
} from "../../../../data-model/index.js";
import type { PartReader } from "../../../ledger/storage.js";
import type { BytePool, Lease } from "../../byte-pool.js";
import { busy, Refused } from "../../http/replies.js";

const NODE_BYTES = 32;
const KEPT_BYTES = 16 << 20;
const KEPT_TREES = 256;
// Each is about a third of a millisecond.
const NODES_PER_STEP = 128;
const BYTES_PER_STEP = 256 << 10;

/** The nodes of each level end to end, from the leaves' hashes up to the root. */
type Levels = readonly Uint8Array[];

function nodeAt(level: Uint8Array, position: number): Uint8Array {
  return level.subarray(position * NODE_BYTES, (position + 1) * NODE_BYTES);
}

function* hashLeaves(tree: MerkleTree, encoded: Uint8Array): Generator<void, Uint8Array> {
  const reader = new Reader(encoded);
  const count = reader.count();
  const level = new Uint8Array(count * NODE_BYTES);
  for (let position = 0, paused = 0; position < count; position++) {
    if (position % NODES_PER_STEP === 0 || reader.offset - paused > BYTES_PER_STEP) {
      paused = reader.offset;
      yield;
    }
    level.set(merkleLeaf(tree, reader.bytes(reader.length())), position * NODE_BYTES);
  }
  return level;
}

function* build(tree: MerkleTree, encoded: Uint8Array): Generator<void, Levels> {
  let level = yield* hashLeaves(tree, encoded);
  const levels = [level];
  while (level.length > NODE_BYTES) {
    const count = Math.ceil(level.length / NODE_BYTES / 2);
    const parents = new Uint8Array(count * NODE_BYTES);
    for (let position = 0; position < count; position++) {
      if ((position + 1) % NODES_PER_STEP === 0) yield;
      const [left, right] = [nodeAt(level, 2 * position), nodeAt(level, 2 * position + 1)];
      parents.set(right.length === 0 ? left : merkleNode(left, right), position * NODE_BYTES);
    }
    level = parents;
    levels.push(level);
  }
  return levels;
}

function sizeOf(levels: Levels): number {
  return levels.reduce((size, level) => size + level.length, 0);
}

/** A tree that is being made. All who wait for it take its steps. */
interface Build {
  readonly steps: Generator<void, Levels>;
  readonly lease: Lease;
  waiting: number;
  levels?: Levels;
}

/** Keeps the trees that were used last, since clients tend to ask after the transactions of one block together. */
export class Trees {
  readonly #pool: BytePool;
  readonly #builds = new Map<string, Build>();
  readonly #kept = new Map<string, Levels>();
  #keptBytes = 0;

  constructor(pool: BytePool) {
    this.#pool = pool;
  }

  /** The siblings on the way from a leaf, which must exist, to the root. */
  *path(chain: PartReader, height: number, tree: MerkleTree, index: number): Generator<void, Hash[]> {
    const key = `${height} ${tree}`;
    const levels = this.#kept.get(key) ?? (yield* this.#make(key, tree, () => chain.encodedLeaves(height, tree)));
    this.#keep(key, levels);
    const siblings = merkleSiblings(index, (levels[0] as Uint8Array).length / NODE_BYTES);
    return siblings.map(({ level, position }) => toHex(nodeAt(levels[level] as Uint8Array, position)));
  }

  #start(tree: MerkleTree, encoded: Uint8Array): Build {
    const lease = this.#pool.lease();
    if (lease.resize(encoded.length)) return { steps: build(tree, encoded), lease, waiting: 0 };
    throw new Refused(busy("too many large blocks are being read", "/v1/"));
  }

  *#make(key: string, tree: MerkleTree, read: () => Uint8Array): Generator<void, Levels> {
    const shared = this.#builds.get(key) ?? this.#start(tree, read());
    this.#builds.set(key, shared);
    shared.waiting++;
    try {
      while (shared.levels === undefined) {
        const step = shared.steps.next();
        if (!step.done) yield;
        // A generator that has thrown to another request is done, without a value.
        else if (step.value === undefined) throw new Error(`The leaves of ${key} cannot be read`);
        else shared.levels = step.value;
      }
      return shared.levels;
    } finally {
      if (--shared.waiting === 0) {
        this.#builds.delete(key);
        shared.lease.resize(0);
      }
    }
  }

  #keep(key: string, levels: Levels): void {
    if (sizeOf(levels) > KEPT_BYTES) return;
    if (!this.#kept.delete(key)) this.#keptBytes += sizeOf(levels);
    this.#kept.set(key, levels);
    for (const [oldest, nodes] of this.#kept) {
      if (this.#keptBytes <= KEPT_BYTES && this.#kept.size <= KEPT_TREES) return;
      this.#kept.delete(oldest);
      this.#keptBytes -= sizeOf(nodes);
    }
  }
}
