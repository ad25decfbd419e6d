import type { Socket } from "node:net";
import { DecodeError, type KeyPair, type Peer, type PeerId } from "../../data-model/index.js";
import { Channel } from "./channel.js";
import { Control, disagreement, type Greeting, type Hello, isProven, signHello } from "./handshake.js";

/** How long a connection may take to prove a key. */
export const HANDSHAKE_TIMEOUT_MS = 10_000;

// Keys in control messages are only compared with keys that the ledger has checked.
const CONTROL_DECODING = { trusted: true, maxItems: 4096 };

export interface LinkHost {
  readonly keyPair: KeyPair;
  greeting(): Greeting;
  admits(key: PeerId, height: number): boolean;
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
  readonly #deadline: NodeJS.Timeout;
  #session: Uint8Array = new Uint8Array();
  #heard = false;
  #up = false;

  constructor(socket: Socket, dialled: PeerId | undefined, host: LinkHost) {
    this.dialled = dialled;
    this.#host = host;
    this.#deadline = setTimeout(() => this.channel.close("the handshake timed out"), HANDSHAKE_TIMEOUT_MS);
    this.channel = new Channel(socket, dialled !== undefined, {
      open: (session) => {
        this.#session = session;
        if (dialled !== undefined) this.#sendHello();
      },
      message: (bytes, control) => this.#receive(bytes, control),
      close: (reason) => {
        clearTimeout(this.#deadline);
        host.closed(this, reason);
      },
    });
  }

  /** Whether the other side answered the encryption handshake, and so is a peer of some network. */
  get answered(): boolean {
    return this.#session.length > 0;
  }

  /** For a link that has closed: whether the other side hung up on this side's hello. */
  get wasRefused(): boolean {
    return this.answered && !this.#heard;
  }

  sendControl(message: Control): void {
    this.channel.send(Control.encode(message), true);
  }

  #sendHello(): void {
    const hello = signHello(this.#host.greeting(), this.#host.keyPair, this.#session, this.dialled !== undefined);
    this.sendControl(Control.Hello(hello));
  }

  #receive(bytes: Uint8Array, control: boolean): void {
    const { remote } = this;
    this.#heard = true;
    if (this.#up && remote !== undefined && !control) {
      this.#host.message(remote.key, bytes);
      return;
    }
    const message = control ? decodeControl(bytes) : undefined;
    if (message?.kind === "Hello" && remote === undefined) this.#onHello(message.value);
    else if (message?.kind === "Welcome" && remote !== undefined && !this.#up) this.#open(remote);
    else if (message?.kind === "Addresses" && remote !== undefined && this.#up) {
      this.#host.addresses(remote.key, message.value);
    } else this.channel.close("it sent a message that does not belong there");
  }

  #onHello(hello: Hello): void {
    const fault = this.#helloFault(hello);
    if (fault !== undefined) {
      this.channel.close(fault);
      return;
    }
    this.channel.trust();
    if (this.dialled === undefined) this.#sendHello();
    else {
      this.sendControl(Control.Welcome);
      this.#open(hello.greeting);
    }
  }

  #helloFault(hello: Hello): string | undefined {
    const { key, height } = hello.greeting;
    if (this.dialled !== undefined && key !== this.dialled) return `that address belongs to ${key}`;
    // Before the signature, so that a stranger costs no check.
    if (!this.#host.admits(key, Number(height))) return "it is not a registered peer";
    if (!isProven(hello, this.#session, this.dialled === undefined)) return "it did not prove its key";
    this.remote = hello.greeting;
    return disagreement(this.#host.greeting(), hello.greeting);
  }

  #open(remote: Greeting): void {
    this.#up = true;
    clearTimeout(this.#deadline);
    this.#host.up(this, remote);
  }
}

function decodeControl(bytes: Uint8Array): Control | undefined {
  try {
    return Control.decode(bytes, CONTROL_DECODING);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
