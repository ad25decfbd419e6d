// Reads and validates all of a binary module but the code of its functions.
import { MAGIC, Reader, VERSION } from "./bytes.js";
import { MAX, PAGE_BYTES } from "./limits.js";
import { operators } from "./operators.js";
import { atMost, ModuleRefused, quoted, unsupported } from "./refused.js";
import {
  EXCEPTIONS,
  F32,
  F64,
  FUNCREF,
  FUNCTION_TYPE,
  GC,
  I32,
  I64,
  KIND,
  MEMORIES,
  MEMORY64,
  readReferenceType,
  readType,
  SECTION,
  type Signature,
  THREADS,
  typeName,
  V128,
} from "./types.js";

export interface Size {
  readonly initial: number;
  /** The least of what the module declares and what any module may have. */
  readonly maximum: number;
}

export interface Module {
  /** The content of each section but the custom ones. */
  readonly sections: Map<number, Uint8Array>;
  types: Signature[];
  imports: { module: string; name: string }[];
  /** The imported ones first. */
  functions: Signature[];
  table?: Size & { readonly type: number };
  memory?: Size;
  globals: { type: number; mutable: boolean }[];
  readonly exports: Map<string, { kind: number; index: number }>;
  start?: number;
  /** The type of each segment. */
  elements: number[];
  elementEntries: number;
  /** The functions that a table may come to hold. */
  readonly referenced: Set<number>;
  /** Whether any of the code validated so far changes the table or drops a segment. */
  changesTableOrSegments: boolean;
  /** How many more locals and operands the validation of its code may handle. */
  typesLeft: number;
  dataCount?: number;
  dataSegments: number;
  dataBytes: number;
  bodies: Reader[];
}

const ORDER = Object.values(SECTION);
const TAG_SECTION = 13;
const TAG_KIND = 4;

export function isBinary(source: Uint8Array): boolean {
  return MAGIC.every((byte, at) => source[at] === byte);
}

export function readModule(bytes: Uint8Array): Module {
  const reader = new Reader(bytes, MAGIC.length);
  if (reader.take(4).some((byte, at) => byte !== VERSION[at])) {
    throw unsupported("the component model, or a binary version other than 1");
  }
  const module: Module = {
    sections: new Map(),
    types: [],
    imports: [],
    functions: [],
    globals: [],
    exports: new Map(),
    elements: [],
    elementEntries: 0,
    referenced: new Set(),
    changesTableOrSegments: false,
    typesLeft: MAX.typesPerByte * (bytes.length + MAX.spareBytes),
    dataSegments: 0,
    dataBytes: 0,
    bodies: [],
  };
  for (let last = -1, count = 1; !reader.done; count++) {
    atMost(count, MAX.sections, "sections");
    const id = reader.byte();
    const section = reader.sized();
    if (id === 0) {
      section.name();
      continue;
    }
    if (id === TAG_SECTION) throw unsupported(EXCEPTIONS);
    if (ORDER.indexOf(id) <= last) throw section.malformed("a section is unknown, repeated or out of order");
    last = ORDER.indexOf(id);
    module.sections.set(id, bytes.subarray(section.at, section.end));
    readSection(id, section, module);
    if (!section.done) throw section.malformed("a section is longer than its content");
  }
  if (module.imports.length + module.bodies.length !== module.functions.length) {
    throw reader.malformed("the functions and their bodies differ in number");
  }
  if ((module.dataCount ?? module.dataSegments) !== module.dataSegments) {
    throw reader.malformed("the count of data segments is wrong");
  }
  return module;
}

function readSection(id: number, reader: Reader, module: Module): void {
  switch (id) {
    case SECTION.type:
      module.types = reader.vector(MAX.types, "types", () => readSignature(reader));
      break;
    case SECTION.import:
      module.imports = reader.vector(MAX.imports, "imports", () => readImport(reader, module));
      break;
    case SECTION.func:
      reader.vector(MAX.functions, "functions", () => module.functions.push(readTypeUse(reader, module)));
      break;
    case SECTION.table:
      if (!hasOne(reader, "more than one table")) break;
      if (reader.peek() === 0x40) throw unsupported(GC);
      module.table = { type: readReferenceType(reader), ...readSize(reader, "table") };
      break;
    case SECTION.memory:
      if (hasOne(reader, MEMORIES)) module.memory = readSize(reader, "memory");
      break;
    case SECTION.global:
      module.globals = reader.vector(MAX.globals, "globals", () => readGlobal(reader, module));
      break;
    case SECTION.export:
      reader.vector(MAX.exports, "exports", () => readExport(reader, module));
      break;
    case SECTION.start: {
      module.start = reader.index(module.functions.length, "function");
      const { params, results } = module.functions[module.start] as Signature;
      if (params.length + results.length > 0) throw new ModuleRefused("its start function takes or returns a value");
      break;
    }
    case SECTION.elem:
      module.elements = reader.vector(MAX.segments, "element segments", () => readElements(reader, module));
      break;
    case SECTION.dataCount:
      module.dataCount = reader.u32();
      break;
    case SECTION.code:
      module.bodies = reader.vector(MAX.functions, "functions", () => reader.sized());
      break;
    default:
      module.dataSegments = reader.vector(MAX.segments, "data segments", () => readData(reader, module)).length;
  }
}

function hasOne(reader: Reader, several: string): boolean {
  const count = reader.u32();
  if (count > 1) throw unsupported(several);
  return count === 1;
}

