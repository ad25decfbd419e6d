import {
  type BlockHeader,
  blockHash,
  bodyHash,
  type Certificate,
  type Commitment,
  commitmentHash,
  DiffEntry,
  encodeShared,
  type Hash,
  hashOf,
  merkleRoot,
  PROTOCOL_VERSION,
  peersHash,
  type Receipt,
  type Signature,
  type SignedBlock,
  type SignedTransaction,
} from "../../data-model/index.js";
import type { Execution } from "../ledger/execution.js";
import type { Body } from "./messages.js";

/** A block with its transactions decoded. */
export interface Block {
  readonly header: BlockHeader;
  readonly signature: Signature;
  readonly transactions: readonly SignedTransaction[];
}

/** A block with its results, from this peer's execution or from a quorum's. */
export interface Settled extends Block {
  readonly commitment: Commitment;
  readonly results: Execution | Pick<Execution, "receipts" | "receiptBytes" | "diff">;
  readonly diffBytes: readonly Uint8Array[];
}

/** A block that a quorum has committed. */
export interface Decided {
  readonly block: Settled;
  readonly certificate: Certificate;
}

export function toBody({ header, signature, transactions }: Block): Body {
  return { header, signature, transactions: transactions.map(({ bytes }) => bytes) };
}

/** The hashes of a body's transactions, or `undefined` if it is not the body that the commitment names. */
export function boundHashes(body: Body, commitment: Commitment): Hash[] | undefined {
  if (blockHash(body.header) !== commitment.header_hash) return undefined;
  const hashes = body.transactions.map(hashOf);
  return bodyHash(body.signature, hashes) === commitment.body_hash ? hashes : undefined;
}

export function settle(block: Block, execution: Execution, previous: Commitment | undefined): Settled {
  const diffBytes = execution.diff.map(([key, value]) =>
    encodeShared(DiffEntry, { key: Buffer.from(key, "latin1"), value }),
  );
  const hashes = block.transactions.map(({ hash }) => hash);
  const commitment: Commitment = {
    protocol: PROTOCOL_VERSION,
    header_hash: blockHash(block.header),
    body_hash: bodyHash(block.signature, hashes),
    previous: previous === undefined ? null : commitmentHash(previous),
    receipt_count: execution.receiptBytes.length,
    receipts_root: merkleRoot("receipts", execution.receiptBytes),
    diff_count: diffBytes.length,
    diff_root: merkleRoot("diff", diffBytes),
    next_peers_hash: peersHash(execution.peers),
  };
  return { ...block, commitment, results: execution, diffBytes };
}

/** The block as clients see it, which is the same on every peer. */
export function toSignedBlock({ header, signature, transactions }: Block, receipts: readonly Receipt[]): SignedBlock {
  const rejected = receipts
    .slice(0, transactions.length)
    .flatMap(({ rejection }, index) => (rejection === null ? [] : [[BigInt(index), rejection] as const]));
  return { signatures: [[0n, signature]], payload: { header, transactions }, errors: new Map(rejected) };
}

export function fromSignedBlock({ signatures, payload }: SignedBlock): Block {
  return { ...payload, signature: signatures[0]?.[1] ?? new Uint8Array() };
}
