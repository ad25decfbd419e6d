import { randomBytes } from "node:crypto";
import { existsSync, fstatSync, mkdirSync, readdirSync, renameSync, rmSync, statfsSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { describeReadFailure } from "../../files/small-file.js";
import { StoreError } from "../store/engine.js";
import { createFolder, LOCK_FILE, syncFolder } from "../store/folder.js";
import { DATA_FILE } from "../store/inspect.js";
import { Pages, readAt } from "../store/lmdb-file.js";
import { type Visit, withVisitor } from "../store/visitor.js";
import { contentsOf, factsOf, type StoreFacts } from "./facts.js";
import { checkPages, type StoreWorkOptions } from "./progress.js";

const MIB = 1 << 20;
const CHUNK_BYTES = 4 * MIB;
/** A peer's own syncs wait behind all unwritten data on its disk, so little of that is left to pile up. */
const SYNC_BYTES = 32 * MIB;

export interface BackupOptions extends StoreWorkOptions {
  /** Replaces an earlier backup. A store that a peer has opened is never replaced. */
  readonly force?: boolean | undefined;
}

export interface Backup extends StoreFacts {
  readonly bytes: number;
}

/** Where a copy is written, and what is renamed to publish it. */
interface Draft {
  readonly file: string;
  readonly from: string;
  readonly to: string;
}

function checkDestination(destination: string, force: boolean): void {
  const names = existsSync(destination) ? readdirSync(destination) : [];
  if (names.includes(LOCK_FILE)) {
    throw new StoreError(`${destination} is a peer's store, which a backup never replaces: choose another folder`);
  }
  if (names.includes(DATA_FILE) && !force) {
    throw new StoreError(`${destination} holds a backup already: choose another folder, or add --force to replace it`);
  }
}

// A folder that exists may be a mount point, which cannot be renamed over.
function startDraft(destination: string): Draft {
  const isNew = !existsSync(destination);
  const to = isNew ? resolve(destination) : join(destination, DATA_FILE);
  const from = `${to}.partial-${randomBytes(4).toString("hex")}`;
  if (!isNew) return { file: from, from, to };
  createFolder(dirname(to));
  mkdirSync(from);
  return { file: join(from, DATA_FILE), from, to };
}

function requireRoom(folder: string, bytes: number, destination: string): void {
  const { bavail, bsize, blocks } = statfsSync(folder);
  // Some network file systems give no figures.
  if (blocks === 0 || bavail * bsize >= bytes) return;
  const [needed, free] = [Math.ceil(bytes / MIB), Math.floor((bavail * bsize) / MIB)];
  throw new StoreError(`The backup needs ${needed} MiB, but the disk of ${destination} has ${free} MiB free`);
}

/** No more open to others than the store itself, which may be closed to them by its folder alone. */
function modeFor({ fd }: Visit, directory: string): number {
  const mayEnter = statSync(directory).mode & 0o011;
  return (fstatSync(fd).mode & (mayEnter * 0b110)) | 0o600;
}

function sizeOf({ view: { pages } }: Visit): number {
  return Math.min(pages.count, pages.header.lastPage + 1) * pages.header.pageSize;
}

async function copy(visit: Visit, file: FileHandle, { onProgress, signal }: StoreWorkOptions): Promise<void> {
  const total = sizeOf(visit);
  await file.writeFile(visit.headers);
  for (let done = visit.headers.length; done < total; done += CHUNK_BYTES) {
    onProgress?.({ stage: "copy", done, total });
    await file.writeFile(readAt(visit.fd, done, Math.min(CHUNK_BYTES, total - done)), { signal });
    if (done % SYNC_BYTES >= SYNC_BYTES - CHUNK_BYTES) await file.datasync();
  }
}

/**
 * Copies a store, as of one block, into the folder `destination`. Another process's peer may be running on it.
 * The copy gets its name only once it is synced and its pages and checksums are checked. Rejects with a `StoreError`.
 */
export function backUpStore(directory: string, destination: string, options: BackupOptions = {}): Promise<Backup> {
  return withVisitor(directory, async (visitor) => {
    let draft: Draft | undefined;
    let file: FileHandle | undefined;
    try {
      checkDestination(destination, options.force === true);
      const [backup, written, { file: path, from, to }] = await visitor.visit(async (visit) => {
        const facts = { ...factsOf(contentsOf(visit.view, directory)), bytes: sizeOf(visit) };
        draft = startDraft(destination);
        requireRoom(dirname(draft.file), facts.bytes, destination);
        file = await open(draft.file, "wx+", modeFor(visit, directory));
        await copy(visit, file, options);
        return [facts, file, draft] as const;
      });
      await written.sync();
      await checkPages(new Pages(written.fd), options);
      await written.close();
      syncFolder(dirname(path));
      checkDestination(destination, options.force === true);
      renameSync(from, to);
      syncFolder(dirname(to));
      return backup;
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).syscall === undefined) throw cause;
      throw new StoreError(`Cannot back up ${directory} to ${destination}: ${describeReadFailure(cause)}`, { cause });
    } finally {
      await file?.close();
      if (draft !== undefined) rmSync(draft.from, { recursive: true, force: true });
    }
  });
}
