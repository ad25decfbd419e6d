import type { Socket } from "node:net";
import type { KeyPair, Peer, PeerId } from "../../data-model/index.js";
import { Channel } from "./channel.js";
import { Control, decodeControl, disagreement, type Greeting, type Hello, isProven, signHello } from "./handshake.js";

/** How long a connection may take to prove a key. */
export const HANDSHAKE_TIMEOUT_MS = 10_000;

const SHORTEST_IDLE_TIMEOUT_MS = 1000;
const LONGEST_KEEP_ALIVE_MS = 5000;
const REFUSED = "it refused this peer: check that this peer's key is registered there, and read its log";

export interface LinkHost {
  readonly keyPair: KeyPair;
  greeting(): Greeting;
  /** Why the peer that a hello names, as yet without proof, may have no link. */
  objection(link: Link, claimed: Greeting): string | undefined;
  /** A hello's signature was false. */
  forged(link: Link): void;
  up(link: Link, remote: Greeting): void;
  message(from: PeerId, bytes: Uint8Array): void;
  addresses(from: PeerId, peers: readonly Peer[]): void;
  closed(link: Link, reason: string): void;
}

/** One connection, from its handshake to its end. */
export class Link {
  readonly channel: Channel;
  /** The peer that this side dialled, or `undefined` if the other side called. */
  readonly dialled: PeerId | undefined;
  /** Set once the other side has proved its key. */
  remote: Greeting | undefined;
  readonly #host: LinkHost;
  /** The handshake's deadline, and then the watch for silence. */
  #timer: NodeJS.Timeout;
  #session: Uint8Array = new Uint8Array();
  #disagreement: string | undefined;
  #up = false;

  constructor(socket: Socket, dialled: PeerId | undefined, host: LinkHost) {
    this.dialled = dialled;
    this.#host = host;
    this.#timer = setTimeout(() => this.close("the handshake timed out"), HANDSHAKE_TIMEOUT_MS);
    this.channel = new Channel(socket, dialled !== undefined, {
      open: (session) => {
        this.#session = session;
        if (dialled !== undefined) this.#sendHello();
      },
      message: (bytes, control) => this.#receive(bytes, control),
      close: (reason) => {
        clearTimeout(this.#timer);
        host.closed(this, this.#disagreement ?? (this.#wasRefused() ? REFUSED : reason));
      },
    });
  }

  /** Whether the other side answered the encryption handshake, and so is a peer of some network. */
  get answered(): boolean {
    return this.#session.length > 0;
  }

  /** Whether it is past the encryption handshake, and nothing yet speaks against it. */
  get isPromising(): boolean {
    return this.answered && this.#disagreement === undefined;
  }

  sendControl(message: Control): void {
    this.channel.send(Control.encode(message), true);
  }

  close(reason: string): void {
    this.channel.close(reason);
  }

  // Whether the other side hung up on this side's hello.
  #wasRefused(): boolean {
    const sentHello = this.dialled === undefined ? this.remote !== undefined : this.answered;
    return sentHello && !this.#up && this.channel.endedByRemote;
  }

  #sendHello(): void {
    const hello = signHello(this.#host.greeting(), this.#host.keyPair, this.#session, this.dialled !== undefined);
    this.sendControl(Control.Hello(hello));
  }

  #receive(bytes: Uint8Array, control: boolean): void {
    const { remote } = this;
    if (this.#up && remote !== undefined && !control) {
      this.#host.message(remote.key, bytes);
      return;
    }
    const message = control && this.#disagreement === undefined ? decodeControl(bytes) : undefined;
    if (message?.kind === "Hello" && remote === undefined) this.#onHello(message.value);
    else if (message?.kind === "Welcome" && remote !== undefined && !this.#up) this.#open(remote);
    else if (message?.kind === "Addresses" && remote !== undefined && this.#up) {
      this.#host.addresses(remote.key, message.value);
    } else this.close("it sent a message that does not belong there");
  }

  #onHello(hello: Hello): void {
    const { greeting } = hello;
    if (!this.#accepts(hello)) return;
    this.remote = greeting;
    this.#disagreement = disagreement(this.#host.greeting(), greeting);
    if (this.#disagreement === undefined) this.channel.trust();
    // A registered caller gets this side's hello even if they disagree, so that its own log can name the cause.
    if (this.dialled === undefined) this.#sendHello();
    else if (this.#disagreement !== undefined) this.close(this.#disagreement);
    else {
      this.sendControl(Control.Welcome);
      this.#open(greeting);
    }
  }

  #accepts(hello: Hello): boolean {
    const { key } = hello.greeting;
    const isOther = this.dialled !== undefined && key !== this.dialled;
    // Before the signature, so that a stranger costs no check.
    const objection = isOther ? `that address belongs to ${key}` : this.#host.objection(this, hello.greeting);
    if (objection === undefined && isProven(hello, this.#session, this.dialled === undefined)) return true;
    this.close(objection ?? "it did not prove its key");
    if (objection === undefined) this.#host.forged(this);
    return false;
  }

  #open(remote: Greeting): void {
    this.#up = true;
    clearTimeout(this.#timer);
    this.#timer = this.#watch(remote);
    this.#host.up(this, remote);
  }

  // Silence is counted in ticks, so that a pause of this process is not blamed on the other side.
  #watch(remote: Greeting): NodeJS.Timeout {
    const patienceMs = ({ idleTimeoutMs }: Greeting): number => Math.max(idleTimeoutMs, SHORTEST_IDLE_TIMEOUT_MS);
    const ownMs = patienceMs(this.#host.greeting());
    const periodMs = Math.min(ownMs / 3, patienceMs(remote) / 3, LONGEST_KEEP_ALIVE_MS);
    let bytesRead = 0;
    let silentMs = 0;
    return setInterval(() => {
      silentMs = this.channel.bytesRead === bytesRead ? silentMs + periodMs : 0;
      bytesRead = this.channel.bytesRead;
      if (silentMs >= ownMs) this.close("it has been silent for network.idle_timeout_ms");
      else this.channel.keepAlive();
    }, periodMs);
  }
}
