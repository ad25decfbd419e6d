import type { Socket } from "node:net";
import SecretStream from "@hyperswarm/secret-stream";

/** The largest message: a full block with its receipts and diff. */
export const MAX_MESSAGE_BYTES = 160 * 1024 * 1024;
/** A peer that leaves more than this unread loses its link, and catches up when it returns. */
export const MAX_BACKLOG_BYTES = MAX_MESSAGE_BYTES + 64 * 1024 * 1024;
/** The same for their number, since a small message takes far more memory than its bytes. */
export const MAX_BACKLOG_FRAMES = 65_536;
/** What a stranger may send before it has proved a key. */
export const MAX_HANDSHAKE_BYTES = 8192;

const FRAME_BYTES = 256 * 1024;
// The stream puts each frame's length in front of it, in this many little-endian bytes.
const LENGTH_BYTES = 3;
// Once its frames have taken this long in one turn of the event loop, a connection waits for the next.
const TURN_MS = 20;
const KEEP_ALIVE = new Uint8Array(0);

// A frame's first byte: bit 0 says that the message goes on, bit 1 that it is the network's own.
const CONTINUES = 1;
const CONTROL = 2;

export interface ChannelListener {
  open(handshakeHash: Uint8Array): void;
  message(bytes: Uint8Array, control: boolean): void;
  close(reason: string): void;
}

interface Frame {
  readonly flags: number;
  readonly bytes: Uint8Array;
}

/** Follows the lengths in a stream's raw bytes, and gives the size that it will have when its last frame is whole. */
function announcedSize(): (chunk: Uint8Array) => number {
  let read = 0;
  let announced = 0;
  let length: number[] = [];
  return (chunk) => {
    const end = read + chunk.length;
    while (announced < end && announced <= MAX_HANDSHAKE_BYTES) {
      if (length.push(chunk[announced++ - read] as number) < LENGTH_BYTES) continue;
      announced += Buffer.from(length).readUIntLE(0, LENGTH_BYTES);
      length = [];
    }
    read = end;
    return announced;
  };
}

/** An encrypted connection (Noise XX) that carries whole messages. It does not know who is at the other end. */
export class Channel {
  readonly #socket: Socket;
  readonly #stream: SecretStream;
  readonly #listener: ChannelListener;
  readonly #limitStranger: (chunk: Uint8Array) => void;
  /** A queue as two stacks: frames enter the first, and leave from the end of the second. */
  #queued: Frame[] = [];
  #leaving: Frame[] = [];
  #backlog = 0;
  #blocked = false;
  #parts: Uint8Array[] = [];
  #partBytes = 0;
  #turnStartMs: number | undefined;
  #closed = false;
  #endedByRemote = false;

  constructor(socket: Socket, initiator: boolean, listener: ChannelListener) {
    this.#socket = socket;
    this.#listener = listener;
    socket.setNoDelay(true);
    this.#stream = new SecretStream(initiator, socket, { enableSend: false, filterZeroByteMessages: true });
    this.#stream.on("connect", () => {
      if (!this.#closed) listener.open(this.#stream.handshakeHash);
    });
    this.#stream.on("data", (frame) => this.#receiveInTurn(frame));
    this.#stream.on("drain", () => {
      this.#blocked = false;
      this.#pump();
    });
    this.#stream.on("error", (error) => this.#end(error.message || "the connection failed"));
    this.#stream.on("end", () => this.#end("the other side closed the connection"));
    this.#stream.on("close", () => this.#end("the connection was closed"));
    const sizeAfter = announcedSize();
    this.#limitStranger = (chunk) => {
      if (sizeAfter(chunk) > MAX_HANDSHAKE_BYTES) this.close("its handshake is too long");
    };
    // Ahead of the stream's own reader, which would set 16 MiB aside on the word of three bytes.
    socket.prependListener("data", this.#limitStranger);
  }

  /** Bytes that wait to be sent. */
  get backlog(): number {
    return this.#backlog;
  }

  /** Grows with every byte that arrives, also within a long message. */
  get bytesRead(): number {
    return this.#socket.bytesRead;
  }

  get bytesWritten(): number {
    return this.#socket.bytesWritten;
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  /** For a closed channel: whether the other side or the network closed it, and not this side. */
  get endedByRemote(): boolean {
    return this.#endedByRemote;
  }

  /** Lifts the limit on strangers. */
  trust(): void {
    this.#socket.off("data", this.#limitStranger);
  }

  send(message: Uint8Array, control = false): void {
    if (this.#closed) return;
    const frames = this.#queued.length + this.#leaving.length;
    if (this.#backlog + message.length > MAX_BACKLOG_BYTES || frames >= MAX_BACKLOG_FRAMES) {
      this.close("it reads too slowly");
      return;
    }
    for (let offset = 0; offset === 0 || offset < message.length; offset += FRAME_BYTES) {
      const flags = (offset + FRAME_BYTES < message.length ? CONTINUES : 0) | (control ? CONTROL : 0);
      this.#queued.push({ flags, bytes: message.subarray(offset, offset + FRAME_BYTES) });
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
    this.#queued = [];
    this.#leaving = [];
    this.#parts = [];
    this.#stream.destroy();
    this.#socket.destroy();
    // Later, so that a `send` never calls back into its caller.
    queueMicrotask(() => this.#listener.close(reason));
  }

  #end(reason: string): void {
    this.#endedByRemote ||= !this.#closed;
    this.close(reason);
  }

  #pump(): void {
    while (!this.#blocked) {
      if (this.#leaving.length === 0) [this.#leaving, this.#queued] = [this.#queued.reverse(), this.#leaving];
      const next = this.#leaving.pop();
      if (next === undefined) return;
      this.#backlog -= next.bytes.length;
      this.#blocked = !this.#stream.write(Buffer.concat([Uint8Array.of(next.flags), next.bytes]));
    }
  }

  // A flood on one connection must not starve the others. While the stream is paused, TCP holds the sender back.
  #receiveInTurn(frame: Buffer): void {
    if (this.#turnStartMs === undefined) {
      this.#turnStartMs = performance.now();
      setImmediate(() => {
        this.#turnStartMs = undefined;
        if (!this.#closed) this.#stream.resume();
      });
    }
    this.#receive(frame);
    if (performance.now() - this.#turnStartMs > TURN_MS) this.#stream.pause();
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
