// What the console needs to know of the JSON Schemas that modules describe themselves with.

export interface Schema {
  readonly type?: string | readonly string[];
  /** The ledger's own types have one, such as `AccountId`. */
  readonly title?: string;
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly prefixItems?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
}

export interface Member {
  readonly name: string;
  readonly schema: Schema;
  readonly optional: boolean;
}

export function schemaOf(json: unknown): Schema {
  return typeof json === "object" && json !== null ? json : {};
}

/** `undefined` for anything but an object with named members. */
export function propertiesOf({ type, properties, required = [] }: Schema): Member[] | undefined {
  if (type !== "object" || properties === undefined) return undefined;
  return Object.entries(properties).map(([name, json]) => ({
    name,
    schema: schemaOf(json),
    optional: !required.includes(name),
  }));
}

const DEEPEST = 4;

/** In TypeScript's notation, such as `{ to: AccountId, note?: string }`. */
export function typeText(schema: Schema, depth = 0): string {
  const inner = (json: unknown): string => (depth < DEEPEST ? typeText(schemaOf(json), depth + 1) : "…");
  const { type, title, items } = schema;
  const values = schema.enum ?? ("const" in schema ? [schema.const] : undefined);
  const members = propertiesOf(schema)?.map(
    ({ name, schema, optional }) => `${name}${optional ? "?" : ""}: ${inner(schema)}`,
  );
  if (title !== undefined) return title;
  if (values !== undefined)
    return values.map((value) => (typeof value === "string" ? `"${value}"` : `${value}`)).join(" | ");
  if (members !== undefined) return members.length === 0 ? "{}" : `{ ${members.join(", ")} }`;
  if (schema.prefixItems !== undefined) return `[${schema.prefixItems.map(inner).join(", ")}]`;
  if (type === "array" && items) return `${inner(items).replace(/^[^{].* \| .*/, "($&)")}[]`;
  return ((schema.anyOf ?? schema.oneOf)?.map(inner) ?? [type ?? "any"].flat()).join(" | ");
}
