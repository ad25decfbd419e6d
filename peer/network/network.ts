import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { type Hash, hostAndPort, type Peer, type PeerId, type SocketAddr } from "../../data-model/index.js";
import type { Log } from "../log.js";
import { AddressBook, isDialable } from "./address-book.js";
import { Allowance } from "./allowance.js";
import { Dialler } from "./dialler.js";
import { Control, type Greeting, greet, type Self } from "./handshake.js";
import { Link, type LinkHost } from "./link.js";
import { LinkLog } from "./link-log.js";
import type { Lookup } from "./resolver.js";
import { Strangers } from "./strangers.js";

/** New links with one peer: this many at once, and then one a second. Misbehaviour uses up as many. */
export const LINK_BURST = 8;
const LINK_REFILL_MS = 1000;

export interface NetworkOptions extends Self {
  readonly address: SocketAddr;
  readonly trustedPeers: readonly Peer[];
  readonly log: Log;
  /** Replaces the system's lookup of host names. */
  readonly lookup?: Lookup;
}

/** The peer, as the network sees it. */
export interface NetworkUser {
  tip(): { readonly height: number; readonly genesisHash: Hash | null };
  /** The registered peers. */
  members(): readonly PeerId[];
  /** The height that a linked peer last announced. */
  heightOf(peer: PeerId): number | undefined;
  linkUp(peer: PeerId): void;
  linkDown(peer: PeerId): void;
  receive(peer: PeerId, bytes: Uint8Array): void;
}

interface Established {
  readonly link: Link;
  readonly remote: Greeting;
}

/** What is remembered of a registered or configured peer from one link to the next. */
interface History {
  readonly links: Allowance;
  readonly log: LinkLog;
}

/** Keeps one encrypted link to each other peer. */
export class Network {
  readonly #options: NetworkOptions;
  readonly #boot = randomBytes(8).readBigUInt64LE();
  readonly #book: AddressBook;
  readonly #dialler: Dialler;
  readonly #server: Server = createServer((socket) => this.#accept(socket));
  readonly #strangers = new Strangers();
  readonly #all = new Set<Link>();
  readonly #established = new Map<PeerId, Established>();
  readonly #histories = new Map<PeerId, History>();
  #user: NetworkUser | undefined;
  /** The registered peers, as of the last refresh. */
  #members = new Set<PeerId>();

