// From WebAssembly's text format to its binary one. The result is validated like any other binary.
import { decodeTextFile } from "../../../../../data-model/index.js";
import { MAGIC, VERSION, Writer } from "../bytes.js";
import { PAGE_BYTES } from "../limits.js";
import { ModuleRefused, quoted, unsupported } from "../refused.js";
import { EXCEPTIONS, FUNCREF, GC, KIND, MEMORY64, SECTION, THREADS } from "../types.js";
import { Code } from "./code.js";
import { natural } from "./numbers.js";
import { declarations, isIndex, Scope, Space, signature, valueType } from "./scope.js";
import { type Cursor, parse } from "./syntax.js";

type Kind = keyof typeof KIND;

/** `i32.const 0`, `end`. */
const AT_ZERO = [0x41, 0, 0x0b];

/** @throws ModuleRefused */
export function assemble(source: Uint8Array): Uint8Array {
  const file = parse(textOf(source));
  if (file.done) throw new ModuleRefused("it is empty");
  const fields = file.list("module") ?? file;
  if (fields !== file) {
    file.end();
    fields.id();
  }
  return new Assembler().assemble(fields);
}

function textOf(source: Uint8Array): string {
  try {
    return decodeTextFile(source);
  } catch {
    throw new ModuleRefused("it is neither a binary module nor text in UTF-8 or UTF-16");
  }
}

function kindOf(cursor: Cursor): Kind {
  const word = cursor.word("a field of a module");
  if (Object.hasOwn(KIND, word)) return word as Kind;
  if (word === "tag") throw unsupported(EXCEPTIONS);
  if (word === "rec") throw unsupported(GC);
  if (word === "component") throw unsupported("the component model");
  throw cursor.wrong(`${quoted(word)} is not a field of a module`);
}

function readImportNames(cursor: Cursor): Uint8Array {
  return new Writer().sized(cursor.string()).sized(cursor.string()).written;
}

function writeLimits(cursor: Cursor, out: Writer): Writer {
  if (cursor.accept("i64")) throw unsupported(MEMORY64);
  cursor.accept("i32");
  const initial = natural(cursor);
  if (isIndex(cursor.peekWord())) out.byte(1).u32(initial).u32(natural(cursor));
  else out.byte(0).u32(initial);
  if (cursor.accept("shared")) throw unsupported(THREADS);
  return out;
}

function joined(cursor: Cursor): Uint8Array {
  const out = new Writer();
  while (!cursor.done) out.raw(cursor.string());
  return out.written;
}

class Assembler {
  readonly #scope = new Scope();
  readonly #items = new Map<number, Uint8Array[]>();
  #start: number | undefined;
  #definitions = false;

  assemble(fields: Cursor): Uint8Array {
    // A name may be used before its definition, so every field is declared before any is written.
    const writes: (() => void)[] = [];
    while (!fields.done) writes.push(this.#declare(fields.anyList("a field of a module")));
    for (const write of writes) write();
    for (const type of this.#scope.encodedTypes()) this.#add(SECTION.type, type);

    const out = new Writer().raw(MAGIC).raw(VERSION);
    const dataCount = this.#scope.countsData ? this.#scope.data.size : undefined;
    for (const id of Object.values(SECTION)) {
      const items = this.#items.get(id);
      const first = id === SECTION.start ? this.#start : id === SECTION.dataCount ? dataCount : items?.length;
      if (first === undefined) continue;
      const content = new Writer().u32(first);
      for (const item of items ?? []) content.raw(item);
      out.byte(id).sized(content.written);
    }
    return out.written;
  }

  #add(section: number, item: Uint8Array): void {
    const items = this.#items.get(section) ?? [];
    this.#items.set(section, items);
    items.push(item);
  }

  /** Numbers what the field defines, and returns the step that writes it. */
  #declare(field: Cursor): () => void {
    const scope = this.#scope;
    if (field.accept("type")) {
      scope.type.define(field, field.id());
      const type = field.list("func");
      if (!type) throw field.peekList() ? unsupported(GC) : field.expected("(func");
      scope.addType(signature(type));
      type.end();
      return () => field.end();
    }
    if (field.accept("export")) {
      return () => {
        const name = field.string();
        const target = field.anyList("what is exported");
        const kind = kindOf(target);
        this.#export(name, kind, scope[kind].read(target));
        target.end();
        field.end();
      };
    }
    if (field.accept("start")) {
      return () => {
        if (this.#start !== undefined) throw field.wrong("there are two start functions");
        this.#start = scope.func.read(field);
        field.end();
      };
    }
    if (field.accept("elem")) {
      scope.elem.define(field, field.id());
      return () => this.#elements(field);
    }
    if (field.accept("data")) {
      scope.data.define(field, field.id());
      return () => this.#data(field);
    }
    if (!field.accept("import")) return this.#declareItem(field, undefined);
    const names = readImportNames(field);
    const item = field.anyList("what is imported");
    field.end();
    return this.#declareItem(item, names);
  }

  #declareItem(field: Cursor, importNames: Uint8Array | undefined): () => void {
    const kind = kindOf(field);
    const index = this.#scope[kind].define(field, field.id());
    const exports: Uint8Array[] = [];
    for (let list = field.list("export"); list; list = field.list("export")) {
      exports.push(list.string());
      list.end();
    }
    const inline = importNames ? undefined : field.list("import");
    const names = inline ? readImportNames(inline) : importNames;
    inline?.end();
    if (names && this.#definitions) throw field.wrong("an import comes after a definition");
    this.#definitions ||= !names;
    if (kind === "memory" && field.peekList() === "data") this.#scope.data.define(field, undefined);
    if (kind === "table" && field.peekWord()?.endsWith("ref")) this.#scope.elem.define(field, undefined);

    return () => {
      for (const name of exports) this.#export(name, kind, index);
      const out = names ? new Writer().raw(names).byte(KIND[kind]) : new Writer();
      if (kind === "func") this.#function(field, out, !names);
      else if (kind === "global") this.#global(field, out, !names);
      else if (kind === "memory") this.#memory(field, out);
      else this.#table(field, out, index);
      field.end();
      this.#add(names ? SECTION.import : SECTION[kind], out.written);
    };
  }

  #export(name: Uint8Array, kind: Kind, index: number): void {
    this.#add(SECTION.export, new Writer().sized(name).byte(KIND[kind]).u32(index).written);
  }

