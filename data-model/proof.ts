// The parts of a proof, which docs/proofs.md describes. They are Hifumi's own, and travel as JSON.
import { BlockHeader } from "./block-header.js";
import type { Codec, Infer } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { tags } from "./codec/enum.js";
import { bool, text, u32 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { Hash } from "./crypto/hash.js";
import { Signature } from "./crypto/signature.js";
import { EventBox } from "./events.js";
import { TransactionRejectionReason } from "./failures.js";
import { Commitment, type Receipt, ReceiptSubject } from "./finality.js";
import { PeerId, TriggerId } from "./ids.js";
import { ChainId } from "./name.js";

/** The version of the format. Every proof names it. */
export const PROOF_VERSION = 1;

/** The most changes of the peer set in one proof or page. */
export const MAX_PROOF_CHANGES = 256;

// As many as the ledger can register.
const MAX_PEERS = 1024;

const peers = vec(PeerId, MAX_PEERS);

/** Block 1 with its results, and the peers that decide block 2. */
export const GenesisRecord = struct("GenesisRecord", {
  chain: ChainId,
  header: BlockHeader,
  commitment: Commitment,
  peers,
});
export type GenesisRecord = Infer<typeof GenesisRecord>;

const certified = {
  header: BlockHeader,
  commitment: Commitment,
  /** The block before, which says whose signatures count. */
  previous: Commitment,
  round: u32,
  signatures: vec(struct("PeerSignature", { peer: PeerId, signature: Signature }), MAX_PEERS),
};

/** A block after the first, with the precommits that made it final. */
export const CertifiedHeader = struct("CertifiedHeader", certified);
export type CertifiedHeader = Infer<typeof CertifiedHeader>;

/** The last block that one peer set decided, and the set that follows. */
export const PeerChange = struct("PeerChange", { ...certified, peers });
export type PeerChange = Infer<typeof PeerChange>;

/** The reply of `GET /v1/peer-changes`. */
export const PeerChanges = struct("PeerChanges", {
  genesis: GenesisRecord,
  changes: vec(PeerChange, MAX_PROOF_CHANGES),
  /** Of the whole chain. */
  total: u32,
  /** Whether changes follow these. */
  more: bool,
  /** The newest block. It is `null` if more changes follow, or if it is block 1. */
  latest: option(CertifiedHeader),
});
export type PeerChanges = Infer<typeof PeerChanges>;

/** All of a proof but the thing that it proves. */
export const Evidence = struct("Evidence", {
  version: u32,
  /** The thing's bytes in upper-case hex, where its JSON form does not determine them. */
  scale: option(text),
  index: u32,
  path: vec(Hash, 32),
  /** `null` for block 1. */
  block: option(CertifiedHeader),
  changes: vec(PeerChange, MAX_PROOF_CHANGES),
  genesis: GenesisRecord,
});
export type Evidence = Infer<typeof Evidence>;

const outcome = {
  status: tags("FinalState", ["approved", "rejected"]),
  reason: option(TransactionRejectionReason),
  events: vec(EventBox),
};

/** A transaction's receipt, as a proof shows it. */
export const TransactionOutcome = struct("TransactionOutcome", { hash: Hash, ...outcome });
export type TransactionOutcome = Infer<typeof TransactionOutcome>;

/** The same for one run of a trigger. */
export const RunOutcome = struct("RunOutcome", { trigger: TriggerId, ...outcome });
export type RunOutcome = Infer<typeof RunOutcome>;

/** How proofs show the receipts of one kind. */
export interface ReceiptForm<T> {
  /** The member of a proof that holds it. */
  readonly member: string;
  readonly codec: Codec<T>;
  /** `undefined` for a receipt of another kind. */
  show(receipt: Receipt): T | undefined;
  receiptOf(shown: T): Receipt;
}

function outcomeOf({ rejection, events }: Receipt): Omit<TransactionOutcome, "hash"> {
  return { status: rejection === null ? "approved" : "rejected", reason: rejection, events };
}

export const TRANSACTION_RECEIPT: ReceiptForm<TransactionOutcome> = {
  member: "transaction",
  codec: TransactionOutcome,
  show: (receipt) =>
    receipt.subject.kind === "Transaction" ? { hash: receipt.subject.value, ...outcomeOf(receipt) } : undefined,
  receiptOf: ({ hash, reason, events }) => ({ subject: ReceiptSubject.Transaction(hash), rejection: reason, events }),
};

export const RUN_RECEIPT: ReceiptForm<RunOutcome> = {
  member: "run",
  codec: RunOutcome,
  show: (receipt) =>
    receipt.subject.kind === "Trigger" ? { trigger: receipt.subject.value, ...outcomeOf(receipt) } : undefined,
  receiptOf: ({ trigger, reason, events }) => ({ subject: ReceiptSubject.Trigger(trigger), rejection: reason, events }),
};
