// Plugins read the ledger through the JSON API, on a port of their own: the public one may want TLS and a read proof,
// and its limits may be used up by others.
import { randomBytes } from "node:crypto";
import { once, setMaxListeners } from "node:events";
import type { AddressInfo } from "node:net";
import type { Setup } from "../../plugin/runtime/protocol.js";
import { bearsToken } from "../torii/access/admin.js";
import { Readers } from "../torii/access/readers.js";
import { bytePool } from "../torii/byte-pool.js";
import type { Context } from "../torii/context.js";
import { SMALL_MESSAGE_BYTES } from "../torii/http/buffers.js";
import { httpServer } from "../torii/http/server.js";
import { Turns } from "../torii/http/turns.js";
import { LIMITS } from "../torii/limits.js";
import { lazyApi, serveApi } from "../torii/v1/index.js";

export type GatewayOptions = Pick<Context, "config" | "backend" | "modules" | "logControl" | "log">;

export interface Gateway {
  readonly access: Setup["gateway"];
  close(): void;
}

/** It listens on loopback, and answers only those who have the password that it makes up. */
export async function openGateway(options: GatewayOptions): Promise<Gateway> {
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const torii = { ...options.config.torii, readAccess: "open", uncheckedReads: "all", tls: null } as const;
  const context = { ...options, config: { ...options.config, torii }, limits: LIMITS, closing: closing.signal };
  const pool = bytePool(LIMITS.bufferedHttpBytes, SMALL_MESSAGE_BYTES);
  const services = { context, pool, turns: new Turns(context), readers: new Readers(context) };
  const api = lazyApi(services);
  const basicAuth = { login: "plugin", password: randomBytes(32).toString("hex") };
  const token = btoa(`${basicAuth.login}:${basicAuth.password}`);
  const server = httpServer(context, ({ headers }, response) => {
    if (bearsToken(token, { authorization: headers.authorization?.replace(/^Basic/, "Bearer") })) {
      void serveApi(api, services, response);
    } else response.writeHead(401).end();
  });
  await once(server.listen({ host: "127.0.0.1", port: 0 }), "listening");
  server.on("error", (error) => options.log.warn({ err: error }, "A plugin's connection could not be accepted"));
  return {
    access: { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, basicAuth },
    close() {
      server.close();
      closing.abort();
    },
  };
}
