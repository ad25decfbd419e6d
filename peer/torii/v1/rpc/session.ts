// One WebSocket of `/rpc-ws`. Its messages are answered one at a time, and no faster than it reads the replies.
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { AccountId, JsonValue } from "../../../../data-model/index.js";
import { type Audience, isRegistered, notRegistered, switchedOff } from "../../access/readers.js";
import type { Lease } from "../../byte-pool.js";
import { withSnapshot } from "../../context.js";
import { SMALL_MESSAGE_BYTES } from "../../http/buffers.js";
import { problem, Refused, SHUTTING_DOWN } from "../../http/replies.js";
import { answerPings } from "../../streams/pings.js";
import { CLOSE } from "../../streams/stream.js";
import type { Services, Streamed } from "../route.js";
import { CODES, RpcError } from "./protocol.js";
import type { Caller, Rpc, Subscriptions } from "./rpc.js";
import { type Outlet, Subscription } from "./subscription.js";

const CONTROL_FRAME_HEAD_BYTES = 6;

export interface Accepted {
  readonly request: IncomingMessage;
  readonly connection: Duplex;
  readonly socket: WebSocket;
  /** `null` if reading is open. */
  readonly account: AccountId | null;
}

export class Session implements Outlet, Subscriptions {
  readonly #services: Services;
  readonly #rpc: Rpc;
  readonly #accepted: Accepted;
  readonly #caller: Caller;
  readonly #input: Lease;
  readonly #output: Lease;
  readonly #waiting: Buffer[] = [];
  readonly #subscriptions = new Map<JsonValue | undefined, Subscription>();
  #unstarted: (() => void)[] = [];
  #lastSubscription = 0;
  /** Of the message that has begun to arrive, and of those that wait or are being answered. */
  #arrivingBytes = 0;
  #waitingBytes = 0;

  constructor(services: Services, rpc: Rpc, accepted: Accepted) {
    const { request, connection, socket, account } = accepted;
    this.#services = services;
    this.#rpc = rpc;
    this.#accepted = accepted;
    this.#input = services.pool.lease();
    this.#output = services.pool.lease();
    this.#caller = { request, subscriptions: this, account: async () => account, admit: async (to) => this.#admit(to) };
    answerPings(socket, connection);
    this.#meterInput();
    connection.on("drain", () => {
      for (const subscription of this.#subscriptions.values()) subscription.emit("drain");
    });
    socket.on("message", (message: Buffer) => this.#take(message));
    // The library has already begun to close the socket, with the code that fits.
    socket.on("error", () => this.#stop()).once("close", () => this.#stop());
  }

  get isFull(): boolean {
    return this.#accepted.connection.writableNeedDrain;
  }

  send(messages: readonly string[]): void {
    const { connection, socket } = this.#accepted;
    connection.cork();
    for (const message of messages) socket.send(message);
    connection.uncork();
  }

  terminate(): void {
    this.#accepted.socket.terminate();
  }

  add({ start }: Streamed, withHeartbeats: boolean): number {
    const limit = this.#services.context.limits.rpcSubscriptions;
    if (this.#subscriptions.size >= limit)
      throw new RpcError(CODES.limit, `A connection may have ${limit} subscriptions`);
    const number = ++this.#lastSubscription;
    const subscription = new Subscription(number, this, withHeartbeats);
    this.#subscriptions.set(
      number,
      subscription.once("close", () => this.#subscriptions.delete(number)),
    );
    this.#unstarted.push(() => subscription.destroyed || start(subscription));
    return number;
  }

  remove(number: JsonValue | undefined): boolean {
    const subscription = this.#subscriptions.get(number);
    subscription?.cancel();
    return subscription !== undefined;
  }

  // The proof was checked at the handshake, and the connection may outlive it. It may not outlive the account.
  #admit(audience: Audience): void {
    const { context } = this.#services;
    const { account } = this.#accepted;
    if (context.closing.aborted) throw new Refused(SHUTTING_DOWN);
    const off = switchedOff(context, "/rpc", audience);
    if (off !== undefined) throw new Refused(off);
    if (audience === "anyone" || account === null) return;
    if (withSnapshot(context.backend, (snapshot) => isRegistered(snapshot, account))) return;
    throw new Refused(problem(403, notRegistered(account)));
  }

  #meterInput(): void {
    const { connection, socket } = this.#accepted;
    const forget = (payload: Buffer): void => {
      this.#arrivingBytes -= payload.length + CONTROL_FRAME_HEAD_BYTES;
    };
    socket.on("ping", forget).on("pong", forget);
    connection.prependListener("data", (chunk: Buffer) => {
      this.#arrivingBytes += chunk.length;
    });
    // By now the library has seen the chunk, and has reported what it completed.
    connection.on("data", () => this.#charge(this.#input, this.#arrivingBytes + this.#waitingBytes));
  }

  #charge(lease: Lease, bytes: number): boolean {
    const { connection, socket } = this.#accepted;
    if (socket.readyState !== socket.OPEN) return false;
    if (lease.resize(bytes)) return true;
    socket.close(CLOSE.tryLater, "Too many large messages are on their way");
    connection.destroy();
    return false;
  }

  #take(message: Buffer): void {
    this.#arrivingBytes = 0;
    this.#waitingBytes += message.length;
    if (this.#waiting.push(message) === 1) void this.#serve();
  }

  async #serve(): Promise<void> {
    const { socket } = this.#accepted;
    socket.pause();
    for (let message = this.#waiting[0]; message !== undefined; message = this.#waiting[0]) {
      if (socket.readyState === socket.OPEN) await this.#answer(message);
      this.#waiting.shift();
      this.#waitingBytes -= message.length;
      this.#output.resize(0);
      this.#charge(this.#input, this.#arrivingBytes + this.#waitingBytes);
    }
    socket.resume();
  }

  async #answer(message: Buffer): Promise<void> {
    const { socket } = this.#accepted;
    const { context, turns } = this.#services;
    const work = async (): Promise<Buffer | undefined> => this.#rpc.answer(message, this.#caller, this.#output);
    // This rejects only once Torii has closed.
    const reply = await Promise.resolve(turns.answer(work, message.length > SMALL_MESSAGE_BYTES)).catch(
      () => undefined,
    );
    if (reply !== undefined && this.#charge(this.#output, reply.length)) {
      const stall = setTimeout(() => this.terminate(), context.limits.eventStallMs).unref();
      await new Promise((resolve) => socket.send(reply, { binary: false }, resolve));
      clearTimeout(stall);
    }
    if (socket.readyState !== socket.OPEN) return this.#stop();
    for (const start of this.#unstarted) start();
    this.#unstarted = [];
  }

  #stop(): void {
    for (const subscription of this.#subscriptions.values()) subscription.cancel();
    this.#input.resize(0);
  }
}
