// A world and a chain in memory that tests fill directly, and that count what is read of them.
import {
  accountId,
  type BlockHeader,
  blockHash,
  type EventBox,
  InstructionBox,
  Json,
  KeyPair,
  Receipt,
  SignedBlock,
  type SignedTransaction,
  signTransaction,
  type TransactionRejectionReason,
  toUtf8,
  transactionsRoot,
} from "hifumi/data-model";
import { memoryState } from "../../peer/ledger/memory-state.js";
import type { BlockSummary, ChainReader, Snapshot, StateReader } from "../../peer/ledger/storage.js";
import type { Table } from "../../peer/ledger/world/table.js";

export function person(name: string, domain = "wonderland") {
  const keyPair = KeyPair.fromSeed(toUtf8(name));
  return { keyPair, id: accountId(keyPair.publicKey, domain) };
}
export type Person = ReturnType<typeof person>;

export const alice = person("alice");
export const bob = person("bob");

export function metadata(entries: Record<string, unknown> = {}) {
  return new Map(Object.entries(entries).map(([key, value]) => [key, Json.of(value)]));
}

export function domain(id: string, entries?: Record<string, unknown>) {
  return { id, logo: null, metadata: metadata(entries), owned_by: alice.id };
}

export function transaction(msg: string, by = alice) {
  const instructions = { kind: "Instructions", value: [InstructionBox.Log({ level: "INFO", msg })] } as const;
  const unset = { time_to_live_ms: null, nonce: null, metadata: metadata() };
  return signTransaction({ chain: "test", authority: by.id, creation_time_ms: 1n, instructions, ...unset }, by.keyPair);
}

export interface Outcome {
  transaction: SignedTransaction;
  rejection?: TransactionRejectionReason;
  events?: EventBox[];
}

export class FakeLedger {
  readonly blocks: { block: SignedBlock; summary: BlockSummary; receipts: Receipt[] }[] = [];
  /** Rows, blocks and headers read so far. */
  reads = 0;
  openSnapshots = 0;
  #state = memoryState();
  #shared = false;

  put<Id, Row>(table: Table<Id, Row>, id: Id, row: Row) {
    if (this.#shared) this.#state = this.#state.copy();
    this.#shared = false;
    this.#state.apply([[table.tag + table.key(id), table.codec.encode(row)]]);
    for (const index of table.indexes) {
      for (const [key, value] of index.entries(row)) {
        this.#state.apply([[index.table.tag + key, index.table.codec.encode(value)]]);
      }
    }
  }

  add<Id, Row extends { id: Id }>(table: Table<Id, Row>, ...rows: Row[]) {
    for (const row of rows) this.put(table, row.id, row);
    return this;
  }

  append(outcomes: Outcome[] = []) {
    const previous = this.blocks.at(-1)?.summary;
    const transactions = outcomes.map(({ transaction }) => transaction);
    const errors = new Map(
      outcomes.flatMap(({ rejection }, i) => (rejection ? [[BigInt(i), rejection] as const] : [])),
    );
    const header: BlockHeader = {
      height: BigInt(this.blocks.length + 1),
      prev_block_hash: previous?.hash ?? null,
      transactions_hash: transactionsRoot(transactions.map(({ hash }) => hash)),
      creation_time_ms: BigInt(this.blocks.length + 2),
      view_change_index: 0,
    };
    const summary = {
      header,
      hash: blockHash(header),
      // Only genesis's is read, to name the network.
      commitment: {
        ...Object.fromEntries(
          ["header_hash", "body_hash", "receipts_root", "diff_root", "next_peers_hash"].map((name) => [
            name,
            blockHash(header),
          ]),
        ),
        protocol: 1,
        previous: null,
        receipt_count: outcomes.length,
        diff_count: 0,
      },
      transactionCount: outcomes.length,
      approvedSoFar: (previous?.approvedSoFar ?? 0) + outcomes.length - errors.size,
      rejectedSoFar: (previous?.rejectedSoFar ?? 0) + errors.size,
      nonEmptySoFar: (previous?.nonEmptySoFar ?? 0) + Math.sign(outcomes.length),
    };
    const receipts = outcomes.map(({ transaction, rejection = null, events = [] }) => ({
      subject: { kind: "Transaction", value: transaction.hash } as const,
      rejection,
      events,
    }));
    this.blocks.push({ block: { signatures: [], payload: { header, transactions }, errors }, summary, receipts });
    return summary;
  }

  snapshot(): Snapshot {
    this.#shared = true;
    this.openSnapshots++;
    let open = true;
    const read = <T>(value: T) => {
      if (!open) throw new Error("The snapshot was used after its release");
      this.reads++;
      return value;
    };
    const world = this.#state;
    const state: StateReader = {
      get: (key) => read(world.get(key)),
      *range(prefix, after) {
        for (const entry of read(world.range(prefix, after))) yield read(entry);
      },
    };
    const release = () => {
      read(null);
      open = false;
      this.openSnapshots--;
    };
    return { state, chain: this.#chain(read), release };
  }

  #chain(read: <T>(value: T) => T): ChainReader {
    const blocks = [...this.blocks];
    const at = (height: number) => read(blocks[height - 1]);
    return {
      height: blocks.length,
      summary: (height) => at(height).summary,
      block: (height) => at(height).block,
      blockBytes: (height) => SignedBlock.encode(at(height).block),
      receipt: (height, index) => at(height).receipts[index],
      receiptBytes: (height, index) => Receipt.encode(at(height).receipts[index]),
      transaction: (height, index) => at(height).block.payload.transactions[index],
      transactionBytes: (height, index) => at(height).block.payload.transactions[index].bytes,
      heightOf: (hash) => blocks.findIndex(({ summary }) => summary.hash === hash) + 1 || undefined,
      locate(hash) {
        for (const [i, { block }] of blocks.entries()) {
          const index = block.payload.transactions.findIndex((candidate) => candidate.hash === hash);
          if (index >= 0) return { height: i + 1, index };
        }
        return undefined;
      },
    };
  }
}
