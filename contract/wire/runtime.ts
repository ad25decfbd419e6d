// What `kagami wasm build` joins to every module.
import { Block, Context, TriggerContext } from "../context";
import { readEvent } from "../event";
import { log } from "../log";
import { readAccountId } from "./ids";
import { Reader } from "./scale";

export function alloc(length: usize): usize {
  return heap.alloc(length);
}

/** An instance lives for one call, so its memory is never reused. */
export function dealloc(_pointer: usize, _length: usize): void {}

/** Takes the place of AssemblyScript's `abort`, to which `throw` and a failed `assert` lead. */
export function fail(message: string | null, file: string | null, line: u32, _column: u32): void {
  const said = message === null ? "An assertion failed" : message;
  log.error(file === null || file.startsWith("~lib/") ? said : `${said} (${file}:${line})`);
  unreachable();
}

function readBlock(reader: Reader): Block {
  const height = reader.u64();
  const previous = reader.some() ? reader.hex(32) : "";
  if (reader.some()) reader.skip(32);
  const time = reader.u64();
  reader.u32();
  return { height, creation_time_ms: time, prev_block_hash: previous };
}

export function readContext(pointer: usize): Context {
  const reader = new Reader(pointer);
  const authority = readAccountId(reader);
  return new Context(authority, readBlock(reader));
}

export function readTriggerContext(pointer: usize): TriggerContext {
  const reader = new Reader(pointer);
  const id = reader.text();
  const authority = readAccountId(reader);
  const block = readBlock(reader);
  return new TriggerContext(authority, block, id, readEvent(reader));
}
