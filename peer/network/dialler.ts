import { connect, type Socket } from "node:net";
import { hostAndPort, type PeerId } from "../../data-model/index.js";
import type { AddressBook } from "./address-book.js";
import { type Lookup, Resolver } from "./resolver.js";

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;

export interface DiallerHost {
  /** Whether the peer should have a link and has none. */
  wants(peer: PeerId): boolean;
  /** How long the peer must still wait for a link. */
  barredMs(peer: PeerId): number;
  opened(socket: Socket, peer: PeerId): void;
}

/** Calls the peers that have no link: one call to each at a time, with growing pauses, to each known address in turn. */
export class Dialler {
  readonly #book: AddressBook;
  readonly #host: DiallerHost;
  readonly #resolver: Resolver;
  /** Calls since the peer last had a link. */
  readonly #attempts = new Map<PeerId, number>();
  readonly #calling = new Set<PeerId>();
  readonly #pauses = new Map<PeerId, NodeJS.Timeout>();

  constructor(book: AddressBook, host: DiallerHost, lookup?: Lookup) {
    this.#book = book;
    this.#host = host;
    this.#resolver = new Resolver(lookup);
  }

  /** Cuts no pause short, so it may be asked after every block. */
  dial(peer: PeerId): void {
    if (this.#calling.has(peer) || this.#pauses.has(peer) || !this.#host.wants(peer)) return;
    const attempts = this.#attempts.get(peer) ?? 0;
    const candidates = this.#book.candidates(peer);
    const address = candidates[attempts % candidates.length];
    if (address === undefined) return;
    this.#attempts.set(peer, attempts + 1);
    this.#calling.add(peer);
    this.#host.opened(
      connect({ ...hostAndPort(address), autoSelectFamily: true, lookup: this.#resolver.lookup }),
      peer,
    );
  }

  /** Ends the pauses that failed calls led to. Those that a peer has earned go on. */
  forgetFailures(): void {
    this.#attempts.clear();
    for (const [peer, timer] of this.#pauses) {
      if (this.#host.barredMs(peer) > 0) continue;
      clearTimeout(timer);
      this.#pauses.delete(peer);
    }
  }

  linked(peer: PeerId): void {
    this.#attempts.delete(peer);
  }

  /** A connection with the peer has ended. `ours` says that this side dialled it. */
  ended(peer: PeerId, ours: boolean): void {
    if (ours) this.#calling.delete(peer);
    if (!this.#host.wants(peer) || (!ours && this.#pauses.has(peer))) return;
    const backoffMs = Math.min(FIRST_RETRY_MS * 2 ** (this.#attempts.get(peer) ?? 0), LONGEST_RETRY_MS);
    clearTimeout(this.#pauses.get(peer));
    const resume = (): void => {
      this.#pauses.delete(peer);
      if (this.#host.barredMs(peer) > 0) this.ended(peer, false);
      else this.dial(peer);
    };
    this.#pauses.set(peer, setTimeout(resume, backoffMs + this.#host.barredMs(peer)));
  }

  close(): void {
    for (const timer of this.#pauses.values()) clearTimeout(timer);
    this.#resolver.close();
  }
}
