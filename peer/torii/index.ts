import { once, setMaxListeners } from "node:events";
import type { RequestListener, Server } from "node:http";
import type { AddressInfo } from "node:net";
import { hostAndPort } from "../../data-model/index.js";
import { withCors } from "./access/origins.js";
import { Readers } from "./access/readers.js";
import { batchRoute } from "./batch.js";
import { bytePool } from "./byte-pool.js";
import type { Context } from "./context.js";
import { SMALL_MESSAGE_BYTES } from "./http/buffers.js";
import { router } from "./http/router.js";
import { httpServer, pathOf, RPC_SOCKET_PATH } from "./http/server.js";
import { serveSigned } from "./http/signed-routes.js";
import { Turns } from "./http/turns.js";
import { LIMITS, type Limits } from "./limits.js";
import { queryRoute } from "./queries/route.js";
import { routes } from "./routes.js";
import { webSockets } from "./streams/sockets.js";
import { submitRoute } from "./transactions.js";
import { isApiPath, lazyApi, orJson, serveApi } from "./v1/index.js";

/** Connections that may wait to be accepted. Clients open hundreds at once. */
const LISTEN_BACKLOG = 4096;

export interface ToriiOptions
  extends Pick<Context, "config" | "backend" | "modules" | "plugins" | "logControl" | "log"> {
  /** Lets a test reach a limit with little work. */
  readonly limits?: Partial<Limits>;
}

export interface Torii {
  readonly port: number;
  /** Drops every connection and releases every snapshot. The backend is not called again. */
  close(): Promise<void>;
}

async function listen(context: Context): Promise<Server> {
  const pool = bytePool(context.limits.bufferedHttpBytes, SMALL_MESSAGE_BYTES);
  const turns = new Turns(context);
  const readers = new Readers(context);
  const services = { context, pool, turns, readers };
  const api = lazyApi(services);
  const signed = new Map([
    ["/transaction", submitRoute(context)],
    ["/query", queryRoute(context)],
    ["/v1/transactions", orJson(batchRoute(context, turns), api)],
  ]);
  const others = await router(context, pool, routes(context, pool, readers), [...signed.keys()]);
  const serve: RequestListener = (request, response) => {
    const path = pathOf(request);
    const route = request.method === "POST" ? signed.get(path) : undefined;
    if (route !== undefined) void serveSigned(context, pool, turns, route, response);
    else if (isApiPath(path)) void serveApi(api, services, response);
    else others(request, response);
  };
  const server = httpServer(context, withCors(context.config.torii.allowedOrigins, serve));
  const streams = webSockets(context, readers, turns);
  server.on("upgrade", (request, connection, head) =>
    (pathOf(request) === RPC_SOCKET_PATH ? api.upgrade : streams)(request, connection, head),
  );

  const { host, port } = hostAndPort(context.config.torii.address);
  // `localhost` may resolve to `::1` first, which clients that dial 127.0.0.1 would not reach.
  server.listen({ host: host === "localhost" ? "127.0.0.1" : host, port, backlog: LISTEN_BACKLOG });
  await once(server, "listening");
  server.on("error", (error) => context.log.warn({ err: error }, "A connection could not be accepted"));
  return server;
}

/** Serves the public API. Rejects with the system's own error if the address cannot be bound. */
export async function startTorii(options: ToriiOptions): Promise<Torii> {
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const context = { ...options, limits: { ...LIMITS, ...options.limits }, closing: closing.signal };
  const server = await listen(context).catch((error: unknown) => {
    closing.abort();
    throw error;
  });
  const closed = new Promise<void>((resolve) => server.once("close", resolve));
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      if (server.listening) server.close();
      closing.abort();
      return closed;
    },
  };
}
