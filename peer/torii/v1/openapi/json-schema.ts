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
  // Generators know no wider format, and fall back to 32 bits. They read a bound as a double, which cannot hold 64.
  return {
    type: "integer",
    ...(bits >= 32 && { format: "int64" }),
    minimum,
    ...(bits <= 32 && { maximum: 2 ** bits - 1 }),
  };
}

/** `Transfer<Asset, Numeric, Account>` becomes `TransferAssetNumericAccount`. */
function componentName({ name }: Described): string {
  // A generated class of this name would hide the language's own, in Python and in JavaScript.
  if (name === "TypeError") return "TypeMismatch";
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
    // What is sent to a peer may leave out its options. A view is never sent.
    const mayLack = ({ name, type: held }: (typeof fields)[number]): boolean =>
      name in (type.json?.defaults ?? {}) || (held.startsWith("Option<") && !type.name.endsWith("View"));
    const needed = fields.filter((field) => !mayLack(field));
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
