import { alias, type Codec, defineCodec } from "../codec/codec.js";
import { at, DecodeError, ValueError } from "../codec/errors.js";
import { text } from "../codec/primitives.js";
import { wellFormed } from "../codec/writer.js";
import { expectString, mismatch } from "./expect.js";
import { modes } from "./modes.js";
import { checkJson, parseJson } from "./parse.js";
import { formatFloat, stringifyJson } from "./stringify.js";
import { JsonFloat, type JsonValue, MAX_JSON_DEPTH } from "./value.js";

/** What a `Json` reads as in JavaScript. Integers beyond 2^53 are `bigint`. */
export type PlainJson = null | boolean | number | bigint | string | PlainJson[] | { [key: string]: PlainJson };

class JsonText {
  /** The stored text. The ledger compares and orders values by it, byte for byte. */
  readonly text: string;

  constructor(source: string) {
    this.text = source;
  }

  get value(): PlainJson {
    return plain(parseJson(this.text), false);
  }

  equals(other: JsonText): boolean {
    return this.text === other.text;
  }

  toString(): string {
    return this.text;
  }

  /** For `JSON.stringify`, which cannot print a `bigint`: those become strings of digits. */
  toJSON(): PlainJson {
    return plain(parseJson(this.text), true);
  }
}

function plain(json: JsonValue, quoteBigints: boolean): PlainJson {
  if (typeof json === "bigint" && quoteBigints) return json.toString();
  if (typeof json !== "object" || json === null) return json;
  if (json instanceof JsonFloat) return json.toJSON();
  if (Array.isArray(json)) return json.map((item) => plain(item, quoteBigints));
  return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, plain(item, quoteBigints)]));
}

// Unlike `JSON.stringify`, this refuses what JSON cannot hold instead of dropping it.
function tree(value: unknown, depth: number): JsonValue {
  if (value === null || typeof value === "boolean" || typeof value === "string") return value;
  if (typeof value === "bigint") {
    if (value >= -(1n << 63n) && value < 1n << 64n) return value;
    throw new ValueError(`${value} is beyond the 64 bits that a JSON integer holds exactly: write it as a string`);
  }
  if (typeof value === "number" && Number.isFinite(value)) {
    return Number.isSafeInteger(value) ? value : new JsonFloat(formatFloat(value));
  }
  if (typeof value !== "object") throw mismatch("a JSON value", value);
  if (value instanceof JsonFloat) return value;
  if (value instanceof JsonText) return parseJson(value.text);
  if (depth >= MAX_JSON_DEPTH) throw new ValueError(`JSON is nested more than ${MAX_JSON_DEPTH} levels deep`);
  if ("toJSON" in value && typeof value.toJSON === "function") return tree(value.toJSON(), depth + 1);
  const member = (key: string | number, item: unknown): JsonValue => {
    try {
      return tree(item, depth + 1);
    } catch (error) {
      throw at(error, key);
    }
  };
  if (Array.isArray(value)) return Array.from(value, (item, index) => member(index, item));
  if (!(value instanceof Map) && Symbol.iterator in value) throw mismatch("a JSON value", value);
  const entries: [string, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  if (entries.some(([key]) => typeof key === "object")) throw mismatch("a Map whose keys are text", value);
  const defined = entries.filter(([, item]) => item !== undefined);
  return Object.fromEntries(defined.map(([key, item]) => [key, member(key, item)]));
}

function fromText(source: string): Json {
  checkJson(wellFormed(expectString(source)));
  return new JsonText(source);
}

function of(value: unknown): Json {
  return value instanceof JsonText ? value : fromText(stringifyJson(tree(value, 0), { sortKeys: true }));
}

/** A JSON value as the ledger holds it: as text. */
export type Json = JsonText;

export const Json: Codec<Json> & {
  /** Turns a JavaScript value into compact text with sorted keys. A `Json` passes through as it is. */
  of(value: unknown): Json;
  /** Checks JSON text and keeps it exactly as written. */
  fromText(text: string): Json;
  is(value: unknown): value is Json;
} = {
  ...defineCodec<Json>(alias("Json", text), {
    read(reader) {
      const source = reader.text();
      try {
        return reader.trusted ? new JsonText(source) : fromText(source);
      } catch (error) {
        throw error instanceof ValueError ? new DecodeError(error.reason) : error;
      }
    },
    write(writer, json) {
      if (!(json instanceof JsonText)) throw mismatch("a Json, as made by Json.of", json);
      writer.text(json.text);
    },
    // A `JsonFloat` prints as its text. Line ends can only be white space there, and would break a stream's lines.
    toJSON: ({ text }) => (modes.verbatim ? new JsonFloat(text.replace(/[\r\n]+/g, " ")) : parseJson(text)),
    fromJSON: of,
  }),
  of,
  fromText,
  is: (value): value is Json => value instanceof JsonText,
};
