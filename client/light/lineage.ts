// Which peers decide which blocks, as far as it has been proved.
import {
  blockHash,
  type CertifiedHeader,
  commitmentHash,
  type GenesisRecord,
  genesisHash,
  type Hash,
  type PeerChange,
  type PeerId,
  quote,
} from "../../data-model/index.js";
import { type Block, checkParts, checkSignatures } from "./certificate.js";
import { ProofError } from "./errors.js";

/** A block that names the peers of all blocks after it, up to and including the next such block. */
type Handover = GenesisRecord | PeerChange;

function heightOf({ header }: Block): bigint {
  return header.height;
}

function isSame(a: Block, b: Block): boolean {
  return commitmentHash(a.commitment) === commitmentHash(b.commitment);
}

/** Whether one chain could hold both, with `later` decided by the peers that follow `earlier`. */
function canPrecede(earlier: Block, later: CertifiedHeader): boolean {
  const gap = heightOf(later) - heightOf(earlier);
  if (gap < 1n || earlier.header.creation_time_ms >= later.header.creation_time_ms) return false;
  if (gap === 1n) return commitmentHash(earlier.commitment) === later.commitment.previous;
  return earlier.commitment.next_peers_hash === later.previous.next_peers_hash;
}

function conflict(block: Block, known: Block): ProofError {
  const other = heightOf(known) === heightOf(block) ? "another block of that height" : `block ${heightOf(known)}`;
  return new ProofError("conflict", `Block ${heightOf(block)} contradicts ${other}, which is proved already`);
}

/** It never changes, so a refusal halfway through a proof leaves nothing behind. */
export class Lineage {
  readonly genesis: GenesisRecord;
  /** Ascending. */
  readonly changes: readonly PeerChange[];

  private constructor(genesis: GenesisRecord, changes: readonly PeerChange[]) {
    this.genesis = genesis;
    this.changes = changes;
  }

  /** Checks that `genesis` is the one that `anchor` names. */
  static from(anchor: Hash, genesis: GenesisRecord): Lineage {
    if (genesisHash(genesis) !== anchor) {
      const message =
        blockHash(genesis.header) === anchor
          ? "The hash that was given is block 1's, which does not fix its results or its peers: give the genesis hash"
          : `It does not begin with the genesis hash that was given. It claims the chain ${quote(genesis.chain)}`;
      throw new ProofError("wrong-genesis", message);
    }
    checkParts(genesis);
    return new Lineage(genesis, []);
  }

  get last(): Handover {
    return this.changes.at(-1) ?? this.genesis;
  }

  /**
   * With further changes, which ascend. They may repeat known ones, and may fill a gap: a set that
   * changed and changed back leaves no trace in the blocks around it, so a peer can leave both changes out.
   */
  with(offered: readonly PeerChange[]): Lineage {
    offered.forEach((change, index) => {
      const fault = (text: string): ProofError => new ProofError("malformed", `Block ${heightOf(change)} ${text}`);
      if (heightOf(change) <= heightOf(offered[index - 1] ?? this.genesis)) throw fault("is out of order");
      if (change.commitment.next_peers_hash === change.previous.next_peers_hash) throw fault("changes no peer");
    });
    const byHeight = new Map(this.changes.map((change) => [heightOf(change), change]));
    const added = offered.filter((change) => !byHeight.has(heightOf(change)));
    const changes = [...this.changes, ...added].sort((a, b) => Number(heightOf(a) - heightOf(b)));
    const merged = new Lineage(this.genesis, changes);
    // In ascending order, so each is checked against peers that have been proved by then.
    for (const change of offered) merged.#checkDescent(change);
    for (const change of offered) merged.#closing(change);
    return merged;
  }

  /** Checks that a block is final. Returns the known change that ended its peers' term, if there is one. */
  certify(block: CertifiedHeader): PeerChange | undefined {
    this.#checkDescent(block);
    return this.#closing(block);
  }

  /** How many changes came before a block. */
  #position(block: Block): number {
    return this.changes.findLastIndex((change) => heightOf(change) < heightOf(block)) + 1;
  }

  #checkDescent(block: CertifiedHeader): void {
    checkParts(block);
    const position = this.#position(block);
    const opening = this.changes[position - 1] ?? this.genesis;
    // An honest signer vouches for the previous block too, which names the peers that really were in force. Without
    // this, a quorum of a set that has grown could be passed off as final though it was none of the larger set.
    if (block.previous.next_peers_hash !== opening.commitment.next_peers_hash) throw this.#otherPeers(block, position);
    const removedAt = (peer: PeerId): bigint | undefined => this.#endOf(position, ({ peers }) => peers.includes(peer));
    checkSignatures(genesisHash(this.genesis), block, opening.peers, removedAt);
    if (!canPrecede(opening, block)) throw conflict(block, opening);
  }

  /** Checks a block against the changes from its height on, and returns the first of those. */
  #closing(block: CertifiedHeader): PeerChange | undefined {
    const position = this.#position(block);
    const [closing, following] = this.changes.slice(position, position + 2);
    const isLevel = closing !== undefined && heightOf(closing) === heightOf(block);
    if (isLevel && !isSame(closing, block)) throw conflict(block, closing);
    const later = isLevel ? following : closing;
    if (later !== undefined && !canPrecede(block, later)) throw conflict(block, later);
    return closing;
  }

  /** The height of the change, among the first `count`, that followed the last set to pass `test`. */
  #endOf(count: number, test: (set: Handover) => boolean): bigint | undefined {
    const index = [this.genesis, ...this.changes.slice(0, count)].findLastIndex(test);
    return index < 0 ? undefined : this.changes[index]?.header.height;
  }

  #otherPeers(block: CertifiedHeader, position: number): ProofError {
    const decided = `Block ${heightOf(block)} claims a peer set`;
    const claimed = block.previous.next_peers_hash;
    const end = this.#endOf(position, ({ commitment }) => commitment.next_peers_hash === claimed);
    if (end !== undefined) return new ProofError("former-peers", `${decided} that block ${end} replaced`);
    const gap = `a change after block ${heightOf(this.changes[position - 1] ?? this.genesis)} is missing`;
    return new ProofError("missing-change", `${decided} that nothing leads to: ${gap}`);
  }
}
