import { expectArray, expectObject, mismatch } from "../json/expect.js";
import type { JsonValue } from "../json/value.js";
import { type Codec, defineCodec } from "./codec.js";
import { at, DecodeError, ValueError } from "./errors.js";
import type { Reader } from "./reader.js";

type Compare<T> = (a: T, b: T) => number;

/** An option held as its value or `null`. */
export function option<T>(inner: Codec<T>): Codec<T | null> {
  return defineCodec<T | null>(
    { name: `Option<${inner.name}>`, schema: { Option: inner.name }, parts: () => [inner] },
    {
      read(reader) {
        const tag = reader.u8();
        if (tag > 1) throw new DecodeError("unexpected first byte decoding Option");
        return tag === 1 ? inner.read(reader) : null;
      },
      write(writer, value) {
        const absent = value === null || value === undefined;
        writer.u8(absent ? 0 : 1);
        if (!absent) inner.write(writer, value);
      },
      toJSON: (value) => (value === null || value === undefined ? null : inner.toJSON(value)),
      fromJSON: (json) => (json === null ? null : inner.fromJSON(json)),
    },
  );
}

function readItems<T>(reader: Reader, item: Codec<T>, count: number): T[] {
  // An empty array that is pushed to takes room for 17 items, and most lists have one.
  if (count === 1) return [item.read(reader)];
  const items: T[] = [];
  for (let i = 0; i < count; i++) items.push(item.read(reader));
  return items;
}

function mapItems<A, B>(items: readonly A[], convert: (item: A) => B): B[] {
  const converted: B[] = [];
  try {
    // Not `map`, which passes over the holes of a sparse array.
    for (const item of items) converted.push(convert(item));
  } catch (error) {
    throw at(error, converted.length);
  }
  return converted;
}

/** A list. One of more than `limit` items is refused before any is read. */
export function vec<T>(item: Codec<T>, limit: number = Number.POSITIVE_INFINITY): Codec<readonly T[]> {
  const tooLong = `A list of ${item.name} may hold at most ${limit} items`;
  const bounded = <A>(items: readonly A[]): readonly A[] => {
    if (items.length > limit) throw new ValueError(tooLong);
    return items;
  };
  return defineCodec<readonly T[]>(
    { name: `Vec<${item.name}>`, schema: { Vec: item.name }, parts: () => [item] },
    {
      read(reader) {
        const count = reader.count();
        if (count > limit) throw new DecodeError(tooLong);
        return readItems(reader, item, count);
      },
      write(writer, items) {
        writer.compact(bounded(expectArray(items)).length);
        mapItems(items, (value) => item.write(writer, value));
      },
      toJSON: (items) => items.map((value) => item.toJSON(value)),
      fromJSON: (json) => mapItems(bounded(expectArray(json)), item.fromJSON),
    },
  );
}

export function array<T>(item: Codec<T>, len: number): Codec<readonly T[]> {
  const sized = <A>(items: readonly A[]): readonly A[] => {
    if (expectArray(items).length !== len) throw mismatch(`${len} items`, items);
    return items;
  };
  return defineCodec<readonly T[]>(
    { name: `Array<${item.name}, ${len}>`, schema: { Array: { type: item.name, len } }, parts: () => [item] },
    {
      read: (reader) => readItems(reader, item, len),
      write: (writer, items) => void mapItems(sized(items), (value) => item.write(writer, value)),
      toJSON: (items) => items.map((value) => item.toJSON(value)),
      fromJSON: (json) => mapItems(sized(expectArray(json)), item.fromJSON),
    },
  );
}

// Iroha takes any order but hashes the sorted form, so unsorted bytes would have two hashes.
function requireAscending<T>(previous: T, next: T, compare: Compare<T>): void {
  if (compare(previous, next) >= 0) throw new DecodeError("Keys must be unique and in ascending byte order");
}

/** A set. It is sorted and freed of repeats when written or read from JSON. */
export function sortedVec<T>(item: Codec<T>, compare: Compare<T>): Codec<readonly T[]> {
  const list = vec(item);
  const sorted = (items: readonly T[]): T[] =>
    expectArray(items)
      .toSorted(compare)
      .filter((value, i, all) => i === 0 || compare(all[i - 1] as T, value) !== 0);
  return defineCodec<readonly T[]>(
    { ...list, name: `SortedVec<${item.name}>` },
    {
      read(reader) {
        const items = list.read(reader);
        for (let i = 1; i < items.length; i++) requireAscending(items[i - 1] as T, items[i] as T, compare);
        return items;
      },
      write: (writer, items) => list.write(writer, sorted(items)),
      toJSON: (items) => list.toJSON(sorted(items)),
      fromJSON: (json) => sorted(list.fromJSON(json)),
    },
  );
}

/** A map. It may be built in any order, and is sorted when written. */
export function sortedMap<K, V>(key: Codec<K>, value: Codec<V>, compare: Compare<K>): Codec<ReadonlyMap<K, V>> {
  const sorted = (entries: Iterable<[K, V]>): [K, V][] => [...entries].sort(([a], [b]) => compare(a, b));
  const integerKeys = typeof key.schema === "object" && key.schema !== null && "Int" in key.schema;
  const keyFromJSON = (name: string): K => key.fromJSON(integerKeys && /^\d{1,20}$/.test(name) ? BigInt(name) : name);
  return defineCodec<ReadonlyMap<K, V>>(
    {
      name: `SortedMap<${key.name}, ${value.name}>`,
      schema: { Map: { key: key.name, value: value.name } },
      parts: () => [key, value],
    },
    {
      read(reader) {
        const map = new Map<K, V>();
        let previous: K | undefined;
        for (let left = reader.count(); left > 0; left--) {
          const next = key.read(reader);
          if (previous !== undefined) requireAscending(previous, next, compare);
          map.set(next, value.read(reader));
          previous = next;
        }
        return map;
      },
      write(writer, map) {
        if (typeof map?.get !== "function") throw mismatch("a Map", map);
        writer.compact(map.size);
        if (map.size === 0) return;
        for (const [k, v] of sorted(map)) {
          key.write(writer, k);
          value.write(writer, v);
        }
      },
      toJSON: (map) => Object.fromEntries(sorted(map).map(([k, v]) => [String(key.toJSON(k)), value.toJSON(v)])),
      fromJSON(json) {
        const entries = Object.entries(expectObject(json)).map(([name, member]: [string, JsonValue]): [K, V] => {
          try {
            return [keyFromJSON(name), value.fromJSON(member)];
          } catch (error) {
            throw at(error, name);
          }
        });
        return new Map(sorted(entries));
      },
    },
  );
}
