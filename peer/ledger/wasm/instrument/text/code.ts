// Assembles instructions, flat or folded.
import { Writer } from "../bytes.js";
import { type Operator, operators } from "../operators.js";
import { quoted, unsupported } from "../refused.js";
import { EXCEPTIONS, EXTERNREF, FUNCREF, GC, NO_RESULT, RELAXED_SIMD, THREADS } from "../types.js";
import { float, integer, natural } from "./numbers.js";
import { declarations, isIndex, type Scope, Space, signature } from "./scope.js";
import type { Cursor } from "./syntax.js";

const ELSE = 0x05;
const END = 0x0b;

const FEATURES: readonly (readonly [RegExp, string])[] = [
  [/atomic/, THREADS],
  [/\.relaxed_/, RELAXED_SIMD],
  [/^(try|try_table|catch|catch_all|throw|throw_ref|rethrow|delegate)$/, EXCEPTIONS],
  [/^(struct|array|i31|any|extern|ref)\.|^br_on_|call_ref$/, GC],
];

export class Code {
  readonly out = new Writer();
  readonly #scope: Scope;
  readonly #locals: Space;
  readonly #blocks: (string | undefined)[] = [];
  /** For each label, the depths of the open blocks that have it. */
  readonly #labels = new Map<string | undefined, number[]>();

  constructor(scope: Scope, locals = new Space("local")) {
    this.#scope = scope;
    this.#locals = locals;
  }

  /** All that is left of `cursor`, and an `end`. */
  expression(cursor: Cursor): Uint8Array {
    this.#sequence(cursor);
    return this.out.byte(END).written;
  }

  /** The next item, a folded instruction, and an `end`. */
  single(cursor: Cursor): Uint8Array {
    this.#folded(cursor);
    return this.out.byte(END).written;
  }

  #sequence(cursor: Cursor): void {
    const outer = this.#blocks.length;
    while (!cursor.done) {
      if (cursor.peekWord() === undefined) {
        this.#folded(cursor);
        continue;
      }
      const operator = this.#operator(cursor);
      if (operator.name === "end" || operator.name === "else") {
        const id = cursor.id();
        if (this.#blocks.length === outer) throw cursor.wrong(`an ${operator.name} has no block`);
        if (id !== undefined && id !== this.#blocks.at(-1))
          throw cursor.wrong(`${quoted(id)} is not this block's label`);
        if (operator.name === "end") this.#close();
        else this.out.byte(ELSE);
      } else if (opensBlock(operator)) {
        this.#open(cursor.id());
        this.#blockType(cursor, this.out.raw(operator.encoding));
      } else this.#plain(operator, cursor, this.out);
    }
    if (this.#blocks.length > outer) throw cursor.wrong("a block has no end");
  }

  #folded(parent: Cursor): void {
    const cursor = parent.anyList("an instruction");
    const operator = this.#operator(cursor);
    if (operator.name === "end" || operator.name === "else") throw cursor.wrong(`an ${operator.name} has no block`);
    const head = new Writer();
    if (!opensBlock(operator)) {
      this.#plain(operator, cursor, head);
      while (!cursor.done) this.#folded(cursor);
      this.out.raw(head.written);
      return;
    }
    const id = cursor.id();
    this.#blockType(cursor, head.raw(operator.encoding));
    let body: Cursor | undefined = cursor;
    if (operator.name === "if") {
      while (!cursor.done && cursor.peekList() !== "then") this.#folded(cursor);
      body = cursor.list("then");
    }
    if (!body) throw cursor.expected("(then");
    this.out.raw(head.written);
    this.#open(id);
    this.#sequence(body);
    const otherwise = cursor.list("else");
    if (otherwise && !otherwise.done) {
      this.out.byte(ELSE);
      this.#sequence(otherwise);
    }
    cursor.end();
    this.#close();
  }

  #operator(cursor: Cursor): Operator {
    const word = cursor.word("an instruction");
    const typed = word === "select" && cursor.peekList() === "result";
    const operator = word === "select_typed" ? undefined : operators().named.get(typed ? "select_typed" : word);
    if (operator) return operator;
    const feature = FEATURES.find(([pattern]) => pattern.test(word));
    throw feature ? unsupported(feature[1]) : cursor.wrong(`${quoted(word)} is not an instruction`);
  }

  #open(id: string | undefined): void {
    const depths = this.#labels.get(id) ?? [];
    this.#labels.set(id, depths);
    depths.push(this.#blocks.push(id));
  }

