import { expectBytes, expectString, mismatch } from "../json/expect.js";
import type { JsonValue } from "../json/value.js";
import { alias, type Codec, constrain, type Described, defineCodec, type Forms, type SchemaEntry } from "./codec.js";
import { DecodeError } from "./errors.js";
import { wellFormed } from "./writer.js";

function leaf(name: string, schema: SchemaEntry): Described {
  return { name, schema, parts: () => [] };
}

function smallInteger(bits: number): Pick<Forms<number>, "toJSON"> & { fromJSON(json: unknown): number } {
  return {
    toJSON: (value) => value,
    fromJSON(json) {
      if (typeof json === "number" && Number.isInteger(json) && json >= 0 && json < 2 ** bits) return json;
      throw mismatch(`an integer from 0 to ${2 ** bits - 1}`, json);
    },
  };
}

function largeInteger(bits: number): Pick<Forms<bigint>, "toJSON"> & { fromJSON(json: unknown): bigint } {
  const limit = 1n << BigInt(bits);
  return {
    toJSON: (value) => (value <= Number.MAX_SAFE_INTEGER ? Number(value) : value),
    fromJSON(json) {
      const value = typeof json === "number" && Number.isSafeInteger(json) ? BigInt(json) : json;
      if (typeof value === "bigint" && value >= 0n && value < limit) return value;
      throw mismatch(`an integer from 0 to ${limit - 1n}`, json);
    },
  };
}

function fixedWidth(bits: number): Codec<number> {
  const json = smallInteger(bits);
  return defineCodec(leaf(`u${bits}`, { Int: "FixedWidth" }), {
    ...json,
    read: (reader) => reader.uint(bits / 8),
    write: (writer, value) => writer.uint(json.fromJSON(value), bits / 8),
  });
}

function largeCompact(bits: number): Codec<bigint> {
  const json = largeInteger(bits);
  return defineCodec(leaf(`Compact<u${bits}>`, { Int: "Compact" }), {
    ...json,
    read: (reader) => BigInt(reader.compact(bits / 8)),
    write: (writer, value) => writer.compact(json.fromJSON(value)),
  });
}

export const u8: Codec<number> = fixedWidth(8);
export const u16: Codec<number> = fixedWidth(16);
export const u32: Codec<number> = fixedWidth(32);

const u64Json = largeInteger(64);
export const u64: Codec<bigint> = defineCodec(leaf("u64", { Int: "FixedWidth" }), {
  ...u64Json,
  read: (reader) => reader.bigUint(8),
  write: (writer, value) => writer.bigUint(u64Json.fromJSON(value), 8),
});

export const compactU32: Codec<number> = defineCodec(leaf("Compact<u32>", { Int: "Compact" }), {
  ...smallInteger(32),
  read: (reader) => reader.length(),
  write: (writer, value) => writer.compact(u32.fromJSON(value)),
});
export const compactU64: Codec<bigint> = largeCompact(64);
export const compactU128: Codec<bigint> = largeCompact(128);

export function nonZero<T extends number | bigint>(integer: Codec<T>): Codec<T> {
  return constrain(alias(`NonZero<${integer.name}>`, integer), (value) =>
    value > 0 ? undefined : "cannot create non-zero number from 0",
  );
}

function expectBoolean(json: JsonValue): boolean {
  if (typeof json !== "boolean") throw mismatch("true or false", json);
  return json;
}

export const bool: Codec<boolean> = defineCodec(leaf("bool", "bool"), {
  read(reader) {
    const byte = reader.u8();
    if (byte > 1) throw new DecodeError("Invalid boolean representation");
    return byte === 1;
  },
  write: (writer, value) => writer.u8(Number(expectBoolean(value))),
  toJSON: (value) => value,
  fromJSON: expectBoolean,
});

export const text: Codec<string> = defineCodec(leaf("String", "String"), {
  read: (reader) => reader.text(),
  write: (writer, value) => writer.text(expectString(value)),
  toJSON: (value) => value,
  fromJSON: (json) => wellFormed(expectString(json)),
});

/** A type with one value and no bytes. */
export function unit(name: string): Codec<null> {
  return defineCodec(leaf(name, null), {
    read: () => null,
    write: () => undefined,
    toJSON: () => null,
    fromJSON(json) {
      if (json !== null) throw mismatch("null", json);
      return null;
    },
  });
}

/** `Vec<u8>`, held as a byte array. */
export const bytes: Codec<Uint8Array> = defineCodec(
  { name: "Vec<u8>", schema: { Vec: "u8" }, parts: () => [u8] },
  {
    read: (reader) => reader.bytes(reader.length()),
    write(writer, value) {
      writer.compact(expectBytes(value).length);
      writer.bytes(value);
    },
    toJSON: (value) => Array.from(value),
    fromJSON(json) {
      if (!Array.isArray(json)) throw mismatch("an array of bytes", json);
      return Uint8Array.from(json, u8.fromJSON);
    },
  },
);
