import { type PeerId, quorumOf } from "../../data-model/index.js";
import type { Decided, Settled } from "./block.js";
import { openCertified, successionFault, type Tip } from "./certified.js";
import type { Chain } from "./chain.js";
import { Alarm } from "./clock.js";
import { type Environment, Misbehaviour, PeerError } from "./environment.js";
import { executeGenesis, GENESIS_CERTIFICATE } from "./genesis.js";
import { type CertifiedBlock, MAX_REPLY_BLOCKS, Message } from "./messages.js";

/** A reply stops at the first block that takes it past this size. */
const REPLY_BYTES = 2 * 1024 * 1024;
/** A peer that is one block behind is usually just about to decide that block itself. */
const GRACE_MS = 250;
/** The wait for a reply doubles with each failure, up to `MOST_FAILURES`. A later reply still counts. */
const FIRST_PATIENCE_MS = 2000;
const MOST_FAILURES = 3;

export interface CatchUpHost {
  /** Whether this peer is taking part in a round. */
  isDeciding(): boolean;
  /** The commit that is under way, if any. */
  committing(): Promise<void> | undefined;
  commit(decided: readonly Decided[]): Promise<void>;
  caughtUp(): void;
}

function sizeOf({ body, receipts, diff }: CertifiedBlock): number {
  return [...body.transactions, receipts, diff].reduce((size, bytes) => size + bytes.length, 0);
}

/** Fetches the blocks that this peer lacks, and serves those that others lack. Certified results are applied, not executed. */
export class CatchUp {
  /** The height that each linked peer last announced. */
  readonly heights = new Map<PeerId, number>();
  readonly #env: Environment;
  readonly #chain: Chain;
  readonly #host: CatchUpHost;
  /** Requests that each peer has left unanswered. The peer with the fewest is asked first. */
  readonly #failures = new Map<PeerId, number>();
  readonly #request: Alarm;
  readonly #patience: Alarm;
  #asked: { readonly peer: PeerId; readonly from: number } | undefined;
  #requests = 0;
  #applying = false;

  constructor(env: Environment, chain: Chain, host: CatchUpHost) {
    this.#env = env;
    this.#chain = chain;
    this.#host = host;
    this.#request = new Alarm(env.clock, () => this.#ask());
    this.#patience = new Alarm(env.clock, () => this.#finish());
  }

  /** A height that some honest peer has reached: more peers claim it than can be faulty. */
  get knownHeight(): number {
    const { peers } = this.#chain;
    const claims = peers.map((peer) => this.heights.get(peer) ?? 0).sort((a, b) => b - a);
    return claims[peers.length - quorumOf(peers.length)] ?? 0;
  }

  /** Whether the next block is certainly decided already. */
  get isBehind(): boolean {
    return this.#applying || this.knownHeight > this.#chain.height;
  }

