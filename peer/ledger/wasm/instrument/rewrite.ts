// Writes a function again with its metering.
//
// Fuel and stack are kept in locals, which the engine holds in registers. Fuel is stored to its global wherever the
// function may be left, also by a trap, and tested wherever code can repeat: at the start of a function or a loop.
// Nothing is restored on return, since each call sets the stack's global anew.
import { Reader, Writer } from "./bytes.js";
import { CAUSE, COUNTERS, type Counter } from "./counters.js";
import { FUEL, MAX, PAGE_BYTES } from "./limits.js";
import { type FloatShape, type Operator, operators } from "./operators.js";
import type { Plan, Site, Stretch } from "./plan.js";
import { atMost } from "./refused.js";
import type { Module } from "./sections.js";
import { F32, F64, I32, I64, NO_RESULT, V128 } from "./types.js";

const NAN32 = [0, 0, 0xc0, 0x7f];
const NAN64 = [0, 0, 0, 0, 0, 0, 0xf8, 0x7f];
const CANONICAL: Record<FloatShape, readonly number[]> = {
  f32: NAN32,
  f64: NAN64,
  f32x4: [...NAN32, ...NAN32, ...NAN32, ...NAN32],
  f64x2: [...NAN64, ...NAN64],
};

const COUNTER_NAMES = Object.keys(COUNTERS);
const LOCALS = { fuel: I64, stack: I32, amount: I32, fits: I32, f32: F32, f64: F64, v128: V128 };

/**
 * From Node 24, V8 copies a function of up to 500 bytes into its callers, whose frames then outgrow their count. So a
 * shorter one is filled up with `nop`, unless its callers have counted it.
 */
const NEVER_INLINED_BYTES = 512;
const PADDING = new Uint8Array(NEVER_INLINED_BYTES).fill(0x01);

export class Rewriter {
  readonly #module: Module;
  readonly #original: Uint8Array;
  readonly #named = operators().named;
  // The rest is of the function that is being written.
  readonly #declarations = new Writer();
  readonly #out = new Writer();
  /** Ours, in the order of first use. */
  #locals: (keyof typeof LOCALS)[] = [];
  #plan!: Plan;

  constructor(module: Module, original: Uint8Array) {
    this.#module = module;
    this.#original = original;
  }

  /** Adds a function to a code section, and returns its length, in which padding counts for little. */
  write(plan: Plan, section: Writer, mayBeInlined: boolean): number {
    const [original, declarations, out] = [this.#original, this.#declarations, this.#out];
    this.#plan = plan;
    this.#locals = [];
    declarations.length = out.length = 0;

    this.#enter();
    let copied = plan.code;
    for (const site of plan.sites) {
      out.raw(original, copied, site.from);
      this.#site(site);
      copied = site.to;
      atMost(out.length, MAX.meteredFunctionBytes, "bytes of code once it is metered");
    }
    out.raw(original, copied, plan.end);

    const own = new Reader(original, plan.start);
    declarations.u32(own.u32() + this.#locals.length).raw(original, own.at, plan.code);
    for (const name of this.#locals) declarations.byte(1).byte(LOCALS[name]);
    const length = declarations.length + out.length;
    const padding = mayBeInlined ? 0 : Math.max(0, NEVER_INLINED_BYTES - length);
    section
      .u32(length + padding)
      .raw(declarations.written)
      .raw(PADDING, 0, padding)
      .raw(out.written);
    return length + (padding >> 3);
  }

  #site(site: Site): void {
    if (site.kind === "operator") this.#guard(site.operator, this.#original.subarray(site.from, site.to));
    else if (site.kind === "nan" && site.needed) this.#canonical(site.shape);
    else if (site.kind === "stretch") this.#stretch(site);
  }

  #stretch({ fuel, loads, startsLoop, leaves }: Stretch): void {
    // The engine works at the head of every loop, so none is free.
    const price = startsLoop ? Math.max(fuel, 1) : fuel;
    if (price === 0 && !leaves) return;
    this.#local("get", "fuel");
    const more = loads * FUEL.uncachedLoad - price;
    if (more > 0) this.#global("get", "large").#i64(more).#op("i64.mul").#op("i64.sub");
    if (price > 0)
      this.#i64(price)
        .#op("i64.sub")
        .#local(leaves ? "tee" : "set", "fuel");
    if (leaves) this.#global("set", "fuel");
    if (startsLoop) this.#trapIfOverdrawn(leaves);
  }

  /** One branch tests the stack and the fuel. */
  #enter(): void {
    if (this.#module.referenced.has(this.#plan.index)) this.#cause(CAUSE.access);
    this.#global("get", "stack").#i32(this.#plan.frameBytes).#op("i32.sub").#local("tee", "stack");
    this.#op("i64.extend_i32_s").#global("get", "fuel").#local("tee", "fuel").#op("i64.or");
    this.#i64(0).#op("i64.lt_s").#if().#local("get", "stack").#global("set", "stack").#trap();
  }

  #guard({ name, partial }: Operator, bytes: Uint8Array): void {
    if (name.includes("call")) this.#call(name, bytes);
    else if (name.endsWith(".grow")) this.#grow(name === "memory.grow", bytes);
    else if (name === "unreachable") this.#cause(CAUSE.unreachable).#raw(bytes);
    else if (partial) this.#cause(CAUSE.arithmetic).#raw(bytes).#cause(CAUSE.access);
    else {
      this.#local("tee", "amount").#local("get", "fuel").#local("get", "amount").#op("i64.extend_i32_u");
      if (name.startsWith("memory.")) this.#i64(FUEL.bytesPerUnit).#op("i64.div_u");
      else this.#i64(FUEL.tableEntry).#op("i64.mul");
      this.#pay().#raw(bytes);
    }
  }

