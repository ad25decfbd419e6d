import { readFileSync, statSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { decodeTextFile, type JsonValue, parseJson, stringifyJson } from "../data-model/index.js";
import { attempt } from "./failure.js";

export function print(...lines: string[]): void {
  process.stdout.write(`${lines.join("\n")}\n`);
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

/** Writes to a file, or without one to stdout. Only `force` replaces what a file holds. */
export function writeOutput(content: string | Uint8Array, path: string | undefined, force = false): void {
  if (path === undefined) {
    if (typeof content !== "string" && process.stdout.isTTY) {
      throw new Error("The result is raw bytes, which a terminal cannot show: redirect it, or name an output file");
    }
    process.stdout.write(content);
    return;
  }
  attempt(`Cannot write ${path}`, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (!force && existing?.isFile() && existing.size > 0) throw new Error("it exists; add --force to replace it");
    writeFileSync(path, content);
  });
}
