// Walks a function once, validating it, and notes where metering goes.
import type { Reader } from "./bytes.js";
import { FUEL, MAX } from "./limits.js";
import type { Block } from "./operands.js";
import { type FloatShape, type Operator, operators } from "./operators.js";
import { atMost, ModuleRefused } from "./refused.js";
import type { Module } from "./sections.js";
import type { Signature } from "./types.js";
import { Validator } from "./validate.js";
import { Weigher, type Weight } from "./weight.js";

/** Code that is entered only at its start, and left only at its end or by a call or a trap. It is paid for on entry. */
export interface Stretch {
  readonly kind: "stretch";
  readonly from: number;
  readonly to: number;
  readonly startsLoop: boolean;
  fuel: number;
  loads: number;
  /** It can trap, call or return, after which others read the fuel. */
  leaves: boolean;
}

interface NanSite {
  readonly kind: "nan";
  readonly from: number;
  readonly to: number;
  readonly shape: FloatShape;
  /** Unless the value goes straight into an operator that hides its bits. */
  needed: boolean;
}

/** The bytes from `from` to `to` of the original, and what must be done about them. */
export type Site =
  | Stretch
  | NanSite
  | { readonly kind: "operator"; readonly from: number; readonly to: number; readonly operator: Operator }
  | { readonly kind: "dead"; readonly from: number; readonly to: number };

export interface Plan extends Weight {
  readonly index: number;
  /** Where the declarations of locals, then the operators, start in the original, and where they end. */
  readonly start: number;
  readonly code: number;
  readonly end: number;
  readonly locals: number;
  readonly sites: readonly Site[];
}

/** The functions that V8 may copy into their callers, each with what that adds to the caller's frame. */
export type Inlinable = ReadonlyMap<number, number>;

export function planFunction(module: Module, index: number, reader: Reader, inlinable: Inlinable): Plan {
  const start = reader.at;
  atMost(reader.end - start, MAX.functionBytes, "bytes of code");
  const validator = new Validator(module, module.functions[index] as Signature, reader);
  const { stack, locals } = validator;
  const code = reader.at;
  const outermost = stack.innermost;
  const { read } = operators();
  const weigher = new Weigher(locals, stack);
  const nans = new LooseNans();
  const sites: Site[] = [];
  const begin = (startsLoop: boolean): Stretch => {
    const stretch: Stretch = {
      kind: "stretch",
      from: reader.at,
      to: reader.at,
      startsLoop,
      fuel: 0,
      loads: 0,
      leaves: false,
    };
    sites.push(stretch);
    return stretch;
  };
  let stretch = begin(false);
  stretch.fuel = Math.floor(locals.length / FUEL.localsPerUnit);
  /** Code that nothing reaches is validated and left out, since engines differ over its types. */
  let dead: { from: number; block: Block } | undefined;
  let safeDivisor = false;

  while (stack.blocks.length > 0) {
    const from = reader.at;
    const block = stack.innermost;
    const height = stack.height;
    const exits = outermost.entries;
    const operator = read(reader);
    const immediate = validator.step(operator);
    if (locals.length + stack.moves > module.typesLeft) {
      throw new ModuleRefused("it has too many locals and operands for its length");
    }
    const { name } = operator;
    const to = reader.at;
    if (dead) {
      if (block !== dead.block || (name !== "end" && name !== "else")) continue;
      sites.push({ kind: "dead", from: dead.from, to: from });
      dead = undefined;
    }

    stretch.fuel += operator.fuel;
    if (operator.isLoad) stretch.loads++;
    const guarded = operator.guarded && !(operator.partial && safeDivisor);
    if (guarded) sites.push({ kind: "operator", from, to, operator });
    stretch.leaves ||= guarded || operator.leaves || outermost.entries > exits || stack.blocks.length === 0;
    safeDivisor = name === "i32.const" && immediate > 0;
    weigher.add(operator, immediate, block, inlinable.get(validator.callee ?? -1));
    const nan = nans.step(operator, height, to);
    if (nan) sites.push(nan);

    if (stack.blocks.length === 0) break;
    if (stack.innermost.unreachable) dead = { from: to, block: stack.innermost };
    else if (operator.endsStretch) stretch = begin(name === "loop");
  }
  if (!reader.done) throw reader.malformed("code follows the function's end");
  module.typesLeft -= locals.length + stack.moves;
  return { index, start, code, end: reader.end, locals: locals.length, sites, ...weigher.total() };
}

/** Follows the results that may be a NaN of the machine's choosing, so that a formula is made canonical only once. */
class LooseNans {
  /** With their heights on the stack, the topmost last. */
  readonly #loose: { readonly height: number; readonly site: NanSite }[] = [];

  /** `height` is that of the stack before the operator, and `at` is where the operator ends. */
  step(operator: Operator, height: number, at: number): NanSite | undefined {
    const loose = this.#loose;
    if (loose.length === 0 && !operator.nan) return undefined;
    const untouched = operator.onlyPushes ? height : operator.special ? 0 : height - operator.params.length;
    for (let top = loose.at(-1); top && top.height >= untouched; top = loose.at(-1)) {
      top.site.needed = top.site.shape !== operator.hidesNan;
      loose.pop();
    }
    if (!operator.nan) return undefined;
    const site: NanSite = { kind: "nan", from: at, to: at, shape: operator.nan, needed: true };
    loose.push({ height: untouched, site });
    return site;
  }
}
