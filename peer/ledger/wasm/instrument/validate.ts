// Validates a function's code, one operator at a time.
import type { Reader } from "./bytes.js";
import { MAX } from "./limits.js";
import { ANY, Operands } from "./operands.js";
import type { Operator } from "./operators.js";
import { atMost, ModuleRefused, unsupported } from "./refused.js";
import { type Module, readTypeUse, skipNumber } from "./sections.js";
import {
  FUNCREF,
  I32,
  isReference,
  MEMORIES,
  NO_RESULT,
  readReferenceType,
  readType,
  type Signature,
  V128,
} from "./types.js";

const NOTHING: Signature = { params: [], results: [] };
const RANGE = [I32, I32, I32];

const same = (left: readonly number[], right: readonly number[]): boolean =>
  left.length === right.length && left.every((type, at) => type === right[at]);

export class Validator {
  readonly stack = new Operands();
  /** The types of the parameters and the locals. */
  readonly locals: number[];
  /** The function that the last operator named, if that was a call. */
  callee: number | undefined;
  readonly #module: Module;
  readonly #reader: Reader;
  readonly #results: readonly number[];

  /** Reads the declarations of locals, with which the code starts. */
  constructor(module: Module, { params, results }: Signature, reader: Reader) {
    this.#module = module;
    this.#reader = reader;
    this.#results = results;
    this.locals = [...params];
    reader.vector(MAX.locals, "declarations of locals", () => {
      const total = atMost(this.locals.length + reader.u32(), MAX.locals, "locals");
      const type = readType(reader);
      while (this.locals.length < total) this.locals.push(type);
    });
    this.stack.open("function", { params: [], results });
  }

  /**
   * Reads what follows the operator, and applies it to the stack. Returns the value of an `i32.const`, the number of a
   * call's results or of a `br_table`'s different targets, and otherwise 0.
   */
  step(operator: Operator): number {
    this.callee = undefined;
    if (operator.special) return this.#special(operator.name);
    if (operator.alignment >= 0) this.#address(operator.alignment);
    if (operator.lanes > 0) this.#lane(operator.lanes);
    this.stack.apply(operator);
    return 0;
  }

