// The blocks that lead from genesis to the peers of any height, as proofs show them.
import {
  type CertifiedHeader,
  type ChainId,
  type GenesisRecord,
  MAX_PROOF_CHANGES,
  PeerChange,
  type PeerId,
  quorumOf,
  stringifyJson,
} from "../../../../data-model/index.js";
import type { Snapshot } from "../../../ledger/storage.js";

/** The JSON of the changes in one reply. A lone change always fits. */
export const MAX_CHANGES_BYTES = 4 << 20;

/** `peers` decided that block. Votes beyond a quorum are left out. */
export function certifiedHeader({ chain }: Snapshot, height: number, peers: readonly PeerId[]): CertifiedHeader {
  const { header, commitment, certificate } = chain.summary(height);
  const signatures = certificate.votes
    .slice(0, quorumOf(peers.length))
    .map(({ voter, signature }) => ({ peer: peers[voter] as PeerId, signature }));
  return { header, commitment, previous: chain.summary(height - 1).commitment, round: certificate.round, signatures };
}

export function genesisRecord(snapshot: Snapshot, chain: ChainId): GenesisRecord {
  const { header, commitment } = snapshot.chain.summary(1);
  return { chain, header, commitment, peers: snapshot.index.peersAfter(1) };
}

/** The JSON of as many changes as fit, from the blocks after `after` up to `until`. */
export function* changesBetween(
  snapshot: Snapshot,
  after: number,
  until: number,
): Generator<void, { readonly changes: readonly string[]; readonly more: boolean }> {
  const changes: string[] = [];
  let size = 0;
  for (let [last, deciding] = [after, snapshot.index.peersAfter(after)]; ; ) {
    // A new walk for each, so that none stays open between steps.
    const [next] = snapshot.index.peerSets(last);
    if (next === undefined || next.height > until) return { changes, more: false };
    if (changes.length >= MAX_PROOF_CHANGES || size >= MAX_CHANGES_BYTES) return { changes, more: true };
    const { height, peers } = next;
    const text = stringifyJson(PeerChange.toJSON({ ...certifiedHeader(snapshot, height, deciding), peers }));
    changes.push(text);
    size += text.length;
    [last, deciding] = [height, peers];
    yield;
  }
}
