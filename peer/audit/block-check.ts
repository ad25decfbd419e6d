import {
  BlockHeader,
  Certificate,
  Commitment,
  type DecodeOptions,
  digest,
  equalBytes,
  genesisHash,
  type Hash,
  type PeerId,
  PROTOCOL_VERSION,
  peersHash,
  SignedBlock,
  verifySignature,
} from "../../data-model/index.js";
import { leaderOf } from "../consensus/schedule.js";
import type { ModuleCode } from "../ledger/modules/code.js";
import { peers as peersTable } from "../ledger/world/tables.js";
import { fromSignedBlock, type Settled, toBody, toSignedBlock } from "../node/block.js";
import { openCertified, successionFault, type UnboundPart } from "../node/certified.js";
import { summaryOf } from "../node/chain.js";
import { executeGenesis, GENESIS_CERTIFICATE } from "../node/genesis.js";
import type { CertifiedBlock } from "../node/messages.js";
import { StoredChain } from "../store/chain-reader.js";
import { StoreError, type View } from "../store/engine.js";
import { type Identity, Leaves, Summary } from "../store/records.js";
import { refute } from "./facts.js";
import { emptyChain } from "./genesis-check.js";

// Signatures are checked. That the keys which a transaction names are on their curves is left to its certificate.
const CHECKED: DecodeOptions = { crypto: { key: () => true, signature: verifySignature } };

const UNBOUND: Readonly<Record<UnboundPart, string>> = {
  body: "its header, its signature or its transactions are not those that its commitment names",
  receipts: "its receipts do not have the root that its commitment names",
  diff: "its diff does not have the root that its commitment names",
};

/** The last block that has been found true. */
export interface Checked {
  readonly genesis: Hash;
  readonly summary: Summary;
  /** Those that decide the next block. */
  readonly peers: readonly PeerId[];
}

// No vote vouches for the results of genesis, the first peers among them. Only executing it ties them to its key.
function checkGenesis(
  identity: Identity,
  { body, commitment, certificate }: CertifiedBlock,
  modules: readonly ModuleCode[],
): void {
  const executed = executeGenesis(emptyChain(modules), identity, body);
  if (typeof executed === "string") refute(executed);
  if (!equalBytes(Commitment.encode(executed.commitment), Commitment.encode(commitment))) {
    refute("executing it gives other results than its commitment names");
  }
  if (!equalBytes(Certificate.encode(certificate), Certificate.encode(GENESIS_CERTIFICATE))) {
    refute("it has a certificate, which genesis never has");
  }
}

function checkSuccessor({ chain }: Identity, { genesis, summary, peers }: Checked, block: CertifiedBlock): void {
  const height = Number(summary.header.height) + 1;
  const fault = successionFault({ chain, genesis, height: height - 1, commitment: summary.commitment, peers }, block);
  if (fault === "certificate")
    refute(`its certificate is not signed by a quorum of that height's ${peers.length} peers`);
  if (fault === "protocol") {
    const { protocol } = block.commitment;
    throw new StoreError(`Block ${height} is of protocol ${protocol}, later than ${PROTOCOL_VERSION}: upgrade Hifumi`);
  }
  const { header } = block.body;
  if (fault === "previous" || header.prev_block_hash !== summary.hash || header.height !== BigInt(height)) {
    refute(`it does not follow block ${height - 1}`);
  }
}

function checkAuthor({ header, signature }: Settled, peers: readonly PeerId[]): void {
  const leader = peers[leaderOf(Number(header.height), header.view_change_index, peers.length)] as PeerId;
  if (!verifySignature(leader, digest(BlockHeader.encode(header)), signature)) refute("its leader did not sign it");
}

function checkIndexes(chain: StoredChain, height: number, { commitment, transactions }: Settled): void {
  if (chain.heightOf(commitment.header_hash) !== height) refute("the index of hashes does not lead to it");
  for (const [index, { hash }] of transactions.entries()) {
    const found = chain.locate(hash);
    if (found?.height !== height || found.index !== index) {
      refute(`the index of hashes does not lead to its transaction ${index}`);
    }
  }
}

function nextPeers({ results, commitment }: Settled, before: readonly PeerId[]): readonly PeerId[] {
  const written = results.diff.find(([key]) => key === peersTable.storedKey(null))?.[1];
  const peers = written ? peersTable.codec.decode(written) : before;
  if (peersHash(peers) !== commitment.next_peers_hash) refute("its diff leaves other peers than its commitment names");
  return peers;
}

/** Checks all that the store holds of the block after `previous`. Throws a `Falsehood`, a `Flaw` or a `DecodeError`. */
export function checkBlock(
  view: View,
  identity: Identity,
  previous: Checked | undefined,
  modules: readonly ModuleCode[],
): [Checked, Settled] {
  const height = Number(previous?.summary.header.height ?? 0) + 1;
  const chain = new StoredChain(view, refute);
  const [summary, bytes] = [chain.summary(height), chain.blockBytes(height)];
  const { commitment, certificate } = summary;
  const certified = {
    commitment,
    certificate,
    body: toBody(fromSignedBlock(SignedBlock.decode(bytes, CHECKED))),
    receipts: Leaves.encode(chain.leaves(height, "receipts")),
    diff: Leaves.encode(chain.leaves(height, "diff")),
  };
  if (previous === undefined) checkGenesis(identity, certified, modules);
  else checkSuccessor(identity, previous, certified);
  const settled = openCertified(certified);
  if (typeof settled === "string") return refute(UNBOUND[settled]);
  if (previous !== undefined) checkAuthor(settled, previous.peers);

  const block = toSignedBlock(settled, settled.results.receipts);
  if (!equalBytes(SignedBlock.encode(block), bytes)) {
    refute("the rejections or signatures that it shows to clients are not those that its commitment names");
  }
  if (
    !equalBytes(Summary.encode(summaryOf(block, commitment, certificate, previous?.summary)), Summary.encode(summary))
  ) {
    refute("its summary has another header, hash or count than the blocks give");
  }
  checkIndexes(chain, height, settled);
  const genesis = previous?.genesis ?? genesisHash({ chain: identity.chain, commitment });
  return [{ genesis, summary, peers: nextPeers(settled, previous?.peers ?? []) }, settled];
}
