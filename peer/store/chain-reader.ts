import { type Hash, Receipt, SignedBlock, type SignedTransaction } from "../../data-model/index.js";
import type { ChainReader, Key } from "../ledger/storage.js";
import type { ReportDamage, TableName, View } from "./engine.js";
import { count, hashKey, heightKey, Leaves, Location, leavesKey, Summary } from "./records.js";

const STORED = { trusted: true };

/** The blocks in one view of the store. */
export class StoredChain implements ChainReader {
  readonly height: number;
  readonly #view: View;
  readonly #report: ReportDamage;
  #receipts: { readonly height: number; readonly leaves: readonly Uint8Array[] } | undefined;

  constructor(view: View, report: ReportDamage) {
    const height = view.get("meta", "height");
    this.height = height === undefined ? 0 : count.decode(height);
    this.#view = view;
    this.#report = report;
  }

  summary(height: number): Summary {
    return Summary.decode(this.#read("summaries", heightKey(height), height), STORED);
  }

  blockBytes(height: number): Uint8Array {
    return this.#read("blocks", heightKey(height), height);
  }

  block(height: number): SignedBlock {
    return SignedBlock.decode(this.blockBytes(height), STORED);
  }

  encodedLeaves(height: number, tree: "receipts" | "diff"): Uint8Array {
    return this.#read("results", leavesKey(height, tree), height);
  }

  leaves(height: number, tree: "receipts" | "diff"): readonly Uint8Array[] {
    return Leaves.decode(this.encodedLeaves(height, tree));
  }

  leaf(height: number, tree: "receipts" | "diff", index: number): Uint8Array {
    return this.leaves(height, tree)[index] ?? this.#missing(height);
  }

  transaction(height: number, index: number): SignedTransaction {
    return this.block(height).payload.transactions[index] ?? this.#missing(height);
  }

  receipt(height: number, index: number): Receipt {
    // Clients tend to ask after the transactions of one block together.
    if (this.#receipts?.height !== height) this.#receipts = { height, leaves: this.leaves(height, "receipts") };
    return Receipt.decode(this.#receipts.leaves[index] ?? this.#missing(height), STORED);
  }

  heightOf(blockHash: Hash): number | undefined {
    const height = this.#view.get("hashes", hashKey("block", blockHash));
    return height && count.decode(height);
  }

  locate(transactionHash: Hash): { height: number; index: number } | undefined {
    const location = this.#view.get("hashes", hashKey("transaction", transactionHash));
    return location && Location.decode(location);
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
