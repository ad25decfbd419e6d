import { describe, expect, test } from "vitest";
import { assemble, instrument } from "../../peer/ledger/wasm/instrument/index.js";
import { operators } from "../../peer/ledger/wasm/instrument/operators.js";
import { typeName } from "../../peer/ledger/wasm/instrument/types.js";
import { guestOf, repeat, verdict, wat } from "./run.js";

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const section = (id, ...content) => [id, content.length, ...content];
const withCode = (...code) => [
  ...HEADER,
  ...section(1, 1, 0x60, 0, 0),
  ...section(3, 1, 0),
  ...section(5, 1, 0, 1),
  ...section(10, 1, code.length + 2, 0, ...code, 0x0b),
];

test("the facts of a module", () => {
  const { bytes, ...facts } = instrument(
    wat(`(import "iroha" "log" (func (param i32 i32))) (memory (export "memory") 2 9) (table (export "t") 1 funcref)
      (global (export "g") (mut i32) (i32.const 0)) (func (export "f") (param i64) (result f32) f32.const 0)`),
  );
  expect(facts).toEqual({
    format: "text",
    imports: [{ module: "iroha", name: "log", type: "(i32, i32) -> ()" }],
    exports: new Map(Object.entries({ memory: "memory", t: "table", g: "global", f: "(i64) -> (f32)" })),
    memoryBytes: 2 * 65_536,
    maxMemoryBytes: 9 * 65_536,
    savedGlobals: [0],
    instantiateFuel: 50_000 + 3 * 16 + 5 * 3000 + 100 + 16_384,
  });
});

test("the engine gives every operator the types and the immediates that we do", () => {
  const functions = [...operators().named.values()]
    .filter(({ special }) => !special)
    .map(({ name, params, results, lanes }) => {
      const types = `(param ${params.map(typeName).join(" ")}) (result ${results.map(typeName).join(" ")})`;
      return `(func ${types} ${repeat(params.length, (at) => `local.get ${at}`)} ${name} ${lanes ? lanes - 1 : ""})`;
    });
  expect(functions).toHaveLength(393);
  expect(WebAssembly.validate(instrument(wat(`(memory 1) ${functions.join("\n")}`)).bytes)).toBe(true);
});

test.each([
  ["(func (global.set 0 (i64.const 1000)))", "it refers to global 0, which it does not have (in function 0)"],
  ["(global i32 (i32.const 0)) (func (drop (global.get 1)))", "it refers to global 1"],
  ['(export "fuel" (global 0))', "it refers to global 0"],
  ["(func (param i32) (local.set 1 (i32.const 0)))", "it refers to local 1"],
  ['(import "hifumi" "fuel" (global (mut i64)))', 'it imports "hifumi.fuel", which is not a function'],
  ['(global (export "hifumi:fuel") (mut i64) (i64.const 0))', 'it exports "hifumi:fuel", a name that metering needs'],
])("a module cannot reach the counters: %s", (text, words) => {
  expect(verdict(text)).toContain(words);
});

test.each([
  ["threads", "(memory 1 1 shared)", [...HEADER, ...section(5, 1, 3, 1, 1)]],
  ["threads", "(func atomic.fence)", withCode(0xfe, 3, 0)],
  ["relaxed SIMD", "(func f32x4.relaxed_madd)", withCode(0xfd, 0x85, 2)],
  ["exception handling", "(tag)", [...HEADER, ...section(13, 0)]],
  ["exception handling", "(func try end)", withCode(0x06, 0x40, 0x0b)],
  ["garbage-collected types", "(type (struct))", [...HEADER, ...section(1, 1, 0x5f, 0)]],
  ["garbage-collected types", "(func (param (ref func)))", [...HEADER, ...section(1, 1, 0x60, 1, 0x64, 0x70, 0)]],
  ["garbage-collected types", "(func call_ref 0)", withCode(0x14, 0)],
  ["64-bit memories", "(memory i64 1)", [...HEADER, ...section(5, 1, 4, 1)]],
  ["more than one memory", "(memory 1) (memory 1)", withCode(0x41, 0, 0x28, 0x42, 0, 0, 0x1a)],
  ["more than one table", "(table 0 funcref) (table 0 funcref)", [...HEADER, ...section(4, 2)]],
  [
    "computed constants",
    "(global i32 (i32.add (i32.const 1) (i32.const 1)))",
    [...HEADER, ...section(6, 1, 0x7f, 0, 0x23, 0, 0x0b)],
  ],
  ["the component model", "(component)", [0, 0x61, 0x73, 0x6d, 0x0d, 0, 1, 0]],
])("%s is refused by name: %s", (feature, text, bytes) => {
  expect(verdict(text)).toContain(`it uses ${feature}`);
  expect(verdict(bytes)).toContain(`it uses ${feature}`);
});

