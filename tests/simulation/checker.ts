// What must hold after every step. It counts and verifies for itself, and trusts none of the code under test.
import {
  ballotMessage,
  commitmentHash,
  genesisHash,
  hashOf,
  peersHash,
  verifySignature,
} from "../../data-model/index.js";
import { readMessage } from "./network.js";

export const quorumSize = (peerCount) => peerCount - Math.ceil(peerCount / 3) + 1;

export class Violation extends Error {
  name = "Violation";
}

export class Checker {
  /** The first thing that went wrong. */
  violation;
  /** By height: the commitment's hash, and the peers that decide the next block. */
  blocks = [{ peers: [] }];
  /** By transaction hash: where and how it was first reported final. */
  final = new Map();
  /** Commitments that a Byzantine peer made up. */
  poisoned = new Set();
  #simulation;
  #seen = new WeakSet();
  /** For each honest peer: what it has signed, the height that it has reported, and what a wipe excuses. */
  #records = new Map();
  /** The voters, honest or not, of each prevote that was ever sent. */
  #prevoters = new Map();

  constructor(simulation) {
    this.#simulation = simulation;
  }

  get height() {
    return this.blocks.length - 1;
  }

  fail(text) {
    this.violation ??= new Violation(`${text} (at ${this.#simulation.scheduler.elapsedMs} ms)`);
  }

  watch(peer) {
    if (!peer.honest) return;
    const { replica } = peer;
    if (peer.height < this.#record(peer).reported) this.fail(`${peer.name} lost a block that it had reported final`);
    if (peer.height > 0) this.#committed(peer, peer.height, []);
    replica.commitListeners.add(({ header, transactions }) =>
      this.#committed(peer, Number(header.height), transactions),
    );
    replica.eventListeners.add((events) => {
      for (const { kind, value } of events) {
        if (kind === "Pipeline" && value.kind === "Transaction") this.#reported(peer, value.value);
      }
    });
  }

  wiped(peer) {
    const record = this.#record(peer);
    record.forgotUpTo = record.signedUpTo;
    record.reported = 0;
  }

  /** A wiped peer is faulty until no honest peer can still be swayed at a height where it forgot its votes. */
  isAmnesic(peer) {
    const { forgotUpTo } = this.#record(peer);
    const voters = this.#simulation.peers.filter(
      ({ honest, key }) => honest && this.blocks.some(({ peers }) => peers.includes(key)),
    );
    return voters.some((other) => this.#record(other).reported < forgotUpTo);
  }

  halted(peer, error) {
    if (peer.honest) this.fail(`${peer.name} stopped: ${error.stack}`);
    else peer.crash();
  }

  disconnected(peer, other, reason) {
    if (
      peer.honest &&
      other.honest &&
      !this.#simulation.peers.some(({ key, honest }) => key === other.key && !honest)
    ) {
      this.fail(`${peer.name} dropped the honest ${other.name}: ${reason}`);
    }
  }

  sent(peer, bytes) {
    if (this.#seen.has(bytes)) return;
    this.#seen.add(bytes);
    const { kind, value } = readMessage(bytes);
    // An honest peer's polka is not taken on trust: all of its votes were seen on their way to that peer.
    if (!peer.honest && value.polka) {
      const polka =
        kind === "Votes" ? value.polka : { commitment: commitmentHash(value.commitment), certificate: value.polka };
      this.#notePrevotes(peer, value.height, polka.commitment, polka.certificate);
    }
    if (kind === "Votes") {
      // Prevotes first, as a message that repeats votes may bring a precommit together with its cause.
      const order = ({ round, kind }) => 2 * round + Number(kind === "Precommit");
      for (const vote of value.votes.toSorted((a, b) => order(a) - order(b))) this.#vote(peer, value.height, vote);
    }
    if (kind !== "Proposal") return;
    const peers = this.blocks[value.height - 1]?.peers ?? [];
    const leader = peers[(value.height + value.round) % peers.length];
    if (peer.honest && leader === peer.key)
      this.#signed(peer, value.height, `${value.round} Proposal`, commitmentHash(value.commitment));
  }

  #record(peer) {
    if (!this.#records.has(peer)) {
      this.#records.set(peer, { signed: new Map(), locks: new Map(), signedUpTo: 0, forgotUpTo: 0, reported: 0 });
    }
    return this.#records.get(peer);
  }

  #notePrevotes(sender, height, commitment, { round, votes }) {
    const name = `${height} ${round} ${commitment}`;
    const voters = this.#prevoters.get(name) ?? new Set();
    // The seats are unknown while a Byzantine peer is ahead of every honest one.
    const trusted = sender.honest || this.blocks[height - 1] === undefined;
    const genuine = trusted ? votes : this.#genuine(height, { round, kind: "Prevote", commitment }, votes);
    for (const { voter } of genuine) voters.add(voter);
    this.#prevoters.set(name, voters);
  }