function readSignature(reader: Reader): Signature {
  const form = reader.byte();
  if ([0x4e, 0x4f, 0x50, 0x5e, 0x5f].includes(form)) throw unsupported(GC);
  if (form !== FUNCTION_TYPE) throw reader.malformed("a type is unknown");
  return {
    params: reader.vector(MAX.parameters, "parameters in one type", () => readType(reader)),
    results: reader.vector(MAX.results, "results in one type", () => readType(reader)),
  };
}

export function readTypeUse(reader: Reader, { types }: Module): Signature {
  return types[reader.index(types.length, "type")] as Signature;
}

function readImport(reader: Reader, module: Module): { module: string; name: string } {
  const names = { module: reader.name(), name: reader.name() };
  if (reader.byte() !== KIND.func) {
    throw new ModuleRefused(`it imports ${quoted(`${names.module}.${names.name}`)}, which is not a function`);
  }
  module.functions.push(readTypeUse(reader, module));
  return names;
}

function readSize(reader: Reader, of: "memory" | "table"): Size {
  const flags = reader.byte();
  if (flags > 7) throw reader.malformed(`the limits of its ${of} are of an unknown kind`);
  if (flags & 4) throw unsupported(MEMORY64);
  if (flags & 2) throw unsupported(THREADS);
  const limit = of === "memory" ? MAX.memoryPages : MAX.tableEntries;
  const initial = atMost(reader.u32(), limit, of === "memory" ? "pages of memory" : "table entries");
  const declared = flags ? reader.u32() : limit;
  if (declared < initial || (of === "memory" && declared > 65_536)) {
    throw new ModuleRefused(`the maximum size of its ${of} is impossible`);
  }
  return { initial, maximum: Math.min(declared, limit) };
}

function readGlobal(reader: Reader, module: Module): { type: number; mutable: boolean } {
  const type = readType(reader);
  const mutable = reader.byte();
  if (mutable > 1) throw reader.malformed("a global is neither constant nor mutable");
  readConstant(reader, module, type);
  return { type, mutable: mutable === 1 };
}

function readExport(reader: Reader, module: Module): void {
  const name = reader.name();
  const kind = reader.byte();
  if (module.exports.has(name)) throw new ModuleRefused(`it exports ${quoted(name)} twice`);
  let index: number;
  if (kind === KIND.func) index = readReference(reader, module);
  else if (kind === KIND.table) index = reader.index(module.table ? 1 : 0, "table");
  else if (kind === KIND.memory) index = reader.index(module.memory ? 1 : 0, "memory");
  else if (kind === KIND.global) index = reader.index(module.globals.length, "global");
  else throw kind === TAG_KIND ? unsupported(EXCEPTIONS) : reader.malformed("an export is of an unknown kind");
  module.exports.set(name, { kind, index });
}

function readReference(reader: Reader, module: Module): number {
  const index = reader.index(module.functions.length, "function");
  module.referenced.add(index);
  return index;
}

/** Reads what follows a constant's operator, and returns its type; or nothing, if the operator is another. */
export function skipNumber(reader: Reader, operator: string): number | undefined {
  if (operator === "i64.const") {
    reader.skipI64();
    return I64;
  }
  const type = operator === "f32.const" ? F32 : operator === "f64.const" ? F64 : operator === "v128.const" ? V128 : 0;
  if (!type) return undefined;
  reader.take(type === F32 ? 4 : type === F64 ? 8 : 16);
  return type;
}

/** Reads a constant expression. If it is an `i32`, returns its value without sign. */
function readConstant(reader: Reader, module: Module, expected: number): number {
  const { name } = operators().read(reader);
  let value = 0;
  let type: number | undefined;
  if (name === "i32.const") [type, value] = [I32, reader.i32() >>> 0];
  else if (name === "ref.func") [type, value] = [FUNCREF, readReference(reader, module)];
  else type = name === "ref.null" ? readReferenceType(reader) : skipNumber(reader, name);
  if (type === undefined || operators().read(reader).name !== "end") throw unsupported("computed constants");
  if (type !== expected) throw new ModuleRefused(`a constant is ${typeName(type)}, not ${typeName(expected)}`);
  return value;
}

// Offsets are constants, so a segment that does not fit is refused here, and making an instance never traps.
function readElements(reader: Reader, module: Module): number {
  const flags = reader.u32();
  if (flags > 7) throw reader.malformed("an element segment is of an unknown kind");
  const active = (flags & 1) === 0;
  const expressions = (flags & 4) !== 0;
  if (active && flags & 2) reader.index(1, "table");
  const offset = active ? readConstant(reader, module, I32) : 0;
  let type = FUNCREF;
  if (flags & 3) {
    if (expressions) type = readReferenceType(reader);
    else if (reader.byte() !== 0) throw reader.malformed("an element segment is of an unknown kind");
  }
  const count = reader.u32();
  module.elementEntries = atMost(module.elementEntries + count, MAX.elements, "entries in its element segments");
  for (let left = count; left > 0; left--) {
    if (expressions) readConstant(reader, module, type);
    else readReference(reader, module);
  }
  if (active && (module.table?.type !== type || offset + count > module.table.initial)) {
    throw new ModuleRefused("an element segment does not fit its table");
  }
  return type;
}

function readData(reader: Reader, module: Module): void {
  const flags = reader.u32();
  if (flags > 2) throw reader.malformed("a data segment is of an unknown kind");
  if (flags === 2) reader.index(1, "memory");
  const offset = flags === 1 ? undefined : readConstant(reader, module, I32);
  const { length } = reader.take(reader.u32());
  if (offset === undefined) return;
  if (!module.memory || offset + length > module.memory.initial * PAGE_BYTES) {
    throw new ModuleRefused("a data segment does not fit its memory");
  }
  module.dataBytes += length;
}
