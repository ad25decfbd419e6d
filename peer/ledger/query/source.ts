import type { ChainReader, Key } from "../storage.js";
import type { Rows } from "../world/reader.js";

/** What a query reads. It must not change from the query's start to its last batch. */
export interface View {
  readonly world: Rows;
  readonly chain: ChainReader;
}

/** A row's place in its query's order, and a way to read it. */
export interface Entry {
  readonly key: Key;
  /** `null` marks no row, just a chance to pause before a lookup. Such a key is at most that of the next row. */
  readonly load: (() => unknown) | null;
}

/** The values that a row must have, by the path of a field that has no fields itself, such as `Id.Domain.Name`. */
export type Facts = ReadonlyMap<string, string>;

/** One way to reach a set of rows. */
export interface Probe {
  /** Equal for probes that reach the same rows. */
  readonly name: string;
  /** A guess at how many they are, to choose between probes. `Infinity` for all that there are. */
  readonly cost: number;
  /** Ascending by key. `after` is the key of a row of this source, at which the probe may seek. */
  entries(after: Key | undefined): Iterable<Entry>;
}

/** The rows of one kind of query. */
export interface Source {
  /** The cheapest probe that reaches every row with these facts. It may reach others too. */
  probe(facts: Facts): Probe;
  /** How many rows there are, if that is known without counting. */
  readonly size?: number;
  /** Needed where rows can be sorted. */
  rowAt?(key: Key): unknown;
}

export const NO_FACTS: Facts = new Map();

const WIDTH = 14;

/** A key that rises with `position`. */
export function positionKey(position: number): Key {
  return position.toString(16).padStart(WIDTH, "0");
}

/** The position that a key starts with. */
export function positionIn(key: Key): number {
  return Number.parseInt(key.slice(0, WIDTH), 16);
}