  constructor(options: NetworkOptions) {
    this.#options = options;
    this.#book = new AddressBook(options.trustedPeers);
    this.#dialler = new Dialler(
      this.#book,
      {
        wants: (peer) => !this.#established.has(peer) && this.#admits(peer, Number.POSITIVE_INFINITY),
        barredMs: (peer) => this.#history(peer).links.waitMs,
        opened: (socket, peer) => this.#open(socket, peer),
      },
      options.lookup,
    );
  }

  /** Rejects with the socket's own error if the address cannot be bound. */
  async listen(): Promise<void> {
    await once(this.#server.listen(hostAndPort(this.#options.address)), "listening");
    this.#server.on("error", (error) => this.#options.log.warn({ error }, "Could not accept a connection"));
  }

  start(user: NetworkUser): void {
    this.#user = user;
    this.refresh();
  }

  async close(): Promise<void> {
    this.#user = undefined;
    this.#dialler.close();
    this.#established.clear();
    for (const link of this.#all) link.close("this peer is stopping");
    if (this.#server.listening) await once(this.#server.close(), "close");
  }

  connected(): Peer[] {
    return [...this.#established].map(([id, { remote }]) => ({ id, address: remote.address }));
  }

  isConnected(peer: PeerId): boolean {
    return this.#established.has(peer);
  }

  send(peer: PeerId, message: Uint8Array): void {
    this.#established.get(peer)?.link.channel.send(message);
  }

  backlog(peer: PeerId): number {
    return this.#established.get(peer)?.link.channel.backlog ?? 0;
  }

  /** The bytes that the present link has carried. */
  traffic(peer: PeerId): { readonly sentBytes: number; readonly receivedBytes: number } {
    const channel = this.#established.get(peer)?.link.channel;
    return { sentBytes: channel?.bytesWritten ?? 0, receivedBytes: channel?.bytesRead ?? 0 };
  }

  /** Drops a peer that misbehaved. Its next link waits about two seconds at first, and nine if it goes on. */
  disconnect(peer: PeerId, reason: string): void {
    const link = this.#established.get(peer)?.link;
    if (link === undefined || link.channel.isClosed) return;
    this.#history(peer).links.spend(LINK_BURST);
    link.close(reason);
  }

  /** Brings the links in line with the registered peers. */
  refresh(): void {
    const user = this.#user;
    if (user === undefined) return;
    for (const [peer, { link, remote }] of this.#established) {
      if (this.#admits(peer, user.heightOf(peer) ?? Number(remote.height))) continue;
      this.#book.forget(peer);
      link.close("it is no longer a registered peer");
    }
    const members = user.members();
    // Calls to and from a newcomer were refused until now, and the next block may need its vote.
    if (members.some((peer) => !this.#members.has(peer))) this.#dialler.forgetFailures();
    this.#members = new Set(members);
    for (const peer of [...members, ...this.#book.configuredPeers]) this.#dialler.dial(peer);
  }

  // A configured peer that this one's ledger does not list may have joined in a block that it has yet to fetch.
  #admits(peer: PeerId, height: number): boolean {
    if (this.#user === undefined || peer === this.#options.keyPair.publicKey) return false;
    const own = this.#user.tip().height;
    return this.#user.members().includes(peer) || (this.#book.isConfigured(peer) && (own === 0 || height > own));
  }

  #objection(link: Link, { key, height }: Greeting): string | undefined {
    if (!this.#admits(key, Number(height))) return "it is not a registered peer";
    return link.dialled === undefined && this.#history(key).links.waitMs > 0 ? "it reconnects too often" : undefined;
  }

  #history(peer: PeerId): History {
    const history = this.#histories.get(peer) ?? {
      links: new Allowance(LINK_BURST, LINK_REFILL_MS),
      log: new LinkLog(peer, this.#options.log),
    };
    this.#histories.set(peer, history);
    return history;
  }

  #open(socket: Socket, dialled?: PeerId): Link {
    const host: LinkHost = {
      keyPair: this.#options.keyPair,
      greeting: () => greet(this.#options, this.#boot, this.#user?.tip() ?? { height: 0, genesisHash: null }),
      objection: (link, claimed) => this.#objection(link, claimed),
      forged: (link) => this.#strangers.forged(link),
      up: (link, remote) => this.#up(link, remote),
      message: (peer, bytes) => this.#user?.receive(peer, bytes),
      addresses: (source, peers) => this.#learn(source, peers),
      closed: (link, reason) => this.#closed(link, reason),
    };
    const link = new Link(socket, dialled, host);
    this.#all.add(link);
    return link;
  }

  #accept(socket: Socket): void {
    const address = socket.remoteAddress;
    if (this.#user === undefined || address === undefined || !this.#strangers.mayCall(address)) socket.destroy();
    else this.#strangers.add(this.#open(socket), address);
  }

  #up(link: Link, remote: Greeting): void {
    const peer = remote.key;
    const history = this.#history(peer);
    this.#strangers.delete(link);
    // The handshake may have begun before the peer was removed or barred.
    const objection = this.#objection(link, remote);
    const existing = this.#established.get(peer);
    if (objection !== undefined || (existing !== undefined && this.#prefers(existing, { link, remote }))) {
      link.close(objection ?? "a second connection");
      return;
    }
    history.links.spend(1);
    history.log.connected(remote.address);
    this.#established.set(peer, { link, remote });
    this.#dialler.linked(peer);
    existing?.link.close("a newer connection replaces it");
    const self = { id: this.#options.keyPair.publicKey, address: this.#options.publicAddress };
    link.sendControl(Control.Addresses([self, ...this.connected()].filter(({ address }) => isDialable(address))));
    this.#user?.linkUp(peer);
  }

  // When both sides dial at once, both keep the connection that the lower key began. Otherwise the newer one wins.
  #prefers(existing: Established, newer: Established): boolean {
    const isLower = this.#options.keyPair.publicKey < newer.remote.key;
    const lowerBegan = ({ link }: Established): boolean => (link.dialled !== undefined) === isLower;
    return existing.remote.boot === newer.remote.boot && lowerBegan(existing) && !lowerBegan(newer);
  }

  // Addresses are kept for any key, as one may be registered in a block that this peer has yet to fetch,
  // but only registered and configured peers are ever dialled.
  #learn(source: PeerId, peers: readonly Peer[]): void {
    this.#book.report(source, peers);
    for (const { id } of peers) this.#dialler.dial(id);
  }

  #closed(link: Link, reason: string): void {
    this.#all.delete(link);
    this.#strangers.delete(link);
    const user = this.#user;
    if (user === undefined) return;
    const peer = peerOf(link);
    if (peer === undefined) {
      this.#options.log.debug({ reason }, "Refused a connection");
      return;
    }
    const wasCurrent = this.#established.get(peer)?.link === link;
    if (wasCurrent) this.#established.delete(peer);
    // After two dials at once, the other side may close the spare connection before this side has the lasting one.
    const handingOver = wasCurrent && link.channel.endedByRemote && this.#isLinking(peer);
    if (!this.#established.has(peer) && !handingOver) this.#history(peer).log.lost(reason, link.answered);
    if (wasCurrent) user.linkDown(peer);
    this.#dialler.ended(peer, link.dialled !== undefined);
  }

  #isLinking(peer: PeerId): boolean {
    return [...this.#all].some((link) => peerOf(link) === peer && link.isPromising);
  }
}

function peerOf(link: Link): PeerId | undefined {
  return link.dialled ?? link.remote?.key;
}