  #special(name: string): number {
    const { stack } = this;
    const reader = this.#reader;
    switch (name) {
      case "local.get":
      case "local.set":
      case "local.tee": {
        const type = this.locals[reader.index(this.locals.length, "local")] as number;
        if (name !== "local.get") stack.pop(type);
        if (name !== "local.set") stack.push(type);
        return 0;
      }
      case "i32.const":
        stack.push(I32);
        return reader.i32();
      case "i64.const":
      case "f32.const":
      case "f64.const":
      case "v128.const":
        stack.push(skipNumber(reader, name) as number);
        return 0;
      case "global.get":
      case "global.set": {
        const { globals } = this.#module;
        const { type, mutable } = globals[reader.index(globals.length, "global")] as Module["globals"][number];
        if (name === "global.get") stack.push(type);
        else if (mutable) stack.pop(type);
        else throw new ModuleRefused("it sets a constant global");
        return 0;
      }
      case "call":
      case "return_call": {
        const { functions } = this.#module;
        this.callee = reader.index(functions.length, "function");
        return this.#call(functions[this.callee] as Signature, name !== "call");
      }
      case "call_indirect":
      case "return_call_indirect": {
        const type = readTypeUse(reader, this.#module);
        if (this.#table() !== FUNCREF) throw new ModuleRefused("it calls through a table that holds no functions");
        stack.pop(I32);
        return this.#call(type, name !== "call_indirect");
      }
      case "br_table":
        return this.#branchTable();
      default:
        if (!this.#control(name) && !this.#value(name)) this.#storage(name);
        return 0;
    }
  }

  #control(name: string): boolean {
    const { stack } = this;
    switch (name) {
      case "block":
      case "loop":
      case "if": {
        const type = this.#blockType();
        if (name === "if") stack.pop(I32);
        stack.popAll(type.params);
        stack.open(name, type);
        return true;
      }
      case "else":
        if (stack.innermost.kind !== "if") throw new ModuleRefused("an else has no if");
        stack.otherwise();
        return true;
      case "end": {
        const { kind, type } = stack.close();
        if (kind === "if" && !same(type.params, type.results)) throw new ModuleRefused("an if needs an else");
        stack.pushAll(type.results);
        return true;
      }
      case "br_if": {
        const carried = stack.branch(this.#depth());
        stack.pop(I32);
        stack.apply({ params: carried, results: carried });
        return true;
      }
      case "br":
        stack.popAll(stack.branch(this.#depth()));
        break;
      case "return":
        stack.popAll(this.#results);
        break;
      case "unreachable":
        break;
      default:
        return name === "nop";
    }
    stack.abandon();
    return true;
  }

  #value(name: string): boolean {
    const { stack } = this;
    const reader = this.#reader;
    switch (name) {
      case "drop":
        stack.pop();
        return true;
      case "select": {
        stack.pop(I32);
        const second = stack.pop();
        const type = stack.pop(second) || second;
        if (isReference(type)) throw new ModuleRefused("a select of references must name their type");
        stack.push(type);
        return true;
      }
      case "select_typed": {
        if (reader.u32() !== 1) throw reader.malformed("a select must have one result");
        const type = readType(reader);
        stack.apply({ params: [type, type, I32], results: [type] });
        return true;
      }
      case "ref.null":
        stack.push(readReferenceType(reader));
        return true;
      case "ref.is_null": {
        const type = stack.pop();
        if (type !== ANY && !isReference(type)) throw new ModuleRefused("a reference is needed");
        stack.push(I32);
        return true;
      }
      case "ref.func":
        if (!this.#module.referenced.has(reader.u32()))
          throw new ModuleRefused("ref.func names an undeclared function");
        stack.push(FUNCREF);
        return true;
      case "i8x16.shuffle":
        for (let lane = 0; lane < 16; lane++) this.#lane(32);
        stack.apply({ params: [V128, V128], results: [V128] });
        return true;
      default:
        return false;
    }
  }

  /** The operators on the memory, the table and segments as wholes. */
  #storage(name: string): void {
    const { stack } = this;
    const { dataCount = 0, elements } = this.#module;
    if (name === "memory.init" || name === "data.drop") this.#reader.index(dataCount, "data segment");
    const fromSegment = name === "table.init" || name === "elem.drop";
    const segmentType = fromSegment ? elements[this.#reader.index(elements.length, "element segment")] : undefined;
    if (name.startsWith("memory.")) this.#memory();
    if (name === "memory.copy") this.#memory();
    const type = name.startsWith("table.") ? this.#table() : ANY;
    if (name === "table.copy") this.#table();
    if (name === "table.init" && segmentType !== type) throw new ModuleRefused("a segment does not fit its table");

    this.#module.changesTableOrSegments ||= /^table\.(?!get|size)|\.drop/.test(name);

    if (name.endsWith(".size")) stack.push(I32);
    else if (name === "memory.grow") stack.apply({ params: [I32], results: [I32] });
    else if (name === "table.grow") stack.apply({ params: [type, I32], results: [I32] });
    else if (name === "table.get") stack.apply({ params: [I32], results: [type] });
    else if (name === "table.set") stack.popAll([I32, type]);
    else if (name === "table.fill") stack.popAll([I32, type, I32]);
    else if (!name.endsWith(".drop")) stack.popAll(RANGE);
  }

  #call(type: Signature, tail: boolean): number {
    this.stack.apply(type);
    if (tail) {
      if (!same(type.results, this.#results))
        throw new ModuleRefused("a tail call returns other types than its caller");
      this.stack.abandon();
    }
    return type.results.length;
  }

  #branchTable(): number {
    const { stack } = this;
    const depths = new Set(this.#reader.vector(MAX.branchTargets, "targets in one br_table", () => this.#depth()));
    const otherwise = stack.branch(this.#depth());
    stack.pop(I32);
    for (const depth of depths) {
      const carried = stack.branch(depth);
      if (carried.length !== otherwise.length) throw new ModuleRefused("the targets of a br_table differ in type");
      stack.expect(carried);
    }
    stack.popAll(otherwise);
    stack.abandon();
    return depths.size;
  }

  #blockType(): Signature {
    const reader = this.#reader;
    const first = reader.peek();
    if (first === NO_RESULT) {
      reader.byte();
      return NOTHING;
    }
    if (first > NO_RESULT && first < 0x80) return { params: [], results: [readType(reader)] };
    const type = this.#module.types[reader.i32()];
    if (!type) throw new ModuleRefused("a block has a type that the module does not have");
    return type;
  }

  #depth(): number {
    return this.#reader.index(this.stack.blocks.length, "label");
  }

  #lane(lanes: number): void {
    if (this.#reader.byte() >= lanes) throw new ModuleRefused("a lane is out of range");
  }

  #table(): number {
    const { table } = this.#module;
    this.#reader.index(table ? 1 : 0, "table");
    return table?.type ?? ANY;
  }

  #memory(): void {
    if (this.#reader.byte() !== 0) throw unsupported(MEMORIES);
    this.#requireMemory();
  }

  #address(width: number): void {
    const alignment = this.#reader.u32();
    if (alignment >= 64 && alignment < 128) throw unsupported(MEMORIES);
    if (alignment > width) throw new ModuleRefused("an access is aligned to more than its width");
    this.#reader.u32();
    this.#requireMemory();
  }

  #requireMemory(): void {
    if (!this.#module.memory) throw new ModuleRefused("it uses a memory, and has none");
  }
}
