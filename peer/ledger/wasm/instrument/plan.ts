// Walks a function once, validating it, and notes where metering goes.
import type { Reader } from "./bytes.js";
import { FUEL, MAX } from "./limits.js";
import type { Block } from "./operands.js";
import { type FloatShape, type Operator, operators } from "./operators.js";
import { atMost, ModuleRefused } from "./refused.js";
import type { Module } from "./sections.js";
import { type Signature, V128 } from "./types.js";
import { Validator } from "./validate.js";

/** Code that is entered only at its start, and left only at its end or by a call or a trap. It is paid for on entry. */
interface Stretch {
  readonly kind: "stretch";
  readonly from: number;
  readonly to: number;
  readonly startsLoop: boolean;
  fuel: number;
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

export interface Plan {
  readonly index: number;
  /** Where the declarations of locals, then the operators, start in the original, and where they end. */
  readonly start: number;
  readonly code: number;
  readonly end: number;
  readonly locals: number;
  readonly sites: readonly Site[];
  readonly frameBytes: number;
}

const Role = {
  EndsStretch: 1,
  Guarded: 2,
  /** It only names a value that exists already, or makes none. */
  NoNewValue: 4,
};

const roles = new Map<Operator, number>();

function roleOf(operator: Operator): number {
  let role = roles.get(operator);
  if (role === undefined) {
    const { name, special, results, partial } = operator;
    role = 0;
    if (/^(loop|if|else|end|br_if)$/.test(name)) role |= Role.EndsStretch;
    if (partial || /^unreachable|call|\.(grow|copy|fill|init)$/.test(name)) role |= Role.Guarded;
    const makesValue = special
      ? /call|select|^global\.get|^v128|shuffle|^ref|size|grow|^table\.get/.test(name)
      : results.length;
    if (!makesValue) role |= Role.NoNewValue;
    roles.set(operator, role);
  }
  return role;
}

export function planFunction(module: Module, index: number, reader: Reader): Plan {
  try {
    return walk(module, index, reader);
  } catch (error) {
    if (error instanceof ModuleRefused) throw new ModuleRefused(`${error.message} (in function ${index})`);
    throw error;
  }
}

function walk(module: Module, index: number, reader: Reader): Plan {
  const start = reader.at;
  atMost(reader.end - start, MAX.functionBytes, "bytes of code");
  const validator = new Validator(module, module.functions[index] as Signature, reader);
  const { stack, locals } = validator;
  const code = reader.at;
  const { read } = operators();
  const sites: Site[] = [];
  const begin = (startsLoop: boolean): Stretch => {
    const stretch: Stretch = { kind: "stretch", from: reader.at, to: reader.at, startsLoop, fuel: 0 };
    sites.push(stretch);
    return stretch;
  };
  let stretch = begin(false);
  stretch.fuel = Math.floor(locals.length / FUEL.localsPerUnit);
  /** By height on the stack, the operands that may be a NaN of the machine's choosing. */
  const loose: (NanSite | undefined)[] = [];
  /** Code that nothing reaches is validated and left out, since engines differ over its types. */
  let dead: { from: number; block: Block } | undefined;
  let safeDivisor = false;
  let values = 0;
  let wide = locals.includes(V128);

  while (stack.blocks.length > 0) {
    const from = reader.at;
    const block = stack.innermost;
    const height = stack.height;
    const operator = read(reader);
    const immediate = validator.step(operator);
    const { name } = operator;
    const to = reader.at;
    if (dead) {
      if (block !== dead.block || (name !== "end" && name !== "else")) continue;
      sites.push({ kind: "dead", from: dead.from, to: from });
      dead = undefined;
    }

    const role = roleOf(operator);
    stretch.fuel += operator.fuel;
    if (!(role & Role.NoNewValue)) values++;
    if (operator.encoding[0] === 0xfd) wide = true;
    if (role & Role.Guarded && !(operator.partial && safeDivisor)) sites.push({ kind: "operator", from, to, operator });
    safeDivisor = name === "i32.const" && immediate > 0;

    if (operator.hidesNan) {
      for (let at = height - operator.params.length; at < height; at++) {
        const site = loose[at];
        if (site?.shape === operator.hidesNan) site.needed = false;
      }
    }
    // Whatever else takes an operand may keep or show its bits.
    const onlyPushes = name === "local.get" || name === "global.get" || name.endsWith(".const");
    const untouched = onlyPushes ? height : operator.special ? 0 : height - operator.params.length;
    if (loose.length > untouched) loose.length = untouched;
    if (operator.nan) {
      const site: NanSite = { kind: "nan", from: to, to, shape: operator.nan, needed: true };
      loose[untouched] = site;
      sites.push(site);
    }

    if (stack.blocks.length === 0) break;
    if (stack.innermost.unreachable) dead = { from: to, block: stack.innermost };
    else if (role & Role.EndsStretch) stretch = begin(name === "loop");
  }
  if (!reader.done) throw reader.malformed("code follows the function's end");
  const frameBytes = 128 + (locals.length + stack.deepest + values) * (wide ? 16 : 8);
  return { index, start, code, end: reader.end, locals: locals.length, sites, frameBytes };
}
