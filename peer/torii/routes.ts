import type { IncomingMessage } from "node:http";
import { type JsonObject, type JsonValue, Peer, Status, wireSchema } from "../../data-model/index.js";
import { type Audience, type Readers, streamAudience } from "./access/readers.js";
import type { BytePool } from "./byte-pool.js";
import { readConfiguration, writeConfiguration } from "./configuration.js";
import type { Context } from "./context.js";
import { causeChain, content, json, Refused, type Reply, SCALE_TYPE, text } from "./http/replies.js";
import type { Route } from "./http/router.js";
import { STREAM_PATHS } from "./http/server.js";
import { metricsRoute } from "./metrics/route.js";

function wholeStatus(status: Status, accept: string | undefined): Reply {
  const reply = accept === SCALE_TYPE ? content(200, SCALE_TYPE, Status.encode(status)) : json(Status.toJSON(status));
  return { ...reply, headers: { ...reply.headers, vary: "accept, origin" } };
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

/** A probe needs no key to learn whether the peer is ready. The details are for those who may read. */
async function readiness({ backend }: Context, readers: Readers, request: IncomingMessage): Promise<Reply> {
  const { ready, reason, missing } = backend.readiness();
  const status = ready ? 200 : 503;
  try {
    await readers.admit(request, "operators");
    return json({ ready, reason, missing }, status);
  } catch (error) {
    if (error instanceof Refused) return json({ ready }, status);
    throw error;
  }
}

/** Every route but the signed POSTs, the JSON API and the WebSocket handshakes. */
export function routes(context: Context, pool: BytePool, readers: Readers): Route[] {
  const { backend } = context;
  const get = (url: string, audience: Audience, answer: Route["answer"]): Route => ({
    method: "GET",
    url,
    async answer(request) {
      await readers.admit(request.raw, audience);
      return answer(request);
    },
  });
  let schema: Reply | undefined;
  return [
    get("/health", "anyone", () => text(200, "Healthy")),
    get("/health/ready", "anyone", ({ raw }) => readiness(context, readers, raw)),
    get("/api_version", "anyone", () => text(200, "1")),
    get("/schema", "anyone", () => {
      schema ??= json(wireSchema());
      return schema;
    }),
    get("/debug/pprof/profile", "anyone", () =>
      text(501, "There is no profiler route: start the peer with `node --cpu-prof`"),
    ),
    get("/peers", "operators", () => json(backend.connectedPeers().map(Peer.format))),
    get("/status", "operators", ({ headers }) => wholeStatus(backend.status(), headers.accept)),
    get("/status/*", "operators", ({ params }) => statusMember(backend.status(), params["*"] ?? "")),
    get("/metrics", "operators", metricsRoute(context)),
    get("/configuration", "operators", () => readConfiguration(context)),
    { method: "POST", url: "/configuration", answer: ({ raw }) => writeConfiguration(context, pool, raw) },
    // A browser hides why a WebSocket was refused, so the SDK asks here.
    ...STREAM_PATHS.map((path) =>
      get(path, streamAudience(path), () => text(400, "This route takes WebSocket connections only")),
    ),
  ];
}
