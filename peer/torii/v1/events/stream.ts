import type { AccountId } from "../../../../data-model/index.js";
import type { PartReader, Snapshot } from "../../../ledger/storage.js";
import { isRegistered, notRegistered } from "../../access/readers.js";
import type { BytePool, Lease } from "../../byte-pool.js";
import { type Context, withSnapshot } from "../../context.js";
import { failure, problem, Refused, type Reply } from "../../http/replies.js";
import type { Pacer } from "../../pacer.js";
import type { Sink } from "../route.js";
import { endFrame, eventFrame, heartbeatFrame } from "./frames.js";
import { type Cursor, PAGE_EVENTS, type Pages, startOf } from "./pages.js";
import { endOf, follows, isEnd, type Position } from "./position.js";
import type { Selection } from "./selection.js";

/** A step ends with the message that takes it to this. Only a larger message counts against the shared memory. */
export const STEP_BYTES = 32 * 1024;
const RETRY_MS = 100;

/** What all streams of a peer share. */
export interface Shared {
  readonly context: Context;
  readonly pages: Pages;
  readonly pool: BytePool;
  readonly pace: Pacer;
  readonly streams: Set<EventStream>;
}

export interface StreamRequest {
  readonly after: Position;
  readonly lastHeight: number;
  readonly selection: Selection;
  readonly heartbeatMs: number;
  /** Whom it reads for, if reading is not open. */
  readonly account: AccountId | null;
}

/** Sends a client the stored events after its position, as fast as it reads them. So it has no backlog, and no gap. */
export class EventStream {
  readonly #shared: Shared;
  readonly #request: StreamRequest;
  readonly #response: Sink;
  readonly #lease: Lease;
  readonly #heartbeat: NodeJS.Timeout;
  /** Runs while the connection is full, or while a large message waits for memory. */
  #pause: NodeJS.Timeout | undefined;
  #position: Position;
  #cursor: Cursor;
  #owesHeartbeat = true;
  #unsent: Uint8Array[] = [];
  #unsentBytes = 0;
  /** The size of the message that found no room, so that waiting does not make it again. */
  #awaitedBytes = 0;
  /** The height at which its account was last seen to exist. */
  #admittedAt = 0;

