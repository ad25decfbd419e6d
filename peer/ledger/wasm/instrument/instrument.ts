// From a module as it was submitted to the module that is compiled.
import { MAGIC, Reader, VERSION, Writer } from "./bytes.js";
import { COUNTERS, RESERVED } from "./counters.js";
import { FUEL, MAX, PAGE_BYTES } from "./limits.js";
import { type Inlinable, planFunction } from "./plan.js";
import { atMost, ModuleRefused, quoted } from "./refused.js";
import { Rewriter } from "./rewrite.js";
import { isBinary, type Module, readModule } from "./sections.js";
import { assemble } from "./text/assemble.js";
import { I32, I64, KIND, SECTION, type Signature, signatureText } from "./types.js";
import { FRAME_OVERHEAD } from "./weight.js";

export interface ModuleFacts {
  readonly format: "binary" | "text";
  /** Functions, since nothing else may be imported. A type reads `(i32, i32) -> (i32)`. */
  readonly imports: readonly { readonly module: string; readonly name: string; readonly type: string }[];
  /** For each name, `memory`, `table`, `global` or a function's type. */
  readonly exports: ReadonlyMap<string, string>;
  /** The size that its memory starts with. */
  readonly memoryBytes: number;
  /** The size that its memory could reach if the chain set no limit. */
  readonly maxMemoryBytes: number;
  /** If all its state is in its memory and a few integer globals, the indexes of those. */
  readonly savedGlobals: readonly number[] | undefined;
  /** What to charge for each new instance. */
  readonly instantiateFuel: number;
}

export interface Metered extends ModuleFacts {
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** What to charge for compiling, whether or not this peer has the result already. It is known before any work is done. */
export function compileFuel(source: Uint8Array): number {
  return FUEL.compile + source.length * (isBinary(source) ? FUEL.compileBinaryByte : FUEL.compileTextByte);
}

/**
 * Validates a module, binary or text, and adds its metering. The original is validated before anything is added, so
 * it has no index that reaches a counter.
 *
 * @throws ModuleRefused
 */
export function instrument(source: Uint8Array): Metered {
  const format = isBinary(source) ? "binary" : "text";
  atMost(source.length, format === "binary" ? MAX.binaryBytes : MAX.textBytes, `bytes of ${format}`);
  const original = format === "binary" ? source : assemble(source);
  const module = readModule(original);
  for (const name of module.exports.keys()) {
    if (name.startsWith(RESERVED)) throw new ModuleRefused(`it exports ${quoted(name)}, a name that metering needs`);
  }

  const { code, fuel } = meteredCode(module, original);
  const sections = new Map(module.sections).set(SECTION.code, code);
  sections.set(SECTION.global, withCounters(module));
  sections.set(SECTION.export, withExports(module));
  // The host calls it, once there is fuel.
  sections.delete(SECTION.start);
  if (module.table) {
    const { type, initial, maximum } = module.table;
    sections.set(SECTION.table, new Writer().raw([1, type, 1]).u32(initial).u32(maximum).written);
  }
  // Room for all at once: a section starts with at most six bytes.
  const out = new Writer([...sections.values()].reduce((sum, { length }) => sum + 6 + length, 8))
    .raw(MAGIC)
    .raw(VERSION);
  for (const id of Object.values(SECTION)) {
    const content = sections.get(id);
    if (content) out.byte(id).sized(content);
  }
  // V8 compiles a function when it is first called, so the rare module that is hard for its length pays to be run.
  const surcharge = Math.max(0, fuel - FUEL.compileAllowance * compileFuel(source));
  return { format, ...factsOf(module, surcharge), bytes: out.written };
}

/** The code section, and the work of compiling all of it. */
function meteredCode(module: Module, original: Uint8Array): { code: Uint8Array; fuel: number } {
  const code = new Writer(2 * original.length).u32(module.bodies.length);
  const rewriter = new Rewriter(module, original);
  const room = MAX.growth * original.length + MAX.spareBytes;
  let bytes = 0;
  let fuel = 0;
  const inlinable = inlinableIn(module);
  for (const [at, reader] of module.bodies.entries()) {
    const index = module.imports.length + at;
    inFunction(index, () => {
      const plan = planFunction(module, index, reader, inlinable);
      const length = rewriter.write(plan, code, inlinable.has(index));
      bytes += length;
      fuel += FUEL.compileFunction + length * FUEL.compileMeteredByte + plan.compileFuel;
    });
    atMost(bytes, room, "bytes of code once it is metered");
  }
  return { code: code.written, fuel };
}

function inFunction<T>(index: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof ModuleRefused ? new ModuleRefused(`${error.message} (in function ${index})`) : error;
  }
}

