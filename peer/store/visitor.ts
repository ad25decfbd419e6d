// Reads a store that a peer may be writing, and changes nothing in it. LMDB is asked only for a place in its table
// of readers. While that is held, the writer reuses no page of that moment or a later one, so the file can be read as it is.
import { accessSync, closeSync, constants, existsSync, openSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { open, type RootDatabase } from "lmdb";
import { DecodeError, scale } from "../../data-model/index.js";
import { StoreError } from "./engine.js";
import { FileView } from "./file-view.js";
import { LOCK_FILE } from "./folder.js";
import { CAN_INSPECT, DATA_FILE } from "./inspect.js";
import { openHere } from "./lmdb.js";
import { Flaw, Pages, readAt } from "./lmdb-file.js";
import { FORMAT } from "./records.js";

/** A header may be met halfway through its write. */
const HEADER_ATTEMPTS = 100;

/** The store at one moment. */
export interface Visit {
  readonly view: FileView;
  /** The data file. Its pages are those of the view, but its first two may have moved on. */
  readonly fd: number;
  /** Those two pages, as they were. */
  readonly headers: Buffer;
}

function readHeaders(fd: number): [Pages, Buffer] {
  for (let attempt = 1; ; attempt++) {
    try {
      const length = 2 * new Pages(fd).header.pageSize;
      const [before, pages, after] = [readAt(fd, 0, length), new Pages(fd), readAt(fd, 0, length)];
      if (before.equals(after)) return [pages, after];
      throw new Error("its header never stands still");
    } catch (error) {
      if (attempt >= HEADER_ATTEMPTS) throw error;
    }
  }
}

/** Without the file, no peer runs, and none is made: it would belong to the wrong user. */
function canJoinReaders(directory: string): boolean {
  try {
    accessSync(join(directory, LOCK_FILE), constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function checkFormat(view: FileView, directory: string): void {
  const format = view.get("meta", "format");
  const version = format === undefined ? FORMAT : scale.u32.decode(format);
  if (version <= FORMAT) return;
  throw new StoreError(
    `The store in ${directory} has format ${version}, and this version of Hifumi reads up to ${FORMAT}: upgrade Hifumi`,
  );
}

/** What is wrong with the store, if that is what the error means. */
export function damageOf(error: unknown): string | undefined {
  if (error instanceof Flaw) return `${DATA_FILE} ${error.message}`;
  return error instanceof DecodeError ? `a record cannot be read: ${error.message}` : undefined;
}

function explain(directory: string, cause: unknown): unknown {
  const damage = damageOf(cause);
  if (damage !== undefined) return new StoreError(`The store in ${directory} is damaged: ${damage}`, { cause });
  if (cause instanceof StoreError || !(cause instanceof Error) || cause.name === "AbortError") return cause;
  return new StoreError(`Cannot read the store in ${directory}: ${cause.message}`, { cause });
}

export class Visitor {
  readonly directory: string;
  readonly #realPath: string;
  readonly #fd: number;
  #root: RootDatabase | undefined;

  /** `path` is a store's folder, or its data file. */
  constructor(path: string) {
    this.directory = basename(path) === DATA_FILE ? dirname(path) : path;
    if (!CAN_INSPECT) throw new Error("this needs a 64-bit, little-endian machine");
    try {
      this.#fd = openSync(join(this.directory, DATA_FILE), "r");
    } catch (error) {
      if (!["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      const fault = existsSync(join(path, "blocks.data"))
        ? "holds the blocks of an Iroha peer, whose format is not Hifumi's"
        : `has no ${DATA_FILE}: give the folder that the peer's \`kura.store_dir\` names`;
      throw new StoreError(`There is no store in ${path}. It ${existsSync(path) ? fault : "does not exist"}`);
    }
    this.#realPath = realpathSync(this.directory);
    if (openHere.has(this.#realPath)) {
      closeSync(this.#fd);
      throw new StoreError(`The store in ${this.directory} is already open in this process`);
    }
    openHere.add(this.#realPath);
  }

  /** One visit at a time. Keep it short: until it ends, each write of a running peer makes the file grow. */
  async visit<T>(use: (visit: Visit) => T | Promise<T>): Promise<T> {
    const leave = this.#joinReaders();
    try {
      const [pages, headers] = readHeaders(this.#fd);
      const view = new FileView(pages);
      const work = async (): Promise<T> => {
        checkFormat(view, this.directory);
        return use({ view, fd: this.#fd, headers });
      };
      // Whatever was found, good or bad, counts only if the pages stood still.
      return await work().finally(() => leave ?? this.#requireUnchanged(headers));
    } finally {
      leave?.();
    }
  }

  async close(): Promise<void> {
    await this.#root?.close();
    closeSync(this.#fd);
    openHere.delete(this.#realPath);
  }

  #joinReaders(): (() => void) | undefined {
    if (this.#root === undefined && canJoinReaders(this.directory)) {
      // LMDB may crash on a file whose headers are bad.
      readHeaders(this.#fd);
      this.#root = open({ path: this.directory, noSubdir: false, readOnly: true });
    }
    const root = this.#root;
    if (root === undefined) return undefined;
    const transaction = root.useReadTransaction();
    return () => {
      transaction.done();
      root.resetReadTxn();
    };
  }

  #requireUnchanged(headers: Buffer): void {
    if (readAt(this.#fd, 0, headers.length).equals(headers)) return;
    throw new StoreError(
      `The store in ${this.directory} changed while it was read. To read a running peer's store, ` +
        `this user must be able to write to its ${LOCK_FILE}: run as the peer's user, on a writable mount`,
    );
  }
}

/** Rejects with a `StoreError`, unless `use` was aborted. */
export async function withVisitor<T>(path: string, use: (visitor: Visitor) => Promise<T>): Promise<T> {
  let visitor: Visitor | undefined;
  try {
    visitor = new Visitor(path);
    return await use(visitor);
  } catch (error) {
    throw explain(path, error);
  } finally {
    await visitor?.close();
  }
}
