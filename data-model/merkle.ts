import { toHex } from "./bytes.js";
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

/** The root of an order-binding Merkle tree over encoded items. An empty tree's is the hash of no bytes. */
export function merkleRoot(tree: keyof typeof LEAF, items: readonly Uint8Array[]): Hash {
  const leaves = items.map((item) => taggedDigest(LEAF[tree], item));
  return toHex(foldTree(leaves, (left, right) => taggedDigest(NODE, left, right)) ?? digest(new Uint8Array()));
}