  announced(peer: PeerId, height: number): void {
    this.heights.set(peer, height);
    // A peer that has failed before is waited for only while no better one is ahead.
    const asked = this.#asked?.peer;
    const isBetter = asked !== undefined && this.#failuresOf(peer) < this.#failuresOf(asked);
    if (isBetter && height > this.#chain.height && !this.#applying) this.#finish();
    this.#plan();
  }

  linkDown(peer: PeerId): void {
    this.heights.delete(peer);
    if (this.#asked?.peer === peer) this.#finish();
  }

  /** This peer's own height has changed. */
  advanced(): void {
    this.#request.clear();
    this.#plan();
  }

  serve(peer: PeerId, from: number): void {
    const { links } = this.#env;
    // A peer that asks faster than it reads gets no more until it has read.
    if (links.backlog(peer) > REPLY_BYTES) return;
    const blocks: CertifiedBlock[] = [];
    let size = 0;
    for (let height = Math.max(from, 1); height <= this.#chain.height; height++) {
      const block = this.#chain.certified(height);
      size += sizeOf(block);
      if (blocks.push(block) >= MAX_REPLY_BLOCKS || size >= REPLY_BYTES) break;
    }
    links.send(peer, Message.encode(Message.Blocks(blocks)));
  }

  /** Takes a reply, even a late one. Rejects with `Misbehaviour`. */
  async receive(peer: PeerId, blocks: readonly CertifiedBlock[]): Promise<void> {
    if (this.#applying) return;
    const before = this.#chain.height;
    this.#applying = true;
    try {
      for (let height = -1; height < this.#chain.height; ) {
        while (this.#host.committing()) await this.#host.committing();
        height = this.#chain.height;
        await this.#host.commit(this.#nextRun(blocks));
      }
    } finally {
      this.#applying = false;
      if (this.#asked?.peer === peer) this.#finish(true);
      else this.#plan();
      if (this.#chain.height > before) this.#host.caughtUp();
    }
  }

  /** The next blocks that can share one write, as a sync costs far more than a small block. */
  #nextRun(blocks: readonly CertifiedBlock[]): Decided[] {
    const { last, peers, height } = this.#chain;
    const start = blocks.findIndex(({ body }) => body.header.height === BigInt(height + 1));
    if (start < 0) return [];
    if (last === undefined) return [this.#genesis(blocks[start] as CertifiedBlock)];
    const run: Decided[] = [];
    const network = { chain: this.#env.settings.chain, genesis: this.#chain.genesisHash };
    let tip: Tip = { ...network, height, commitment: last.commitment, peers };
    let size = 0;
    for (const block of blocks.slice(start)) {
      const { commitment, certificate } = block;
      run.push({ block: this.#check(block, tip), certificate });
      tip = { ...tip, height: tip.height + 1, commitment };
      size += sizeOf(block);
      // New peers are read from the world, so their first block waits for this write.
      if (size >= REPLY_BYTES || commitment.next_peers_hash !== last.commitment.next_peers_hash) break;
    }
    return run;
  }

  #genesis({ body }: CertifiedBlock): Decided {
    const block = executeGenesis(this.#chain, this.#env.settings, body);
    if (typeof block === "string") throw new Misbehaviour(`an invalid genesis block: ${block}`);
    return { block, certificate: GENESIS_CERTIFICATE };
  }

  #check(block: CertifiedBlock, tip: Tip): Settled {
    const { height } = tip;
    const fault = successionFault(tip, block);
    if (fault === "certificate") throw new Misbehaviour("a false certificate");
    if (fault === "protocol") {
      throw new PeerError(
        `Block ${height + 1} is of protocol ${block.commitment.protocol}: upgrade Hifumi on this peer`,
      );
    }
    if (fault === "previous") {
      throw new PeerError(
        `A quorum built block ${height + 1} on another block ${height} than this peer holds. ` +
          "Check that it has the same genesis and version as the others, then start it on an empty store.",
      );
    }
    const settled = openCertified(block);
    if (typeof settled === "string") throw new Misbehaviour("a block or results other than the certified ones");
    return settled;
  }

  #plan(): void {
    const gap = Math.max(0, ...this.heights.values()) - this.#chain.height;
    if (gap <= 0 || this.#asked !== undefined) return;
    const closeBehind = gap === 1 && (this.#host.isDeciding() || this.#host.committing() !== undefined);
    this.#request.within(closeBehind ? GRACE_MS : 0);
  }

  #ask(): void {
    const from = this.#chain.height + 1;
    const ahead = [...this.heights].filter(([, height]) => height >= from).map(([peer]) => peer);
    const fewest = Math.min(...ahead.map((peer) => this.#failuresOf(peer)));
    const best = ahead.filter((peer) => this.#failuresOf(peer) === fewest);
    // In turn, so that a peer which answers as slowly as it may cannot set the pace.
    const peer = best[this.#requests++ % best.length];
    if (peer === undefined || this.#asked !== undefined || this.#applying) return;
    this.#asked = { peer, from };
    this.#env.links.send(peer, Message.encode(Message.GetBlocks(from)));
    this.#patience.within(FIRST_PATIENCE_MS * 2 ** fewest);
  }

  #failuresOf(peer: PeerId): number {
    return this.#failures.get(peer) ?? 0;
  }

  #finish(answered = false): void {
    if (this.#asked === undefined) return;
    const { peer, from } = this.#asked;
    // By whatever means the block came, a peer is credited only if it answered.
    const helped = answered && this.#chain.height >= from;
    this.#asked = undefined;
    this.#patience.clear();
    this.#failures.set(peer, helped ? 0 : Math.min(this.#failuresOf(peer) + 1, MOST_FAILURES));
    if (helped) this.#plan();
    else this.#request.within(GRACE_MS);
  }
}
