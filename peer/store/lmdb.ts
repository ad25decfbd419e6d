import { realpathSync, statfsSync } from "node:fs";
import { open, type RootDatabase } from "lmdb";
import { CHECKSUM_BYTES, withChecksum } from "./checksum.js";
import {
  damaged,
  damageReporter,
  type Engine,
  MAX_ENGINE_KEY,
  StoreError,
  TABLES,
  type TableName,
  type View,
  type Write,
} from "./engine.js";
import { createFolder, ensureDataFile, reserveReaders } from "./folder.js";
import { CAN_INSPECT, inspect, START_UP_BYTES } from "./inspect.js";
import { isDamage, LmdbView, type Source, type Table, type Tables } from "./lmdb-view.js";
import { toBytes } from "./records.js";

const OPTIONS = {
  maxDbs: 32,
  // With overlapping syncs, a write would resolve before it is on disk.
  overlappingSync: false,
  // With it, a failed commit rejects a promise that nobody can catch. The thresholds keep its effect:
  // the batches of one turn of the event loop become one transaction.
  eventTurnBatching: false,
  txnStartThreshold: Number.POSITIVE_INFINITY,
  batchStartThreshold: Number.POSITIVE_INFINITY,
};
const SPARE_READERS = 16;
const PID = String(process.pid);
const OWNER = toBytes("owner");

function openTables(root: RootDatabase): Tables {
  const table = (name: TableName): Table => root.openDB(name, { encoding: "binary", keyEncoding: "binary" });
  return Object.fromEntries(TABLES.map((name) => [name, table(name)])) as Tables;
}

function createEmpty(path: string): void {
  const root = open({ ...OPTIONS, path, noSubdir: true });
  try {
    openTables(root);
  } finally {
    // With no batch pending, it closes at once.
    void root.close();
  }
}

function isReader(root: RootDatabase, pid: string): boolean {
  const lines = root.readerList().split("\n");
  return pid !== "" && lines.some((line) => line.trim().split(" ")[0] === pid);
}

function inUse(directory: string, pid: string): StoreError {
  return new StoreError(`The store in ${directory} is in use by process ${pid}: stop that peer first`);
}

// Two peers on one store would each sign votes that the other has no record of. An engine always
// has a view open, so LMDB's table of readers tells whether the last owner still lives.
function claim({ root, tables: { meta } }: Source, directory: string): void {
  root.transactionSync(() => {
    root.readerCheck();
    const owner = Buffer.from(meta.get(OWNER)?.subarray(0, -CHECKSUM_BYTES) ?? []).toString();
    if (owner !== PID && isReader(root, owner)) throw inUse(directory, owner);
    meta.putSync(OWNER, withChecksum("meta", OWNER, Buffer.from(PID)));
  });
}

// A full disk often shows only as a short write, which LMDB calls an I/O error. So the free space is given too.
function diskFault(directory: string, action: string, cause: unknown): StoreError {
  if (cause instanceof StoreError) return cause;
  if (isDamage(cause)) return damaged(directory, cause.message);
  const reason = (cause as Error).message.replace(/: Attempting to write page.*/s, "");
  let advice = "Check the folder and its disk";
  try {
    const { bavail, bsize } = statfsSync(directory);
    advice = `Its disk has ${Math.floor((bavail * bsize) / 1024)} KiB free: make room or remove the fault`;
  } catch {
    // The reason says what is wrong with the folder.
  }
  const message = `Cannot ${action} the store in ${directory}: ${reason}. ${advice}, then start the peer again`;
  return new StoreError(message, { cause });
}

function commit({ root, tables }: Source, writes: readonly Write[]): Promise<unknown> {
  // Before the batch begins: if that threw halfway, its first half would be committed.
  const prepared = writes.map(([table, key, value]) => {
    if (key === "" || key.length > MAX_ENGINE_KEY) throw new RangeError(`A key cannot have ${key.length} bytes`);
    const bytes = toBytes(key);
    return [tables[table], bytes, value && withChecksum(table, bytes, value)] as const;
  });
  const batch = root.batch(() => {
    for (const [table, key, stored] of prepared) void (stored === null ? table.remove(key) : table.put(key, stored));
  });
  // A failed commit rejects with a general error, and gives the real one through a second promise.
  return batch.catch((error: { commitError?: Promise<never> }) => error.commitError ?? Promise.reject(error));
}

/**
 * Each write builds on those before it, so none may succeed after one has failed. Those that come while a
 * transaction is being synced wait for it, and then share the next.
 */
function inOrder(write: Engine["write"]): Engine["write"] {
  let all: Promise<unknown> = Promise.resolve();
  let gate: Promise<unknown> | undefined;
  return (writes) => {
    gate ??= all.then(() => {
      setImmediate(() => {
        gate = undefined;
      });
    });
    const written = gate.then(() => write(writes));
    all = Promise.all([all, written]).then(() => undefined);
    all.catch(() => undefined);
    return written;
  };
}

function connect(directory: string, maxViews: number, report: Source["report"]): [Source, View] {
  const maxReaders = maxViews + SPARE_READERS;
  reserveReaders(directory, maxReaders);
  ensureDataFile(directory, createEmpty);
  if (CAN_INSPECT) inspect(directory, START_UP_BYTES);
  const root = open({ ...OPTIONS, path: directory, noSubdir: false, maxReaders });
  let view: View | undefined;
  try {
    // This engine has not read yet, so that is a process with the same id in another container.
    if (isReader(root, PID)) throw inUse(directory, PID);
    const source = { root, tables: openTables(root), report, checked: new Set<string>() };
    view = new LmdbView(source);
    claim(source, directory);
    return [source, view];
  } catch (error) {
    view?.close();
    void root.close();
    throw error;
  }
}

/** A process must open a store only once: closing a second handle would drop the locks of the first. */
export const openHere = new Set<string>();

function openEngine(directory: string, maxViews: number, onDamage?: (error: StoreError) => void): Engine {
  createFolder(directory);
  const realPath = realpathSync(directory);
  if (openHere.has(realPath)) throw new StoreError(`The store in ${directory} is already open in this process`);
  let failure: StoreError | undefined;
  const report = damageReporter(directory, (error) => {
    failure ??= error;
    onDamage?.(error);
  });
  const [source, first] = connect(directory, maxViews, report);
  openHere.add(realPath);
  let presence = first;
  let last: Promise<unknown> = Promise.resolve();
  const write = inOrder(async (writes) => {
    try {
      if (failure !== undefined) throw failure;
      await commit(source, writes);
    } catch (cause) {
      failure ??= diskFault(directory, "write to", cause);
      throw failure;
    }
    // It moves on, as an old view keeps LMDB from reusing pages.
    const previous = presence;
    presence = new LmdbView(source);
    previous.close();
    // So would that of a tool which was killed while it read.
    source.root.readerCheck();
  });
  return {
    view: () => new LmdbView(source),
    write(writes) {
      const written = write(writes);
      last = written.catch(() => undefined);
      return written;
    },
    async close() {
      await last;
      presence.close();
      await source.root.close();
      openHere.delete(realPath);
    },
  };
}

/** `maxViews` is how many views may be open at once. `onDamage` hears of damage that a read finds. */
export function openLmdb(directory: string, maxViews: number, onDamage?: (error: StoreError) => void): Engine {
  try {
    return openEngine(directory, maxViews, onDamage);
  } catch (cause) {
    throw diskFault(directory, "open", cause);
  }
}
