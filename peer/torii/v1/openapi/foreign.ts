// The JSON Schemas of modules and plugins, in forms that mean the same and that client generators can read.
import { reference } from "./json-schema.js";
import type { JsonSchema } from "./own-forms.js";

/** A tuple ends by its length, and not by `items: false`. */
function withoutFalseItems(node: unknown): unknown {
  const { items, prefixItems } = (node ?? {}) as JsonSchema;
  if (items !== false || !Array.isArray(prefixItems)) return node;
  const { items: _, ...rest } = node as JsonSchema;
  return { ...rest, maxItems: prefixItems.length };
}

/** A schema and its parts, each by its name among the document's components. */
export function componentsOf(name: string, schema: JsonSchema): Record<string, JsonSchema> {
  // Its references start from its own root, and must now start from the document's.
  const moved = (key: string, value: unknown): unknown =>
    key === "$ref" && typeof value === "string"
      ? value.replace(/^#(\/\$defs\/)?/, (_, defs) => `#/components/schemas/${name}${defs ? "." : ""}`)
      : withoutFalseItems(value);
  const { $schema: _, $defs = {}, ...root } = JSON.parse(JSON.stringify(schema), moved);
  const components: Record<string, JsonSchema> = { [name]: root };
  for (const [part, each] of Object.entries($defs)) components[`${name}.${part}`] = each as JsonSchema;

  // An object that is one of a component's alternatives needs a name to become a class.
  for (const [whole, union] of Object.entries(components)) {
    for (const branches of [union.anyOf, union.oneOf].filter(Array.isArray)) {
      for (const [index, branch] of branches.entries()) {
        if (branch?.type !== "object") continue;
        const part = `${whole}-${index}`;
        components[part] = branch;
        branches[index] = reference(part);
      }
    }
  }
  return components;
}
