import { readdir, readFile } from "node:fs/promises";
import { extname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { hashOf } from "../../../data-model/index.js";
import { content, empty, type Reply } from "../http/replies.js";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".woff2": "font/woff2",
};

/** The reply for a file's name, or `undefined` if there is none. `known` is the request's `If-None-Match`. */
export type Files = (name: string, known?: string) => Promise<Reply | undefined>;

async function load(folder: string, headers: Readonly<Record<string, string>>): Promise<Map<string, Reply>> {
  const replies = new Map<string, Reply>();
  const entries = await readdir(folder, { recursive: true, withFileTypes: true }).catch((error) => {
    if (error.code === "ENOENT") return [];
    throw error;
  });
  for (const entry of entries.filter((candidate) => candidate.isFile())) {
    const path = join(entry.parentPath, entry.name);
    const body = await readFile(path);
    const caching = { etag: `"${hashOf(body).slice(0, 32)}"`, "cache-control": "no-cache" };
    const type = TYPES[extname(path)] ?? "text/plain; charset=utf-8";
    replies.set(relative(folder, path).replaceAll(sep, "/"), content(200, type, body, { ...caching, ...headers }));
  }
  return replies;
}

/** The files of a folder, read once, when the first is asked for. A request's text never becomes a path. */
export function staticFiles(folder: URL, headers: Readonly<Record<string, string>> = {}): Files {
  let loaded: Promise<Map<string, Reply>> | undefined;
  return async (name, known) => {
    loaded ??= load(fileURLToPath(folder), headers).catch((error: unknown) => {
      loaded = undefined;
      throw error;
    });
    const reply = (await loaded).get(name);
    const etag = reply?.headers.etag;
    return etag !== undefined && known?.includes(etag) ? { ...empty(304), headers: { etag } } : reply;
  };
}
