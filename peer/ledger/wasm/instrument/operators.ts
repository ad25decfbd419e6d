// Every operator that a module may use: WebAssembly 2.0 and tail calls. What is not here is refused.
import type { Reader } from "./bytes.js";
import { FUEL } from "./limits.js";
import { unsupported } from "./refused.js";
import { EXCEPTIONS, F32, F64, GC, I32, I64, RELAXED_SIMD, type Signature, THREADS, V128 } from "./types.js";

export interface Operator extends Signature {
  readonly name: string;
  readonly encoding: readonly number[];
  /** It has a rule of its own for what follows it and for its types. */
  readonly special: boolean;
  readonly fuel: number;
  /** For a load or a store, the logarithm of its width in bytes; otherwise -1. */
  readonly alignment: number;
  readonly isLoad: boolean;
  /** If it is followed by a lane's index, how many lanes there are; otherwise 0. */
  readonly lanes: number;
  /** If it can make a NaN whose bits the machine chooses, the shape of its result. */
  readonly nan: FloatShape | undefined;
  /** The bits of a NaN that it is given cannot show in its result, once that is canonical. */
  readonly hidesNan: FloatShape | undefined;
  /** It traps on some numbers. */
  readonly partial: boolean;
  /** Metering adds code around it. */
  readonly guarded: boolean;
  /** It returns, or traps outside the memory or the table. */
  readonly leaves: boolean;
  /** What follows it can be reached, or passed over, by a branch. */
  readonly endsStretch: boolean;
  /** Its result is new, and so may need a place in the frame. */
  readonly makesValue: boolean;
  readonly onlyPushes: boolean;
}

export type FloatShape = "f32" | "f64" | "f32x4" | "f64x2";

const COMPARE = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const COMPARE_FLOATS = "eq ne lt gt le ge";
const INTEGER = "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr";
const FLOAT_UNARY = "abs neg ceil floor trunc nearest sqrt";
const FLOAT = "add sub mul div min max";
const SHIFT = "shl shr_s shr_u";
const SATURATING = "add add_sat_s add_sat_u sub sub_sat_s sub_sat_u";
const EXTREMES = "min_s min_u max_s max_u";
const halves = (verb: string, shape: string): string =>
  `${verb}_low_${shape}_s ${verb}_high_${shape}_s ${verb}_low_${shape}_u ${verb}_high_${shape}_u`;

// A row gives operators with consecutive codes: the first code, the start of their names, the rest of each name, and
// their operands and result (i32, i64, f32, f64 and v128 as i, l, f, d and v). No types means that they are special.
type Row = readonly [first: number, family: string, names: string, types?: string];

