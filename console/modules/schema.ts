// What the console needs to know of the JSON Schemas that modules describe themselves with.

export interface Schema {
  readonly type?: string | readonly string[];
  /** The ledger's own types have one, such as `AccountId`. */
  readonly title?: string;
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Schema | boolean;
  readonly propertyNames?: Schema;
  readonly items?: Schema;
  readonly prefixItems?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly default?: unknown;
}

export interface Member {
  readonly name: string;
  readonly schema: Schema;
  readonly optional: boolean;
}

export function schemaOf(json: unknown): Schema {
  return typeof json === "object" && json !== null ? json : {};
}

/** The required ones come first, as they were declared. `undefined` for anything but an object with named members. */
export function propertiesOf({ type, properties, required = [] }: Schema): Member[] | undefined {
  if (type !== "object" || properties === undefined) return undefined;
  return [...new Set([...required, ...Object.keys(properties)])].map((name) => ({
    name,
    schema: schemaOf(properties[name]),
    optional: !required.includes(name),
  }));
}

/** The keys and the values of a record. */
export function recordOf({
  type,
  properties,
  propertyNames,
  additionalProperties,
}: Schema): [Schema, Schema] | undefined {
  if (type !== "object" || properties !== undefined || propertyNames === undefined) return undefined;
  return [schemaOf(propertyNames), schemaOf(additionalProperties)];
}

/** A member's name as a label: `Term, in milliseconds` for `term_ms`. */
export function labelOf(name: string): string {
  const words = name
    .replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => `_${letter.toLowerCase()}`)
    .replace(/_ms$/, ", in milliseconds")
    .replace(/(?<=.)_/g, " ")
    .replace(/\bnft(?=s?\b)/, "NFT");
  return words.charAt(0).toUpperCase() + words.slice(1);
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
  const record = recordOf(schema);
  if (title !== undefined) return title;
  if (values !== undefined)
    return values.map((value) => (typeof value === "string" ? `"${value}"` : `${value}`)).join(" | ");
  if (members !== undefined) return members.length === 0 ? "{}" : `{ ${members.join(", ")} }`;
  if (record !== undefined) return `Record<${record.map(inner).join(", ")}>`;
  if (schema.prefixItems !== undefined) return `[${schema.prefixItems.map(inner).join(", ")}]`;
  if (type === "array" && items) return `${inner(items).replace(/^[^{].* \| .*/, "($&)")}[]`;
  return ((schema.anyOf ?? schema.oneOf)?.map(inner) ?? [type ?? "any"].flat()).join(" | ");
}