/** Tiny functions that call nothing, and that no table can hold, so that all their callers are known. */
function inlinableIn(module: Module): Inlinable {
  const inlinable = new Map<number, number>();
  const none: Inlinable = new Map();
  // These are validated again with the rest, and only then use up the module's `typesLeft`.
  const scratch = { ...module };
  for (const [at, { bytes, at: start, end }] of module.bodies.entries()) {
    const index = module.imports.length + at;
    if (end - start > MAX.inlinedBytes || module.referenced.has(index)) continue;
    const plan = inFunction(index, () => planFunction(scratch, index, new Reader(bytes, start, end), none));
    const calls = plan.sites.some((site) => site.kind === "operator" && site.operator.name.includes("call"));
    const values = plan.frameBytes - FRAME_OVERHEAD;
    if (!calls && values <= MAX.inlinedFrameBytes) inlinable.set(index, values);
  }
  return inlinable;
}

/** A section's vector so far, with a count that includes `more` items. */
function extended(module: Module, id: number, more: number): Writer {
  const content = module.sections.get(id) ?? Uint8Array.of(0);
  const reader = new Reader(content);
  return new Writer().u32(reader.u32() + more).raw(content, reader.at);
}

function withCounters(module: Module): Uint8Array {
  const types = Object.values(COUNTERS);
  const section = extended(module, SECTION.global, types.length);
  // Mutable, and at first a constant zero.
  for (const type of types) section.raw([type, 1, type === I64 ? 0x42 : 0x41, 0, 0x0b]);
  return section.written;
}

function savedGlobals({ globals, changesTableOrSegments }: Module): number[] | undefined {
  const saved = globals.flatMap(({ mutable }, index) => (mutable ? index : []));
  const integers = globals.every(({ mutable, type }) => !mutable || type === I32 || type === I64);
  return integers && !changesTableOrSegments && saved.length <= MAX.savedGlobals ? saved : undefined;
}

function withExports(module: Module): Uint8Array {
  const ours = Object.keys(COUNTERS).map((name, at) => ({
    name,
    kind: KIND.global,
    index: module.globals.length + at,
  }));
  for (const index of savedGlobals(module) ?? []) ours.push({ name: `global${index}`, kind: KIND.global, index });
  if (module.memory) ours.push({ name: "memory", kind: KIND.memory, index: 0 });
  if (module.table) ours.push({ name: "table", kind: KIND.table, index: 0 });
  if (module.start !== undefined) ours.push({ name: "start", kind: KIND.func, index: module.start });
  const section = extended(module, SECTION.export, ours.length);
  const utf8 = new TextEncoder();
  for (const { name, kind, index } of ours)
    section
      .sized(utf8.encode(RESERVED + name))
      .byte(kind)
      .u32(index);
  return section.written;
}

function factsOf(module: Module, surcharge: number): Omit<ModuleFacts, "format"> {
  const { functions, globals, exports, elements, memory, table } = module;
  const typeOf = (index: number): string => signatureText(functions[index] as Signature);
  const saved = savedGlobals(module);
  const kinds = Object.keys(KIND);
  const memoryBytes = (memory?.initial ?? 0) * PAGE_BYTES;
  return {
    imports: module.imports.map((names, index) => ({ ...names, type: typeOf(index) })),
    exports: new Map(
      [...exports].map(([name, { kind, index }]) => [
        name,
        kind === KIND.func ? typeOf(index) : (kinds[kind] as string),
      ]),
    ),
    memoryBytes,
    maxMemoryBytes: (memory?.maximum ?? 0) * PAGE_BYTES,
    savedGlobals: saved,
    instantiateFuel:
      surcharge +
      FUEL.instance +
      (functions.length + globals.length) * FUEL.instancePart +
      (elements.length + module.dataSegments) * FUEL.instanceSegment +
      (exports.size + (saved?.length ?? 0)) * FUEL.instanceExport +
      ((table?.initial ?? 0) + module.elementEntries) * FUEL.tableEntry +
      Math.floor((memoryBytes + module.dataBytes) / FUEL.bytesPerUnit),
  };
}