// biome-ignore format: a table
const PLAIN: readonly Row[] = [
  [0x00, "", "unreachable nop block loop if else"],
  [0x0b, "", "end br br_if br_table return call call_indirect return_call return_call_indirect"],
  [0x1a, "", "drop select select_typed"], [0x20, "local", "get set tee"], [0x23, "global", "get set"],
  [0x25, "table", "get set"], [0x3f, "memory", "size grow"], [0xd0, "ref", "null is_null func"],
  [0x28, "i32", "load", "i:i"], [0x29, "i64", "load", "i:l"], [0x2a, "f32", "load", "i:f"], [0x2b, "f64", "load", "i:d"],
  [0x2c, "i32", "load8_s load8_u load16_s load16_u", "i:i"],
  [0x30, "i64", "load8_s load8_u load16_s load16_u load32_s load32_u", "i:l"],
  [0x36, "i32", "store", "ii:"], [0x37, "i64", "store", "il:"], [0x38, "f32", "store", "if:"], [0x39, "f64", "store", "id:"],
  [0x3a, "i32", "store8 store16", "ii:"], [0x3c, "i64", "store8 store16 store32", "il:"],
  [0x41, "i32", "const"], [0x42, "i64", "const"], [0x43, "f32", "const"], [0x44, "f64", "const"],
  [0x45, "i32", "eqz", "i:i"], [0x46, "i32", COMPARE, "ii:i"], [0x50, "i64", "eqz", "l:i"], [0x51, "i64", COMPARE, "ll:i"],
  [0x5b, "f32", COMPARE_FLOATS, "ff:i"], [0x61, "f64", COMPARE_FLOATS, "dd:i"],
  [0x67, "i32", "clz ctz popcnt", "i:i"], [0x6a, "i32", INTEGER, "ii:i"],
  [0x79, "i64", "clz ctz popcnt", "l:l"], [0x7c, "i64", INTEGER, "ll:l"],
  [0x8b, "f32", FLOAT_UNARY, "f:f"], [0x92, "f32", `${FLOAT} copysign`, "ff:f"],
  [0x99, "f64", FLOAT_UNARY, "d:d"], [0xa0, "f64", `${FLOAT} copysign`, "dd:d"],
  [0xa7, "i32", "wrap_i64", "l:i"], [0xa8, "i32", "trunc_f32_s trunc_f32_u", "f:i"], [0xaa, "i32", "trunc_f64_s trunc_f64_u", "d:i"],
  [0xac, "i64", "extend_i32_s extend_i32_u", "i:l"], [0xae, "i64", "trunc_f32_s trunc_f32_u", "f:l"], [0xb0, "i64", "trunc_f64_s trunc_f64_u", "d:l"],
  [0xb2, "f32", "convert_i32_s convert_i32_u", "i:f"], [0xb4, "f32", "convert_i64_s convert_i64_u", "l:f"], [0xb6, "f32", "demote_f64", "d:f"],
  [0xb7, "f64", "convert_i32_s convert_i32_u", "i:d"], [0xb9, "f64", "convert_i64_s convert_i64_u", "l:d"], [0xbb, "f64", "promote_f32", "f:d"],
  [0xbc, "i32", "reinterpret_f32", "f:i"], [0xbd, "i64", "reinterpret_f64", "d:l"],
  [0xbe, "f32", "reinterpret_i32", "i:f"], [0xbf, "f64", "reinterpret_i64", "l:d"],
  [0xc0, "i32", "extend8_s extend16_s", "i:i"], [0xc2, "i64", "extend8_s extend16_s extend32_s", "l:l"],
];

// biome-ignore format: a table
const AFTER_FC: readonly Row[] = [
  [0, "i32", "trunc_sat_f32_s trunc_sat_f32_u", "f:i"], [2, "i32", "trunc_sat_f64_s trunc_sat_f64_u", "d:i"],
  [4, "i64", "trunc_sat_f32_s trunc_sat_f32_u", "f:l"], [6, "i64", "trunc_sat_f64_s trunc_sat_f64_u", "d:l"],
  [8, "", "memory.init data.drop memory.copy memory.fill table.init elem.drop"], [14, "table", "copy grow size fill"],
];

