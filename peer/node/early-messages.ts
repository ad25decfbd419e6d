import type { PeerId } from "../../data-model/index.js";
import { MAX_BLOCK_BYTES } from "./block-rules.js";

/** How many heights ahead messages are kept, and how much from each peer. The rest is asked for again. */
const HEIGHTS_AHEAD = 4;
const MESSAGES_PER_PEER = 64;
const BYTES_PER_PEER = MAX_BLOCK_BYTES + 1024 * 1024;

export interface Early {
  readonly from: PeerId;
  readonly height: number;
  /** Not decoded, since that can take far more memory. */
  readonly bytes: Uint8Array;
}

/** Messages from peers that committed a moment sooner, kept until this one reaches their height. */
export class EarlyMessages {
  #kept: Early[] = [];

  /** Returns whether there was room. */
  keep(early: Early, nextHeight: number): boolean {
    const fromPeer = this.#kept.filter(({ from }) => from === early.from);
    const size = fromPeer.reduce((sum, { bytes }) => sum + bytes.length, early.bytes.length);
    const fits = fromPeer.length < MESSAGES_PER_PEER && size <= BYTES_PER_PEER;
    if (!fits || early.height > nextHeight + HEIGHTS_AHEAD) return false;
    this.#kept.push(early);
    return true;
  }

  /** Hands over the messages of a height, and drops those of earlier ones. */
  take(height: number): Early[] {
    const due = this.#kept.filter((early) => early.height === height);
    this.#kept = this.#kept.filter((early) => early.height > height);
    return due;
  }
}
