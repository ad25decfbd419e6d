import {
  createServer,
  IncomingMessage,
  type RequestListener,
  type Server,
  type ServerOptions,
  STATUS_CODES,
} from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { TlsIdentity } from "../../config/peer-config.js";
import { type Context, onClosing } from "../context.js";
import type { Limits } from "../limits.js";
import { boundPipelining } from "./pipelining.js";
import { busy, errorAt, type Reply } from "./replies.js";

/** How long a refused client may go on sending, so that it reads the refusal instead of a reset. */
const LINGER_MS = 1000;

export const STREAM_PATHS = ["/events", "/block/stream"] as const;

export const RPC_SOCKET_PATH = "/rpc-ws";

export function pathOf({ url = "" }: IncomingMessage): string {
  const end = url.indexOf("?");
  return end < 0 ? url : url.slice(0, end);
}

// Node hands every request with an `Upgrade` header to the upgrade listener. Java's HTTP client and
// `curl --http2` offer `h2c` on ordinary requests, which must be answered as if they had not.
class Request extends IncomingMessage {
  declare offersUpgrade: boolean;

  get upgrade(): boolean {
    if (!this.offersUpgrade || this.headers.upgrade?.toLowerCase() !== "websocket") return false;
    return [...STREAM_PATHS, RPC_SOCKET_PATH].some((path) => path === pathOf(this));
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

/** Answers on a connection that has no request to answer through, and ends it. */
export function refuseConnection(socket: Duplex, { status, headers, body }: Reply): void {
  const fields = Object.entries({ ...headers, connection: "close" }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.on("error", () => socket.destroy());
  socket.end(
    Buffer.concat([Buffer.from(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${fields.join("")}\r\n`), body]),
  );
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

interface ParseError extends Error {
  readonly code?: string;
  readonly rawPacket?: Buffer;
}

function malformed({ code, rawPacket }: ParseError, limits: Limits): Reply {
  // Empty unless the request began in the packet that spoilt it.
  const url = /^[A-Z]+ (\S*)/.exec(rawPacket?.toString("latin1", 0, 32) ?? "")?.[1] ?? "";
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") return errorAt(url, 408, "The request took too long to arrive");
  if (code !== "HPE_HEADER_OVERFLOW") return errorAt(url, 400, "The request is not valid HTTP/1.1");
  // Node does not say which part overflowed. It was the URL unless a header line shows in time.
  const lineEnd = rawPacket?.subarray(0, limits.headBytes).indexOf("\n") ?? -1;
  return errorAt(url, lineEnd < 0 ? 414 : 431, `The URL and the headers may take ${limits.headBytes} bytes together`);
}

function tlsServer({ limits, log }: Context, { certificates, key }: TlsIdentity, options: ServerOptions): Server {
  // No reason to stay down: consensus does not need the certificate.
  for (const { subject, validFrom, validTo } of certificates) {
    if (Date.now() >= Date.parse(validFrom) && Date.now() <= Date.parse(validTo)) continue;
    log.warn({ subject, validFrom, validTo }, "A certificate in `torii.tls.certificate_file` is not valid today");
  }
  const identity = { cert: certificates.join(""), key: key.export({ type: "pkcs8", format: "pem" }) };
  return createTlsServer({ ...options, ...identity, minVersion: "TLSv1.2", handshakeTimeout: limits.headTimeoutMs })
    .prependListener("tlsClientError", (_error, socket) => socket.destroy())
    .on("secureConnection", (socket) => socket.setMaxListeners(0));
}

/** An HTTP or HTTPS server that keeps to the limits on connections, and drops them all when Torii closes. */
export function httpServer(context: Context, listener: RequestListener): Server {
  const { limits } = context;
  const { tls } = context.config.torii;
  const options = {
    IncomingMessage: Request,
    maxHeaderSize: limits.headBytes,
    headersTimeout: limits.headTimeoutMs,
    requestTimeout: limits.requestTimeoutMs,
    connectionsCheckingInterval: limits.headTimeoutMs / 4,
    keepAliveTimeout: limits.idleConnectionMs,
    // TCP probes find the subscribers that vanished without a word.
    keepAlive: true,
    keepAliveInitialDelay: 60_000,
  };
  const server: Server = tls === null ? createServer(options) : tlsServer(context, tls, options);
  server.on("request", boundPipelining(limits, listener));
  server.timeout = limits.idleConnectionMs;

  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    if (sockets.size >= limits.connections) {
      // Over TLS, a reply would cost a handshake.
      if (tls === null) refuseConnection(socket, busy(`it has ${limits.connections} connections open`));
      socket.destroy();
      return;
    }
    sockets.add(socket);
    // Each pipelined reply may listen for the close.
    socket.setMaxListeners(0).once("close", () => sockets.delete(socket));
  });
  server.on("clientError", (error: ParseError, socket) => {
    if (socket.writable) refuseConnection(socket, malformed(error, limits));
    else if (!socket.writableEnded) socket.destroy();
  });
  // Deferred until the streams have written their close frames.
  onClosing(context, () =>
    queueMicrotask(() => {
      for (const socket of sockets) socket.destroy();
    }),
  );
  return server;
}
