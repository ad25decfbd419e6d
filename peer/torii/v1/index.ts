// The JSON API, JSON-RPC and the pages. They load on their first request, so that they cost a peer's start nothing.
import type { ServerResponse } from "node:http";
import { isJson, send } from "../http/buffers.js";
import { failure, Refused, type Reply, SHUTTING_DOWN } from "../http/replies.js";
import { refuseConnection } from "../http/server.js";
import type { SignedRoute } from "../http/signed-routes.js";
import type { Services, Streamed } from "./route.js";
import type { Loaded } from "./routes.js";
import type { Api } from "./serve.js";

const PATHS = /^\/(?:v1|rpc|rpc-ws|docs|console|openapi\.json)(?:\/|$)/;

export function isApiPath(path: string): boolean {
  return PATHS.test(path);
}

export function lazyApi(services: Services): Api & Pick<Loaded, "upgrade"> {
  const { closing, log } = services.context;
  let loading: Promise<Loaded> | undefined;
  const loaded = (): Promise<Loaded> => {
    loading ??= import("./routes.js").then(({ load }) => {
      if (closing.aborted) throw new Refused(SHUTTING_DOWN);
      return load(services);
    });
    return loading;
  };
  const api: Api = (request, body) =>
    loaded().then(
      ({ answer }) => answer(request, body),
      (error: unknown) => failure(error, request.url ?? "", log),
    );
  const upgrade: Loaded["upgrade"] = (request, connection, head) => {
    // Node has taken its own listener off.
    connection.on("error", () => connection.destroy());
    return loaded()
      .then((parts) => parts.upgrade(request, connection, head))
      .catch((error: unknown) => refuseConnection(connection, failure(error, request.url ?? "", log)));
  };
  return Object.assign(api, { upgrade });
}

/** Leaves a route's SCALE bodies on their short path, and hands JSON ones to its declaration. */
export function orJson(signed: SignedRoute, api: Api): SignedRoute {
  return {
    ...signed,
    answer: (body, request) => (isJson(body) ? (api(request, body) as Promise<Reply>) : signed.answer(body, request)),
  };
}

function startStream({ headers, start }: Streamed, response: ServerResponse): void {
  response.writeHead(200, { "x-content-type-options": "nosniff", ...headers });
  if (response.req.method === "HEAD") return void response.end();
  response.flushHeaders();
  start(response);
}

export async function serveApi(api: Api, { pool }: Services, response: ServerResponse): Promise<void> {
  const answer = await api(response.req);
  if ("start" in answer) startStream(answer, response);
  else send(answer, response, pool);
}