  #function(field: Cursor, out: Writer, defined: boolean): void {
    const locals = new Space("local");
    out.u32(this.#scope.typeUse(field, locals));
    if (!defined) return;
    const runs: { type: number; count: number }[] = [];
    for (const type of declarations(field, "local", locals)) {
      const last = runs.at(-1);
      if (last?.type === type) last.count++;
      else runs.push({ type, count: 1 });
    }
    const code = new Code(this.#scope, locals);
    code.out.u32(runs.length);
    for (const { type, count } of runs) code.out.u32(count).byte(type);
    this.#add(SECTION.code, new Writer().sized(code.expression(field)).written);
  }

  #global(field: Cursor, out: Writer, defined: boolean): void {
    const mutable = field.list("mut");
    out.byte(valueType(mutable ?? field)).byte(mutable ? 1 : 0);
    mutable?.end();
    if (defined) out.raw(new Code(this.#scope).expression(field));
  }

  #memory(field: Cursor, out: Writer): void {
    const data = field.list("data");
    if (!data) {
      writeLimits(field, out);
      return;
    }
    const bytes = joined(data);
    const pages = Math.ceil(bytes.length / PAGE_BYTES);
    out.byte(1).u32(pages).u32(pages);
    this.#add(SECTION.data, new Writer().byte(0).raw(AT_ZERO).sized(bytes).written);
  }

  #table(field: Cursor, out: Writer, index: number): void {
    if (!field.peekWord()?.endsWith("ref")) {
      const limits = writeLimits(field, new Writer());
      out.byte(valueType(field)).raw(limits.written);
      return;
    }
    const type = valueType(field);
    const items = field.list("elem");
    if (!items) throw field.expected("(elem");
    const count = this.#segment(items, items.peekList() === undefined ? undefined : type, { index, offset: AT_ZERO });
    out.byte(type).byte(1).u32(count).u32(count);
  }

  /** The table or memory that a segment is copied to, and where; or nothing, for a passive one. */
  #placement(field: Cursor, kind: "table" | "memory"): { index: number; offset: ArrayLike<number> } | undefined {
    const target = field.list(kind);
    const index = target ? this.#scope[kind].read(target) : this.#scope[kind].readOrZero(field);
    target?.end();
    if (!target && field.peekList() === undefined) return undefined;
    const offset = field.list("offset");
    const code = new Code(this.#scope);
    return { index, offset: offset ? code.expression(offset) : code.single(field) };
  }

  #data(field: Cursor): void {
    const place = this.#placement(field, "memory");
    const out = new Writer().byte(!place ? 1 : place.index ? 2 : 0);
    if (place?.index) out.u32(place.index);
    this.#add(SECTION.data, out.raw(place?.offset ?? []).sized(joined(field)).written);
  }

  #elements(field: Cursor): void {
    const place = field.accept("declare") ? "declared" : this.#placement(field, "table");
    const indexes = field.accept("func") || field.done || isIndex(field.peekWord());
    this.#segment(field, indexes ? undefined : valueType(field), place);
  }

  /** Writes an element segment of expressions of `type`, or else of functions' indexes. Returns its length. */
  #segment(
    items: Cursor,
    type: number | undefined,
    place: { index: number; offset: ArrayLike<number> } | "declared" | undefined,
  ): number {
    const entries = new Writer();
    let count = 0;
    for (; !items.done; count++) {
      const item = items.list("item");
      if (type === undefined && !item) entries.u32(this.#scope.func.read(items));
      else if (type === undefined) throw items.wrong("a list of functions holds an expression");
      else entries.raw(item ? new Code(this.#scope).expression(item) : new Code(this.#scope).single(items));
    }
    const mode = place === "declared" ? 3 : !place ? 1 : place.index || (type ?? FUNCREF) !== FUNCREF ? 2 : 0;
    const out = new Writer().byte(mode | (type === undefined ? 0 : 4));
    if (typeof place === "object") (mode === 2 ? out.u32(place.index) : out).raw(place.offset);
    if (mode !== 0) out.byte(type ?? 0);
    this.#add(SECTION.elem, out.u32(count).raw(entries.written).written);
    return count;
  }
}
