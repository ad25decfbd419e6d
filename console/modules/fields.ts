// A form's fields, from the JSON Schema of some parameters. The module checks the values: these only read them.
import { parseJson } from "hifumi/data-model";
import type { FieldSpec } from "../forms/fields.js";
import * as field from "../forms/fields.js";
import { propertiesOf, type Schema, schemaOf, typeText } from "./schema.js";

export interface Parameters {
  readonly fields: Readonly<Record<string, FieldSpec<unknown>>>;
  params(values: Readonly<Record<string, unknown>>): unknown;
}

type Unlabelled = Omit<FieldSpec<unknown>, "label">;

function choice(values: readonly unknown[]): Unlabelled {
  const options = Object.fromEntries([["", "–"], ...values.map((value) => [`${value}`, `${value}`])]);
  return { options, read: (text) => values.find((value) => `${value}` === text) ?? text };
}

function readNumber(text: string): unknown {
  if (/^-?(0|[1-9]\d*)(\.\d+)?$/.test(text)) return parseJson(text);
  throw new Error("Write a number, such as 12.");
}

function fieldFor(schema: Schema): Unlabelled {
  const { title, type, anyOf } = schema;
  if (title === "AccountId") return field.account("", false);
  if (title === "Amount") return { kind: "amount", read: (text) => `${field.readAmount(text)}` };
  if (title === "AssetDefinitionId") return field.heldAsset;
  if (title === "DomainId") return { ...field.domain, hint: undefined };
  if (schema.enum !== undefined || type === "boolean") return choice(schema.enum ?? [true, false]);
  if (type === "string") return { read: (text) => text };
  if (type === "integer" || type === "number") return { read: readNumber };
  const [only, ...others] = anyOf?.map(schemaOf).filter((each) => each.type !== "null") ?? [];
  if (only !== undefined && others.length === 0) return fieldFor(only);
  return { kind: "json", hint: `JSON: ${typeText(schema)}`, read: parseJson };
}

export function parametersOf(json: unknown): Parameters {
  const schema = schemaOf(json);
  const members = propertiesOf(schema);
  if (members === undefined) {
    const params = { label: "Parameters", kind: "json", hint: `JSON: ${typeText(schema)}`, read: parseJson } as const;
    return { fields: { params }, params: (values) => values.params };
  }
  const fields = members.map(({ name, schema, optional }): [string, FieldSpec<unknown>] => {
    const spec = fieldFor(schema);
    const isNullable = schema.anyOf?.some((each) => schemaOf(each).type === "null") === true;
    const hint = schema.title === undefined ? (schema.description ?? spec.hint) : spec.hint;
    const read = (text: string): unknown => (text !== "" ? spec.read(text) : optional ? undefined : null);
    return [
      name,
      { ...spec, label: name, hint, optional: optional || isNullable, read, ...(optional && { initial: undefined }) },
    ];
  });
  return { fields: Object.fromEntries(fields), params: (values) => values };
}