  #close(): void {
    this.#labels.get(this.#blocks.pop())?.pop();
    this.out.byte(END);
  }

  #label(cursor: Cursor): number {
    const id = cursor.id();
    if (id === undefined) return natural(cursor);
    const depth = this.#labels.get(id)?.at(-1);
    if (depth === undefined) throw cursor.wrong(`there is no label ${quoted(id)}`);
    return this.#blocks.length - depth;
  }

  #blockType(cursor: Cursor, out: Writer): void {
    if (cursor.peekList() === "type") {
      out.i32(this.#scope.typeUse(cursor) & 0x7fff_ffff);
      return;
    }
    const type = signature(cursor);
    if (type.params.length > 0 || type.results.length > 1) out.i32(this.#scope.indexOf(type));
    else out.byte(type.results[0] ?? NO_RESULT);
  }

  #plain(operator: Operator, cursor: Cursor, out: Writer): void {
    out.raw(operator.encoding);
    if (operator.special) this.#immediates(operator.name, cursor, out);
    if (operator.alignment >= 0) {
      const keyed = (key: string): number | undefined =>
        cursor.peekWord()?.startsWith(key) ? natural(cursor, cursor.word(key).slice(key.length)) : undefined;
      const offset = keyed("offset=") ?? 0;
      const align = keyed("align=") ?? 1 << operator.alignment;
      if (align === 0 || (align & (align - 1)) !== 0) throw cursor.wrong("an alignment is not a power of two");
      out.byte(31 - Math.clz32(align)).u32(offset);
    }
    if (operator.lanes > 0) out.byte(lane(cursor));
  }

  #immediates(name: string, cursor: Cursor, out: Writer): unknown {
    const scope = this.#scope;
    const [family] = name.split(".");
    if (family === "local") return out.u32(this.#locals.read(cursor));
    if (family === "global") return out.u32(scope.global.read(cursor));
    switch (name) {
      case "i32.const":
        return out.i64(integer(cursor, 32));
      case "i64.const":
        return out.i64(integer(cursor, 64));
      case "f32.const":
      case "f64.const":
        return writeLanes(cursor, out, `${family}x1`);
      case "v128.const": {
        const shape = cursor.word("a shape");
        if (!/^(i8x16|i16x8|[if]32x4|[if]64x2)$/.test(shape)) throw cursor.wrong(`${quoted(shape)} is not a shape`);
        return writeLanes(cursor, out, shape);
      }
      case "i8x16.shuffle":
        return out.raw(Array.from({ length: 16 }, () => lane(cursor)));
      case "br":
      case "br_if":
        return out.u32(this.#label(cursor));
      case "br_table": {
        const targets = [this.#label(cursor)];
        while (isIndex(cursor.peekWord())) targets.push(this.#label(cursor));
        out.u32(targets.length - 1);
        for (const target of targets) out.u32(target);
        return out;
      }
      case "call":
      case "return_call":
      case "ref.func":
        return out.u32(scope.func.read(cursor));
      case "call_indirect":
      case "return_call_indirect": {
        const table = scope.table.readOrZero(cursor);
        return out.u32(scope.typeUse(cursor)).u32(table);
      }
      case "select_typed":
        return out.sized(declarations(cursor, "result"));
      case "ref.null":
        if (cursor.accept("func")) return out.byte(FUNCREF);
        if (cursor.accept("extern")) return out.byte(EXTERNREF);
        throw cursor.expected("func or extern");
      case "memory.init":
      case "table.init": {
        const [target, segments] = family === "memory" ? [scope.memory, scope.data] : [scope.table, scope.elem];
        const index = isIndex(cursor.peekWord(1)) ? target.read(cursor) : 0;
        scope.countsData ||= family === "memory";
        return out.u32(segments.read(cursor)).u32(index);
      }
      case "data.drop":
        scope.countsData = true;
        return out.u32(scope.data.read(cursor));
      case "elem.drop":
        return out.u32(scope.elem.read(cursor));
      default:
        if (family !== "memory" && family !== "table") return out;
        if (name.endsWith(".copy")) out.u32(scope[family].readOrZero(cursor));
        return out.u32(scope[family].readOrZero(cursor));
    }
  }
}

function opensBlock({ name }: Operator): boolean {
  return name === "block" || name === "loop" || name === "if";
}

function lane(cursor: Cursor): number {
  return Math.min(natural(cursor), 0xff);
}

/** `shape` is such as `f32x4`. */
function writeLanes(cursor: Cursor, out: Writer, shape: string): void {
  const [bits = 0, lanes = 0] = shape.slice(1).split("x").map(Number);
  for (let left = lanes; left > 0; left--) {
    const value = shape.startsWith("f") ? float(cursor, bits) : integer(cursor, bits);
    for (let shift = 0; shift < bits; shift += 8) out.byte(Number((value >> BigInt(shift)) & 0xffn));
  }
}
