import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Database, open, type RootDatabase } from "lmdb";
import type { Diff, Key } from "../ledger/storage.js";
import { StoreError, type TableName, type Write } from "../store/engine.js";
import { reserveReaders } from "../store/folder.js";
import { toBytes } from "../store/records.js";
import { worldWrites } from "../store/world.js";

/** Of `index`, only the rows that are in no run. */
export const REPLAYED_TABLES = ["world", "long", "index"] as const satisfies readonly TableName[];

/** How much of the world waits in memory before it goes to the temporary file. */
const PENDING_BYTES = 16 << 20;
const ENTRY_OVERHEAD = 200;
const HEIGHT_BYTES = 6;
const READERS = 4;

/** An entry of the world, and the block that wrote it last. */
export interface Replayed {
  readonly key: Key;
  readonly value: Uint8Array;
  readonly height: number;
}

interface Scratch {
  readonly table: Database<Buffer, Buffer>;
  /** Each value follows its height. */
  readonly pending: Map<Key, Buffer | null>;
}

function onScratch<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const advice = "Set TMPDIR to a folder with room for a copy of the world";
    throw new StoreError(`Cannot write to ${tmpdir()}: ${(cause as Error).message}. ${advice}`, { cause });
  }
}

/** The world that a chain's diffs add up to, laid out as in a store. It may outgrow memory, so it is in a temporary file. */
export class Replay {
  readonly #folder = onScratch(() => mkdtempSync(join(tmpdir(), "hifumi-verify-")));
  readonly #root: RootDatabase;
  readonly #tables = new Map<TableName, Scratch>();
  readonly #pendingLimit: number;
  #pendingBytes = 0;

  constructor(pendingLimit: number = PENDING_BYTES) {
    this.#pendingLimit = pendingLimit;
    try {
      this.#root = onScratch(() => this.#open());
    } finally {
      // At once, so that nothing is left however this process ends. Windows keeps the names of open files.
      if (process.platform !== "win32") rmSync(this.#folder, { recursive: true });
    }
  }

  apply(diff: Diff, height: number): void {
    this.write(worldWrites(this, diff), height);
  }

  get(name: TableName, key: Key): Uint8Array | undefined {
    const { table, pending } = this.#scratch(name);
    return (pending.has(key) ? pending.get(key) : table.get(toBytes(key)))?.subarray(HEIGHT_BYTES);
  }

  write(writes: readonly Write[], height: number): void {
    const stamp = Buffer.alloc(HEIGHT_BYTES);
    stamp.writeUIntLE(height, 0, HEIGHT_BYTES);
    for (const [name, key, value] of writes) {
      this.#scratch(name).pending.set(key, value && Buffer.concat([stamp, value]));
      this.#pendingBytes += ENTRY_OVERHEAD + key.length + (value?.length ?? 0);
    }
    if (this.#pendingBytes >= this.#pendingLimit) this.#flush();
  }

  /** Ascending by key. */
  *entries(name: TableName): Generator<Replayed, undefined> {
    this.#flush();
    for (const { key, value } of this.#scratch(name).table.getRange()) {
      const height = value.readUIntLE(0, HEIGHT_BYTES);
      yield { key: Buffer.from(key).toString("latin1"), value: value.subarray(HEIGHT_BYTES), height };
    }
  }

  async close(): Promise<void> {
    await this.#root.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #open(): RootDatabase {
    reserveReaders(this.#folder, READERS);
    const root = open({ path: this.#folder, noSubdir: false, noSync: true, maxReaders: READERS });
    for (const name of REPLAYED_TABLES) {
      const table = root.openDB<Buffer, Buffer>(name, { encoding: "binary", keyEncoding: "binary" });
      this.#tables.set(name, { table, pending: new Map() });
    }
    return root;
  }

  #scratch(name: TableName): Scratch {
    return this.#tables.get(name) as Scratch;
  }

  #flush(): void {
    const write = (): void => {
      for (const { table, pending } of this.#tables.values()) {
        for (const [key, value] of pending) {
          if (value === null) table.removeSync(toBytes(key));
          else table.putSync(toBytes(key), value);
        }
        pending.clear();
      }
    };
    onScratch(() => this.#root.transactionSync(write));
    this.#root.resetReadTxn();
    this.#pendingBytes = 0;
  }
}
