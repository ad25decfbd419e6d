// The parts of a proof, which docs/proofs.md describes. They are Hifumi's own, and travel as JSON.
import { BlockHeader } from "./block-header.js";
import type { Infer } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { tags } from "./codec/enum.js";
import { bool, text, u32 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { Hash } from "./crypto/hash.js";
import { Signature } from "./crypto/signature.js";
import { EventBox } from "./events.js";
import { TransactionRejectionReason } from "./failures.js";
import { Commitment, type Receipt, ReceiptSubject } from "./finality.js";
import { PeerId } from "./ids.js";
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

/** A transaction's receipt, as a proof shows it. */
export const TransactionOutcome = struct("TransactionOutcome", {
  hash: Hash,
  status: tags("FinalState", ["approved", "rejected"]),
  reason: option(TransactionRejectionReason),
  events: vec(EventBox),
});
export type TransactionOutcome = Infer<typeof TransactionOutcome>;

/** `undefined` for the receipt of a block or of a trigger run. */
export function outcomeOf({ subject, rejection, events }: Receipt): TransactionOutcome | undefined {
  if (subject.kind !== "Transaction") return undefined;
  return { hash: subject.value, status: rejection === null ? "approved" : "rejected", reason: rejection, events };
}

export function receiptOf({ hash, reason, events }: TransactionOutcome): Receipt {
  return { subject: ReceiptSubject.Transaction(hash), rejection: reason, events };
}
