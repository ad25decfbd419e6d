import {
  type Codec,
  Json,
  type ModuleDescription,
  ModulePin,
  type PlainJson,
  scale,
  toUtf8,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, parseValue } from "../input.js";
import { call, expectOk, problemDetail, readJson, type Torii } from "../transport/torii.js";

/** Reads any JSON as JavaScript's own values. */
export const plainJson: Codec<PlainJson> = scale.convert(Json, ({ value }) => value, Json.of);

export async function callEndpoint(
  torii: Torii,
  kind: "modules" | "plugins",
  owner: string,
  endpoint: string,
  params: unknown = {},
  options: RequestOptions = {},
): Promise<PlainJson> {
  const hint = "`iroha module describe` shows what a module has, and `iroha plugin list` what plugins have.";
  // Dots alone would lead to another route.
  if (![owner, endpoint].every((name) => /^[\w-]+$/.test(name))) throw invalid("That is no endpoint's name", hint);
  const request = { body: toUtf8(parseValue(params).text), headers: { "content-type": "application/json" } };
  const reply = await call(torii, `v1/${kind}/${owner}/${endpoint}`, { ...options, ...request, reads: true });
  const code = ({ 400: "INVALID_ARGUMENT", 404: "NOT_FOUND", 422: "QUERY_FAILED" } as const)[reply.status];
  if (code !== undefined) throw new ClientError(code, problemDetail(reply), { hint });
  return readJson(torii, plainJson, expectOk(torii, reply));
}

export interface PluginDescription {
  readonly name: string;
  readonly state: "starting" | "running" | "failing";
  /** The id up to which it has handled events. */
  readonly position: string | null;
  /** `params` and `result` are JSON Schemas. */
  readonly endpoints: readonly {
    readonly name: string;
    readonly description: string | null;
    readonly params: PlainJson;
    readonly result: PlainJson;
  }[];
}

interface Extensions {
  readonly modules: readonly ModuleDescription[];
  readonly plugins: readonly PluginDescription[];
}

export async function extensionsOf(torii: Torii, options: RequestOptions): Promise<Extensions> {
  const module = scale.customise(plainJson, {
    fromJSON: (json) => ({ ...(plainJson.fromJSON(json) as object), ...ModulePin.fromJSON(json) }),
  });
  const lists = scale.struct("list of modules", { modules: scale.vec(module), plugins: scale.vec(plainJson) });
  return readJson(torii, lists, expectOk(torii, await call(torii, "v1/modules", options))) as unknown as Extensions;
}
