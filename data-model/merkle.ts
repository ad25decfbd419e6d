import { fromHex, toHex } from "./bytes.js";
import { digest, type Hash } from "./crypto/hash.js";

/** Joins neighbours level by level. An unpaired last node moves up unchanged. */
export function foldTree<T>(leaves: readonly T[], join: (left: T, right: T) => T): T | undefined {
  let level = leaves;
  while (level.length > 1) {
    const parents: T[] = [];
    for (let i = 0; i < level.length; i += 2) {
      parents.push(i + 1 < level.length ? join(level[i] as T, level[i + 1] as T) : (level[i] as T));
    }
    level = parents;
  }
  return level[0];
}

// The first byte of what is hashed, so that no leaf can pass for a node or for a leaf of the other tree.
const NODE = 0;
const LEAF = { receipts: 1, diff: 2 } as const;

/** One of the two trees that a `Commitment` names. */
export type MerkleTree = keyof typeof LEAF;

let scratch = new Uint8Array(1024);

function taggedDigest(tag: number, first: Uint8Array, second?: Uint8Array): Uint8Array {
  const length = 1 + first.length + (second?.length ?? 0);
  const buffer = length <= scratch.length ? scratch : new Uint8Array(length);
  if (length <= 65_536) scratch = buffer;
  buffer[0] = tag;
  buffer.set(first, 1);
  if (second !== undefined) buffer.set(second, 1 + first.length);
  return digest(buffer.subarray(0, length));
}

export function merkleLeaf(tree: MerkleTree, item: Uint8Array): Uint8Array {
  return taggedDigest(LEAF[tree], item);
}

export function merkleNode(left: Uint8Array, right: Uint8Array): Uint8Array {
  return taggedDigest(NODE, left, right);
}

/** The root of an order-binding Merkle tree over encoded items. An empty tree's is the hash of no bytes. */
export function merkleRoot(tree: MerkleTree, items: readonly Uint8Array[]): Hash {
  const leaves = items.map((item) => merkleLeaf(tree, item));
  return toHex(foldTree(leaves, merkleNode) ?? digest(new Uint8Array()));
}

/** The nodes that join the way from leaf `index` of `count` to the root, lowest first. Leaves are at level 0. */
export function merkleSiblings(index: number, count: number): { level: number; position: number }[] {
  const siblings = [];
  for (let level = 0, own = index, width = count; width > 1; level++) {
    const position = own % 2 === 0 ? own + 1 : own - 1;
    if (position < width) siblings.push({ level, position });
    own = Math.floor(own / 2);
    width = Math.ceil(width / 2);
  }
  return siblings;
}

/** The root that `path` leads to, or `undefined` if it does not fit that place in a tree of `count` leaves. */
export function merklePathRoot(
  leaf: Uint8Array,
  { index, path }: { readonly index: number; readonly path: readonly Hash[] },
  count: number,
): Hash | undefined {
  const siblings = merkleSiblings(index, count);
  if (index >= count || path.length !== siblings.length) return undefined;
  const root = siblings.reduce((node, { position }, step) => {
    const sibling = fromHex(path[step] as Hash);
    return position % 2 === 0 ? merkleNode(sibling, node) : merkleNode(node, sibling);
  }, leaf);
  return toHex(root);
}