  constructor(shared: Shared, request: StreamRequest, response: Sink) {
    const { after, heartbeatMs } = request;
    this.#shared = shared;
    this.#request = request;
    this.#response = response;
    this.#lease = shared.pool.lease();
    this.#position = after;
    this.#cursor = isEnd(after) ? startOf(after.height + 1) : startOf(after.height, after.receipt);
    this.#heartbeat = setInterval(() => {
      this.#owesHeartbeat = true;
      this.wake();
    }, heartbeatMs);
    shared.streams.add(this);
    response.on("drain", this.#resume);
    // A pipelined reply that is still waiting for its turn hears nothing of the connection's end.
    response.req.socket.once("close", this.#stop);
    this.wake();
  }

  /** Says that there may be more to send. */
  wake(): void {
    if (this.#pause === undefined) this.#shared.pace(this.#step);
  }

  end(reason: Reply): void {
    this.#endWith(endFrame(reason));
  }

  #endWith(last: Uint8Array): void {
    this.#stop();
    // The connection's buffer may hold a large message, which is no longer counted.
    if (this.#response.writableNeedDrain) this.#response.req.socket.destroy();
    else this.#response.end(last);
  }

  readonly #stop = (): void => {
    const { streams, pages } = this.#shared;
    clearInterval(this.#heartbeat);
    clearTimeout(this.#pause);
    this.#response.req.socket.off("close", this.#stop);
    this.#lease.resize(0);
    streams.delete(this);
    if (streams.size === 0) pages.clear();
  };

  readonly #resume = (): void => {
    clearTimeout(this.#pause);
    this.#pause = undefined;
    if (!this.#response.writableNeedDrain) this.#lease.resize(0);
    this.wake();
  };

  readonly #step = (): boolean => {
    const { context, streams } = this.#shared;
    if (!streams.has(this) || this.#pause !== undefined) return false;
    try {
      return withSnapshot(context.backend, (snapshot) => this.#advance(snapshot));
    } catch (error) {
      this.end(failure(error, "/v1/events", context.log));
      return false;
    }
  };

  /** Returns whether there is more to do at once. */
  #advance(snapshot: Snapshot): boolean {
    const heartbeat = (): Uint8Array => heartbeatFrame(this.#shared.context, snapshot.chain, this.#position);
    this.#checkAccount(snapshot);
    if (this.#isComplete()) {
      this.#endWith(heartbeat());
      return false;
    }
    if (this.#owesHeartbeat) this.#add(heartbeat());
    this.#owesHeartbeat = false;
    const hasMore = this.#gather(snapshot.chain);
    return this.#flush() && hasMore;
  }

  #isComplete(): boolean {
    return this.#cursor.height > this.#request.lastHeight;
  }

  /** Returns whether there is more to do. */
  #gather(chain: PartReader): boolean {
    if (!this.#lease.resize(this.#awaitedBytes)) return true;
    this.#awaitedBytes = 0;
    for (let read = 0; read < PAGE_EVENTS && this.#hasRoom(); ) {
      this.#skipBlocks(chain);
      if (this.#isComplete()) return true;
      if (this.#cursor.height > chain.height) return false;
      read += this.#readPage(chain);
    }
    return true;
  }

  // By the same snapshot as the events come from, so an account gets nothing of the block that removes it.
  #checkAccount(snapshot: Snapshot): void {
    const { account } = this.#request;
    if (account === null || this.#admittedAt === snapshot.chain.height) return;
    if (!isRegistered(snapshot, account)) throw new Refused(problem(403, notRegistered(account)));
    this.#admittedAt = snapshot.chain.height;
  }

  #skipBlocks(chain: PartReader): void {
    const { selection, lastHeight } = this.#request;
    const height = Math.min(selection.firstBlock(chain, this.#cursor.height), lastHeight + 1);
    if (height === this.#cursor.height) return;
    this.#cursor = startOf(height);
    this.#position = endOf(height - 1);
  }

  /** Returns how many events the page has. */
  #readPage(chain: PartReader): number {
    const { entries, next } = this.#shared.pages.at(chain, this.#cursor);
    for (const entry of entries) {
      if (!follows(entry.position, this.#position)) continue;
      if (!this.#hasRoom()) return entries.length;
      if (this.#request.selection.wants(entry)) {
        const frame = eventFrame(entry);
        if (!this.#lease.resize(frame.length)) {
          this.#awaitedBytes = frame.length;
          return entries.length;
        }
        this.#add(frame);
      }
      this.#position = entry.position;
    }
    this.#cursor = next;
    return entries.length;
  }

  #hasRoom(): boolean {
    return this.#unsentBytes < STEP_BYTES && this.#awaitedBytes === 0;
  }

  #add(frame: Uint8Array): void {
    this.#unsent.push(frame);
    this.#unsentBytes += frame.length;
  }

  /** Returns whether the stream can go on at once. */
  #flush(): boolean {
    // Only the last message can be large. Streams share it, so it is not copied.
    const large = (this.#unsent.at(-1)?.length ?? 0) > STEP_BYTES ? this.#unsent.pop() : undefined;
    let isFull = this.#unsent.length > 0 && !this.#response.write(Buffer.concat(this.#unsent));
    if (large !== undefined) isFull = !this.#response.write(large);
    this.#unsent = [];
    this.#unsentBytes = 0;
    const { socket } = this.#response.req;
    // Nothing is lost by that: the client comes back with its last id.
    if (isFull) this.#pause = setTimeout(() => socket.destroy(), this.#shared.context.limits.blockStallMs);
    else if (this.#awaitedBytes > 0) this.#pause = setTimeout(this.#resume, RETRY_MS);
    return this.#pause === undefined;
  }
}
