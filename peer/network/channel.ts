import type { Socket } from "node:net";
import SecretStream from "@hyperswarm/secret-stream";

/** The largest message: a full block with its receipts and diff. */
export const MAX_MESSAGE_BYTES = 160 * 1024 * 1024;
/** A peer that leaves more than this unread loses its link, and catches up when it returns. */
export const MAX_BACKLOG_BYTES = MAX_MESSAGE_BYTES + 64 * 1024 * 1024;
/** What a stranger may send before it has proved a key. */
export const MAX_HANDSHAKE_BYTES = 8192;

const FRAME_BYTES = 256 * 1024;
const KEEP_ALIVE = new Uint8Array(0);

// A frame's first byte: bit 0 says that the message goes on, bit 1 that it is the network's own.
const CONTINUES = 1;
const CONTROL = 2;

export interface ChannelListener {
  open(handshakeHash: Uint8Array): void;
  message(bytes: Uint8Array, control: boolean): void;
  close(reason: string): void;
}

/** An encrypted connection (Noise XX) that carries whole messages. It does not know who is at the other end. */
export class Channel {
  readonly #socket: Socket;
  readonly #stream: SecretStream;
  readonly #listener: ChannelListener;
  readonly #outbox: { readonly flags: number; readonly bytes: Uint8Array }[] = [];
  #backlog = 0;
  #blocked = false;
  #parts: Uint8Array[] = [];
  #partBytes = 0;
  #proven = false;
  #closed = false;

  constructor(socket: Socket, initiator: boolean, listener: ChannelListener) {
    this.#socket = socket;
    this.#listener = listener;
    socket.setNoDelay(true);
    this.#stream = new SecretStream(initiator, socket, { enableSend: false });
    this.#stream.on("connect", () => {
      if (!this.#closed) listener.open(this.#stream.handshakeHash);
    });
    this.#stream.on("data", (frame) => this.#receive(frame));
    this.#stream.on("drain", () => {
      this.#blocked = false;
      this.#pump();
    });
    this.#stream.on("error", (error) => this.close(error.message || "the connection failed"));
    this.#stream.on("end", () => this.close("the other side closed the connection"));
    this.#stream.on("close", () => this.close("the connection was closed"));
    // After the stream has attached its own reader, so that this one takes nothing from it.
    socket.once("resume", () => socket.on("data", () => this.#limitStranger()));
  }

  /** Bytes that wait to be sent. */
  get backlog(): number {
    return this.#backlog;
  }

  /** Grows with every byte that arrives, also within a long message. */
  get bytesRead(): number {
    return this.#socket.bytesRead;
  }

  /** Lifts the limit on strangers. */
  trust(): void {
    this.#proven = true;
  }

  send(message: Uint8Array, control = false): void {
    if (this.#closed) return;
    if (this.#backlog + message.length > MAX_BACKLOG_BYTES) {
      this.close("it reads too slowly");
      return;
    }
    for (let offset = 0; offset < message.length; offset += FRAME_BYTES) {
      const flags = (offset + FRAME_BYTES < message.length ? CONTINUES : 0) | (control ? CONTROL : 0);
      this.#outbox.push({ flags, bytes: message.subarray(offset, offset + FRAME_BYTES) });
    }
    this.#backlog += message.length;
    this.#pump();
  }

  keepAlive(): void {
    if (!this.#closed && !this.#blocked) this.#blocked = !this.#stream.write(KEEP_ALIVE);
  }

  close(reason: string): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#outbox.length = 0;
    this.#parts = [];
    this.#stream.destroy();
    this.#socket.destroy();
    // Later, so that a `send` never calls back into its caller.
    queueMicrotask(() => this.#listener.close(reason));
  }

  #pump(): void {
    while (!this.#blocked) {
      const next = this.#outbox.shift();
      if (next === undefined) return;
      this.#backlog -= next.bytes.length;
      this.#blocked = !this.#stream.write(Buffer.concat([Uint8Array.of(next.flags), next.bytes]));
    }
  }

  #limitStranger(): void {
    if (!this.#proven && this.#socket.bytesRead > MAX_HANDSHAKE_BYTES) this.close("its handshake is too long");
  }

  #receive(frame: Buffer): void {
    const flags = frame[0];
    if (this.#closed || flags === undefined) return;
    const part = frame.subarray(1);
    this.#partBytes += part.length;
    // Only full frames may continue, or tiny ones could pile up without reaching the limit.
    if (this.#partBytes > MAX_MESSAGE_BYTES || (flags & CONTINUES && part.length !== FRAME_BYTES)) {
      this.close("it sent an oversized or broken message");
      return;
    }
    this.#parts.push(part);
    if (flags & CONTINUES) return;
    const message = this.#parts.length === 1 ? part : Buffer.concat(this.#parts);
    this.#parts = [];
    this.#partBytes = 0;
    this.#listener.message(message, (flags & CONTROL) !== 0);
  }
}