// biome-ignore format: a table
const AFTER_FD: readonly Row[] = [
  [0, "v128", "load load8x8_s load8x8_u load16x4_s load16x4_u load32x2_s load32x2_u", "i:v"],
  [7, "v128", "load8_splat load16_splat load32_splat load64_splat", "i:v"], [11, "v128", "store", "iv:"],
  [12, "", "v128.const i8x16.shuffle"], [14, "i8x16", "swizzle", "vv:v"],
  [15, "", "i8x16.splat i16x8.splat i32x4.splat", "i:v"], [18, "i64x2", "splat", "l:v"], [19, "f32x4", "splat", "f:v"], [20, "f64x2", "splat", "d:v"],
  [21, "i8x16", "extract_lane_s extract_lane_u", "v:i"], [23, "i8x16", "replace_lane", "vi:v"],
  [24, "i16x8", "extract_lane_s extract_lane_u", "v:i"], [26, "i16x8", "replace_lane", "vi:v"],
  [27, "i32x4", "extract_lane", "v:i"], [28, "i32x4", "replace_lane", "vi:v"], [29, "i64x2", "extract_lane", "v:l"], [30, "i64x2", "replace_lane", "vl:v"],
  [31, "f32x4", "extract_lane", "v:f"], [32, "f32x4", "replace_lane", "vf:v"], [33, "f64x2", "extract_lane", "v:d"], [34, "f64x2", "replace_lane", "vd:v"],
  [35, "i8x16", COMPARE, "vv:v"], [45, "i16x8", COMPARE, "vv:v"], [55, "i32x4", COMPARE, "vv:v"],
  [65, "f32x4", COMPARE_FLOATS, "vv:v"], [71, "f64x2", COMPARE_FLOATS, "vv:v"],
  [77, "v128", "not", "v:v"], [78, "v128", "and andnot or xor", "vv:v"], [82, "v128", "bitselect", "vvv:v"], [83, "v128", "any_true", "v:i"],
  [84, "v128", "load8_lane load16_lane load32_lane load64_lane", "iv:v"], [88, "v128", "store8_lane store16_lane store32_lane store64_lane", "iv:"],
  [92, "v128", "load32_zero load64_zero", "i:v"], [94, "", "f32x4.demote_f64x2_zero f64x2.promote_low_f32x4", "v:v"],
  [96, "i8x16", "abs neg popcnt", "v:v"], [99, "i8x16", "all_true bitmask", "v:i"], [101, "i8x16", "narrow_i16x8_s narrow_i16x8_u", "vv:v"],
  [107, "i8x16", SHIFT, "vi:v"], [110, "i8x16", SATURATING, "vv:v"], [118, "i8x16", EXTREMES, "vv:v"], [123, "i8x16", "avgr_u", "vv:v"],
  [124, "i16x8", "extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u", "v:v"], [128, "i16x8", "abs neg", "v:v"], [130, "i16x8", "q15mulr_sat_s", "vv:v"],
  [131, "i16x8", "all_true bitmask", "v:i"], [133, "i16x8", "narrow_i32x4_s narrow_i32x4_u", "vv:v"], [135, "i16x8", halves("extend", "i8x16"), "v:v"],
  [139, "i16x8", SHIFT, "vi:v"], [142, "i16x8", SATURATING, "vv:v"], [149, "i16x8", `mul ${EXTREMES}`, "vv:v"],
  [155, "i16x8", `avgr_u ${halves("extmul", "i8x16")}`, "vv:v"],
  [126, "i32x4", "extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u", "v:v"], [160, "i32x4", "abs neg", "v:v"], [163, "i32x4", "all_true bitmask", "v:i"],
  [167, "i32x4", halves("extend", "i16x8"), "v:v"], [171, "i32x4", SHIFT, "vi:v"], [174, "i32x4", "add", "vv:v"], [177, "i32x4", "sub", "vv:v"],
  [181, "i32x4", `mul ${EXTREMES} dot_i16x8_s`, "vv:v"], [188, "i32x4", halves("extmul", "i16x8"), "vv:v"],
  [192, "i64x2", "abs neg", "v:v"], [195, "i64x2", "all_true bitmask", "v:i"], [199, "i64x2", halves("extend", "i32x4"), "v:v"],
  [203, "i64x2", SHIFT, "vi:v"], [206, "i64x2", "add", "vv:v"], [209, "i64x2", "sub", "vv:v"],
  [213, "i64x2", `mul eq ne lt_s gt_s le_s ge_s ${halves("extmul", "i32x4")}`, "vv:v"],
  [103, "f32x4", "ceil floor trunc nearest", "v:v"], [224, "f32x4", "abs neg", "v:v"], [227, "f32x4", "sqrt", "v:v"], [228, "f32x4", `${FLOAT} pmin pmax`, "vv:v"],
  [116, "f64x2", "ceil floor", "v:v"], [122, "f64x2", "trunc", "v:v"], [148, "f64x2", "nearest", "v:v"],
  [236, "f64x2", "abs neg", "v:v"], [239, "f64x2", "sqrt", "v:v"], [240, "f64x2", `${FLOAT} pmin pmax`, "vv:v"],
  [248, "i32x4", "trunc_sat_f32x4_s trunc_sat_f32x4_u", "v:v"], [250, "f32x4", "convert_i32x4_s convert_i32x4_u", "v:v"],
  [252, "i32x4", "trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero", "v:v"], [254, "f64x2", "convert_low_i32x4_s convert_low_i32x4_u", "v:v"],
];

const LETTERS: Record<string, number> = { i: I32, l: I64, f: F32, d: F64, v: V128 };
const LOGARITHMS: Record<string, number> = { 8: 0, 16: 1, 32: 2, 64: 3, 128: 4 };

/** As in wasmtime, Iroha's engine, these are free and every other operator costs 1. */
const FREE = new Set(["nop", "drop", "block", "loop", "else", "end", "return", "unreachable"]);

