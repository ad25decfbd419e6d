// What one block shows by itself, given the peers that were to decide it.
import {
  type BlockHeader,
  ballotMessage,
  blockHash,
  type CertifiedHeader,
  type Commitment,
  commitmentHash,
  type Hash,
  type PeerId,
  PROTOCOL_VERSION,
  peersHash,
  quorumOf,
  verifySignature,
} from "../../data-model/index.js";
import { ProofError } from "./errors.js";

/** Block 1, or a later block with the one before it. Either may list the peers that follow it. */
export interface Block {
  readonly header: BlockHeader;
  readonly commitment: Commitment;
  readonly previous?: Commitment;
  readonly peers?: readonly PeerId[];
}

/** Checks that all of a block's parts are those that its commitment names. */
export function checkParts({ header, commitment, previous, peers }: Block): void {
  const altered = (part: string): ProofError =>
    new ProofError("altered", `The commitment of block ${header.height} does not match its ${part}`);
  if (blockHash(header) !== commitment.header_hash) throw altered("header");
  if (commitment.previous !== (previous ? commitmentHash(previous) : null)) throw altered("previous block");
  if (peers && peersHash(peers) !== commitment.next_peers_hash) throw altered("list of peers");
  if (commitment.protocol <= PROTOCOL_VERSION) return;
  const versions = `protocol ${commitment.protocol}, and this reads up to ${PROTOCOL_VERSION}`;
  throw new ProofError("unsupported", `Block ${header.height} has ${versions}`);
}

/** Checks that a quorum of `peers` has precommitted the block. `removedAt` words the refusal of a stranger. */
export function checkSignatures(
  genesis: Hash,
  { header: { height }, commitment, round, signatures }: CertifiedHeader,
  peers: readonly PeerId[],
  removedAt: (peer: PeerId) => bigint | undefined,
): void {
  const members = new Set(peers);
  const signers = new Set<PeerId>();
  for (const { peer } of signatures) {
    const signed = `Block ${height} is signed by ${peer}`;
    if (signers.has(peer)) throw new ProofError("repeated-signer", `${signed} more than once`);
    signers.add(peer);
    if (members.has(peer)) continue;
    const removal = removedAt(peer);
    if (removal !== undefined) throw new ProofError("former-peers", `${signed}, which block ${removal} removed`);
    throw new ProofError("unknown-signer", `${signed}, which was not one of its peers`);
  }
  const quorum = quorumOf(peers.length);
  if (signers.size < quorum) {
    const count = `${signers.size} of its ${peers.length} peers, and needs ${quorum}`;
    throw new ProofError("too-few-signatures", `Block ${height} is signed by ${count}`);
  }
  const message = ballotMessage(genesis, { height, round, kind: "Precommit", commitment: commitmentHash(commitment) });
  const forged = signatures.find(({ peer, signature }) => !verifySignature(peer, message, signature));
  if (forged) throw new ProofError("bad-signature", `The signature of ${forged.peer} on block ${height} is not valid`);
}