test.each([
  ["(func (result i32) i64.const 0)", "i32 is needed, and the stack has i64 (in function 0)"],
  ["(func i32.const 0)", "a block leaves values on the stack"],
  ["(func unreachable i64.const 0 i32.eqz drop)", "i32 is needed, and the stack has i64"],
  ["(func (drop (i32.load (i32.const 0))))", "it uses a memory, and has none"],
  ["(global i32 (i32.const 0)) (func (global.set 0 (i32.const 0)))", "it sets a constant global"],
  ['(memory 1) (data (i32.const 65535) "ab")', "a data segment does not fit its memory"],
  ["(table 1 funcref) (func) (elem (i32.const -1) 0)", "an element segment does not fit its table"],
  ['(func (export "a") (export "a"))', 'it exports "a" twice'],
  ["(func (param i32)) (start 0)", "its start function takes or returns a value"],
  [HEADER.slice(0, 6), "it is malformed at byte 4: it ends too soon"],
  [[...HEADER, ...section(3, 0), ...section(1, 0)], "out of order"],
  [[...HEADER, 1, 5, 0xff, 0xff, 0xff, 0xff, 0x0f], "it has 4294967295 types"],
  [withCode(0xff), "an operator is unknown"],
  [[], "it is empty"],
  [[0x80, 0x81, 0x82, 0x83], "it is neither a binary module nor text in UTF-8 or UTF-16"],
  ["(module\n  (func\n    i32.cnst 1))", 'line 3: "i32.cnst" is not an instruction'],
  ["(module (func (call $missing)))", 'there is no function "$missing"'],
  ["(module (func (i32.const 4294967296)))", "is not an integer of 32 bits"],
  ["(module (func (f32.const 1e39)))", "is not a float of 32 bits"],
  ["(module (constructor))", '"constructor" is not a field of a module'],
  ['(data "a', "a string is never closed"],
  ["(module", "a ( is never closed"],
])("%s is refused: %s", (source, words) => {
  expect(verdict(source)).toContain(words);
});

const locals = (count) => `(local ${repeat(count, "i32")})`;

test.each([
  [16_384, "pages of memory", (n) => `(memory ${n})`],
  [16_384, "table entries", (n) => `(table ${n} funcref)`],
  [4096, "types", (n) => repeat(n, "(type (func))")],
  [128, "parameters", (n) => `(func (param ${repeat(n, "i32")}))`],
  [16, "results", (n) => `(func (result ${repeat(n, "i32")}) unreachable)`],
  [64, "imports", (n) => repeat(n, '(import "a" "b" (func))')],
  [256, "exports", (n) => `(func ${repeat(n, (at) => `(export "${at}")`)})`],
  [1024, "bytes in one name", (n) => `(func (export "${"x".repeat(n)}"))`],
  [1024, "globals", (n) => repeat(n, "(global i32 (i32.const 0))")],
  [16_384, "data segments", (n) => repeat(n, "(data)")],
  [65_536, "entries in its element segments", (n) => `(func) (elem func ${repeat(n, "0")})`],
  [8192, "locals", (n) => `(func ${locals(n)})`],
  [1024, "operands", (n) => `(func ${repeat(n, "i32.const 0")} return)`],
  [1024, "blocks within", (n) => `(func ${repeat(n, "block")} ${repeat(n, "end")})`],
  [16_384, "targets", (n) => `(func i32.const 0 br_table 0 ${repeat(n, "0")})`],
  [16_384, "blocks, branches, calls", (n) => `(func ${repeat(n, "block end")})`],
  [500, "locals and operands times branches", (n) => `(func ${locals(8000)} ${repeat(n, "block end")})`],
  [
    499,
    "assigned locals times",
    (n) =>
      `(func ${locals(1000)} ${repeat(n, "block")} ${repeat(1000, "local.get 0 local.set 0")} ${repeat(n, "end")})`,
  ],
  [29_111, "bytes in its frame", (n) => `(func i32.const 0 ${repeat(n, "i32.clz")} drop)`],
  [256, "lists are more than", (n) => `(func ${"(block ".repeat(n - 1)}${")".repeat(n)}`],
  [1 << 20, "bytes of text", (n) => "(module)".padEnd(n)],
])("the limit is %i for %s", (limit, what, make) => {
  expect(WebAssembly.validate(instrument(wat(make(limit))).bytes)).toBe(true);
  expect(verdict(make(limit + 1))).toContain(what);
});

