import type { PeerId } from "../../data-model/index.js";
import type { Environment } from "./environment.js";

/** A peer that has left this many calls in a row unanswered, or let its turn to lead pass, counts as away. */
const UNANSWERED_CALLS = 5;

/** Which peers seem to be away. A link alone does not tell: a frozen process keeps its connections open. */
export class Attendance {
  readonly #env: Environment;
  readonly #unanswered = new Map<PeerId, number>();

  constructor(env: Environment) {
    this.#env = env;
  }

  heard(peer: PeerId): void {
    this.#unanswered.delete(peer);
  }

  /** These peers have been sent something that a working peer answers. */
  expect(peers: readonly PeerId[]): void {
    for (const peer of peers) this.#unanswered.set(peer, (this.#unanswered.get(peer) ?? 0) + 1);
  }

  missedTurn(leader: PeerId): void {
    this.#unanswered.set(leader, UNANSWERED_CALLS);
  }

  isAbsent(peer: PeerId): boolean {
    const { settings, links } = this.#env;
    if (peer === settings.keyPair.publicKey) return false;
    return !links.isConnected(peer) || (this.#unanswered.get(peer) ?? 0) >= UNANSWERED_CALLS;
  }
}
