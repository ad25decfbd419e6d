// Reads LMDB's file without LMDB, which maps it, trusts every page, and so crashes on a bad one.
// The offsets are those of `MDB_meta`, `MDB_db`, `MDB_page` and `MDB_node` in data version 2, on 64 bits.
import { fstatSync, readSync } from "node:fs";

const MAGIC = 0xbeefc0de;
const DATA_VERSION = 2;
const META_BYTES = 160;
const MAX_PAGE_BYTES = 65_536;
const OVERFLOW_LINK_BYTES = 24;
const PAGE_HEADER = 24;
const NODE_HEADER = 8;
const TREE_BYTES = 48;
const [BRANCH, LEAF, OVERFLOW, META] = [1, 2, 4, 8];
const [IN_OVERFLOW, IS_TREE] = [1, 2];

/** The file is not as LMDB leaves it. */
export class Flaw extends Error {}

export interface Tree {
  readonly flags: number;
  readonly depth: number;
  readonly entries: number;
  readonly root: number;
}

export interface Header {
  readonly pageSize: number;
  readonly lastPage: number;
  readonly transaction: number;
  readonly freePages: Tree;
  /** Holds the `Tree` of each table, by name. */
  readonly catalogue: Tree;
}

/** A child of a branch, or an entry of a leaf. */
export interface Node {
  readonly key: Buffer;
  /** The child's page, or the first of the `span` pages that hold a large value. */
  readonly page: number;
  readonly span?: number;
  readonly size: number;
  readonly value?: Buffer;
}

const u64 = (bytes: Buffer, at: number): number => bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;

export function parseTree(bytes: Buffer | undefined): Tree {
  if (bytes?.length !== TREE_BYTES) throw new Flaw("has a malformed list of tables");
  return { flags: bytes.readUInt16LE(4), depth: bytes.readUInt16LE(6), entries: u64(bytes, 32), root: u64(bytes, 40) };
}

export function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  if (readSync(fd, bytes, 0, length, position) < length) throw new Flaw("is cut short");
  return bytes;
}

function readMeta(fd: number, position: number): Header {
  const bytes = readAt(fd, position, META_BYTES);
  const pageSize = bytes.readUInt32LE(48);
  const isMeta = bytes.readUInt16LE(18) === META && bytes.readUInt32LE(24) === MAGIC;
  const isPageSize = pageSize >= 4096 && pageSize <= MAX_PAGE_BYTES && (pageSize & (pageSize - 1)) === 0;
  if (!isMeta || !isPageSize || bytes.readUInt16LE(28) !== DATA_VERSION) throw new Flaw("has no valid header");
  const [freePages, catalogue] = [parseTree(bytes.subarray(48, 96)), parseTree(bytes.subarray(96, 144))];
  return { pageSize, lastPage: u64(bytes, 144), transaction: u64(bytes, 152), freePages, catalogue };
}

/** The newer of the two headers, which LMDB writes in turn. */
function readHeader(fd: number): Header {
  const even = readMeta(fd, 0);
  const odd = readMeta(fd, even.pageSize);
  const newer = odd.transaction > even.transaction ? odd : even;
  // LMDB would fall back on the older one, and silently undo a write.
  const inTurn = newer.transaction % 2 === Number(newer === odd);
  // A compacted copy has only one header in use.
  const follows = Math.abs(odd.transaction - even.transaction) === 1 || even.lastPage === 1;
  if (!inTurn || !follows || odd.pageSize !== even.pageSize) throw new Flaw("has two headers that disagree");
  return newer;
}

/** Bytes that change with every write, whatever the page size. */
export function headerBytes(fd: number): Buffer {
  const bytes = Buffer.alloc(MAX_PAGE_BYTES + META_BYTES);
  readSync(fd, bytes, 0, bytes.length, 0);
  return bytes;
}

/** The pages of a file as of its header. */
export class Pages {
  readonly header: Header;
  /** Whole pages in the file. */
  readonly count: number;
  bytesRead = 0;
  readonly #fd: number;

  constructor(fd: number) {
    this.#fd = fd;
    this.header = readHeader(fd);
    this.count = Math.floor(fstatSync(fd).size / this.header.pageSize);
  }

  nodes(page: number, kind: "branch" | "leaf"): Node[] {
    const bytes = this.#read(page, this.header.pageSize, kind === "leaf" ? LEAF : BRANCH);
    const [lower, upper] = [bytes.readUInt16LE(20), bytes.readUInt16LE(22)];
    if (lower === 0 || lower % 2 !== 0 || lower > upper || PAGE_HEADER + upper > bytes.length) throw badPage(page);
    return Array.from({ length: lower / 2 }, (_, index) => {
      const offset = bytes.readUInt16LE(PAGE_HEADER + 2 * index);
      const node = offset >= upper && parseNode(bytes, PAGE_HEADER + offset, kind);
      if (!node) throw badPage(page);
      return node;
    });
  }

  /** A value that has pages of its own. */
  overflow({ page, span = 0, size }: Node): Buffer {
    const bytes = this.#read(page, PAGE_HEADER + size, OVERFLOW);
    if (bytes.readUInt32LE(20) !== span || span * this.header.pageSize < bytes.length) throw badPage(page);
    return bytes.subarray(PAGE_HEADER);
  }

  #read(page: number, length: number, kind: number): Buffer {
    const { pageSize, lastPage, transaction } = this.header;
    const last = page + Math.ceil(length / pageSize) - 1;
    if (last > lastPage) throw new Flaw(`refers to page ${last}, which does not exist`);
    if (last >= this.count) throw new Flaw("is cut short");
    const bytes = readAt(this.#fd, page * pageSize, length);
    this.bytesRead += Math.max(length, pageSize);
    if (u64(bytes, 0) !== page || u64(bytes, 8) > transaction || bytes.readUInt16LE(18) !== kind) throw badPage(page);
    return bytes;
  }
}

export function badPage(page: number): Flaw {
  return new Flaw(`has a malformed page, number ${page}`);
}

function parseNode(bytes: Buffer, at: number, kind: "branch" | "leaf"): Node | undefined {
  if (at + NODE_HEADER > bytes.length) return undefined;
  const data = at + NODE_HEADER + bytes.readUInt16LE(at + 6);
  const key = bytes.subarray(at + NODE_HEADER, data);
  if (kind === "branch") return data <= bytes.length ? { key, page: bytes.readUIntLE(at, 6), size: 0 } : undefined;
  const [size, flags] = [bytes.readUInt32LE(at), bytes.readUInt16LE(at + 4)];
  if (flags === IN_OVERFLOW && data + OVERFLOW_LINK_BYTES <= bytes.length) {
    return { key, page: u64(bytes, data), span: u64(bytes, data + 16), size };
  }
  const isPlain = flags === 0 || (flags === IS_TREE && size === TREE_BYTES);
  return isPlain && data + size <= bytes.length
    ? { key, page: 0, size, value: bytes.subarray(data, data + size) }
    : undefined;
}
