// What peers say to each other. Transactions, receipts and diff entries travel as opaque bytes,
// so that they can be hashed, and often recognised, before anything is decoded.
import {
  BlockHeader,
  Certificate,
  Commitment,
  digest,
  Hash,
  type Infer,
  Signature,
  scale,
  VoteKind,
} from "../../data-model/index.js";
import { MAX_PEERS } from "../ledger/limits.js";
import { count } from "../store/records.js";

const { struct, vec, option, u32 } = scale;

// Every list has a limit, because an item takes far more memory decoded than it does on the wire.

/** The most transactions in a block, whatever `block.max_transactions` says. */
export const MAX_BLOCK_TRANSACTIONS = 65_536;
/** The most transactions in one gossip message, whatever `network.transaction_gossip_size` says. */
export const MAX_GOSSIP_BATCH = 4096;
export const MAX_REPLY_BLOCKS = 128;
/** Both kinds of vote in two rounds, and in each voter's latest, is the most that an honest peer sends. */
export const VOTES_PER_PEER = 6;
const MAX_HELD = 64;
/** All lists of one message together: enough for a reply of full blocks with their certificates. */
export const MAX_MESSAGE_ITEMS = 262_144;

/** A block before its results: `signature` is its first proposer's, over the header. */
export const Body = struct("Body", {
  header: BlockHeader,
  signature: Signature,
  transactions: vec(scale.bytes, MAX_BLOCK_TRANSACTIONS),
});
export type Body = Infer<typeof Body>;

const Vote = struct("Vote", { round: u32, kind: VoteKind, commitment: option(Hash), voter: u32, signature: Signature });
const Polka = struct("Polka", { commitment: Hash, certificate: Certificate });

export const SignedProposal = struct("SignedProposal", {
  height: count,
  round: u32,
  /** For a block that is proposed again: the prevotes that it had in an earlier round. */
  polka: option(Certificate),
  commitment: Commitment,
  signature: Signature,
  body: Body,
});
export type SignedProposal = Infer<typeof SignedProposal>;

const ProposalClaim = struct("ProposalClaim", {
  purpose: scale.text,
  genesis: Hash,
  height: count,
  round: u32,
  validRound: option(u32),
  commitment: Hash,
});

/** The 32 bytes that a round's leader signs. */
export function proposalMessage(claim: Omit<Infer<typeof ProposalClaim>, "purpose">): Uint8Array {
  return digest(ProposalClaim.encode({ purpose: "hifumi proposal", ...claim }));
}

export const CertifiedBlock = struct("CertifiedBlock", {
  commitment: Commitment,
  certificate: Certificate,
  body: Body,
  /** Encoded `Leaves`, to be opened only once the commitment is known to be true. */
  receipts: scale.bytes,
  diff: scale.bytes,
});
export type CertifiedBlock = Infer<typeof CertifiedBlock>;

export const Message = scale.enumeration("Message", {
  /** The sender's committed height. */
  Height: count,
  Transactions: vec(scale.bytes, MAX_GOSSIP_BATCH),
  Proposal: SignedProposal,
  Votes: struct("Votes", { height: count, votes: vec(Vote, VOTES_PER_PEER * MAX_PEERS), polka: option(Polka) }),
  /** The sender has waited a while at this height, and holds the proposals of these rounds. */
  Waiting: struct("Waiting", { height: count, held: vec(struct("Held", { round: u32, commitment: Hash }), MAX_HELD) }),
  /** Asks for the blocks from this height on. */
  GetBlocks: count,
  Blocks: vec(CertifiedBlock, MAX_REPLY_BLOCKS),
});
export type Message = Infer<typeof Message>;

/** The messages that belong to the deciding of one height. */
export type RoundMessage = Extract<Message, { kind: "Proposal" | "Votes" | "Waiting" }>;

/** What a peer saves before it sends a vote or a proposal. The proposals are saved beside it. */
export const SavedRound = struct("SavedRound", {
  round: u32,
  lock: option(Polka),
  polka: option(Polka),
  votes: vec(Vote),
});
