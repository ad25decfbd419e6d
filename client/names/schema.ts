// Where the accounts are in a module's JSON, by the JSON Schema that the module publishes.
import { isJsonObject, type JsonObject, type JsonValue } from "../../data-model/index.js";

/** The schemas that a value may have to fit, with references and alternatives spread out. */
function spread(schemas: readonly unknown[], root: JsonObject): JsonObject[] {
  const found = new Set<JsonObject>();
  const add = (given: unknown): void => {
    const schema = given as JsonValue | undefined;
    if (!isJsonObject(schema) || found.has(schema)) return;
    found.add(schema);
    const steps = typeof schema.$ref === "string" ? schema.$ref.split("/").slice(1) : undefined;
    add(steps?.reduce<unknown>(memberOf, root));
    for (const each of [schema.anyOf, schema.oneOf, schema.allOf].flat()) add(each);
  };
  for (const schema of schemas) add(schema);
  return [...found];
}

function memberOf(tree: unknown, key: string | number): unknown {
  return typeof tree === "object" && tree !== null && Object.hasOwn(tree, key) ? (tree as never)[key] : undefined;
}

/** Where other text may stand as well, a name is that text. */
function isAccount(schemas: readonly JsonObject[]): boolean {
  const texts = schemas.filter(({ type }) => [type].flat().includes("string"));
  return texts.length > 0 && texts.every(({ title }) => title === "AccountId");
}

/** Gives `json` with each text that stands for an account, as a value or as a key, put through `map`. */
export function mapAccounts(json: JsonValue, root: JsonValue | undefined, map: (text: string) => string): JsonValue {
  if (!isJsonObject(root)) return json;
  const walk = (value: JsonValue, given: readonly unknown[]): JsonValue => {
    const schemas = spread(given, root);
    const inner = (item: JsonValue, pick: (schema: JsonObject) => unknown): JsonValue => walk(item, schemas.map(pick));
    if (typeof value === "string") return isAccount(schemas) ? map(value) : value;
    if (Array.isArray(value)) {
      return value.map((item, index) => inner(item, (each) => memberOf(each.prefixItems, index) ?? each.items));
    }
    if (!isJsonObject(value)) return value;
    const entries = Object.entries(value).map(([key, item]) => [
      inner(key, (each) => each.propertyNames),
      inner(item, (each) => memberOf(each.properties, key) ?? each.additionalProperties),
    ]);
    const mapped = Object.fromEntries(entries);
    // Two keys for one account: left as they are, the module refuses the name, and no value is lost unseen.
    return Object.keys(mapped).length === entries.length ? mapped : value;
  };
  return walk(json, [root]);
}
