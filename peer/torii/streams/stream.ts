import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Log } from "../../log.js";
import type { Pacer } from "../pacer.js";

/** Close codes of RFC 6455 and its registry. */
export const CLOSE = { goingAway: 1001, malformed: 1007, policy: 1008, internal: 1011, tryLater: 1013 } as const;

const REASON_BYTES = 123;
const STEP_WORK = 512;
const BYTES_PER_WORK = 128;

/** What a stream sends. */
export interface Feed {
  /** How long the client may leave the connection full. */
  readonly stallMs: number;
  /**
   * Called when the connection has room. Gives the next message; or a number, for that much work
   * done without finding one; or `undefined`, until the stream is woken.
   */
  next(): Uint8Array | number | undefined;
  /** Called once, when the stream ends for any reason. */
  stop(): void;
}

/** Refuses a subscription, with the code and reason to close with. */
export class BadSubscription extends Error {
  override readonly name = "BadSubscription";
  readonly code: number;

  constructor(code: number, reason: string) {
    super(reason);
    this.code = code;
  }
}

/** A close frame holds a short reason, and it must end on a whole character. */
function closeReason(reason: string): Buffer {
  const room = Buffer.alloc(REASON_BYTES);
  return room.subarray(0, room.write(reason));
}

/** Moves a feed's messages to a WebSocket as fast as its client reads them, and no faster. */
export class Stream {
  readonly #socket: WebSocket;
  readonly #connection: Duplex;
  readonly #pace: Pacer;
  readonly #log: Log;
  #feed: Feed | undefined;
  #stall: NodeJS.Timeout | undefined;

  constructor(socket: WebSocket, connection: Duplex, pace: Pacer, log: Log) {
    this.#socket = socket;
    this.#connection = connection;
    this.#pace = pace;
    this.#log = log;
    socket.once("close", () => this.#stop());
    // The library has already begun to close the socket, with the code that fits.
    socket.on("error", () => this.#stop());
    connection.on("drain", () => {
      clearTimeout(this.#stall);
      this.#stall = undefined;
      this.wake();
    });
  }

  start(feed: Feed): void {
    this.#feed = feed;
    this.wake();
  }

  /** Says that the feed may have more. */
  wake(): void {
    if (this.#feed !== undefined && this.#stall === undefined) this.#pace(this.#step);
  }

  close(code: number, reason: string): void {
    this.#stop();
    this.#socket.close(code, closeReason(reason));
  }

  /** Closes the stream for whatever was thrown while serving it. */
  fail(error: unknown): void {
    if (error instanceof BadSubscription) {
      this.close(error.code, error.message);
      return;
    }
    this.#log.error({ err: error }, "A stream failed");
    this.close(CLOSE.internal, "The peer failed to serve this stream; its log has the cause");
  }

  #stop(): void {
    clearTimeout(this.#stall);
    this.#feed?.stop();
    this.#feed = undefined;
  }

  readonly #step = (): boolean => {
    const feed = this.#feed;
    if (feed === undefined || this.#socket.readyState !== this.#socket.OPEN) return false;
    if (this.#connection.writableLength >= this.#connection.writableHighWaterMark) {
      const reason = `The subscriber reads too slowly: its connection stayed full for ${feed.stallMs} ms`;
      this.#stall ??= setTimeout(() => this.close(CLOSE.policy, reason), feed.stallMs);
      return false;
    }
    // One system call for all the messages of a step.
    this.#connection.cork();
    try {
      return this.#sendSome(feed);
    } catch (error) {
      this.fail(error);
      return false;
    } finally {
      this.#connection.uncork();
    }
  };

  #sendSome(feed: Feed): boolean {
    for (let work = 0; work < STEP_WORK; work++) {
      const next = feed.next();
      if (next === undefined) return false;
      if (typeof next !== "number") this.#socket.send(next);
      work += typeof next === "number" ? next : next.length / BYTES_PER_WORK;
    }
    return true;
  }
}
