import type { Database, RootDatabase, Transaction } from "lmdb";
import type { Key } from "../ledger/storage.js";
import { CHECKSUM_BYTES, failsChecksum, isIntact } from "./checksum.js";
import type { ReportDamage, TableName, View } from "./engine.js";
import { toBytes, toKey } from "./records.js";

export type Table = Database<Uint8Array, Uint8Array>;
export type Tables = Readonly<Record<TableName, Table>>;

/** What the views of one store share. */
export interface Source {
  readonly root: RootDatabase;
  readonly tables: Tables;
  readonly report: ReportDamage;
  /** Large entries whose keys have been checked, so that reads which only pass by them stay cheap. */
  readonly checked: Set<string>;
}

// A scan reads a page and closes its cursor, so that an abandoned one holds nothing.
const FIRST_PAGE = 8;
const LARGEST_PAGE = 512;
const PAGE_BYTES = 1 << 20;

const LARGE_VALUE = 8192;
const MAX_CHECKED = 16_384;

/** LMDB's codes for a missing page, a wrong page, too deep a tree, a wrong table, and a transaction that met one. */
const DAMAGE_CODES: readonly unknown[] = [-30_797, -30_796, -30_787, -30_784, -30_782];

export function isDamage(error: unknown): error is Error {
  return error instanceof Error && DAMAGE_CODES.includes((error as { code?: unknown }).code);
}

interface Page {
  readonly entries: (readonly [Key, Uint8Array])[];
  /** Where the next page starts. */
  readonly next?: Key;
}

/**
 * A damaged key hides its entry, and can lead a search past sound ones. Such a search ends beside that key, or
 * between two keys that do not enclose what it sought. So a gap is believed only once both its sides are checked.
 */
export class LmdbView implements View {
  readonly #source: Source;
  readonly #options: { readonly transaction: Transaction };
  #open = true;

  constructor(source: Source) {
    source.root.resetReadTxn();
    this.#source = source;
    this.#options = { transaction: source.root.useReadTransaction() };
  }

  get(table: TableName, key: Key): Uint8Array | undefined {
    return this.#reading(() => {
      const bytes = toBytes(key);
      const stored = this.#source.tables[table].get(bytes, this.#options);
      if (stored !== undefined) return this.#unwrap(table, bytes, stored);
      this.#checkSide(table, bytes, true);
      this.#checkSide(table, bytes, false);
      return undefined;
    });
  }

  peek(table: TableName, key: Key): Uint8Array | undefined {
    const bytes = toBytes(key);
    const stored = this.#reading(() => this.#lend(table, bytes));
    return stored === undefined ? this.get(table, key) : this.#unwrap(table, bytes, stored);
  }

  has(table: TableName, key: Key): boolean {
    return this.#reading(() => this.#lend(table, toBytes(key)) !== undefined);
  }

  *scan(table: TableName, prefix: Key, start: Key, expected = FIRST_PAGE): Iterable<readonly [Key, Uint8Array]> {
    let from: Key | undefined = start || "\x00";
    for (let limit = expected; from !== undefined; limit = Math.min(limit * 4, LARGEST_PAGE)) {
      const page: Page = this.#reading(() => this.#page(table, prefix, from as Key, limit));
      yield* page.entries;
      from = page.next;
    }
  }

  close(): void {
    if (this.#open) this.#options.transaction.done();
    this.#open = false;
  }

  #reading<T>(read: () => T): T {
    // LMDB would read freed memory.
    if (!this.#open) throw new Error("A view of the store was read after it was closed");
    try {
      return read();
    } catch (error) {
      throw isDamage(error) ? this.#source.report(error.message) : error;
    }
  }

  /** In a buffer that the next read overwrites. */
  #lend(table: TableName, key: Uint8Array): Uint8Array | undefined {
    // Its declaration leaves out the options.
    const source: { getBinaryFast(key: Uint8Array, options: object): Uint8Array | undefined } =
      this.#source.tables[table];
    const lent = source.getBinaryFast(key, this.#options);
    // Only its `length` says how much of it is the value.
    return lent && new Uint8Array(lent.buffer, lent.byteOffset, lent.length);
  }

  #page(table: TableName, prefix: Key, from: Key, limit: number): Page {
    const start = toBytes(from);
    this.#checkSide(table, start, true);
    const entries: Page["entries"] = [];
    let [next, size] = [from, 0];
    for (const entry of this.#source.tables[table].getRange({ start, ...this.#options })) {
      const key = toKey(entry.key);
      if (key < next) this.#outOfOrder(table);
      if (!key.startsWith(prefix)) {
        this.#checkKey(table, entry.key, entry.value);
        break;
      }
      entries.push([key, this.#unwrap(table, entry.key, entry.value)]);
      next = `${key}\x00`;
      size += entry.value.length;
      if (entries.length >= limit || size >= PAGE_BYTES) return { entries, next };
    }
    return { entries };
  }

  #checkSide(table: TableName, start: Buffer, reverse: boolean): void {
    // Only where all values are small is it cheaper to fetch them at once.
    const values = table === "hashes";
    const range = { start, end: undefined, reverse, values, transaction: this.#options.transaction };
    for (const found of this.#source.tables[table].getRange(range)) {
      const key = values ? found.key : (found as unknown as Uint8Array);
      if (start.compare(key) === (reverse ? -1 : 1)) this.#outOfOrder(table);
      this.#checkKey(table, key, values ? found.value : undefined);
      return;
    }
  }

  #checkKey(table: TableName, key: Uint8Array, known: Uint8Array | undefined): void {
    const { checked, report } = this.#source;
    const name = (): string => `${table}/${toKey(key)}`;
    if (checked.size > 0 && checked.has(name())) return;
    const stored = known ?? this.#lend(table, key) ?? this.#outOfOrder(table);
    if (!isIntact(table, key, stored)) report(failsChecksum(table));
    if (stored.length < LARGE_VALUE) return;
    if (checked.size >= MAX_CHECKED) checked.clear();
    checked.add(name());
  }

  #unwrap(table: TableName, key: Uint8Array, stored: Uint8Array): Uint8Array {
    if (!isIntact(table, key, stored)) this.#source.report(failsChecksum(table));
    return stored.subarray(0, -CHECKSUM_BYTES);
  }

  #outOfOrder(table: TableName): never {
    return this.#source.report(`the keys of the table \`${table}\` are out of order`);
  }
}
