import { randomUUID } from "node:crypto";
import { closeSync, fsyncSync, lstatSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { attempt } from "./failure.js";

export const OWNER_ONLY = 0o600;

/** Throws if `writeSecretFile` would refuse the path. */
export function checkSecretFile(path: string, force: boolean): void {
  attempt(`Cannot write ${path}`, () => {
    const existing = lstatSync(path, { throwIfNoEntry: false });
    if (existing?.isFile() === false) throw new Error("it exists, and is not a plain file");
    if (existing && !force) throw new Error("it exists; add --force to replace it");
  });
}

function create(path: string, content: string): void {
  const file = openSync(path, "wx", OWNER_ONLY);
  try {
    writeFileSync(file, content);
    fsyncSync(file);
  } catch (error) {
    rmSync(path);
    throw error;
  } finally {
    closeSync(file);
  }
}

/** Writes a file that only its owner can read. A failure leaves the old one as it was. */
export function writeSecretFile(path: string, content: string, force: boolean): void {
  checkSecretFile(path, force);
  attempt(`Cannot write ${path}`, () => {
    if (!force) return create(path, content);
    // A new file, since the old one may be open to others.
    const draft = `${path}.${randomUUID()}`;
    create(draft, content);
    try {
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}
