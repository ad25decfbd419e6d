import { Agent, buildConnector } from "undici";
import { WebSocket } from "ws";
import { messageOf } from "../errors.js";
import { authHeaders, ConnectError, closeError, type Transport } from "../transport/transport.js";

/** The largest reply or WebSocket message. */
const MAX_REPLY_BYTES = 1 << 30;
/** HTTP connections to one peer. Further requests wait for a free one. */
const MAX_CONNECTIONS = 128;
const CALL_LIMITS = { connections: MAX_CONNECTIONS, maxResponseSize: MAX_REPLY_BYTES };
/** A socket that brings nothing for one such period, not even the answer to a ping, is dead. */
const HEARTBEAT_MS = 30_000;

// Idle connections do not keep the process alive. Deadlines are the caller's, so undici's own are off.
function createAgent(ca: string | undefined, limits: Agent.Options): Agent {
  const connector = buildConnector({ ca });
  return new Agent({
    ...limits,
    headersTimeout: 0,
    bodyTimeout: 0,
    connect: (options, done) =>
      connector(options, (...result) => {
        const [cause] = result;
        return cause ? done(new ConnectError(messageOf(cause), { cause }), null) : done(...result);
      }),
  });
}

/** Clients that trust the same authorities share their connections. Streams have no end, so they are kept apart. */
const shared = new Map<string | undefined, { readonly calls: Agent; readonly streams: Agent }>();

function targetOf({ origin, pathname, search }: URL): { origin: string; path: string } {
  return { origin, path: pathname + search };
}

function watchHeartbeat(socket: WebSocket, onSilence: () => void): void {
  let heard = true;
  const hear = (): void => {
    heard = true;
  };
  const timer = setInterval(() => {
    if (heard) socket.ping();
    else onSilence();
    heard = false;
  }, HEARTBEAT_MS).unref();
  socket.on("pong", hear).on("message", hear);
  socket.on("close", () => clearInterval(timer));
}

/** `undici` and `ws`. With `ca`, only the authorities in that PEM text are trusted. */
export function nodeTransport(ca: string | undefined): Transport {
  const agents = shared.get(ca) ?? { calls: createAgent(ca, CALL_LIMITS), streams: createAgent(ca, {}) };
  shared.set(ca, agents);
  return {
    async request({ url, headers, body, signal }) {
      const method = body === undefined ? "GET" : "POST";
      const reply = await agents.calls.request({ ...targetOf(url), method, headers, body, signal });
      const challenge = reply.headers["www-authenticate"]?.toString();
      return { status: reply.statusCode, challenge, body: new Uint8Array(await reply.body.arrayBuffer()) };
    },

    async stream({ url, headers, signal }) {
      const reply = await agents.streams.request({ ...targetOf(url), method: "GET", headers, signal });
      const challenge = reply.headers["www-authenticate"]?.toString();
      // A failure between two reads is thrown by the next.
      const chunks = reply.body.on("error", () => undefined)[Symbol.asyncIterator]();
      return { status: reply.statusCode, challenge, read: async () => (await chunks.next()).value };
    },

    connect({ url, auth, protocols, subscription, onSent, onMessage, onEnd }) {
      const options = { ca, headers: authHeaders(auth), maxPayload: MAX_REPLY_BYTES, perMessageDeflate: false };
      const socket = new WebSocket(url, protocols, options);
      socket.on("open", () => {
        // Nothing acknowledges a subscription, but a peer answers a ping only after reading what came before it.
        socket.send(subscription);
        socket.ping();
        watchHeartbeat(socket, () => onEnd(new Error(`the peer did not answer a ping in ${HEARTBEAT_MS} ms`)));
      });
      socket.once("pong", () => onSent(true));
      socket.on("message", (data: Buffer, isBinary) => isBinary && onMessage(data));
      socket.on("unexpected-response", (_, { statusCode }) => onEnd(new Error(`HTTP ${statusCode}`), statusCode));
      socket.on("error", (error) => onEnd(error));
      socket.on("close", (code, reason) => onEnd(closeError(code, reason.toString())));
      return () => {
        // Waiting for the peer's half of the goodbye would let a silent peer keep the process alive.
        if (socket.readyState === WebSocket.OPEN) socket.close(1000);
        socket.terminate();
      };
    },
  };
}
