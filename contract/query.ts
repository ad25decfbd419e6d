import { requireOk } from "./execute";
import { execute_query } from "./wire/iroha";
import { Reader, Writer } from "./wire/scale";

const START = 1;
const CONTINUE = 2;

/**
 * Rows that are fetched in batches, as they are read. They are those of the moment of the first read.
 *
 * @example
 * for (const holdings = find.assetsOf(account); holdings.next(); ) log.info(`${holdings.value.definition}`);
 */
export class Query<Row> {
  private readonly request: Writer;
  private readonly read: (reader: Reader) => Row;
  private skipped: u64 = 0;
  private most: u64 = 0;
  private batchSize: u64 = 0;
  private batch: Reader | null = null;
  private left: i32 = 0;
  private isDone: bool = false;
  private current: Row | null = null;

  /** Use `find`. `request` is a `QueryBox`. */
  constructor(request: Writer, read: (reader: Reader) => Row) {
    this.request = request;
    this.read = read;
  }

  offset(rows: u64): Query<Row> {
    this.skipped = rows;
    return this;
  }

  limit(rows: u64): Query<Row> {
    this.most = rows;
    this.isDone = rows == 0;
    return this;
  }

  /** The rows in one batch. */
  fetchSize(rows: u64): Query<Row> {
    this.batchSize = rows;
    return this;
  }

  /** Moves to the next row, if there is one. */
  next(): bool {
    while (this.left == 0 && !this.isDone) this.fetch();
    if (this.isDone) return false;
    this.left--;
    this.current = this.read(this.batch!);
    return true;
  }

  /** The row that `next` moved to. */
  get value(): Row {
    const row = this.current;
    if (row === null) throw new Error("Call next() before reading a query's value");
    return row;
  }

  all(): Row[] {
    const rows: Row[] = [];
    while (this.next()) rows.push(this.value);
    return rows;
  }

  first(): Row | null {
    // With room for a second row, the host has no cursor to keep.
    if (this.batch === null && !this.isDone) this.limit(1).fetchSize(2);
    return this.next() ? this.value : null;
  }

  private fetch(): void {
    const out = new Writer();
    const last = this.batch;
    if (last === null) {
      out.byte(START).append(this.request).unlessZero(this.most).u64(this.skipped).byte(0).unlessZero(this.batchSize);
    } else {
      // After the rows come the number that remain, and the cursor.
      last.u64();
      this.isDone = !last.some();
      if (this.isDone) return;
      out.byte(CONTINUE).text(last.text()).u64(last.u64());
    }
    const batch = requireOk(new Reader(execute_query(out.pointer, out.length)));
    // The kind of response, the number of columns, which is one, and that column's type.
    batch.skip(3);
    this.left = batch.count();
    this.batch = batch;
  }
}
