import { type Hash, Receipt, SignedBlock, SignedTransaction, scale } from "../../data-model/index.js";
import type { Key, PartReader, Position, TagSpan, Tree } from "../ledger/storage.js";
import type { ReportDamage, TableName, View } from "./engine.js";
import { OFFSET_BYTES, Offsets, type Part, type Place, pieceKey, placeOf, tagSpans } from "./parts.js";
import { count, hashKey, heightKey, Leaves, Location, PAGE_BYTES, Summary } from "./records.js";

const STORED = { trusted: true };

function heightAt(view: View, key: Key): number {
  const height = view.get("meta", key);
  return height === undefined ? 0 : count.decode(height);
}

function noItem(height: number, part: Part, index: number): never {
  throw new RangeError(`Block ${height} has no item ${index} among its ${part}`);
}

/** The blocks in one view of the store. */
export class StoredChain implements PartReader {
  readonly height: number;
  /** The blocks up to this one are in the indexes, and in pieces. It is `height`, unless the store is being upgraded. */
  readonly indexed: number;
  readonly #view: View;
  readonly #report: ReportDamage;
  /** Of the block that was last read from. */
  #offsets: { readonly height: number; readonly head: Offsets } | undefined;
  readonly #unindexed: Partial<Record<Part, { readonly height: number; readonly items: readonly Uint8Array[] }>> = {};

  constructor(view: View, report: ReportDamage) {
    this.height = heightAt(view, "height");
    this.indexed = heightAt(view, "indexed");
    this.#view = view;
    this.#report = report;
  }

  summary(height: number): Summary {
    return Summary.decode(this.#read("summaries", heightKey(height), height), STORED);
  }

  blockBytes(height: number): Uint8Array {
    return this.#whole(height, "transactions");
  }

  block(height: number): SignedBlock {
    return SignedBlock.decode(this.blockBytes(height), STORED);
  }

  encodedLeaves(height: number, tree: Tree): Uint8Array {
    return this.#whole(height, tree);
  }

  leaves(height: number, tree: Tree): readonly Uint8Array[] {
    return Leaves.decode(this.encodedLeaves(height, tree));
  }

  leaf(height: number, tree: Tree, index: number): Uint8Array {
    if (height > this.indexed) return this.#unindexedItems(height, tree)[index] ?? noItem(height, tree, index);
    return scale.bytes.decode(this.#item(height, tree, index));
  }

  transaction(height: number, index: number): SignedTransaction {
    return SignedTransaction.decode(this.transactionBytes(height, index), STORED);
  }

  transactionBytes(height: number, index: number): Uint8Array {
    if (height <= this.indexed) return this.#item(height, "transactions", index);
    return this.#unindexedItems(height, "transactions")[index] ?? noItem(height, "transactions", index);
  }

  receiptBytes(height: number, index: number): Uint8Array {
    return this.leaf(height, "receipts", index);
  }

  receipt(height: number, index: number): Receipt {
    return Receipt.decode(this.receiptBytes(height, index), STORED);
  }

  diffTags(height: number): readonly TagSpan[] {
    if (height > this.indexed) return tagSpans(this.#unindexedItems(height, "diff"));
    return this.#offsetsOf(height).tags;
  }

  heightOf(blockHash: Hash): number | undefined {
    const height = this.#view.get("hashes", hashKey("block", blockHash));
    return height && count.decode(height);
  }

  locate(transactionHash: Hash): Position | undefined {
    const location = this.#view.get("hashes", hashKey("transaction", transactionHash));
    return location && Location.decode(location);
  }

  #whole(height: number, part: Part): Uint8Array {
    const [table, key] = placeOf(height, part);
    const first = this.#read(table, key, height);
    if (height > this.indexed || first.length < PAGE_BYTES) return first;
    const pieces = [first];
    while (pieces.at(-1)?.length === PAGE_BYTES) pieces.push(this.#read(table, pieceKey(key, pieces.length), height));
    return Buffer.concat(pieces);
  }

  #unindexedItems(height: number, part: Part): readonly Uint8Array[] {
    const known = this.#unindexed[part];
    if (known?.height === height) return known.items;
    const items =
      part === "transactions"
        ? this.block(height).payload.transactions.map(({ bytes }) => bytes)
        : this.leaves(height, part);
    this.#unindexed[part] = { height, items };
    return items;
  }

  #item(height: number, part: Part, index: number): Uint8Array {
    const offsets = placeOf(height, "offsets");
    const at = this.#offsetsOf(height).find(part, index) ?? noItem(height, part, index);
    const bounds = this.#span(height, offsets, at, at + 2 * OFFSET_BYTES);
    return this.#span(height, placeOf(height, part), bounds.readUInt32LE(0), bounds.readUInt32LE(OFFSET_BYTES));
  }

  #offsetsOf(height: number): Offsets {
    if (this.#offsets?.height !== height) {
      this.#offsets = { height, head: new Offsets(this.#peek(height, placeOf(height, "offsets"), 0)) };
    }
    return this.#offsets.head;
  }

  #span(height: number, place: Place, start: number, end: number): Buffer {
    const span = Buffer.allocUnsafe(end - start);
    for (let at = start; at < end; ) {
      const within = at % PAGE_BYTES;
      const bytes = this.#peek(height, place, (at - within) / PAGE_BYTES).subarray(within, within + end - at);
      if (bytes.length === 0) this.#missing(height);
      span.set(bytes, at - start);
      at += bytes.length;
    }
    return span;
  }

  #peek(height: number, [table, first]: Place, piece: number): Uint8Array {
    const key = pieceKey(first, piece);
    return this.#view.peek?.(table, key) ?? this.#read(table, key, height);
  }

  #read(table: TableName, key: Key, height: number): Uint8Array {
    return this.#view.get(table, key) ?? this.#missing(height);
  }

  #missing(height: number): never {
    // A reader's mistake must not stop the peer.
    if (!(height >= 1 && height <= this.height)) throw new RangeError(`There is no block ${height}`);
    return this.#report(`a part of block ${height} is missing`);
  }
}
