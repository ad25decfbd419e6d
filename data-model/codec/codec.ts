import { isBytes } from "../json/expect.js";
import type { JsonValue } from "../json/value.js";
import { DecodeError, ValueError } from "./errors.js";
import { type DecodeOptions, MAX_NESTING, Reader, TOO_DEEP } from "./reader.js";
import { Writer } from "./writer.js";

/** One entry of the schema that `GET /schema` serves. */
export type SchemaEntry =
  | null
  | string
  | { readonly Struct: readonly { readonly name: string; readonly type: string }[] }
  | { readonly Enum: readonly { readonly tag: string; readonly discriminant: number; readonly type?: string }[] }
  | { readonly Tuple: readonly string[] }
  | { readonly Vec: string }
  | { readonly Option: string }
  | { readonly Map: { readonly key: string; readonly value: string } }
  | { readonly Array: { readonly type: string; readonly len: number } }
  | { readonly Int: "FixedWidth" | "Compact" }
  | {
      readonly Bitmap: { readonly repr: string; readonly masks: readonly { name: string; mask: number }[] };
    };

/** What the schema needs to know of a type. */
export interface Described {
  readonly name: string;
  readonly schema: SchemaEntry;
  /** The types that the schema entry names. */
  parts(): readonly Described[];
  /** Where a struct's JSON form departs from its entry: it is another type's, or these fields may be left out. */
  readonly json?: { readonly as?: Described; readonly defaults?: object | undefined } | undefined;
}

/** The four conversions of a type. */
export interface Forms<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
  /** The JSON form, as a tree for `stringifyJson`. Integers beyond 2^53 are `bigint`. */
  toJSON(value: T): JsonValue;
  /** Reads a tree from `parseJson`. Throws a `ValueError` that names the place. */
  fromJSON(json: JsonValue): T;
}

/** A wire type: its SCALE codec, JSON form and schema entry. */
export interface Codec<T> extends Described, Forms<T> {
  /** Throws a `ValueError` for a value outside the type. */
  encode(value: T): Uint8Array;
  /** Accepts canonical bytes only, and throws a `DecodeError` otherwise. The value may keep views into `bytes`. */
  decode(bytes: Uint8Array, options?: DecodeOptions): T;
}

/** The TypeScript type of a codec's values. */
export type Infer<C> = C extends { read(reader: Reader): infer T } ? T : never;

const REUSED_WRITER_BYTES = 1 << 20;
let spareWriter: Writer | undefined;

function written<T>(write: Forms<T>["write"], value: T): Writer {
  const writer = spareWriter ?? new Writer();
  spareWriter = undefined;
  write(writer, value);
  if (writer.capacity <= REUSED_WRITER_BYTES) spareWriter = writer;
  return writer;
}

/** For many small values that are dropped together: they share buffers, which cost the collector far more than views. */
export function encodeShared<T>(codec: Codec<T>, value: T): Uint8Array {
  return written(codec.write, value).takeShared();
}

export function defineCodec<T>(described: Described, forms: Forms<T>): Codec<T> {
  const { read, write, toJSON, fromJSON } = forms;
  return {
    name: described.name,
    schema: described.schema,
    parts: described.parts,
    json: described.json,
    read,
    write,
    toJSON,
    fromJSON,
    encode: (value) => written(write, value).take(),
    decode(bytes: Uint8Array, options?: DecodeOptions): T {
      if (!isBytes(bytes)) throw new DecodeError("Expected the bytes as a Uint8Array");
      const reader = new Reader(bytes, options);
      const value = read(reader);
      reader.end();
      return value;
    },
  };
}

/** The same type under another schema name. */
export function alias<T>(name: string, target: Codec<T>): Codec<T> {
  return defineCodec({ name, schema: target.name, parts: () => [target] }, target);
}

/** The same type with some of its conversions replaced. */
export function customise<T>(base: Codec<T>, forms: Partial<Forms<T>>): Codec<T> {
  return defineCodec(base, { ...base, ...forms });
}

/** The same bytes, JSON and schema entry, held in memory as another type. */
export function convert<W, T>(base: Codec<W>, fromWire: (wire: W) => T, toWire: (value: T) => W): Codec<T> {
  return defineCodec(base, {
    read: (reader) => fromWire(base.read(reader)),
    write: (writer, value) => base.write(writer, toWire(value)),
    toJSON: (value) => base.toJSON(toWire(value)),
    fromJSON: (json) => fromWire(base.fromJSON(json)),
  });
}

/** Refuses, in every direction, the values for which `fault` gives a reason. */
export function constrain<T>(base: Codec<T>, fault: (value: T) => string | undefined): Codec<T> {
  const valid = (value: T): T => {
    const reason = fault(value);
    if (reason !== undefined) throw new ValueError(reason);
    return value;
  };
  return customise(base, {
    read(reader) {
      const value = base.read(reader);
      const reason = reader.trusted ? undefined : fault(value);
      if (reason !== undefined) throw new DecodeError(reason);
      return value;
    },
    write(writer, value) {
      // First, so that `fault` sees only values of the right shape.
      base.write(writer, value);
      valid(value);
    },
    fromJSON: (json) => valid(base.fromJSON(json)),
  });
}

let depth = 0;

// The twin of `Reader.nested`, so that nothing is written, or read from JSON, that could not be decoded.
function nested<T>(step: () => T): T {
  if (depth >= MAX_NESTING) throw new ValueError(TOO_DEEP);
  depth++;
  try {
    return step();
  } finally {
    depth--;
  }
}

/**
 * Refers to a type that is declared later, or that contains this one.
 * Each pass through it counts toward `MAX_NESTING`, which so bounds every recursive type.
 */
export function lazy<T>(name: string, target: () => Codec<T>): Codec<T> {
  return defineCodec(
    { name, schema: name, parts: () => [target()] },
    {
      read: (reader) => reader.nested(() => target().read(reader)),
      write: (writer, value) => nested(() => target().write(writer, value)),
      toJSON: (value) => nested(() => target().toJSON(value)),
      fromJSON: (json) => nested(() => target().fromJSON(json)),
    },
  );
}
