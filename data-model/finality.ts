// What peers agree on beyond Iroha's header, which binds neither order nor results.
// These types are Hifumi's own: they are signed and stored, and are not in Iroha's schema.
import type { Codec, Infer } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { enumeration, tags } from "./codec/enum.js";
import { bytes, text, u32, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { digest, Hash, hashOf } from "./crypto/hash.js";
import { Signature, verifySignature } from "./crypto/signature.js";
import { EventBox } from "./events.js";
import { TransactionRejectionReason } from "./failures.js";
import { PeerId, TriggerId } from "./ids.js";
import { ChainId } from "./name.js";

/** The version of the rules by which peers agree. Every commitment names it. */
export const PROTOCOL_VERSION = 1;

export const ReceiptSubject = enumeration("ReceiptSubject", { Transaction: Hash, Block: null, Trigger: TriggerId });
export type ReceiptSubject = Infer<typeof ReceiptSubject>;

const receipt = struct("Receipt", {
  subject: ReceiptSubject,
  rejection: option(TransactionRejectionReason),
  events: vec(EventBox),
});
/**
 * The outcome of one step of a block. A block has one receipt for each transaction, in order; then
 * one for the block itself, which holds its time event; then one for each trigger run.
 */
export interface Receipt extends Infer<typeof receipt> {}
export const Receipt: Codec<Receipt> = receipt;

/** One entry of the world that a block changed. `value` is `null` if it was removed. */
export const DiffEntry = struct("DiffEntry", { key: bytes, value: option(bytes) });
export type DiffEntry = Infer<typeof DiffEntry>;

const commitment = struct("Commitment", {
  protocol: u32,
  header_hash: Hash,
  /** See `bodyHash`. */
  body_hash: Hash,
  previous: option(Hash),
  receipt_count: u32,
  receipts_root: Hash,
  diff_count: u32,
  diff_root: Hash,
  next_peers_hash: Hash,
});
/** A block with all its results. Peers vote on this value's hash. */
export interface Commitment extends Infer<typeof commitment> {}
export const Commitment: Codec<Commitment> = commitment;

export function commitmentHash(value: Commitment): Hash {
  return hashOf(Commitment.encode(value));
}

const anchor = struct("GenesisAnchor", { purpose: text, chain: ChainId, commitment: Hash });

/**
 * Names a network: every vote signs it, and it is the one value that a light client trusts. It is not block 1's hash,
 * which binds neither the order of that block's transactions nor their results, and so not the first peers either.
 * `commitment` is block 1's, or its hash.
 */
export function genesisHash(first: { readonly chain: ChainId; readonly commitment: Commitment | Hash }): Hash {
  const commitment = typeof first.commitment === "string" ? first.commitment : commitmentHash(first.commitment);
  return hashOf(anchor.encode({ purpose: "hifumi genesis", chain: first.chain, commitment }));
}

const body = struct("BodyDigest", { signature: Signature, transactions: vec(Hash) });

/**
 * Binds what a header leaves open, without executing: the order of the transactions, and
 * the proposer's header signature, so that every peer serves the same `SignedBlock`.
 */
export function bodyHash(signature: Signature, transactions: readonly Hash[]): Hash {
  return hashOf(body.encode({ signature, transactions }));
}

const peerList = vec(PeerId);

/** The hash of a peer set, in registration order. */
export function peersHash(peers: readonly PeerId[]): Hash {
  return hashOf(peerList.encode(peers));
}

/** More than two thirds: any two quorums share an honest peer while under a third are faulty. */
export function quorumOf(peerCount: number): number {
  return Math.floor((2 * peerCount) / 3) + 1;
}

export const VoteKind = tags("VoteKind", ["Prevote", "Precommit"]);
export type VoteKind = Infer<typeof VoteKind>;

/** A vote for a commitment's hash, or for none. */
export const Ballot = struct("Ballot", { height: u64, round: u32, kind: VoteKind, commitment: option(Hash) });
export type Ballot = Infer<typeof Ballot>;

const signedBallot = struct("SignedBallot", { purpose: text, genesis: Hash, ballot: Ballot });

/** The 32 bytes that a peer signs to vote. With `genesis`, networks that share keys and a chain id share no votes. */
export function ballotMessage(genesis: Hash, ballot: Ballot): Uint8Array {
  return digest(signedBallot.encode({ purpose: "hifumi vote", genesis, ballot }));
}

// One for each peer that the ledger can register.
const MAX_VOTES = 1024;

const certificate = struct("Certificate", {
  round: u32,
  votes: vec(struct("CertifiedVote", { voter: u32, signature: Signature }), MAX_VOTES),
});
/**
 * A quorum of equal votes. One of precommits makes a block final.
 * `voter` is a position in that height's peer set, and ascends.
 */
export interface Certificate extends Infer<typeof certificate> {}
export const Certificate: Codec<Certificate> = certificate;

/** Whether a quorum of `peers`, each counted once, signed this ballot in the certificate's round. */
export function verifyCertificate(
  genesis: Hash,
  peers: readonly PeerId[],
  ballot: Omit<Ballot, "round">,
  { round, votes }: Certificate,
): boolean {
  if (votes.length < quorumOf(peers.length)) return false;
  const message = ballotMessage(genesis, { ...ballot, round });
  return votes.every(({ voter, signature }, i) => {
    const key = peers[voter];
    return key !== undefined && voter > (votes[i - 1]?.voter ?? -1) && verifySignature(key, message, signature);
  });
}
