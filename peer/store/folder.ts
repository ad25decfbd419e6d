import { randomUUID } from "node:crypto";
import {
  appendFileSync,
  closeSync,
  existsSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DATA_FILE } from "./inspect.js";

export const LOCK_FILE = "lock.mdb";
const READER_BYTES = 64;
const LOCK_HEADER_BYTES = 512;
/** More than an empty store takes, with any page size. */
const NEW_STORE_BYTES = 1 << 20;

export function syncFolder(path: string): void {
  // Windows cannot open a folder, and logs changes to one by itself.
  if (process.platform === "win32") return;
  const fd = openSync(path, "r");
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

/** Creates the folder and its parents, so that they outlast a power cut. */
export function createFolder(directory: string): void {
  const path = resolve(directory);
  const first = mkdirSync(path, { recursive: true });
  for (let made = path; first !== undefined && made.length >= first.length; made = dirname(made)) {
    syncFolder(dirname(made));
  }
}

/** LMDB maps its table of readers from a sparse file, and on a full disk would crash at the first use of a page. */
export function reserveReaders(directory: string, readers: number): void {
  const path = join(directory, LOCK_FILE);
  const lacking = LOCK_HEADER_BYTES + readers * READER_BYTES - (statSync(path, { throwIfNoEntry: false })?.size ?? 0);
  // Appending is safe even if another process uses the file.
  if (lacking > 0) appendFileSync(path, Buffer.alloc(lacking));
}

/**
 * Sees that the data file exists for good. `create` writes and syncs an empty store at the given path. The file gets
 * its name only once it is whole, so one that is empty or partial has been damaged.
 */
export function ensureDataFile(directory: string, create: (path: string) => void): void {
  const path = join(directory, DATA_FILE);
  if (!existsSync(path)) {
    const draft = join(directory, `new-${randomUUID()}`);
    try {
      // A full disk is better met here than inside LMDB.
      writeFileSync(draft, Buffer.alloc(NEW_STORE_BYTES));
      rmSync(draft);
      create(draft);
      // Unlike a rename, this never replaces the file of a process that came first.
      linkSync(draft, path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    } finally {
      for (const file of [draft, `${draft}-lock`]) rmSync(file, { force: true });
    }
  }
  syncFolder(directory);
}
