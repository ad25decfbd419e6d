import { readFileSync, statSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { decodeTextFile, type JsonValue, parseJson, stringifyJson } from "../data-model/index.js";
import { escapeUnseen } from "../files/printable.js";
import { attempt } from "./failure.js";

export function print(...lines: string[]): void {
  process.stdout.write(`${lines.join("\n")}\n`);
}

/** Waits for the reader, which keeps a backlog out of memory. Resolves with the failure, such as a reader that left. */
export function printAndWait(line: string): Promise<NodeJS.ErrnoException | undefined> {
  return new Promise((resolve) => process.stdout.write(`${line}\n`, (error) => resolve(error ?? undefined)));
}

export function indented(json: JsonValue): string {
  return stringifyJson(json, { indent: 2 });
}

export function readBytes(path: string, what: string = path): Uint8Array {
  return attempt(`Cannot read ${what}`, () => readFileSync(path));
}

/** The bytes of a file, or without one of stdin. */
export async function readInput(path: string | undefined): Promise<Uint8Array> {
  return path === undefined ? buffer(process.stdin) : readBytes(path);
}

export function jsonFrom(bytes: Uint8Array): JsonValue {
  return parseJson(decodeTextFile(bytes));
}

/** Throws if `writeOutput` would refuse the path. */
export function checkOutput(path: string, force: boolean): void {
  attempt(`Cannot write ${path}`, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (!force && existing?.isFile() && existing.size > 0) throw new Error("it exists; add --force to replace it");
  });
}

/** Writes to a file, or without one to stdout. Only `force` replaces what a file holds. `mode` is for a new file. */
export function writeOutput(content: string | Uint8Array, path: string | undefined, force = false, mode = 0o666): void {
  if (path !== undefined) {
    checkOutput(path, force);
    attempt(`Cannot write ${path}`, () => writeFileSync(path, content, { mode }));
  } else if (!process.stdout.isTTY) process.stdout.write(content);
  else if (typeof content === "string") process.stdout.write(escapeUnseen(content));
  else throw new Error("The result is raw bytes, which a terminal cannot show: redirect it, or name an output file");
}
