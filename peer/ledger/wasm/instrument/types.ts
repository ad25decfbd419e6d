// WebAssembly's value types, and the numbers of its sections and kinds.
import type { Reader } from "./bytes.js";
import { unsupported } from "./refused.js";

export const TYPES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b, funcref: 0x70, externref: 0x6f };
export const { i32: I32, i64: I64, f32: F32, f64: F64, v128: V128, funcref: FUNCREF, externref: EXTERNREF } = TYPES;
export const NO_RESULT = 0x40;
export const FUNCTION_TYPE = 0x60;

/** In the order in which a module holds them. */
export const SECTION = {
  type: 1,
  import: 2,
  func: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  start: 8,
  elem: 9,
  dataCount: 12,
  code: 10,
  data: 11,
};

/** What can be imported or exported. */
export const KIND = { func: 0, table: 1, memory: 2, global: 3 };

export const GC = "garbage-collected types or typed references";
export const EXCEPTIONS = "exception handling";
export const THREADS = "threads (shared memory and atomics)";
export const RELAXED_SIMD = "relaxed SIMD";
export const MEMORY64 = "64-bit memories or tables";
export const MEMORIES = "more than one memory";

export interface Signature {
  readonly params: readonly number[];
  readonly results: readonly number[];
}

const NAMES = new Map(Object.entries(TYPES).map(([name, code]) => [code, name]));

export function typeName(type: number): string {
  return NAMES.get(type) ?? "a value";
}

/** Such as `(i32, i32) -> (i32)`. */
export function signatureText({ params, results }: Signature): string {
  return `(${params.map(typeName).join(", ")}) -> (${results.map(typeName).join(", ")})`;
}

export function isReference(type: number): boolean {
  return type === FUNCREF || type === EXTERNREF;
}

export function readType(reader: Reader): number {
  const type = reader.byte();
  if (NAMES.has(type)) return type;
  if (type === 0x69 || type === 0x74) throw unsupported(EXCEPTIONS);
  if (type >= 0x63 && type <= 0x73) throw unsupported(GC);
  throw reader.malformed("a value type is unknown");
}

export function readReferenceType(reader: Reader): number {
  const type = readType(reader);
  if (!isReference(type)) throw reader.malformed("a reference type is needed");
  return type;
}
