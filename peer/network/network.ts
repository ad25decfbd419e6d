import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";
import { type Hash, hostAndPort, type Peer, type PeerId, SocketAddr } from "../../data-model/index.js";
import type { Log } from "../log.js";
import { AddressBook } from "./address-book.js";
import { Control, type Greeting, greet, type Self } from "./handshake.js";
import { Link, type LinkHost } from "./link.js";

/** Incoming connections that have not yet proved a key. One more pushes out the oldest. */
export const MAX_HANDSHAKES = 128;

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;
const LONGEST_KEEP_ALIVE_MS = 5000;

export interface NetworkOptions extends Self {
  readonly address: SocketAddr;
  readonly trustedPeers: readonly Peer[];
  readonly idleTimeoutMs: number;
  readonly log: Log;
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
  heard: { bytes: number; silentMs: number };
}

interface Dialling {
  attempts: number;
  busy: boolean;
  timer?: NodeJS.Timeout;
}

/** Keeps one encrypted link to each other peer. */
export class Network {
  readonly #options: NetworkOptions;
  readonly #boot = randomBytes(8).readBigUInt64LE();
  readonly #book: AddressBook;
  readonly #server: Server = createServer((socket) => this.#accept(socket));
  readonly #all = new Set<Link>();
  readonly #handshakes = new Set<Link>();
  readonly #established = new Map<PeerId, Established>();
  readonly #dialling = new Map<PeerId, Dialling>();
  readonly #lastFault = new Map<PeerId, string>();
  #user: NetworkUser | undefined;
  #watchdog: NodeJS.Timeout | undefined;

  constructor(options: NetworkOptions) {
    this.#options = options;
    this.#book = new AddressBook(options.trustedPeers);
  }

