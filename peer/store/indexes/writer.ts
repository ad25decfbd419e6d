import { Receipt, scale } from "../../../data-model/index.js";
import type { StoredChain } from "../chain-reader.js";
import type { View, Write } from "../engine.js";
import { partWrites } from "../parts.js";
import { count, decodeDiff, FORMAT } from "../records.js";
import { Batch } from "./batch.js";
import { type IndexedBlock, indexBlock } from "./derive.js";
import { runWrites } from "./runs.js";

/** About how many bytes of old blocks one step of an upgrade takes, between which the peer does its other work. */
const STEP_BYTES = 256 * 1024;
/** More than one, so that an upgrade gains on a chain that grows in turn with it. */
const LEAST_STEP_BLOCKS = 2;

/** The writes that add the next blocks to the indexes in `view`. */
export function indexWrites(view: View, blocks: readonly IndexedBlock[]): Write[] {
  const [first, last] = [blocks[0], blocks.at(-1)];
  if (first === undefined || last === undefined) return [];
  const batch = new Batch(view);
  for (const block of blocks) indexBlock(batch, block);
  const writes = batch.writes().concat(runWrites(view, batch.cursor()));
  writes.push(["meta", "indexed", count.encode(last.height)]);
  // From here on, a release that would not keep the indexes refuses the store.
  if (first.height === 1) writes.push(["meta", "format", scale.u32.encode(FORMAT)]);
  return writes;
}

/** A stored block, and the rows that its parts have once it is indexed. */
export function readForIndexes(chain: StoredChain, height: number): [IndexedBlock, Write[]] {
  const block = chain.block(height);
  const [receiptBytes, diffBytes] = [chain.leaves(height, "receipts"), chain.leaves(height, "diff")];
  const receipts = receiptBytes.map((leaf) => Receipt.decode(leaf, { trusted: true }));
  return [
    { height, transactions: block.payload.transactions, receipts, diff: decodeDiff(diffBytes) },
    partWrites(height, { block, receiptBytes, diffBytes }, true),
  ];
}

/** The writes that take the oldest blocks which are still of format 1 to the present one. */
export function upgradeWrites(view: View, chain: StoredChain): Write[] {
  const blocks: IndexedBlock[] = [];
  const parts: Write[][] = [];
  let bytes = 0;
  for (let height = chain.indexed + 1; height <= chain.height; height++) {
    const [block, writes] = readForIndexes(chain, height);
    blocks.push(block);
    parts.push(writes);
    bytes = writes.reduce((sum, [, , value]) => sum + (value?.length ?? 0), bytes);
    if (bytes >= STEP_BYTES && blocks.length >= LEAST_STEP_BLOCKS) break;
  }
  return indexWrites(view, blocks).concat(...parts);
}
