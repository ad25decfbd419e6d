import { compareText, Json, toUtf8 } from "../../data-model/index.js";
import type { Database, DatabaseReader } from "../index.js";

export const MAX_KEY_BYTES = 1024;

/** Keys with JSON text. */
export interface Rows {
  get(key: string): string | undefined;
  entries(prefix: string, after: string | undefined): Iterable<readonly [string, string]>;
}

/** Writes that wait above other rows. */
export class Layer implements Rows {
  /** `undefined` removes a row. */
  readonly writes = new Map<string, string | undefined>();
  readonly #below: Rows;

  constructor(below: Rows) {
    this.#below = below;
  }

  get(key: string): string | undefined {
    return this.writes.has(key) ? this.writes.get(key) : this.#below.get(key);
  }

  *entries(prefix: string, after: string | undefined): Generator<readonly [string, string]> {
    const own = new Map(
      [...this.writes].filter(
        ([key]) => key.startsWith(prefix) && (after === undefined || compareText(key, after) > 0),
      ),
    );
    const added = [...own].filter((row): row is [string, string] => row[1] !== undefined);
    added.sort(([a], [b]) => compareText(b, a));
    for (const row of this.#below.entries(prefix, after)) {
      for (let next = added.at(-1); next && compareText(next[0], row[0]) < 0; next = added.at(-1)) {
        added.pop();
        yield next;
      }
      if (!own.has(row[0])) yield row;
    }
    yield* added.reverse();
  }
}

function checked(key: string, least = 1): string {
  const size = typeof key === "string" && key.isWellFormed() ? toUtf8(key).length : -1;
  if (size >= least && size <= MAX_KEY_BYTES) return key;
  throw new RangeError(`A key must be text of 1 to ${MAX_KEY_BYTES} bytes`);
}

export function readerOf(rows: Rows): DatabaseReader {
  const parse = <T>(text: string): T => Json.fromText(text).value as T;
  return {
    get<T>(key: string) {
      const text = rows.get(checked(key));
      return text === undefined ? undefined : parse<T>(text);
    },
    *entries<T>(prefix = "", after?: string) {
      for (const [key, text] of rows.entries(checked(prefix, 0), after && checked(after))) {
        yield [key, parse<T>(text)] as [string, T];
      }
    },
  };
}

/** Once `isOpen` turns false a write would be lost, so it throws. */
export function writerOf(layer: Layer, isOpen: () => boolean): Database {
  const write = (key: string, text: string | undefined): void => {
    if (!isOpen()) throw new Error("The database was written after onEvent had ended: await all that it starts");
    layer.writes.set(checked(key), text);
  };
  return {
    ...readerOf(layer),
    set: (key, value) => write(key, Json.of(value).text),
    delete: (key) => write(key, undefined),
  };
}
