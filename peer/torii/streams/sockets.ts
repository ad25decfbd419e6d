import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { type AccountId, DecodeError } from "../../../data-model/index.js";
import { originRefusal } from "../access/origins.js";
import { type Readers, SUBPROTOCOL, streamAudience, switchedOff } from "../access/readers.js";
import { bytePool, type Lease } from "../byte-pool.js";
import { type Context, onClosing } from "../context.js";
import { busy, failure } from "../http/replies.js";
import { pathOf, refuseConnection } from "../http/server.js";
import type { Turns } from "../http/turns.js";
import { WebSocketServer } from "../libraries.js";
import { pacer } from "../pacer.js";
import { blockFeeds } from "./blocks.js";
import { eventFeeds } from "./event-hub.js";
import { answerPings } from "./pings.js";
import { CLOSE, type Feed, Stream } from "./stream.js";
import { endWithAccounts } from "./tenure.js";

type Upgrade = (request: IncomingMessage, connection: Duplex, head: Buffer) => void;

/** Turns a client's first message into its feed. Throws a `DecodeError` or a `BadSubscription`. */
type Subscribe = (request: Uint8Array, stream: Stream) => Feed;

/** Room for a few dozen filters, which is never refused for lack of memory. */
const SMALL_SUBSCRIPTION_BYTES = 2048;
const CONTROL_FRAME_HEAD_BYTES = 6;

/** Charges `lease` with the subscription, and with any message that has begun to arrive. */
function meterInput(socket: WebSocket, connection: Duplex, lease: Lease, overdrawn: () => void): void {
  let subscription: number | undefined;
  let arriving = 0;
  const forget = (payload: Buffer): void => {
    arriving -= payload.length + CONTROL_FRAME_HEAD_BYTES;
  };
  connection.prependListener("data", (chunk: Buffer) => {
    arriving += chunk.length;
  });
  socket.on("ping", forget).on("pong", forget);
  socket.on("message", (message: Buffer, binary) => {
    if (binary) subscription ??= message.length;
    arriving = 0;
  });
  // By now the library has seen the chunk, and has reported what it completed.
  connection.on("data", () => {
    if (!lease.resize((subscription ?? 0) + arriving)) overdrawn();
  });
  socket.once("close", () => lease.resize(0));
}

function awaitSubscription(
  socket: WebSocket,
  stream: Stream,
  timeoutMs: number,
  take: (request: Buffer) => void,
): void {
  const late = `No subscription arrived as a binary message within ${timeoutMs} ms`;
  const timer = setTimeout(() => stream.close(CLOSE.policy, late), timeoutMs).unref();
  socket.once("close", () => clearTimeout(timer));
  socket.on("message", function first(message: Buffer, binary) {
    if (!binary) return;
    socket.off("message", first);
    clearTimeout(timer);
    take(message);
  });
}

function begin(stream: Stream, subscribe: Subscribe, request: Uint8Array): void {
  try {
    stream.start(subscribe(request, stream));
  } catch (error) {
    if (error instanceof DecodeError) stream.close(CLOSE.malformed, `Could not decode subscription: ${error.message}`);
    else stream.fail(error);
  }
}

/** Gives what opens streams for an account, or (`null`) for anyone. */
function streamOpener(context: Context, turns: Turns): (account: AccountId | null) => Upgrade {
  const { limits, log } = context;
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: limits.subscriptionBytes,
    maxFragments: 256,
    maxBufferedChunks: 1024,
    // The default would echo the first one offered, which may be a proof.
    handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
  });
  const events = eventFeeds(context);
  const blocks = blockFeeds(context);
  const pool = bytePool(limits.heldSubscriptionBytes, SMALL_SUBSCRIPTION_BYTES);
  const pace = pacer();
  const streams = new Map<Stream, AccountId | null>();
  if (context.config.torii.readAccess === "accounts") endWithAccounts(context, streams);
  onClosing(context, () => {
    for (const stream of streams.keys()) stream.close(CLOSE.goingAway, "The peer is shutting down");
  });

  return (account) => (request, connection, head) => {
    if (streams.size >= limits.streams) {
      refuseConnection(connection, busy(`it has ${limits.streams} WebSockets open`));
      return;
    }
    server.handleUpgrade(request, connection, head, (socket) => {
      const stream = new Stream(socket, connection, pace, log);
      streams.set(stream, account);
      socket.once("close", () => streams.delete(stream));
      meterInput(socket, connection, pool.lease(), () => {
        stream.close(CLOSE.tryLater, "The peer holds too many large subscriptions");
        connection.destroy();
      });
      const subscribe = pathOf(request) === "/events" ? events : blocks;
      // Clients take the answer to a ping to mean that the subscription before it is in place.
      const holdPongs = answerPings(socket, connection);
      awaitSubscription(socket, stream, limits.subscribeTimeoutMs, (message) => {
        holdPongs(true);
        turns.start(() => {
          if (socket.readyState === socket.OPEN) begin(stream, subscribe, message);
          holdPongs(false);
        });
      });
    });
  };
}

/** The listener for upgrades on `/events` and `/block/stream`. */
export function webSockets(context: Context, readers: Readers, turns: Turns): Upgrade {
  const { allowedOrigins, readAccess } = context.config.torii;
  const openFor = streamOpener(context, turns);
  return (request, connection, head) => {
    const path = pathOf(request);
    const refusal = originRefusal(allowedOrigins, request) ?? switchedOff(context, path, streamAudience(path));
    if (refusal !== undefined) return refuseConnection(connection, refusal);
    if (readAccess === "open") return openFor(null)(request, connection, head);
    // Node has taken its own listener off, and the proof may take a while.
    connection.on("error", () => connection.destroy());
    readers.accountOf(request).then(
      (account) => openFor(account)(request, connection, head),
      (error: unknown) => refuseConnection(connection, failure(error, path, context.log)),
    );
  };
}
