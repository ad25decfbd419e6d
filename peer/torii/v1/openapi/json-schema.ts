// The JSON Schema of a data-model type, derived from its declaration.
import type { Described } from "../../../../data-model/index.js";
import { type JsonSchema, OWN_FORMS } from "./own-forms.js";

export function reference(name: string): JsonSchema {
  return { $ref: `#/components/schemas/${name}` };
}

export function nullable(schema: JsonSchema): JsonSchema {
  return { anyOf: [schema, { type: "null" }] };
}

function integer(name: string, minimum: number): JsonSchema {
  const bits = Number(/\d+/.exec(name)?.[0]);
  // Tools read a bound as a double, which cannot hold the largest of 64 bits.
  if (bits > 32) return { type: "integer", format: `uint${bits}`, minimum };
  return { type: "integer", ...(bits === 32 && { format: "int64" }), minimum, maximum: 2 ** bits - 1 };
}

/** `Transfer<Asset, Numeric, Account>` becomes `TransferAssetNumericAccount`. */
function componentName({ name }: Described): string {
  return name.replace(/\W+(\w?)/g, (_, first: string) => first.toUpperCase());
}

/** Gives schemas that refer to structs and enums by name, and collects those in `components`. */
export class JsonSchemas {
  readonly components: Record<string, JsonSchema> = {};

  of(type: Described): JsonSchema {
    const { name, schema, json } = type;
    const own = OWN_FORMS[name];
    if (own !== undefined) return this.#component(type, () => own((other) => this.of(other), type));
    if (json?.as !== undefined) return this.of(json.as);
    const [first, second] = type.parts() as [Described, Described];
    if (schema === null) return { type: "null" };
    if (name === "String" || name === "bool") return { type: name === "bool" ? "boolean" : "string" };
    if (typeof schema === "string") return name.startsWith("NonZero<") ? integer(name, 1) : this.of(first);
    if ("Int" in schema) return integer(name, 0);
    if ("Option" in schema) return "Option" in Object(first.schema) ? this.of(first) : nullable(this.of(first));
    if ("Vec" in schema) return { type: "array", items: this.of(first) };
    if ("Map" in schema) return { type: "object", additionalProperties: this.of(second) };
    if ("Array" in schema) {
      return { type: "array", items: this.of(first), minItems: schema.Array.len, maxItems: schema.Array.len };
    }
    if ("Tuple" in schema) {
      return { type: "array", prefixItems: [this.of(first), this.of(second)], minItems: 2, maxItems: 2 };
    }
    if ("Bitmap" in schema) {
      return { type: "array", items: { type: "string", enum: schema.Bitmap.masks.map((mask) => mask.name) } };
    }
    return this.#component(type, () =>
      "Struct" in schema ? this.#struct(type, schema.Struct) : this.#enum(type, schema.Enum),
    );
  }

  #component(type: Described, build: () => JsonSchema): JsonSchema {
    const name = componentName(type);
    if (!Object.hasOwn(this.components, name)) {
      // First, for the types that contain themselves.
      this.components[name] = {};
      this.components[name] = build();
    }
    return reference(name);
  }

  #struct(type: Described, fields: readonly { readonly name: string; readonly type: string }[]): JsonSchema {
    const parts = type.parts();
    const needed = fields.filter(
      ({ name, type: of }) => !of.startsWith("Option<") && !(name in (type.json?.defaults ?? {})),
    );
    return {
      type: "object",
      properties: Object.fromEntries(fields.map(({ name }, i) => [name, this.of(parts[i] as Described)])),
      ...(needed.length > 0 && { required: needed.map(({ name }) => name) }),
    };
  }

  #enum(type: Described, variants: readonly { readonly tag: string; readonly type?: string }[]): JsonSchema {
    const parts = type.parts();
    if (variants[0]?.tag === "V1") {
      const properties = { version: { type: "string", enum: ["1"] }, content: this.of(parts[0] as Described) };
      return { type: "object", properties, required: ["version", "content"] };
    }
    const bare = variants.filter((variant) => variant.type === undefined).map(({ tag }) => tag);
    const words = { type: "string", enum: bare };
    const tagged = variants
      .filter((variant) => variant.type !== undefined)
      .map(({ tag }, i) => ({
        title: `${componentName(type)}.${tag}`,
        type: "object",
        properties: { [tag]: this.of(parts[i] as Described) },
        required: [tag],
        additionalProperties: false,
      }));
    if (tagged.length === 0) return bare.length > 0 ? words : { not: {} };
    return { oneOf: bare.length > 0 ? [words, ...tagged] : tagged };
  }
}
