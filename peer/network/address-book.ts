import { type Peer, type PeerId, SocketAddr } from "../../data-model/index.js";

const MAX_HOST_LENGTH = 253;

export function isDialable({ kind, value }: SocketAddr): boolean {
  return value.port > 0 && (kind !== "Host" || (value.host.length <= MAX_HOST_LENGTH && /^[\w.-]+$/.test(value.host)));
}

/** Where each peer might be reached: as configured, as it says itself, and as other peers say. */
export class AddressBook {
  readonly #configured: ReadonlyMap<PeerId, SocketAddr>;
  /** Each source's latest list, so that a lying source can neither push out a true address nor pile up false ones. */
  readonly #reports = new Map<PeerId, ReadonlyMap<PeerId, SocketAddr>>();

  constructor(configured: readonly Peer[]) {
    this.#configured = new Map(configured.map(({ id, address }) => [id, address]));
  }

  get configuredPeers(): Iterable<PeerId> {
    return this.#configured.keys();
  }

  isConfigured(peer: PeerId): boolean {
    return this.#configured.has(peer);
  }

  report(source: PeerId, peers: readonly Peer[]): void {
    const dialable = peers.filter(({ address }) => isDialable(address));
    this.#reports.set(source, new Map(dialable.map(({ id, address }) => [id, address])));
  }

  /** Drops what a peer has reported, once it is no longer registered. */
  forget(source: PeerId): void {
    this.#reports.delete(source);
  }

  /** Without repeats, the most trusted first. */
  candidates(peer: PeerId): SocketAddr[] {
    const sources = [this.#configured, this.#reports.get(peer), ...this.#reports.values()];
    const addresses = sources.flatMap((source) => source?.get(peer) ?? []);
    return [...new Map(addresses.map((address) => [SocketAddr.format(address), address])).values()];
  }
}
