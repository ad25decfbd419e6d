import { type JsonObject, type JsonValue, Peer, Status, wireSchema } from "../../data-model/index.js";
import type { BytePool } from "./byte-pool.js";
import { readConfiguration, writeConfiguration } from "./configuration.js";
import type { Context } from "./context.js";
import { causeChain, content, json, type Reply, SCALE_TYPE, text } from "./http/replies.js";
import type { Route } from "./http/router.js";
import { STREAM_PATHS } from "./http/server.js";
import { metricsRoute } from "./metrics/route.js";
import { transactionStatus } from "./transactions.js";

function wholeStatus(status: Status, accept: string | undefined): Reply {
  const reply = accept === SCALE_TYPE ? content(200, SCALE_TYPE, Status.encode(status)) : json(Status.toJSON(status));
  return { ...reply, headers: { ...reply.headers, vary: "accept" } };
}

function statusMember(status: Status, path: string): Reply {
  let member = Status.toJSON(status);
  for (const name of path.split("/")) {
    if (typeof member !== "object" || member === null || !Object.hasOwn(member, name)) {
      return causeChain(404, "Failed to find status segment by provided path", [`Path not found: "${path}"`]);
    }
    member = (member as JsonObject)[name] as JsonValue;
  }
  return json(member);
}

function get(url: string, answer: Route["answer"]): Route {
  return { method: "GET", url, answer };
}

/** Every route but the two signed POSTs and the WebSocket handshakes. */
export function routes(context: Context, pool: BytePool): Route[] {
  const { backend } = context;
  let schema: Reply | undefined;
  return [
    get("/health", () => text(200, "Healthy")),
    get("/api_version", () => text(200, "1")),
    get("/schema", () => {
      schema ??= json(wireSchema());
      return schema;
    }),
    get("/peers", () => json(backend.connectedPeers().map(Peer.format))),
    get("/status", ({ headers }) => wholeStatus(backend.status(), headers.accept)),
    get("/status/*", ({ params }) => statusMember(backend.status(), params["*"] ?? "")),
    get("/metrics", metricsRoute(context)),
    get("/configuration", () => readConfiguration(context)),
    { method: "POST", url: "/configuration", answer: ({ raw }) => writeConfiguration(context, pool, raw) },
    get("/debug/pprof/profile", () => text(501, "There is no profiler route: start the peer with `node --cpu-prof`")),
    get("/v1/transactions/:hash", ({ params }) => transactionStatus(backend, params.hash ?? "")),
    ...STREAM_PATHS.map((path) => get(path, () => text(400, "This route takes WebSocket connections only"))),
  ];
}
