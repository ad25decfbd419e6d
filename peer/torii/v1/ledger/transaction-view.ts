// A transaction as the API shows it. What is too large to show is not decoded either.
import {
  AccountId,
  describeRejection,
  type Hash,
  hashOf,
  Reader,
  Receipt,
  ReceiptSubject,
  Signature,
  SignedTransaction,
  scale,
  TransactionRejectionReason,
  type TransactionView,
} from "../../../../data-model/index.js";
import type { PartReader, Position } from "../../../ledger/storage.js";

const STORED = { trusted: true };

// What each of these two begins with.
const TransactionHead = scale.struct("TransactionHead", {
  version: scale.u8,
  signature: Signature,
  chain: scale.text,
  authority: AccountId,
  creation_time_ms: scale.u64,
});
const ReceiptHead = scale.struct("ReceiptHead", {
  subject: ReceiptSubject,
  rejection: scale.option(TransactionRejectionReason),
});

type Contents = Pick<TransactionView, "authority" | "creation_time_ms" | "instructions" | "metadata">;

function contentsOf(bytes: Uint8Array, limit: number): Contents {
  if (bytes.length <= limit) return SignedTransaction.decode(bytes, STORED).payload;
  return { ...TransactionHead.read(new Reader(bytes, STORED)), instructions: null, metadata: null };
}

export interface Weighed {
  readonly view: TransactionView;
  /** The stored bytes that were read for it. */
  readonly weight: number;
}

/** `limit` is for the transaction's bytes, and again for its events'. */
export function committedView(chain: PartReader, { height, index }: Position, limit: number): Weighed {
  const bytes = chain.transactionBytes(height, index);
  const receipt = chain.receiptBytes(height, index);
  const reader = new Reader(receipt, STORED);
  const { subject, rejection } = ReceiptHead.read(reader);
  const block = chain.summary(height);
  const view: TransactionView = {
    ...contentsOf(bytes, limit),
    hash: subject.kind === "Transaction" ? subject.value : hashOf(bytes),
    status: rejection === null ? "approved" : "rejected",
    block_height: BigInt(height),
    block_hash: block.hash,
    index,
    time_ms: block.header.creation_time_ms,
    reason: rejection,
    reason_text: rejection && describeRejection(rejection),
    events: reader.remaining <= limit ? Receipt.decode(receipt, STORED).events : null,
  };
  return { view, weight: bytes.length + receipt.length };
}

export function pendingView(hash: Hash, status: "queued" | "expired"): TransactionView {
  return {
    hash,
    status,
    block_height: null,
    block_hash: null,
    index: null,
    time_ms: null,
    authority: null,
    creation_time_ms: null,
    reason: null,
    reason_text: null,
    instructions: null,
    metadata: null,
    events: [],
  };
}
