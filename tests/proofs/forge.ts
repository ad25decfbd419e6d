// Chains made with keys alone, so that a test can sign what no honest peer would.
import { createLightClient, KeyPair, ProofError } from "hifumi/client";
import {
  ballotMessage,
  blockHash,
  commitmentHash,
  Evidence,
  genesisHash,
  hashOf,
  merkleRoot,
  PROTOCOL_VERSION,
  peersHash,
  quorumOf,
  Receipt,
  stringifyJson,
  TRANSACTION_RECEIPT,
  TransactionOutcome,
  toUtf8,
} from "hifumi/data-model";
import { expect } from "vitest";

export const keysOf = (names: string) => [...names].map((name) => KeyPair.fromSeed(name));
export const idsOf = (pairs) => pairs.map(({ publicKey }) => publicKey);

/** Each block holds one transaction. `next` are the keys of the peers that follow it. */
function blockAfter(parent, next, { note = "", timeMs = undefined, ...changes } = {}) {
  const height = (parent?.header.height ?? 0n) + 1n;
  const outcome = { hash: hashOf(toUtf8(`${height}${note}`)), status: "approved", reason: null, events: [] };
  const header = {
    height,
    prev_block_hash: parent?.commitment.header_hash ?? null,
    transactions_hash: outcome.hash,
    creation_time_ms: timeMs ?? height * 1000n,
    view_change_index: 0,
  };
  const commitment = {
    protocol: PROTOCOL_VERSION,
    header_hash: blockHash(header),
    body_hash: outcome.hash,
    previous: parent ? commitmentHash(parent.commitment) : null,
    receipt_count: 1,
    receipts_root: merkleRoot("receipts", [Receipt.encode(TRANSACTION_RECEIPT.receiptOf(outcome))]),
    diff_count: 0,
    diff_root: merkleRoot("diff", []),
    next_peers_hash: peersHash(idsOf(next)),
    ...changes,
  };
  return { header, commitment, previous: parent?.commitment, round: 0, peers: idsOf(next), next, outcome, parent };
}

export function signed(block, signers, { genesis = block.genesis, kind = "Precommit" } = {}) {
  const message = ballotMessage(genesis, {
    height: block.header.height,
    round: 0,
    kind,
    commitment: commitmentHash(block.commitment),
  });
  return { ...block, signatures: signers.map((pair) => ({ peer: pair.publicKey, signature: pair.sign(message) })) };
}

export function found(peers, chain = "test", options = {}) {
  const block = { ...blockAfter(undefined, peers, options), chain };
  return { ...block, genesis: genesisHash(block) };
}

/** The next block, signed by a quorum of the peers that `parent` names. */
export function extend(parent, next = parent.next, options = {}) {
  const block = { ...blockAfter(parent, next, options), genesis: parent.genesis };
  return signed(block, parent.next.slice(0, quorumOf(parent.next.length)));
}

/** Blocks by height. Each letter is a peer, and each word the set that follows one block. */
export function chainOf(sets: string, chain = "test") {
  const [first, ...rest] = sets.split(" ").map(keysOf);
  const blocks = [undefined, found(first, chain)];
  for (const next of rest) blocks.push(extend(blocks.at(-1), next));
  return blocks;
}

const genesisOf = (block) => (block.parent ? genesisOf(block.parent) : block);

/** The blocks up to this one that changed the peers. */
export function changesTo(block) {
  const changes = [];
  for (let at = block; at.parent; at = at.parent) {
    if (at.commitment.next_peers_hash !== at.previous.next_peers_hash) changes.unshift(at);
  }
  return changes;
}

export function proofOf(block, changes = changesTo(block)) {
  const evidence = {
    version: 1,
    scale: null,
    index: 0,
    path: [],
    block: block.parent ? block : null,
    changes,
    genesis: genesisOf(block),
  };
  return stringifyJson({ transaction: TransactionOutcome.toJSON(block.outcome), ...Evidence.toJSON(evidence) });
}

export const lightFor = (block, options = {}) =>
  createLightClient({ genesisHash: genesisHash(genesisOf(block)), ...options });

/** The reason and the message with which `check` is refused. */
export function refusal(check) {
  try {
    check();
  } catch (error) {
    if (!(error instanceof ProofError)) throw error;
    expect(error.code).toBe("PROOF_REFUSED");
    return `${error.reason}: ${error.message}`;
  }
  return "accepted";
}
