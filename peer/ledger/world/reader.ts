import type { Key, StateReader } from "../storage.js";
import type { Table } from "./table.js";

/** Decoded rows by their key within a table. The committed world and each layer over it are one of these. */
export interface Rows {
  row<Row>(table: Table<never, Row>, key: Key): Row | undefined;
  /** The rows whose key starts with `prefix` and is above `after`, ascending, each with its key. */
  rows<Row>(table: Table<never, Row>, prefix: Key, after?: Key): Iterable<readonly [Key, Row]>;
}

const STORED = { trusted: true };

/** The committed world, decoded on each read. */
export function storedRows(state: StateReader): Rows {
  return {
    row(table, key) {
      const bytes = state.get(table.tag + key);
      return bytes && table.codec.decode(bytes, STORED);
    },
    *rows(table, prefix, after) {
      for (const [key, bytes] of state.range(table.tag + prefix, after === undefined ? after : table.tag + after)) {
        yield [key.slice(1), table.codec.decode(bytes, STORED)];
      }
    },
  };
}

export function lookUp<Id, Row>(world: Rows, table: Table<Id, Row>, id: Id): Row | undefined {
  return world.row(table, table.key(id));
}
