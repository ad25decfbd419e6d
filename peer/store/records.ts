// How blocks are kept. docs/store.md describes the format; changing it needs a new `FORMAT` and a migration.
import {
  BlockHeader,
  Certificate,
  ChainId,
  type Codec,
  Commitment,
  Hash,
  type Infer,
  PublicKey,
  scale,
} from "../../data-model/index.js";
import type { Key } from "../ledger/storage.js";

export const FORMAT = 1;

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

export const Location = scale.struct("Location", { height: count, index: scale.u32 });

export function heightKey(height: number): Key {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64BE(BigInt(height));
  return bytes.toString("latin1");
}

export function leavesKey(height: number, tree: "receipts" | "diff"): Key {
  return heightKey(height) + (tree === "receipts" ? "r" : "d");
}

export function hashKey(of: "block" | "transaction", hash: Hash): Key {
  return (of === "block" ? "b" : "t") + Buffer.from(hash, "hex").toString("latin1");
}