test("a module is refused that metering would make many times as large", () => {
  expect(verdict(`(memory 1) (func i32.const 0 ${repeat(2000, "memory.grow")} drop)`)).toContain("once it is metered");
  expect(verdict(repeat(2000, "(func call 0)"))).toContain("once it is metered");
});

test("a module is refused that would be slow to validate for its length", () => {
  const type = `(type (func (param ${repeat(128, "i32")})))`;
  const loops = `${repeat(120, "loop (type 0) unreachable")} ${repeat(20, `br_table ${repeat(120, (depth) => depth)}`)}`;
  const words = "it has too many locals and operands for its length";
  expect(verdict(`${type} (func unreachable ${loops} ${repeat(120, "end unreachable")})`)).toContain(words);
  // As text, these would be too long.
  const functions = (count) => assemble(wat(repeat(count, `(func ${locals(4000)})`)));
  expect([verdict(functions(67)), verdict(functions(66))]).toEqual([expect.stringContaining(words), "accepted"]);
});

describe("text", () => {
  const TEXT =
    '(module $m ;; é\n (; a (; nested ;) comment ;) (@note "x") (memory (data "é\\u{1F600}\\00\\n" "\\"")))\n';

  test("gives the same module however the file was saved", () => {
    const clean = assemble(wat(TEXT));
    const marked = `\uFEFF${TEXT.replaceAll("\n", "\r\n")}`;
    for (const saved of [wat(marked), Buffer.from(marked, "utf16le")]) expect(assemble(saved)).toEqual(clean);
    expect(Buffer.from(guestOf(TEXT).memory.slice(0, 9)).toString()).toBe('é\u{1F600}\0\n"');
  });

  test.each([
    ["f64", "0.1", 0x3fb999999999999an],
    ["f64", "-0", 0x8000000000000000n],
    ["f64", "1_0.5e+1", 0x405a400000000000n],
    ["f64", "2.4703282292062327e-324", 0n],
    ["f64", "2.4703282292062328e-324", 1n],
    ["f64", "0x1.fffffffffffffp1023", 0x7fefffffffffffffn],
    ["f64", "1e-99999999999999999999", 0n],
    ["f32", "16777217", 0x4b800000n],
    // Rounded first to 64 bits, this would be a tie, and go down.
    ["f32", "16777217.0000000000000000001", 0x4b800001n],
    ["f32", "-inf", 0xff800000n],
    ["f32", "nan:0x1", 0x7f800001n],
    ["i64", "-0x1", 0xffffffffffffffffn],
    ["i32", "4_294_967_295", 0xffffffffn],
  ])("%s.const %s", (type, literal, bits) => {
    const guest = guestOf(`(memory 1) (func (export "f") (${type}.store (i32.const 0) (${type}.const ${literal})))`);
    guest.call("f");
    expect(new DataView(guest.memory.buffer).getBigUint64(0, true)).toBe(bits);
  });
});
