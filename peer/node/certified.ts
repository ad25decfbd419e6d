// What shows that a block is final, without executing it. Catching up and auditing a store both go by this.
import {
  type ChainId,
  type Commitment,
  commitmentHash,
  genesisHash,
  type Hash,
  merkleRoot,
  type PeerId,
  PROTOCOL_VERSION,
  Receipt,
  SignedTransaction,
  verifyCertificate,
} from "../../data-model/index.js";
import { decodeDiff, Leaves } from "../store/records.js";
import { boundHashes, type Settled } from "./block.js";
import type { CertifiedBlock } from "./messages.js";

const CERTIFIED = { trusted: true };

/** The end of a chain, which a next block must continue. */
export interface Tip {
  readonly chain: ChainId;
  readonly genesis: Hash;
  readonly height: number;
  readonly commitment: Commitment;
  /** Those that decide the next block. */
  readonly peers: readonly PeerId[];
}

/** The part of a block that is not as its commitment says. */
export type UnboundPart = "body" | "receipts" | "diff";

/** Why a commitment is not that of the block after `tip`, if it is not. */
export function successionFault(
  tip: Tip,
  { commitment, certificate }: Pick<CertifiedBlock, "commitment" | "certificate">,
): "certificate" | "protocol" | "previous" | undefined {
  const ballot = { height: BigInt(tip.height + 1), kind: "Precommit", commitment: commitmentHash(commitment) } as const;
  const isSignedFor = (genesis: Hash): boolean => verifyCertificate(genesis, tip.peers, ballot, certificate);
  if (!isSignedFor(tip.genesis)) {
    // A quorum that got other results from genesis has signed for those. That is a disagreement, and no forgery.
    const theirs = tip.height === 1 && commitment.previous;
    return theirs && isSignedFor(genesisHash({ chain: tip.chain, commitment: theirs })) ? "previous" : "certificate";
  }
  if (commitment.protocol > PROTOCOL_VERSION) return "protocol";
  return commitment.previous === commitmentHash(tip.commitment) ? undefined : "previous";
}

/** Decodes a block whose commitment is known to be true. Throws a `DecodeError` if its results are not lists. */
export function openCertified({ commitment, body, ...results }: CertifiedBlock): Settled | UnboundPart {
  const receipts = Leaves.decode(results.receipts, { maxItems: commitment.receipt_count });
  const diff = Leaves.decode(results.diff, { maxItems: commitment.diff_count });
  if (boundHashes(body, commitment) === undefined) return "body";
  if (merkleRoot("receipts", receipts) !== commitment.receipts_root) return "receipts";
  if (merkleRoot("diff", diff) !== commitment.diff_root) return "diff";
  return {
    ...body,
    transactions: body.transactions.map((bytes) => SignedTransaction.decode(bytes, CERTIFIED)),
    commitment,
    results: {
      receipts: receipts.map((bytes) => Receipt.decode(bytes, CERTIFIED)),
      receiptBytes: receipts,
      diff: decodeDiff(diff),
    },
    diffBytes: diff,
  };
}