function fuelOf(name: string): number {
  if (FREE.has(name)) return 0;
  if (name.endsWith(".grow")) return 1 + FUEL.growth;
  if (/^memory\.(copy|fill|init)/.test(name)) return 1 + FUEL.bulkMemory;
  if (/^table\.(?!size)|^ref\.func|\.drop/.test(name)) return 1 + FUEL.tableEntry;
  return 1;
}

function describe(name: string, encoding: number[], types: string | undefined): Operator {
  const [params = [], results = []] = (types ?? "")
    .split(":")
    .map((side) => [...side].map((t) => LETTERS[t] as number));
  const access = /^\w(\d+)\.(?:load|store)(\d*)(x?)/.exec(name);
  const alignment = access ? (LOGARITHMS[access[3] ? "64" : access[2] || (access[1] as string)] as number) : -1;
  const lanes = !name.includes("_lane") ? 0 : access ? 16 >> alignment : Number(/x(\d+)/.exec(name)?.[1]);
  const float = (pattern: RegExp): FloatShape | undefined => pattern.exec(name)?.[1] as FloatShape | undefined;
  const partial = /^i\d+\.(div|rem|trunc_f)/.test(name);
  return {
    // As a key it is the one copy of that string, which V8 compares by address.
    name: Object.keys({ [name]: 0 })[0] as string,
    encoding,
    params,
    results,
    special: types === undefined,
    fuel: fuelOf(name),
    alignment,
    isLoad: name.includes(".load"),
    lanes,
    nan: float(/^(f\w+)\.(add|sub|mul|div|min|max|sqrt|ceil|floor|trunc|nearest|demote|promote)/),
    hidesNan: float(/^(f\w+)\.(add|sub|mul|div|min|max|sqrt|ceil|floor|trunc|nearest|eq|ne|lt|gt|le|ge)$/),
    partial,
    guarded: partial || /^unreachable|call|\.(grow|copy|fill|init)$/.test(name),
    leaves: access !== null || /^(return|table\.[gs]et)$/.test(name),
    endsStretch: /^(loop|if|else|end|br_if)$/.test(name),
    makesValue: results.length > 0 || /call|select|^(global|table)\.get|^v128\.const|shuffle|^ref|size|grow/.test(name),
    onlyPushes: /^(local|global)\.get|\.const$/.test(name),
  };
}

export interface Operators {
  readonly named: ReadonlyMap<string, Operator>;
  read(reader: Reader): Operator;
}

function build(): Operators {
  const named = new Map<string, Operator>();
  const byCode = (rows: readonly Row[], prefix?: number): (Operator | undefined)[] => {
    const table = new Array<Operator | undefined>(256).fill(undefined);
    for (const [first, family, names, types] of rows) {
      for (const [offset, rest] of names.split(" ").entries()) {
        const code = first + offset;
        const encoding = prefix === undefined ? [code] : code < 0x80 ? [prefix, code] : [prefix, code, 1];
        const operator = describe(family ? `${family}.${rest}` : rest, encoding, types);
        table[code] = operator;
        named.set(operator.name, operator);
      }
    }
    return table;
  };
  const plain = byCode(PLAIN);
  const afterFc = byCode(AFTER_FC, 0xfc);
  const afterFd = byCode(AFTER_FD, 0xfd);

  function read(reader: Reader): Operator {
    const first = reader.byte();
    const second = first === 0xfc || first === 0xfd ? reader.u32() : 0;
    const operator = first === 0xfc ? afterFc[second] : first === 0xfd ? afterFd[second] : plain[first];
    if (operator) return operator;
    if (first === 0xfe) throw unsupported(THREADS);
    if (first === 0xfd && second >= 0x100 && second <= 0x113) throw unsupported(RELAXED_SIMD);
    if ([0x06, 0x07, 0x08, 0x09, 0x0a, 0x18, 0x19, 0x1f].includes(first)) throw unsupported(EXCEPTIONS);
    if ([0x14, 0x15, 0xd3, 0xd4, 0xd5, 0xd6, 0xfb].includes(first)) throw unsupported(GC);
    throw reader.malformed("an operator is unknown");
  }
  return { named, read };
}

let built: Operators | undefined;

/** Built on first use, so that a peer without contracts never pays for it. */
export function operators(): Operators {
  built ??= build();
  return built;
}
