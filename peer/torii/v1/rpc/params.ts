// A call's `params`, as the parameters of its route.
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from "../../../../data-model/index.js";
import { checked, unknownParameter } from "../input.js";
import type { ApiRoute, Call } from "../route.js";
import { CODES, RpcError } from "./protocol.js";

/** Many clients can send only an array. One that holds just an object stands for that object. */
export function unwrapped(params: JsonValue | undefined): JsonValue | undefined {
  return Array.isArray(params) && params.length <= 1 && (params.length === 0 || isJsonObject(params[0]))
    ? params[0]
    : params;
}

/** Values by position go to `names`, in order. */
export function byName(params: JsonValue | undefined, names: readonly string[]): JsonObject {
  const given = unwrapped(params) ?? {};
  if (!Array.isArray(given)) return given as JsonObject;
  if (given.length <= names.length) return Object.fromEntries(given.map((value, i) => [names[i], value]));
  throw new RpcError(CODES.params, `By position this method takes ${names.join(", ") || "nothing"}: name the others`);
}

/** An endpoint's parameters may go by position, in the order of its schema. `schemaOf` is asked only then. */
export function endpointParams(params: JsonValue | undefined, schemaOf: () => JsonObject | undefined): JsonValue {
  if (!Array.isArray(params)) return params ?? {};
  const { type, properties } = schemaOf() ?? {};
  if (type === "array") return params;
  return properties !== undefined && isJsonObject(properties)
    ? byName(params, Object.keys(properties))
    : (unwrapped(params) ?? {});
}

// As a URL would hold them.
function occurrences(value: JsonValue | undefined): string[] {
  if (value === undefined || value === null) return [];
  return (Array.isArray(value) ? value : [value]).map((each) =>
    typeof each === "string" ? each : stringifyJson(each),
  );
}

export function parametersIn(
  route: ApiRoute,
  given: JsonValue | undefined,
  limit: number,
): Pick<Call, "params" | "query" | "headers"> {
  const { params = {} } = route;
  const query = typeof route.query === "object" ? route.query : {};
  const values = byName(given, Object.keys(params));
  const known = [...Object.keys(params), ...Object.keys(query)];
  const stray = Object.keys(values).find((name) => !known.includes(name));
  if (stray !== undefined) throw unknownParameter(stray, known);
  // No more than a URL could bring, which is what the routes' own checks are made for.
  if (stringifyJson(values).length > limit) throw new RpcError(CODES.limit, `These params may take ${limit} bytes`);
  const find = (name: string): string[] => occurrences(values[name]);
  return { params: checked(params, find), query: checked(query, find), headers: {} };
}
