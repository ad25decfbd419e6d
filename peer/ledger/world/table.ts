import type { Codec } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { bulkSteps } from "./meter.js";

/** Rows of one type under one range of keys. */
export interface Table<Id, Row> {
  /** The first byte of each of its keys in the store. Never reused for another table. */
  readonly tag: Key;
  readonly codec: Codec<Row>;
  /** A row's key within the table. */
  key(id: Id): Key;
  /** A row's key in the store. */
  storedKey(id: Id): Key;
  /** The work of encoding or decoding a row of `size` bytes. */
  steps(row: Row, size: number): number;
  /** Tables that the world keeps in step with this one. */
  readonly indexes: readonly Index<Row>[];
}

export interface Index<Row> {
  readonly table: Table<never, unknown>;
  /** The entries that a row has in the index: for each, its key within that table, and a value that the key determines. */
  entries(row: Row): readonly (readonly [Key, unknown])[];
  /** Whether the entries follow from the row's id alone, so that an update leaves them as they are. */
  readonly fixed: boolean;
}

type Options<Row> = Partial<Pick<Table<never, Row>, "indexes" | "steps">>;

export function table<Id, Row>(
  tag: string,
  codec: Codec<Row>,
  key: (id: Id) => Key,
  { indexes = [], steps = (_, size) => bulkSteps(size) }: Options<NoInfer<Row>> = {},
): Table<Id, Row> {
  return { tag, codec, key, storedKey: (id) => tag + key(id), steps, indexes };
}

const REMEMBERED_KEYS = 4096;
const LONGEST_REMEMBERED_ID = 256;

/** For the tables that every transfer reads. A remembered key needs no building, and no hashing by a `Map`. */
export function rememberingKeys<Id extends string, Row>(base: Table<Id, Row>): Table<Id, Row> {
  const keys = new Map<Id, Key>();
  const storedKey = (id: Id): Key => {
    if (id.length > LONGEST_REMEMBERED_ID) return base.storedKey(id);
    const known = keys.get(id);
    if (known !== undefined) return known;
    if (keys.size >= REMEMBERED_KEYS) keys.clear();
    const key = base.storedKey(id);
    keys.set(id, key);
    return key;
  };
  return { ...base, storedKey };
}

/** A table of one row, whose id is `null`. */
export function singleton<Row>(tag: string, codec: Codec<Row>, options?: Options<NoInfer<Row>>): Table<null, Row> {
  return table(tag, codec, () => "", options);
}

export function index<Row, Id, Value>(
  target: Table<Id, Value>,
  options: { readonly fixed: boolean },
  entries: (row: Row) => readonly (readonly [Id, Value])[],
): Index<Row> {
  return {
    table: target,
    fixed: options.fixed,
    entries: (row) => entries(row).map(([id, value]) => [target.key(id), value]),
  };
}
