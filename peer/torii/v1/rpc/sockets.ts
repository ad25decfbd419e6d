// The handshake of `/rpc-ws`.
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { originRefusal } from "../../access/origins.js";
import { SUBPROTOCOL } from "../../access/readers.js";
import { onClosing } from "../../context.js";
import { busy, Refused, SHUTTING_DOWN } from "../../http/replies.js";
import { WebSocketServer } from "../../libraries.js";
import { CLOSE } from "../../streams/stream.js";
import type { Services } from "../route.js";
import { accountIn } from "../serve.js";
import type { Rpc } from "./rpc.js";
import { Session } from "./session.js";

/** Rejects with the refusal, which is then the caller's to send. */
export type Upgrade = (request: IncomingMessage, connection: Duplex, head: Buffer) => Promise<void>;

export function rpcSockets(services: Services, rpc: Rpc): Upgrade {
  const { context } = services;
  const { closing, config, limits } = context;
  const server = new WebSocketServer({
    noServer: true,
    autoPong: false,
    maxPayload: limits.bodyBytes,
    maxFragments: 1024,
    maxBufferedChunks: 4096,
    // The default would echo the first one offered, which may be a proof.
    handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
  });
  onClosing(context, () => {
    for (const socket of server.clients) socket.close(CLOSE.goingAway, "The peer is shutting down");
  });
  return async (request, connection, head) => {
    const foreignPage = originRefusal(config.torii.allowedOrigins, request);
    if (foreignPage !== undefined) throw new Refused(foreignPage);
    const account = await accountIn(services, request);
    if (closing.aborted) throw new Refused(SHUTTING_DOWN);
    if (server.clients.size >= limits.rpcSockets) {
      throw new Refused(busy(`it has ${limits.rpcSockets} WebSockets open for JSON-RPC`, request.url));
    }
    server.handleUpgrade(request, connection, head, (socket) => {
      new Session(services, rpc, { request, connection, socket, account });
    });
  };
}