  /** Rejects with the socket's own error if the address cannot be bound. */
  async listen(): Promise<void> {
    await once(this.#server.listen(hostAndPort(this.#options.address)), "listening");
    this.#server.on("error", (error) => this.#options.log.warn({ error }, "Could not accept a connection"));
  }

  start(user: NetworkUser): void {
    this.#user = user;
    const period = Math.max(1, Math.min(this.#options.idleTimeoutMs / 3, LONGEST_KEEP_ALIVE_MS));
    this.#watchdog = setInterval(() => this.#watch(period), period);
    this.refresh();
  }

  async close(): Promise<void> {
    this.#user = undefined;
    clearInterval(this.#watchdog);
    for (const { timer } of this.#dialling.values()) clearTimeout(timer);
    for (const link of this.#all) link.channel.close("this peer is stopping");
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

  disconnect(peer: PeerId, reason: string): void {
    this.#established.get(peer)?.link.channel.close(reason);
  }

  /** Brings the links in line with the registered peers. */
  refresh(): void {
    const user = this.#user;
    if (user === undefined) return;
    for (const [peer, { remote }] of this.#established) {
      const height = user.heightOf(peer) ?? Number(remote.height);
      if (!this.#admits(peer, height)) this.disconnect(peer, "it is no longer a registered peer");
    }
    for (const peer of [...user.members(), ...this.#book.configuredPeers]) this.#dial(peer);
  }

  // A configured peer that this one's ledger does not list may have joined in a block that it has yet to fetch.
  #admits(peer: PeerId, height: number): boolean {
    if (this.#user === undefined || peer === this.#options.keyPair.publicKey) return false;
    const own = this.#user.tip().height;
    return this.#user.members().includes(peer) || (this.#book.isConfigured(peer) && (own === 0 || height > own));
  }

  #open(socket: Socket, dialled?: PeerId): Link {
    const host: LinkHost = {
      keyPair: this.#options.keyPair,
      greeting: () => greet(this.#options, this.#boot, this.#user?.tip() ?? { height: 0, genesisHash: null }),
      admits: (peer, height) => this.#admits(peer, height),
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
    if (this.#user === undefined) {
      socket.destroy();
      return;
    }
    const [oldest] = this.#handshakes;
    if (this.#handshakes.size >= MAX_HANDSHAKES) oldest?.channel.close("too many handshakes at once");
    this.#handshakes.add(this.#open(socket));
  }

  #dial(peer: PeerId): void {
    const state = this.#dialling.get(peer) ?? { attempts: 0, busy: false };
    if (state.busy || this.#established.has(peer) || !this.#admits(peer, Number.POSITIVE_INFINITY)) return;
    const candidates = this.#book.candidates(peer);
    const address = candidates[state.attempts % candidates.length];
    if (address === undefined) return;
    clearTimeout(state.timer);
    this.#dialling.set(peer, { attempts: state.attempts + 1, busy: true });
    this.#open(connect({ ...hostAndPort(address), autoSelectFamily: true }), peer);
  }

  #redial(peer: PeerId): void {
    const state = this.#dialling.get(peer) ?? { attempts: 0, busy: false };
    clearTimeout(state.timer);
    state.timer = setTimeout(() => this.#dial(peer), Math.min(FIRST_RETRY_MS * 2 ** state.attempts, LONGEST_RETRY_MS));
    this.#dialling.set(peer, state);
  }

  #up(link: Link, remote: Greeting): void {
    const peer = remote.key;
    this.#handshakes.delete(link);
    const existing = this.#established.get(peer);
    // When both sides dial at once, both keep the connection that the lower key began.
    const preferred = (link.dialled !== undefined) === this.#options.keyPair.publicKey < peer;
    const sameDirection = (existing?.link.dialled !== undefined) === (link.dialled !== undefined);
    if (existing?.remote.boot === remote.boot && !preferred && !sameDirection) {
      link.channel.close("a second connection");
      return;
    }
    this.#established.set(peer, { link, remote, heard: { bytes: 0, silentMs: 0 } });
    this.#lastFault.delete(peer);
    if (existing === undefined) {
      this.#options.log.info({ peer, address: SocketAddr.format(remote.address) }, "Peer connected");
    } else existing.link.channel.close("a newer connection replaces it");
    const self = { id: this.#options.keyPair.publicKey, address: this.#options.publicAddress };
    link.sendControl(Control.Addresses([self, ...this.connected()]));
    this.#user?.linkUp(peer);
  }

  // Addresses are kept for any key, as one may be registered in a block that this peer has yet to fetch,
  // but only registered and configured peers are ever dialled.
  #learn(source: PeerId, peers: readonly Peer[]): void {
    this.#book.report(source, peers);
    for (const { id } of peers) if (!this.#dialling.has(id)) this.#dial(id);
  }

  #closed(link: Link, reason: string): void {
    this.#all.delete(link);
    this.#handshakes.delete(link);
    const peer = link.dialled ?? link.remote?.key;
    if (this.#user === undefined || peer === undefined) return;
    const state = this.#dialling.get(peer);
    if (state !== undefined && link.dialled !== undefined) state.busy = false;
    const current = this.#established.get(peer)?.link;
    if (current === link) {
      this.#established.delete(peer);
      if (state !== undefined) state.attempts = 0;
      this.#options.log.warn({ peer, reason }, "Peer disconnected");
      this.#user.linkDown(peer);
    } else if (current === undefined) this.#reportFault(peer, link, reason);
    if (!this.#established.has(peer)) this.#redial(peer);
  }

  // Once for each new reason, so that a peer that stays away does not fill the log.
  #reportFault(peer: PeerId, link: Link, cause: string): void {
    const reason = link.wasRefused
      ? "it refused this peer: check that this key is registered, and read its log"
      : cause;
    const kind = link.answered ? reason : "unreachable";
    if (this.#lastFault.get(peer) === kind) return;
    this.#lastFault.set(peer, kind);
    if (link.answered) this.#options.log.warn({ peer, reason }, "Cannot link with a peer");
    else this.#options.log.info({ peer, reason }, "Waiting for a peer");
  }

  // Silence is counted in ticks, so that a pause of this process is not blamed on the others.
  #watch(periodMs: number): void {
    for (const entry of this.#established.values()) {
      const { channel } = entry.link;
      const silentMs = channel.bytesRead === entry.heard.bytes ? entry.heard.silentMs + periodMs : 0;
      entry.heard = { bytes: channel.bytesRead, silentMs };
      if (silentMs >= this.#options.idleTimeoutMs) channel.close("it has been silent for network.idle_timeout_ms");
      else channel.keepAlive();
    }
  }
}
