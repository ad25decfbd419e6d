import { alias, type Codec, type Infer } from "./codec/codec.js";
import { option } from "./codec/collections.js";
import { nonZero, u32, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { BlockHash, Hash, hashOf } from "./crypto/hash.js";

const header = struct("BlockHeader", {
  height: nonZero(u64),
  prev_block_hash: option(BlockHash),
  transactions_hash: option(alias("HashOf<MerkleTree<SignedTransaction>>", Hash)),
  creation_time_ms: u64,
  view_change_index: u32,
});
export interface BlockHeader extends Infer<typeof header> {}
export const BlockHeader: Codec<BlockHeader> = header;

/** A block's hash is its header's. */
export function blockHash(value: BlockHeader): Hash {
  return hashOf(BlockHeader.encode(value));
}
