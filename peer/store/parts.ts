// LMDB copies a whole value for every read of it. So a block and its results are cut into pieces of one page,
// and a row of offsets says where each transaction, receipt and entry of the diff begins.
import { SignedBlock } from "../../data-model/index.js";
import type { Key, TagSpan, Tree } from "../ledger/storage.js";
import type { TableName, Write } from "./engine.js";
import { heightKey, Leaves, leavesKey, numberKey, PAGE_BYTES } from "./records.js";

export const OFFSET_BYTES = 4;

export type Part = "transactions" | Tree;
/** In the order of their offsets. */
const PARTS: readonly Part[] = ["transactions", "receipts", "diff"];

/** A value that may be in pieces: its table, and the key of its first piece. */
export type Place = readonly [TableName, Key];

export function placeOf(height: number, part: Part | "offsets"): Place {
  if (part === "transactions") return ["blocks", heightKey(height)];
  return ["results", part === "offsets" ? `${heightKey(height)}o` : leavesKey(height, part)];
}

export function pieceKey(key: Key, piece: number): Key {
  return piece === 0 ? key : key + numberKey(piece, 4);
}

/** Every piece is full but the last, which may be empty. */
export function cut([table, key]: Place, value: Uint8Array): Write[] {
  return Array.from({ length: Math.floor(value.length / PAGE_BYTES) + 1 }, (_, piece) => [
    table,
    pieceKey(key, piece),
    value.subarray(piece * PAGE_BYTES, (piece + 1) * PAGE_BYTES),
  ]);
}

function prefixBytes(length: number): number {
  return length < 1 << 6 ? 1 : length < 1 << 14 ? 2 : length < 1 << 30 ? 4 : 5;
}

/** What a block's parts are made from. */
export interface BlockParts {
  readonly block: SignedBlock;
  readonly receiptBytes: readonly Uint8Array[];
  readonly diffBytes: readonly Uint8Array[];
}

/** A diff is sorted by key, so the entries of each table stand together. */
export function tagSpans(diffBytes: readonly Uint8Array[]): TagSpan[] {
  const spans: { tag: number; count: number }[] = [];
  for (const leaf of diffBytes) {
    const tag = leaf[[1, 2, 4, 5][(leaf[0] as number) & 3] as number] as number;
    const last = spans[spans.length - 1];
    if (last?.tag === tag) last.count++;
    else spans.push({ tag, count: 1 });
  }
  return spans;
}

/**
 * The count of each part's items, and that of the diff's tags; each tag and its count; and for each part, where each
 * item begins and where the last one ends. A leaf begins at its length.
 */
function offsetsOf({ block, receiptBytes, diffBytes }: BlockParts): Uint8Array {
  const { header, transactions } = block.payload;
  const counts = [transactions.length, receiptBytes.length, diffBytes.length];
  const spans = tagSpans(diffBytes);
  const head = [...counts, spans.length, ...spans.flatMap(({ tag, count }) => [tag, count])];
  const row = Buffer.allocUnsafe(OFFSET_BYTES * counts.reduce((sum, count) => sum + count + 1, head.length));
  let end = 0;
  const add = (value: number): number => {
    end = row.writeUInt32LE(value, end);
    return value;
  };
  head.forEach(add);
  // Such a block ends in two empty lists, of one byte each.
  const bare = SignedBlock.encode({ ...block, payload: { header, transactions: [] }, errors: new Map() });
  let at = add(bare.length - 2 + prefixBytes(transactions.length));
  for (const { bytes } of transactions) at = add(at + bytes.length);
  for (const leaves of [receiptBytes, diffBytes]) {
    at = add(prefixBytes(leaves.length));
    for (const { length } of leaves) at = add(at + prefixBytes(length) + length);
  }
  return row;
}

/** What a row of offsets has before the offsets themselves, all of which is in its first piece. */
export class Offsets {
  readonly tags: readonly TagSpan[];
  readonly #counts: readonly number[];

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    const piece = new DataView(buffer, byteOffset, length);
    const at = (slot: number): number => piece.getUint32(OFFSET_BYTES * slot, true);
    this.#counts = PARTS.map((_, rank) => at(rank));
    this.tags = Array.from({ length: at(PARTS.length) }, (_, span) => {
      const slot = PARTS.length + 1 + 2 * span;
      return { tag: at(slot), count: at(slot + 1) };
    });
  }

  /** Where in the row an item's start and end stand, if there is such an item. */
  find(part: Part, index: number): number | undefined {
    const rank = PARTS.indexOf(part);
    if (!(Number.isInteger(index) && index >= 0 && index < (this.#counts[rank] as number))) return undefined;
    const first = PARTS.length + 1 + 2 * this.tags.length;
    return OFFSET_BYTES * this.#counts.slice(0, rank).reduce((slot, count) => slot + count + 1, first + index);
  }
}

/** The rows of a block's parts. Until the store's indexes reach a block, each part is one row, as in format 1. */
export function partWrites(height: number, parts: BlockParts, indexed: boolean): Write[] {
  const values: [Place, Uint8Array][] = [
    [placeOf(height, "transactions"), SignedBlock.encode(parts.block)],
    [placeOf(height, "diff"), Leaves.encode(parts.diffBytes)],
    [placeOf(height, "receipts"), Leaves.encode(parts.receiptBytes)],
  ];
  if (!indexed) return values.map(([place, value]) => [...place, value]);
  values.splice(2, 0, [placeOf(height, "offsets"), offsetsOf(parts)]);
  return values.flatMap(([place, value]) => cut(place, value));
}
