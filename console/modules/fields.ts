// A form's fields, from the JSON Schema of some parameters. The module checks the values: these only read them.
import { type JsonValue, parseJson, stringifyJson } from "hifumi/data-model";
import type { FieldSpec, LookedUp } from "../forms/fields.js";
import * as field from "../forms/fields.js";
import { isObject } from "../words/data.js";
import { sentence } from "../words/format.js";
import { labelOf, propertiesOf, recordOf, type Schema, schemaOf, typeText } from "./schema.js";

export interface Parameters {
  readonly fields: Readonly<Record<string, FieldSpec<unknown>>>;
  params(values: Readonly<Record<string, unknown>>): unknown;
  /** What the fields would hold for these parameters. */
  texts(params: JsonValue): Record<string, string>;
}

interface Input extends Omit<FieldSpec<unknown>, "label"> {
  /** The opposite of `read`. */
  write?(json: JsonValue): string;
}

/** The ledger's own types, by their titles. None has a space or a line break, so lists of them need no quotes. */
const IDS: Readonly<Record<string, Input>> = {
  AccountId: field.account("", false),
  Amount: { kind: "amount", placeholder: "100", read: (text) => `${field.readAmount(text)}` },
  AssetDefinitionId: field.heldAsset,
  DomainId: { ...field.domain, hint: undefined, placeholder: "wonderland" },
  NftId: field.ownedNft,
};

function textOf(json: JsonValue): string {
  return typeof json === "string" ? json : stringifyJson(json);
}

function choice(values: readonly unknown[], fallback: unknown): Input {
  const none = fallback === undefined ? "–" : `The default: ${fallback}`;
  const options = Object.fromEntries([["", none], ...values.map((value) => [`${value}`, `${value}`])]);
  return { options, read: (text) => values.find((value) => `${value}` === text) ?? text };
}

function readNumber(text: string): unknown {
  if (/^-?(0|[1-9]\d*)(\.\d+)?$/.test(text)) return parseJson(text);
  throw new Error("Write a number, such as 12.");
}

function idFor({ title = "" }: Schema): Input | undefined {
  return Object.hasOwn(IDS, title) ? IDS[title] : undefined;
}

/** Each line has one of each of `columns`, with spaces between. */
function lines(columns: readonly Input[], hint: string, join: (rows: unknown[][]) => unknown): Input {
  const readLine = async (line: string, index: number, lookedUp: LookedUp): Promise<unknown[]> => {
    const words = line.trim().split(/\s+/);
    try {
      if (words.length !== columns.length) throw new Error(hint);
      return await Promise.all(columns.map(({ read }, at) => read(words[at] as string, lookedUp)));
    } catch (cause) {
      throw new Error(`Line ${index + 1}: ${(cause as Error).message}`, { cause });
    }
  };
  return {
    kind: "json",
    hint,
    placeholder: columns.map(({ placeholder }) => placeholder?.split(",", 1)[0]).join(" "),
    read: async (text, lookedUp) =>
      join(
        await Promise.all(
          text.split("\n").flatMap((line, index) => (line.trim() ? [readLine(line, index, lookedUp)] : [])),
        ),
      ),
    write(json) {
      const rows = isObject(json) ? Object.entries(json) : [json].flat().map((item) => [item]);
      return rows.map((row) => (row as JsonValue[]).map(textOf).join(" ")).join("\n");
    },
  };
}

function recordFrom(rows: unknown[][]): unknown {
  const record = Object.fromEntries(rows);
  if (Object.keys(record).length < rows.length) throw new Error("Two lines begin with the same thing.");
  return record;
}

function asJson(schema: Schema): Input {
  return {
    kind: "json",
    hint: `As JSON: ${typeText(schema)}`,
    read: (text) => parseJson(text),
    write: (json) => stringifyJson(json),
  };
}

function inputFor(schema: Schema): Input {
  const { type, anyOf } = schema;
  const [id, item] = [idFor(schema), idFor(schemaOf(schema.items))];
  const [key, value] = recordOf(schema)?.map(idFor) ?? [];
  if (id !== undefined) return id;
  if (schema.enum !== undefined || type === "boolean") return choice(schema.enum ?? [true, false], schema.default);
  if (type === "string") return { read: (text) => text };
  if (type === "integer" || type === "number") return { placeholder: `${schema.default ?? ""}`, read: readNumber };
  if (item !== undefined) return lines([item], "Write one on each line.", (rows) => rows.flat());
  if (key && value) return lines([key, value], "Write a pair on each line, with a space between.", recordFrom);
  const [only, ...others] = anyOf?.map(schemaOf).filter((each) => each.type !== "null") ?? [];
  return only !== undefined && others.length === 0 ? inputFor(only) : asJson(schema);
}

/** The ledger's own types describe their wire form, which a field's placeholder says better. */
function hintFor({ title, description }: Schema, { hint }: Input): string | undefined {
  const own = title === undefined ? description?.replace(/,? such as [[{].*/, "") : undefined;
  return [own && sentence(own), hint].filter(Boolean).join(" ") || undefined;
}

export function parametersOf(json: unknown): Parameters {
  const schema = schemaOf(json);
  const members = propertiesOf(schema)?.map((member) => ({ ...member, input: inputFor(member.schema) }));
  if (members === undefined) {
    return {
      fields: { params: { ...asJson(schema), label: "Parameters" } },
      params: (values) => values.params,
      texts: (params) => ({ params: stringifyJson(params) }),
    };
  }
  const fields = members.map(({ name, schema, optional, input }): [string, FieldSpec<unknown>] => {
    const isNullable = [schema, ...(schema.anyOf ?? [])].some((each) => [schemaOf(each).type].flat().includes("null"));
    const read = (text: string, lookedUp: LookedUp): unknown =>
      text !== "" ? input.read(text, lookedUp) : optional ? undefined : null;
    const look = { label: labelOf(name), hint: hintFor(schema, input), optional: optional || isNullable };
    return [name, { ...input, ...look, read, ...(optional && { initial: undefined }) }];
  });
  return {
    fields: Object.fromEntries(fields),
    params: (values) => values,
    texts: (params) =>
      Object.fromEntries(
        members.flatMap(({ name, input: { write = textOf } }) => {
          const value = isObject(params) && Object.hasOwn(params, name) ? (params[name] ?? null) : null;
          return value === null ? [] : [[name, write(value)]];
        }),
      ),
  };
}