  #vote(sender, height, vote) {
    const { round, kind, commitment, voter } = vote;
    const peers = this.blocks[height - 1]?.peers ?? [];
    if (kind === "Prevote") this.#notePrevotes(sender, height, commitment, { round, votes: [vote] });
    if (!sender.honest || peers[voter] !== sender.key) return;
    const record = this.#record(sender);
    if (!this.#signed(sender, height, `${round} ${kind}`, commitment) || commitment === null) return;
    const lock = record.locks.get(height);
    // Its own prevote is taken on trust: it may have had no link to send it on.
    const hadPolka = (when) =>
      new Set(this.#prevoters.get(`${height} ${when} ${commitment}`)).add(voter).size >= quorumSize(peers.length);
    if (this.poisoned.has(commitment)) this.fail(`${sender.name} voted for a false block at height ${height}`);
    if (kind === "Precommit" && !hadPolka(round)) this.fail(`${sender.name} precommitted without a quorum's prevotes`);
    if (kind === "Precommit" && round > (lock?.round ?? -1)) record.locks.set(height, { round, commitment });
    if (kind !== "Prevote" || lock === undefined || lock.round >= round || lock.commitment === commitment) return;
    for (let between = lock.round; between < round; between++) if (hadPolka(between)) return;
    this.fail(`${sender.name} prevoted against its lock at height ${height}, round ${round}`);
  }

  /** Returns whether this is a new signature for which the peer can be held to account. */
  #signed(peer, height, step, commitment) {
    const record = this.#record(peer);
    const name = `${height} ${step}`;
    record.signedUpTo = Math.max(record.signedUpTo, height);
    if (height <= record.forgotUpTo) return false;
    if (record.signed.has(name)) {
      if (record.signed.get(name) !== commitment)
        this.fail(`${peer.name} signed twice for height ${height}, round ${step}`);
      return false;
    }
    record.signed.set(name, commitment);
    this.#simulation.onSigned?.(peer);
    return true;
  }

  #committed(peer, height, transactions) {
    const last = peer.env.store.chain.summary(height);
    // Of blocks that are written together, only the last may change the peers.
    const { peers } = height === peer.height ? peer.replica.chain : this.blocks[height - 1];
    if (peersHash(peers) !== last.commitment.next_peers_hash)
      this.fail(`${peer.name} has other peers than block ${height} names`);
    const id = commitmentHash(last.commitment);
    this.#record(peer).reported = height;
    this.blocks[height] ??= { id, peers, transactions: transactions.map(({ hash }) => hash) };
    if (this.blocks[height].id !== id) this.fail(`${peer.name} disagrees with another honest peer on block ${height}`);
    if (this.poisoned.has(id)) this.fail(`${peer.name} committed a false block at height ${height}`);
    if (new Set(transactions.map(({ hash }) => hash)).size < transactions.length)
      this.fail(`Block ${height} repeats a transaction`);
    if (height > 1 && !this.#isCertified(height, id, last.certificate)) {
      this.fail(`${peer.name} committed block ${height} without a quorum's precommits`);
    }
  }

  get genesisHash() {
    return genesisHash({
      chain: this.#simulation.settings.chain,
      commitment: this.blocks[1]?.id ?? hashOf(new Uint8Array()),
    });
  }

  #genuine(height, ballot, votes) {
    const peers = this.blocks[height - 1]?.peers ?? [];
    const message = ballotMessage(this.genesisHash, { ...ballot, height: BigInt(height) });
    return votes.filter(({ voter, signature }) => peers[voter] && verifySignature(peers[voter], message, signature));
  }

  #isCertified(height, commitment, { round, votes }) {
    const voters = this.#genuine(height, { round, kind: "Precommit", commitment }, votes).map(({ voter }) => voter);
    return new Set(voters).size >= quorumSize(this.blocks[height - 1]?.peers.length ?? 0);
  }

  #reported(peer, { hash, block_height, status }) {
    if (block_height === null) return;
    const outcome = `${status.kind} in block ${block_height}`;
    if (!this.final.has(hash)) this.final.set(hash, outcome);
    if (this.final.get(hash) !== outcome)
      this.fail(`${peer.name} reports ${hash} ${outcome}, but it was ${this.final.get(hash)}`);
  }
}
