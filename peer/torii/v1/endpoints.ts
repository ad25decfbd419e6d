// The endpoints of modules and of plugins. Which there are changes while the peer runs.
import { z } from "zod";
import { type JsonValue, quote } from "../../../data-model/index.js";
import { type Context, withSnapshot } from "../context.js";
import { json, problem, type Reply } from "../http/replies.js";
import type { EndpointDescription, ModuleDescription } from "../modules.js";
import { PluginError } from "../plugins.js";
import { type ApiRoute, type DescribedRoute, route } from "./route.js";
import { foreign, takingIds } from "./schemas.js";

export interface Endpoint extends EndpointDescription {
  readonly kind: "modules" | "plugins";
  readonly owner: string;
  readonly name: string;
}

export type EndpointRoutes = Readonly<Record<"module" | "plugin", ApiRoute>>;

const STATUSES = { unknown: 404, invalid: 400, params: 400, failed: 422 };

export function installedModules({ backend, modules }: Context): readonly ModuleDescription[] {
  return withSnapshot(backend, (snapshot) => modules?.describe(snapshot) ?? []);
}

export function allEndpoints(context: Context): Endpoint[] {
  const ofModules = installedModules(context).flatMap(({ name: owner, endpoints }) =>
    Object.entries(endpoints).map(([name, endpoint]): Endpoint => ({ ...endpoint, kind: "modules", owner, name })),
  );
  const ofPlugins = (context.plugins?.describe() ?? []).flatMap(({ name: owner, endpoints }) =>
    endpoints.map((endpoint): Endpoint => ({ ...endpoint, kind: "plugins", owner })),
  );
  // In JSON-RPC a module hides a plugin of its name, and two operations cannot have one name.
  return [...ofModules, ...ofPlugins.filter(({ owner }) => !ofModules.some((other) => other.owner === owner))];
}

function callModule({ backend, modules }: Context, name: string, endpoint: string, params: JsonValue): Reply {
  const answer = withSnapshot(backend, (snapshot) => takingIds(() => modules?.call(snapshot, name, endpoint, params)));
  if (answer === undefined) return problem(404, `This chain has no module ${quote(name)}`);
  return answer.kind === "result" ? json(answer.value) : problem(STATUSES[answer.kind], answer.message);
}

async function callPlugin({ plugins }: Context, name: string, endpoint: string, params: JsonValue): Promise<Reply> {
  if (plugins === undefined) return problem(404, `This peer has no plugin ${quote(name)}`);
  try {
    return json(await plugins.call(name, endpoint, params));
  } catch (error) {
    if (!(error instanceof PluginError)) throw error;
    if (error.kind === "unavailable") return problem(503, error.message, { "retry-after": "1" });
    return problem(STATUSES[error.kind], error.message);
  }
}

export function endpointRoutes(context: Context): EndpointRoutes {
  const calling = (kind: Endpoint["kind"], call: typeof callModule | typeof callPlugin): ApiRoute =>
    route({
      method: "POST",
      path: `/v1/${kind}/{name}/{endpoint}`,
      params: { name: z.string(), endpoint: z.string() },
      body: { json: z.unknown(), absent: {} },
      docs: null,
      answer: ({ params, body }) => call(context, params.name, params.endpoint, body as JsonValue),
    });
  return { module: calling("modules", callModule), plugin: calling("plugins", callPlugin) };
}

/** One endpoint's entry in `/openapi.json`. The routes above answer for it. */
export function describedRoute({ kind, owner, name, description, params, result }: Endpoint): DescribedRoute {
  const operation = `${owner}_${name}`;
  const needsParams = Array.isArray(params.required) && params.required.length > 0;
  return {
    method: "POST",
    path: `/v1/${kind}/${owner}/${name}`,
    body: { json: foreign(`${operation}_params`, params), ...(!needsParams && { absent: {} }) },
    docs: {
      operation,
      tag: `${kind === "modules" ? "Module" : "Plugin"} ${owner}`,
      summary: description ?? name,
      reply: foreign(`${operation}_result`, result),
      problems: { 404: "It is no longer installed.", 422: "The endpoint refused the call, or failed." },
    },
  };
}
