import { mkdirSync } from "node:fs";
import { type Database, open, type RootDatabase, type Transaction } from "lmdb";
import type { Key } from "../ledger/storage.js";
import { type Engine, StoreError, TABLES, type TableName, type View } from "./engine.js";

type Table = Database<Uint8Array, Uint8Array>;
type Tables = Readonly<Record<TableName, Table>>;

// A scan reads a page and closes its cursor, so that an abandoned one holds nothing.
const FIRST_PAGE = 8;
const LARGEST_PAGE = 512;
const PAGE_BYTES = 1 << 20;

const OWNER = Buffer.from("owner");

function toBytes(key: Key): Buffer {
  return Buffer.from(key, "latin1");
}

function readPage(table: Table, transaction: Transaction, prefix: Key, start: Key, limit: number): [Key, Uint8Array][] {
  const page: [Key, Uint8Array][] = [];
  let size = 0;
  for (const entry of table.getRange({ start: toBytes(start || "\x00"), transaction })) {
    const key = Buffer.from(entry.key).toString("latin1");
    if (!key.startsWith(prefix)) break;
    page.push([key, entry.value]);
    size += entry.value.length;
    if (page.length >= limit || size >= PAGE_BYTES) break;
  }
  return page;
}

function openView(root: RootDatabase, tables: Tables): View {
  root.resetReadTxn();
  const transaction = root.useReadTransaction();
  const options = { transaction };
  return {
    get: (table, key) => tables[table].get(toBytes(key), options),
    *scan(table, prefix, start) {
      for (let from = start, limit = FIRST_PAGE; ; limit = Math.min(limit * 4, LARGEST_PAGE)) {
        const page = readPage(tables[table], transaction, prefix, from, limit);
        yield* page;
        const last = page.at(-1);
        if (last === undefined) return;
        from = `${last[0]}\x00`;
      }
    },
    close: () => transaction.done(),
  };
}

// Two peers on one store would each sign votes that the other has no record of. A running peer
// always has a view open, so LMDB's table of readers tells whether the last owner still lives.
function claim(root: RootDatabase, meta: Table, directory: string): void {
  root.transactionSync(() => {
    root.readerCheck();
    const owner = Buffer.from(meta.get(OWNER) ?? []).toString();
    const readers = root.readerList().split("\n");
    if (owner !== String(process.pid) && readers.some((line) => owner !== "" && line.trim().split(" ")[0] === owner)) {
      throw new StoreError(`The store in ${directory} is in use by process ${owner}: stop that peer first`);
    }
    meta.putSync(OWNER, Buffer.from(String(process.pid)));
  });
}

// A failed commit rejects with a general error, and gives the real one through a second promise.
async function causeOf(error: unknown): Promise<string> {
  const detail = await Promise.resolve((error as { commitError?: Promise<never> }).commitError).catch((cause) => cause);
  return ((detail ?? error) as Error).message;
}

const openHere = new Set<string>();

/** `maxViews` is how many views may be open at once. */
export function openLmdb(directory: string, maxViews: number): Engine {
  if (openHere.has(directory)) throw new StoreError(`The store in ${directory} is already open in this process`);
  let root: RootDatabase;
  let tables: Tables;
  let presence: View;
  try {
    mkdirSync(directory, { recursive: true });
    // With overlapping syncs, a write would resolve before it is on disk.
    root = open({ path: directory, noSubdir: false, overlappingSync: false, maxDbs: 32, maxReaders: maxViews + 16 });
    const table = (name: TableName): Table => root.openDB(name, { encoding: "binary", keyEncoding: "binary" });
    tables = Object.fromEntries(TABLES.map((name) => [name, table(name)])) as Tables;
    presence = openView(root, tables);
  } catch (cause) {
    throw new StoreError(`Cannot open the store in ${directory}: ${(cause as Error).message}`, { cause });
  }
  try {
    claim(root, tables.meta, directory);
  } catch (error) {
    presence.close();
    void root.close();
    throw error;
  }
  openHere.add(directory);
  let claimed: View | undefined = presence;
  return {
    view() {
      const view = openView(root, tables);
      claimed?.close();
      claimed = undefined;
      return view;
    },
    async write(writes) {
      try {
        await root.batch(() => {
          for (const [table, key, value] of writes) {
            if (value === null) void tables[table].remove(toBytes(key));
            else void tables[table].put(toBytes(key), value);
          }
        });
      } catch (cause) {
        throw new StoreError(`Cannot write to the store in ${directory}: ${await causeOf(cause)}`, { cause });
      }
    },
    async close() {
      claimed?.close();
      await root.close();
      openHere.delete(directory);
    },
  };
}