  #call(name: string, bytes: Uint8Array): void {
    const tail = name.startsWith("return_");
    if (name.endsWith("_indirect")) {
      this.#local("tee", "amount").#local("get", "amount").#global("set", "entry").#cause(CAUSE.indirectCall);
    }
    this.#local("get", "stack");
    if (tail) this.#i32(this.#plan.frameBytes).#op("i32.add");
    this.#global("set", "stack").#raw(bytes);
    if (!tail) this.#global("get", "fuel").#local("set", "fuel");
  }

  /** Growth past the limit is asked for as 2^32 - 1, which always fails. Growth within it must not fail. */
  #grow(memory: boolean, bytes: Uint8Array): void {
    this.#local("tee", "amount");
    if (memory) this.#global("get", "pages").#op("memory.size");
    else this.#i32(this.#module.table?.maximum ?? 0).#op("table.size");
    this.#raw([0]).#op("i32.sub").#op("i32.le_u").#local("set", "fits");

    this.#local("get", "fuel").#local("get", "amount").#local("get", "fits").#op("i32.mul").#op("i64.extend_i32_u");
    this.#i64(memory ? PAGE_BYTES / FUEL.bytesPerUnit : FUEL.tableEntry).#op("i64.mul");
    this.#pay();

    this.#local("get", "amount").#i32(-1).#local("get", "fits").#op("select").#raw(bytes).#local("tee", "amount");
    this.#local("get", "amount").#i32(-1).#op("i32.eq").#local("get", "fits").#op("i32.and");
    this.#if().#cause(CAUSE.machine).#trap();

    if (!memory) return;
    this.#op("memory.size").#raw([0]).#global("get", "cached").#op("i32.gt_u");
    this.#op("i64.extend_i32_u").#global("set", "large");
  }

  #canonical(shape: FloatShape): void {
    const type = shape === "f32" || shape === "f64" ? shape : "v128";
    this.#local("tee", type).#op(`${type}.const`).#raw(CANONICAL[shape]);
    this.#local("get", type).#local("get", type).#op(`${shape}.eq`);
    this.#op(type === "v128" ? "v128.bitselect" : "select");
  }

  /** Takes the fuel and a price from the stack, before work whose size the guest chooses. */
  #pay(): this {
    return this.#op("i64.sub").#local("tee", "fuel").#global("set", "fuel").#trapIfOverdrawn(true);
  }

  #trapIfOverdrawn(stored: boolean): this {
    this.#local("get", "fuel").#i64(0).#op("i64.lt_s").#if();
    if (!stored) this.#i64(-1).#global("set", "fuel");
    return this.#trap();
  }

  #if(): this {
    this.#op("if").#out.byte(NO_RESULT);
    return this;
  }

  /** Ends an `if`. */
  #trap(): this {
    return this.#op("unreachable").#op("end");
  }

  #cause(cause: number): this {
    return this.#i32(cause).#global("set", "cause");
  }

  #local(verb: "get" | "set" | "tee", name: keyof typeof LOCALS): this {
    const known = this.#locals.indexOf(name);
    const offset = known >= 0 ? known : this.#locals.push(name) - 1;
    this.#op(verb === "get" ? "local.get" : verb === "set" ? "local.set" : "local.tee");
    this.#out.u32(this.#plan.locals + offset);
    return this;
  }

  #global(verb: "get" | "set", name: Counter): this {
    this.#op(verb === "get" ? "global.get" : "global.set");
    this.#out.u32(this.#module.globals.length + COUNTER_NAMES.indexOf(name));
    return this;
  }

  #i32(value: number): this {
    this.#op("i32.const").#out.i32(value);
    return this;
  }

  #i64(value: number): this {
    this.#op("i64.const").#out.i32(value);
    return this;
  }

  #op(name: string): this {
    for (const byte of (this.#named.get(name) as Operator).encoding) this.#out.byte(byte);
    return this;
  }

  #raw(bytes: ArrayLike<number>): this {
    this.#out.raw(bytes);
    return this;
  }
}
