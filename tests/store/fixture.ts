import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { openLmdb } from "../../peer/store/lmdb.js";

export function folder() {
  const path = mkdtempSync(join(tmpdir(), "hifumi-store-"));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}

export async function withEngine(directory, use, onDamage = undefined) {
  const engine = openLmdb(directory, 8, onDamage);
  try {
    return await use(engine);
  } finally {
    await engine.close();
  }
}

export function viewing(engine, read) {
  const view = engine.view();
  try {
    return read(view);
  } finally {
    view.close();
  }
}

export const text = (bytes) => bytes && Buffer.from(bytes).toString("latin1");

export const asText = (entries) => Array.from(entries, ([key, value]) => [key, text(value)]);

export const dataFile = (directory) => join(directory, "data.mdb");

/** Overwrites each occurrence in place, so that a process which has the file open sees it too. */
export function overwrite(directory, sought, replacement) {
  const contents = readFileSync(dataFile(directory), "latin1");
  if (!contents.includes(sought)) throw new Error(`The store does not hold ${sought}`);
  const changed = contents.replaceAll(sought, () => replacement);
  writeFileSync(dataFile(directory), changed, { encoding: "latin1", flag: "r+" });
}

export const damageIn = (directory, detail = "") =>
  new RegExp(`^The store in ${directory} is damaged: .*${detail}.*move the folder aside and start the peer again`);
