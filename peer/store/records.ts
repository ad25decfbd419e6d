// How blocks are kept. docs/store.md describes the format; changing it needs a new `FORMAT` and a migration.
import {
  BlockHeader,
  Certificate,
  ChainId,
  type Codec,
  Commitment,
  DiffEntry,
  Hash,
  type Infer,
  PublicKey,
  scale,
} from "../../data-model/index.js";
import type { Diff, Key } from "../ledger/storage.js";

export const FORMAT = 2;

/** The longest value that fits in one of LMDB's pages of 4 KiB, with the page's header and the checksum. */
export const PAGE_BYTES = 4068;

/** A `u64` that stays far below 2^53. */
export const count: Codec<number> = scale.convert(
  scale.constrain(scale.u64, (value) => (value > Number.MAX_SAFE_INTEGER ? "A count must be below 2^53" : undefined)),
  Number,
  BigInt,
);

export const Identity = scale.struct("Identity", { chain: ChainId, genesisKey: PublicKey });
export type Identity = Infer<typeof Identity>;

export const Summary = scale.struct("Summary", {
  header: BlockHeader,
  hash: Hash,
  transactionCount: count,
  approvedSoFar: count,
  rejectedSoFar: count,
  nonEmptySoFar: count,
  commitment: Commitment,
  /** Genesis has one without votes. */
  certificate: Certificate,
});
export type Summary = Infer<typeof Summary>;

/** A block's encoded `Receipt`s or `DiffEntry`s: the leaves of one of its two Merkle trees. */
export const Leaves = scale.vec(scale.bytes);

export function decodeDiff(leaves: readonly Uint8Array[]): Diff {
  return leaves.map((leaf) => {
    const { key, value } = DiffEntry.decode(leaf);
    return [toKey(key), value];
  });
}

export const Location = scale.struct("Location", { height: count, index: scale.u32 });

export function toBytes(key: Key): Buffer {
  return Buffer.from(key, "latin1");
}

export function toKey(bytes: Uint8Array): Key {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

/** A whole number from 0 on, most significant byte first. */
export function numberKey(value: number, width: number): Key {
  const bytes = new Array<number>(width);
  for (let at = width - 1, rest = value; at >= 0; at--, rest = Math.floor(rest / 256)) bytes[at] = rest & 255;
  return String.fromCharCode(...bytes);
}

export function numberAt(key: Key, start: number, width: number): number {
  let value = 0;
  for (let at = start; at < start + width; at++) value = value * 256 + key.charCodeAt(at);
  return value;
}

export function heightKey(height: number): Key {
  return numberKey(height, 8);
}

export function leavesKey(height: number, tree: "receipts" | "diff"): Key {
  return heightKey(height) + (tree === "receipts" ? "r" : "d");
}

export function hashKey(of: "block" | "transaction", hash: Hash): Key {
  return (of === "block" ? "b" : "t") + Buffer.from(hash, "hex").toString("latin1");
}
