import { expectArray, expectObject, isJsonObject, mismatch } from "../json/expect.js";
import type { JsonValue } from "../json/value.js";
import { type Codec, convert, defineCodec, type Infer } from "./codec.js";
import { at, DecodeError, ValueError } from "./errors.js";
import { u32 } from "./primitives.js";

/** Each tag with the type of its payload, or `null` if it has none. */
export type Variants = Readonly<Record<string, Codec<unknown> | null>>;

export type VariantOf<V> = {
  [K in keyof V]: V[K] extends null ? { readonly kind: K } : { readonly kind: K; readonly value: Infer<V[K]> };
}[keyof V];

/** Picks the variants with the given tags out of a union. */
export type Variant<U, K> = Extract<U, { readonly kind: K }>;

/** The payload of one variant of a union. */
export type Payload<U, K> = Variant<U, K> extends { readonly value: infer T } ? T : never;

/** A codec with one constructor for each variant, or the variant itself if it has no payload. */
export type EnumCodec<U extends { readonly kind: PropertyKey }> = Codec<U> & {
  readonly [V in U as V["kind"]]: V extends { readonly value: infer T } ? (value: T) => V : V;
};

interface Tagged {
  readonly kind: string;
  readonly value?: unknown;
}

/** A tagged union held as `{ kind, value }`. Discriminants count from 0 in the order given. */
export function enumeration<V extends Variants>(name: string, variants: V): EnumCodec<VariantOf<V>> {
  const members = Object.entries(variants).map(([kind, payload], discriminant) => ({
    kind,
    payload,
    discriminant,
    bare: Object.freeze({ kind }),
  }));
  const byKind = new Map(members.map((member) => [member.kind, member]));
  const find = (kind: unknown): (typeof members)[number] => {
    const member = byKind.get(kind as string);
    if (member === undefined) throw mismatch(`a variant of ${name} (${[...byKind.keys()].join(", ")})`, kind);
    return member;
  };
  const schema = {
    Enum: members.map(({ kind, discriminant, payload }) => ({
      tag: kind,
      discriminant,
      ...(payload && { type: payload.name }),
    })),
  };
  const codec = defineCodec<Tagged>(
    { name, schema, parts: () => members.flatMap(({ payload }) => payload ?? []) },
    {
      read(reader) {
        const member = members[reader.u8()];
        if (member === undefined) throw new DecodeError(`Could not decode \`${name}\`, variant doesn't exist`);
        if (member.payload === null) return member.bare;
        try {
          return { kind: member.kind, value: member.payload.read(reader) };
        } catch (error) {
          throw error instanceof DecodeError ? error.within(`${name}::${member.kind}.0`) : error;
        }
      },
      write(writer, tagged) {
        const { kind, discriminant, payload } = find(tagged?.kind);
        writer.u8(discriminant);
        try {
          payload?.write(writer, tagged.value);
        } catch (error) {
          throw at(error, kind);
        }
      },
      toJSON({ kind, value }) {
        const { payload } = find(kind);
        return payload === null ? kind : { [kind]: payload.toJSON(value) };
      },
      fromJSON(json) {
        const [tag, content] = splitVariant(name, json);
        const { kind, payload, bare } = find(tag);
        if (payload === null) {
          if (content === undefined || content === null) return bare;
          throw new ValueError(`Variant \`${kind}\` takes no value`);
        }
        if (content === undefined) throw new ValueError(`Variant \`${kind}\` needs a value: write {"${kind}": …}`);
        try {
          return { kind, value: payload.fromJSON(content) };
        } catch (error) {
          throw at(error, kind);
        }
      },
    },
  );
  const constructors = members.map(({ kind, payload, bare }) => [
    kind,
    payload === null ? bare : (value: unknown): Tagged => ({ kind, value }),
  ]);
  return Object.assign(codec, Object.fromEntries(constructors));
}

function splitVariant(name: string, json: JsonValue): [string, JsonValue | undefined] {
  if (typeof json === "string") return [json, undefined];
  const [entry, ...others] = isJsonObject(json) ? Object.entries(json) : [];
  if (entry === undefined || others.length > 0) throw mismatch(`exactly one variant of ${name}`, json);
  return entry;
}

/** An enum without payloads, held as its tag. */
export function tags<const K extends string>(name: string, kinds: readonly K[]): Codec<K> {
  const base = enumeration(name, Object.fromEntries(kinds.map((kind) => [kind, null])));
  return convert(
    base,
    ({ kind }) => kind as K,
    (kind) => ({ kind }),
  );
}

/** The version byte `01` and then the content, held as the content. */
export function versioned<T>(name: string, content: Codec<T>): Codec<T> {
  return defineCodec(
    { name, schema: { Enum: [{ tag: "V1", discriminant: 1, type: content.name }] }, parts: () => [content] },
    {
      read(reader) {
        const version = reader.u8();
        if (version !== 1) throw new DecodeError(`Input version ${version} is unsupported`);
        try {
          return content.read(reader);
        } catch (error) {
          throw error instanceof DecodeError ? error.within(`${name}::V1.0`) : error;
        }
      },
      write(writer, value) {
        writer.u8(1);
        content.write(writer, value);
      },
      toJSON: (value) => ({ version: "1", content: content.toJSON(value) }),
      fromJSON(json) {
        const object = expectObject(json);
        if (object.version !== "1") throw mismatch('version "1"', object.version);
        try {
          return content.fromJSON(object.content ?? null);
        } catch (error) {
          throw at(error, "content");
        }
      },
    },
  );
}

/** A set of flags held as its `u32`, in which bit n stands for the n-th name. */
export interface Bitmap<K extends string> extends Codec<number> {
  readonly flags: readonly K[];
  /** The set of every named flag. */
  readonly all: number;
  of(...flags: readonly K[]): number;
}

export function bitmap<const K extends string>(name: string, flags: readonly K[]): Bitmap<K> {
  const masks = flags.map((flag, bit) => ({ name: flag, mask: 1 << bit }));
  const maskOf = (flag: unknown): number => {
    const found = masks.find(({ name }) => name === flag);
    if (found === undefined) throw mismatch(`one of ${flags.join(", ")}`, flag);
    return found.mask;
  };
  const union = (chosen: readonly unknown[]): number => chosen.reduce<number>((set, flag) => set | maskOf(flag), 0);
  const codec = defineCodec<number>(
    { name, schema: { Bitmap: { repr: "u32", masks } }, parts: () => [u32] },
    {
      ...u32,
      toJSON: (set) => masks.filter(({ mask }) => (set & mask) !== 0).map(({ name }) => name),
      fromJSON: (json) => union(expectArray(json)),
    },
  );
  return { ...codec, flags, all: union(flags), of: (...chosen) => union(chosen) };
}
