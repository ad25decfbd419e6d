// The schemas that routes are declared from.
import { z } from "zod";
import { type Codec, type JsonValue, quote, type TextCodec, ValueError, withNames } from "../../../data-model/index.js";

/** The key under which a JSON Schema refers to an entry of `CODECS`, until the OpenAPI document is put together. */
export const CODEC_KEY = "x-codec";
export const CODECS: Codec<unknown>[] = [];

function describedBy<S extends z.ZodType>(schema: S, codec: Codec<unknown>): S {
  if (!CODECS.includes(codec)) CODECS.push(codec);
  return schema.meta({ [CODEC_KEY]: CODECS.indexOf(codec) });
}

function refuseName(name: string): never {
  throw new ValueError(
    `${quote(name)} is a name, and this API takes an account's id, as public_key@domain. ` +
      `On a chain with Names, POST {"names": ["${name}"]} to /v1/modules/names/resolve for the id`,
  );
}

/** While `read` runs, a name in an account's place is refused as a name, and not as a damaged key. */
export function takingIds<T>(read: () => T): T {
  return withNames(refuseName, read);
}

/** A schema that reads with a function which throws a `ValueError`. */
export function readWith<T>(read: (json: JsonValue) => T): z.ZodType<T> {
  return z.unknown().transform((json, { issues }) => {
    try {
      if (json === undefined) throw new ValueError("It is missing");
      return takingIds(() => read(json as JsonValue));
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      issues.push({ code: "custom", message: error.reason, path: error.path, input: json });
      return z.NEVER;
    }
  });
}

/** A data-model type in its JSON form, in a body or a reply. `read` replaces the codec's own reading. */
export function wire<T, R = T>(codec: Codec<T>, read?: (json: JsonValue) => R): z.ZodType<R> {
  return describedBy(readWith(read ?? (codec.fromJSON as (json: JsonValue) => never)), codec as Codec<unknown>);
}

/** The key under which a JSON Schema holds another's, with a name for it, as text. */
export const FOREIGN_KEY = "x-foreign";

/** Describes, and checks nothing: the JSON Schema is a module's or a plugin's, which does its own checking. */
export function foreign(name: string, schema: object): z.ZodType {
  return z.unknown().meta({ [FOREIGN_KEY]: JSON.stringify([name, schema]) });
}

/** Gives a schema a name of its own among the document's components, and so a class in generated clients. */
export function named<S extends z.ZodType>(name: string, schema: S, description?: string): S {
  return schema.meta({ id: name, ...(description && { description }) });
}

// What a URL and a shell do to an id's marks, when they are typed as they are.
const LOST_MARKS: Readonly<Record<string, readonly [mark: string, advice: string]>> = {
  AssetDefinitionId: ["#", "In a URL, write # as %23"],
  AssetId: ["#", "In a URL, write # as %23"],
  NftId: ["$", "In a shell, put the URL in single quotes, or write $ as %24"],
};

/** A parameter that is an id, given to the route in its canonical spelling. */
export function id<T extends string>(codec: TextCodec<T>): z.ZodType<T> {
  const [mark = "", advice] = LOST_MARKS[codec.name] ?? [];
  return wire(codec, (text) => {
    try {
      // A URL drops the names `.` and `..` from its path, unless something follows them.
      return codec.parse((text as string).replace(/^(\.\.?) $/, "$1"));
    } catch (error) {
      if (!(error instanceof ValueError) || String(text).includes(mark)) throw error;
      throw new ValueError(`${error.reason}. ${advice}`);
    }
  });
}

/** A parameter that is a whole number. */
export function integer(minimum: number, maximum: number = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  return readWith((text) => {
    const value = /^\d{1,16}$/.test(text as string) ? Number(text) : Number.NaN;
    if (value >= minimum && value <= maximum) return value;
    throw new ValueError(`Expected a whole number from ${minimum} to ${maximum}, found ${quote(text as string)}`);
  }).meta({ type: "integer", minimum, maximum });
}

/** A parameter that is a block's height. */
export const height: z.ZodType<number> = integer(1);

/** A parameter that is one of some words, in any letter case. */
export function oneOf<const K extends string>(words: readonly K[]): z.ZodType<K> {
  return readWith((text) => {
    const word = words.find((known) => known.toLowerCase() === (text as string).toLowerCase());
    if (word !== undefined) return word;
    throw new ValueError(`Expected one of ${words.join(", ")}, found ${quote(text as string)}`);
  }).meta({ type: "string", enum: [...words] });
}

/** A parameter that is `true` or `false`. */
export const flag: z.ZodType<boolean> = readWith((text) => {
  if (/^(?:true|false)$/i.test(text as string)) return (text as string).toLowerCase() === "true";
  throw new ValueError(`Expected true or false, found ${quote(text as string)}`);
}).meta({ type: "boolean" });

/** A parameter that is a hash, in lower case. Digits that lack a hash's marker bit pass: they just name nothing. */
export const hash: z.ZodType<string> = readWith((text) => {
  if (/^[0-9a-f]{64}$/i.test(text as string)) return (text as string).toLowerCase();
  throw new ValueError(`Expected 64 hex digits, found ${quote(text as string)}`);
}).meta({ type: "string", pattern: "^[0-9a-fA-F]{64}$" });
