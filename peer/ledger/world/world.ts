import { Buffer } from "node:buffer";
import type { Codec } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { codingSteps, type Entry, handleOf } from "./cache.js";
import { entriesUnder, Layer } from "./layers.js";
import { bulkSteps, type Meter } from "./meter.js";
import { lookUp, type Rows, storedRows } from "./reader.js";
import type { Table } from "./table.js";

const RANGE_STEPS = 6;
/** An upper bound on the length prefixes around one entry of a diff. */
const DIFF_ENTRY_BYTES = 12;

/** One layer's view of the world, by table and id. It keeps indexes in step, and charges all its work to a meter. */
export class World {
  readonly meter: Meter;
  readonly #layer: Layer;

  constructor(layer: Layer, meter: Meter) {
    this.#layer = layer;
    this.meter = meter;
  }

  /** The same layer, with another meter. */
  chargedTo(meter: Meter): World {
    return new World(this.#layer, meter);
  }

  /** A new layer over this one. Its writes are lost unless it is merged down. */
  above(): World {
    return new World(new Layer(this.#layer), this.meter);
  }

  mergeDown(): void {
    this.#layer.mergeDown();
  }

  /** This world as a query reads it. Nothing may be written while a range is being read. */
  asRows(): Rows {
    return {
      row: <Row>(table: Table<never, Row>, key: Key) => this.#read(table, table.tag + key).row as Row | undefined,
      rows: (table, prefix, after) => this.#range(table, prefix, after),
    };
  }

  get<Id, Row>(table: Table<Id, Row>, id: Id): Row | undefined {
    return this.#read(table, table.storedKey(id)).row as Row | undefined;
  }

  /** Reads a row for nothing and keeps it nowhere, so that no later price depends on whether it was read. */
  peek<Id, Row>(table: Table<Id, Row>, id: Id): Row | undefined {
    const written = this.#layer.written(handleOf(table.storedKey(id)));
    return written ? (written.row as Row | undefined) : lookUp(storedRows(this.#layer.base.cache.state), table, id);
  }

  /** A row's size in bytes, or 0 if there is none. */
  sizeOf<Id, Row>(table: Table<Id, Row>, id: Id): number {
    return this.#read(table, table.storedKey(id)).size;
  }

  has<Id, Row>(table: Table<Id, Row>, id: Id): boolean {
    return this.get(table, id) !== undefined;
  }

  /** The first rows whose key within the table starts with `prefix`, ascending, for as long as they are `wanted`. */
  list<Row>(table: Table<never, Row>, prefix: Key, wanted?: (row: Row, position: number) => boolean): Row[] {
    const rows: Row[] = [];
    for (const [, row] of this.#range(table, prefix)) {
      if (wanted?.(row, rows.length) === false) break;
      rows.push(row);
    }
    return rows;
  }

  /** Adds or replaces a row, and returns its size in bytes. */
  put<Id, Row>(table: Table<Id, Row>, id: Id, row: Row): number {
    return this.#write(table, table.storedKey(id), row);
  }

  /**
   * Replaces a row with one whose encoding is longer by `growth`, and returns its size. The row is not
   * encoded until the block ends, so many small changes to a large row stay cheap.
   */
  amend<Id, Row>(table: Table<Id, Row>, id: Id, row: Row, growth: number): number {
    return this.#write(table, table.storedKey(id), row, growth);
  }

  delete<Id, Row>(table: Table<Id, Row>, id: Id): void {
    this.#write(table, table.storedKey(id), undefined);
  }

  *#range<Row>(table: Table<never, Row>, prefix: Key, after?: Key): Generator<readonly [Key, Row]> {
    const { tag } = table;
    this.meter.spend(RANGE_STEPS + bulkSteps(prefix.length));
    const entries = entriesUnder(
      this.#layer,
      table,
      tag + prefix,
      this.meter,
      after === undefined ? after : tag + after,
    );
    for (const { key, row } of entries) {
      this.meter.spend(1 + bulkSteps(key.length));
      if (row !== undefined) yield [key.slice(1), row as Row];
    }
  }

  #read(table: Table<never, unknown>, key: Key): Entry {
    const handle = this.#touch(key);
    return this.#layer.written(handle) ?? this.#layer.base.read(table, key, handle, this.meter);
  }

  #touch(key: Key): string {
    this.meter.spend(1 + bulkSteps(key.length));
    return handleOf(key);
  }

  #write(table: Table<never, unknown>, key: Key, row: unknown, growth?: number): number {
    const handle = this.#touch(key);
    const written = this.#layer.written(handle);
    const before = written ?? this.#layer.base.read(table, key, handle, this.meter);
    const bytes = row === undefined || growth !== undefined ? undefined : table.codec.encode(row);
    const size = growth === undefined ? (bytes?.length ?? 0) : before.size + growth;
    const entry: Entry = { table, key, row, size, bytes };
    const added = written === undefined ? DIFF_ENTRY_BYTES + key.length + size : Math.max(0, size - before.size);
    this.meter.spend(bytes === undefined ? 0 : 1 + codingSteps(entry), added);
    this.#layer.write(handle, entry);
    this.#reindex(table, before.row, row);
    return size;
  }

  #reindex(table: Table<never, unknown>, before: unknown, after: unknown): void {
    for (const index of table.indexes) {
      if (index.fixed && before !== undefined && after !== undefined) continue;
      const old = before === undefined ? [] : index.entries(before);
      const fresh = after === undefined ? [] : index.entries(after);
      for (const [key] of without(old, fresh)) this.#write(index.table, index.table.tag + key, undefined);
      for (const [key, value] of without(fresh, old)) this.#write(index.table, index.table.tag + key, value);
    }
  }
}

type IndexEntries = readonly (readonly [Key, unknown])[];

function without(entries: IndexEntries, others: IndexEntries): IndexEntries {
  return entries.filter(([key]) => !others.some(([other]) => other === key));
}

/** By how many bytes a row grows when one of its fields changes. */
export function growthOf<T>(field: Codec<T>, before: T, after: T): number {
  return field.encode(after).length - field.encode(before).length;
}

/** The length of a text's encoding, without making it. */
export function textSize(text: string): number {
  const length = Buffer.byteLength(text);
  return length + (length < 1 << 6 ? 1 : length < 1 << 14 ? 2 : 4);
}
