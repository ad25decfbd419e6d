import { closeSync, openSync, readSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { decodeTextFile, ValueError } from "../data-model/index.js";

/** The largest file of settings, keys or secrets. */
export const MAX_FILE_BYTES = 1_048_576;

/** Why a file could not be used, without the system call's name and the path, which may be a misplaced secret. */
export function describeReadFailure(error: unknown): string {
  const { errno = 0, code, message } = error as NodeJS.ErrnoException;
  if (code === "ERR_INVALID_ARG_VALUE") return "that is not a path";
  if (code === "EISDIR") return "it is a folder";
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

function readBounded(path: string): Uint8Array {
  const bytes = new Uint8Array(MAX_FILE_BYTES + 1);
  const file = openSync(path, "r");
  try {
    // Until the end and not by size, which a pipe does not have.
    for (let length = 0; length < bytes.length; ) {
      const read = readSync(file, bytes, length, bytes.length - length, null);
      if (read === 0) return bytes.subarray(0, length);
      length += read;
    }
    throw new ValueError(`it is larger than ${MAX_FILE_BYTES} bytes`);
  } finally {
    closeSync(file);
  }
}

/** The text of a file, however an editor saved it. Throws a `ValueError` that gives the cause and not the path. */
export function readSmallFile(path: string): string {
  try {
    return decodeTextFile(readBounded(path));
  } catch (error) {
    throw new ValueError(describeReadFailure(error));
  }
}

/** The one line of a file that holds a passphrase or a token. */
export function readSecretLine(path: string): string {
  const line = readSmallFile(path).trim();
  if (line === "") throw new ValueError("it is empty");
  if (line.includes("\n")) throw new ValueError("it has several lines, and must have one");
  return line;
}
