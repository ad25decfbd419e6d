import { expectArray, expectObject, mismatch } from "../json/expect.js";
import type { JsonValue } from "../json/value.js";
import { type Codec, customise, defineCodec, type Infer } from "./codec.js";
import { at, DecodeError, ValueError } from "./errors.js";

export type Fields = Readonly<Record<string, Codec<unknown>>>;
export type StructOf<F> = { readonly [K in keyof F]: Infer<F[K]> } & {};

function isOption(codec: Codec<unknown>): boolean {
  return codec.name.startsWith("Option<");
}

/** Named fields, encoded in the order given. `defaults` fills the fields that a JSON form leaves out. */
export function struct<F extends Fields>(name: string, fields: F, defaults?: Partial<StructOf<F>>): Codec<StructOf<F>> {
  const members = Object.entries(fields).map(([field, codec]) => ({ field, codec }));
  const fallbacks: Readonly<Record<string, unknown>> = defaults ?? {};
  const schema = { Struct: members.map(({ field, codec }) => ({ name: field, type: codec.name })) };
  const codec = defineCodec<Record<string, unknown>>(
    { name, schema, parts: () => Object.values(fields), json: { defaults } },
    {
      read(reader) {
        const value: Record<string, unknown> = {};
        for (const { field, codec } of members) {
          try {
            value[field] = codec.read(reader);
          } catch (error) {
            throw error instanceof DecodeError ? error.within(`${name}::${field}`) : error;
          }
        }
        return value;
      },
      write(writer, value) {
        if (typeof value !== "object" || value === null) throw mismatch(`a ${name}`, value);
        for (const { field, codec } of members) {
          try {
            codec.write(writer, value[field]);
          } catch (error) {
            throw at(error, field);
          }
        }
      },
      toJSON: (value) => Object.fromEntries(members.map(({ field, codec }) => [field, codec.toJSON(value[field])])),
      fromJSON(json) {
        const object = expectObject(json);
        const value: Record<string, unknown> = {};
        for (const { field, codec } of members) {
          const member = object[field];
          if (member === undefined) {
            if (!(field in fallbacks) && !isOption(codec)) throw new ValueError(`Missing field \`${field}\``);
            value[field] = fallbacks[field] ?? null;
            continue;
          }
          try {
            value[field] = codec.fromJSON(member);
          } catch (error) {
            throw at(error, field);
          }
        }
        return value;
      },
    },
  );
  return codec as Codec<unknown> as Codec<StructOf<F>>;
}

function around(name: string, field: string, inner: Codec<unknown>): Codec<unknown> {
  return { ...struct(name, { [field]: inner }), json: { as: inner } };
}

/** A struct of one field, whose JSON form is that field's. */
export function wrapper<K extends string, T>(name: string, field: K, inner: Codec<T>): Codec<{ readonly [P in K]: T }> {
  type Wrapped = { readonly [P in K]: T };
  return customise(around(name, field, inner) as Codec<Wrapped>, {
    toJSON: (value) => inner.toJSON(value[field]),
    fromJSON: (json) => ({ [field]: inner.fromJSON(json) }) as Wrapped,
  });
}

/** A struct of one field that is held in memory, and in JSON, as that field's value. */
export function transparent<T>(name: string, field: string, inner: Codec<T>): Codec<T> {
  return defineCodec(around(name, field, inner), inner);
}

export function pair<A, B>(name: string, first: Codec<A>, second: Codec<B>): Codec<readonly [A, B]> {
  return defineCodec<readonly [A, B]>(
    { name, schema: { Tuple: [first.name, second.name] }, parts: () => [first, second] },
    {
      read: (reader) => [first.read(reader), second.read(reader)],
      write(writer, [a, b]) {
        first.write(writer, a);
        second.write(writer, b);
      },
      toJSON: ([a, b]) => [first.toJSON(a), second.toJSON(b)],
      fromJSON(json) {
        const items = expectArray(json);
        if (items.length !== 2) throw mismatch("two items", json);
        return [first.fromJSON(items[0] as JsonValue), second.fromJSON(items[1] as JsonValue)];
      },
    },
  );
}
