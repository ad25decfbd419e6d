import { createReadStream } from "node:fs";
import { type Codec, decodeTextFile } from "../../data-model/index.js";
import { reasonOf } from "../../kagami/failure.js";
import { BadInput } from "../exit.js";
import { fromJson5 } from "./convert.js";

/** Room for the largest transaction as JSON. */
const MAX_INPUT_BYTES = 64 << 20;
const WAT_START = /^\s*(\(\s*module\b|\(;|;;)/;
const WASM_MAGIC = [0x00, 0x61, 0x73, 0x6d];

/** The bytes of a file, or without one of stdin. `what` names them for a person. */
export async function readSource(what: string, path: string | undefined): Promise<Uint8Array> {
  if (path === undefined && process.stdin.isTTY) process.stderr.write(`Type ${what}, and then Ctrl-D:\n`);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === undefined ? process.stdin : createReadStream(path)) {
      size += chunk.length;
      if (size > MAX_INPUT_BYTES) throw new Error(`it is larger than ${MAX_INPUT_BYTES >> 20} MiB`);
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new BadInput(`Cannot read ${path ?? "stdin"}: ${reasonOf(cause)}`);
  }
  return Buffer.concat(chunks);
}

/** Reads a source once, and gives a function that parses it. */
export async function sourceOf<T>(codec: Codec<T>, what: string, path: string | undefined): Promise<() => T> {
  const bytes = await readSource(`${what} as JSON5`, path);
  const context = `Cannot read ${what} from ${path ?? "stdin"}`;
  return () => {
    try {
      const text = decodeTextFile(bytes);
      if (text.trim() !== "") return fromJson5(codec, text);
    } catch (error) {
      throw new BadInput(`${context}: ${reasonOf(error)}`);
    }
    throw new BadInput(`${context}: it is empty`, "Give it as JSON5. The command's --help has an example.");
  };
}

export async function readValue<T>(codec: Codec<T>, what: string, path: string | undefined): Promise<T> {
  return (await sourceOf(codec, what, path))();
}

export async function readWasm(path: string | undefined): Promise<Uint8Array> {
  const bytes = await readSource("a WebAssembly module", path);
  if (WASM_MAGIC.every((byte, index) => bytes[index] === byte)) return bytes;
  if (WAT_START.test(new TextDecoder().decode(bytes.subarray(0, 1024)))) return bytes;
  const hint = "Give a compiled .wasm file or its .wat text, not the source that it was built from.";
  throw new BadInput(`${path ?? "stdin"} holds no WebAssembly module`, hint);
}
