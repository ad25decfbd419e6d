import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { builtFile } from "../../kagami/installation.js";
import { compile, compileFuel, Guest, instrument } from "../../peer/ledger/wasm/instrument/index.js";
import { ending, FUEL, guestOf, PAGE, repeat, wat } from "./run.js";

const SETTING = `(import "host" "next" (func $next (param i32) (result i32)))
  (memory 1) (table 3 20 funcref) (elem (i32.const 0) $f $next) (elem $spare func $f $f) (data $text "0123456789abcdef")`;

/** How a function with this body ends, and the fuel that it uses. */
function run(body, limits = {}) {
  const guest = guestOf(`${SETTING} (func $f (export "f") (result i32) ${body})`, limits, { next: (n) => n + 1 });
  const before = guest.fuel;
  return [ending(() => guest.call("f")), before - guest.fuel];
}

const three = (first, second, third) => `(i32.const ${first}) (i32.const ${second}) (i32.const ${third})`;

test.each([
  ["i32.const 7", 7, 1],
  ["nop (block (drop (i32.const 1))) (return (i32.const 7))", 7, 2],
  ["(if (result i32) (i32.const 0) (then (i32.add (i32.const 1) (i32.const 1))) (else (i32.const 7)))", 7, 3],
  [
    "(local i32) (loop (br_if 0 (i32.lt_u (local.tee 0 (i32.add (local.get 0) (i32.const 1))) (i32.const 10)))) local.get 0",
    10,
    71,
  ],
  ["(br 0 (i32.const 7)) (i32.add (i32.const 1))", 7, 2],
  ["(call $next (i32.const 6))", 7, 2],
  ["(return_call $next (i32.const 6))", 7, 2],
  ["(loop) (loop) i32.const 7", 7, 3],
  [`(local ${repeat(64, "i32")}) i32.const 7`, 7, 3],
  [`(memory.fill ${three(0, 1, 1607)}) i32.const 7`, 7, 4 + 33 + 200],
  [`(memory.copy ${three(0, 1, 80)}) i32.const 7`, 7, 4 + 33 + 10],
  [`(memory.init $text ${three(0, 0, 16)}) i32.const 7`, 7, 4 + 33 + 2],
  [`(table.init $spare ${three(0, 0, 2)}) i32.const 7`, 7, 4 + 101 + 200],
  [`(table.copy ${three(0, 1, 2)}) i32.const 7`, 7, 4 + 101 + 200],
  ["(memory.grow (i32.const 15))", 1, 2002 + 15 * 8192],
  ["(memory.grow (i32.const 16))", -1, 2002],
  ["(memory.grow (i32.const -1))", -1, 2002],
  ["(table.grow (ref.null func) (i32.const 17))", 3, 2003 + 1700],
  ["(table.grow (ref.null func) (i32.const 18))", -1, 2003],
])("%s gives %i for %i fuel", (body, result, fuel) => {
  expect(run(body)).toEqual([result, fuel]);
  expect(run(body, { fuel })[0]).toBe(result);
  expect(run(body, { fuel: fuel - 1 })).toEqual(["fuel", fuel - 1]);
});

test.each([
  ["(loop (br 0)) i32.const 0", "fuel"],
  ["return_call $f", "fuel"],
  [`(memory.fill ${three(0, 0, -1)}) i32.const 0`, "fuel"],
  ["call $f", "stack"],
  ["(call_indirect (result i32) (i32.const 0))", "stack"],
  ["unreachable", "unreachable"],
  ["(i32.load (i32.const 65533))", "out-of-bounds"],
  ["(i32.load (i32.div_u (i32.const 70000) (call $next (i32.const 0))))", "out-of-bounds"],
  ["(i32.load (call_indirect (param i32) (result i32) (i32.const 70000) (i32.const 1)))", "out-of-bounds"],
  [`(memory.copy ${three(65535, 0, 2)}) i32.const 0`, "out-of-bounds"],
  ["(ref.is_null (table.get (i32.const 3)))", "out-of-bounds"],
  ["(call_indirect (result i32) (i32.const 3))", "out-of-bounds"],
  ["(call_indirect (result i32) (i32.const -1))", "out-of-bounds"],
  ["(call_indirect (result i32) (i32.const 2))", "null-call"],
  ["(return_call_indirect (result i32) (i32.const 1))", "signature"],
  ["(i32.rem_u (i32.const 1) (i32.const 0))", "arithmetic"],
  ["(i32.div_s (i32.const 0x80000000) (i32.const -1))", "arithmetic"],
  ["(i32.trunc_f64_s (f64.const 3e9))", "arithmetic"],
])("%s traps as %s", (body, kind) => {
  expect(run(body)[0]).toBe(kind);
});

test("a trap in a function that was called through the table is its own", () => {
  const guest = guestOf(`(memory 1) (table funcref (elem $g)) (func $g (drop (i32.load (i32.const -1))))
    (func (export "f") (call_indirect (i32.const 0)))`);
  expect(ending(() => guest.call("f"))).toBe("out-of-bounds");
});

test("a loop's fuel is spent though the loop ends in a trap", () => {
  const count = "(loop (br_if 0 (i32.lt_u (local.tee 0 (i32.add (local.get 0) (i32.const 1))) (i32.const 1000))))";
  expect(run(`(local i32) ${count} (i32.load (i32.const -1))`)).toEqual(["out-of-bounds", 7002]);
});

test("a table that names no maximum has ours", () => {
  const guest = guestOf(
    `(table 0 funcref) (func (export "f") (param i32) (result i32) (table.grow (ref.null func) (local.get 0)))`,
  );
  expect([16_385, 16_384, 1].map((more) => guest.call("f", more))).toEqual([-1, 0, -1]);
});

test("the start function runs when it is asked to, and is metered", () => {
  const guest = guestOf("(func $spin (loop (br 0))) (start $spin)");
  expect(guest.fuel).toBe(FUEL);
  expect(ending(() => guest.start())).toBe("fuel");
});

test("a memory that starts above the limit is refused", () => {
  expect([16, 17].map((pages) => ending(() => guestOf(`(memory ${pages})`).memory.length))).toEqual([
    16 * PAGE,
    "memory-limit",
  ]);
});

describe("the host", () => {
  const CALLER = `(import "host" "work" (func $work)) (memory 1)
    (func (export "f") i32.const 1 drop call $work) (func (export "grow") (drop (memory.grow (i32.const 1))))`;

  test("charges for its work, and calls back", () => {
    const guest = guestOf(CALLER, {}, { work: () => [guest.charge(50), guest.call("grow")] });
    expect(guest.memory.length).toBe(PAGE);
    guest.call("f");
    expect([FUEL - guest.fuel, guest.memory.length]).toEqual([2 + 50 + 2002 + 8192, 2 * PAGE]);
    expect(ending(() => guest.charge(FUEL))).toBe("fuel");
  });

  test("is not reached by a guest that is overdrawn", () => {
    expect(ending(() => guestOf(CALLER, { fuel: 1 }, { work: () => expect.unreachable() }).call("f"))).toBe("fuel");
  });

  test.each([new RangeError("ours"), new WebAssembly.RuntimeError("ours"), "text"])(
    "gets back its own %s",
    (thrown) => {
      const work = () => {
        throw thrown;
      };
      expect(() => guestOf(CALLER, {}, { work }).call("f")).toThrow(thrown);
    },
  );

  test("shares one stack among guests that run inside each other", () => {
    const compiled = compile(wat(CALLER));
    let depth = 0;
    const nest = (stack) => {
      const work = () => nest(guest.stackForNested);
      const guest = new Guest(compiled, { host: { work } }, { fuel: FUEL, memoryBytes: PAGE, stack });
      depth++;
      guest.call("f");
    };
    expect([ending(() => nest(undefined)), depth]).toEqual(["stack", 64]);
  });

  test("puts a guest back to a checkpoint, unless its memory has grown", () => {
    const guest = guestOf(`(memory 1) (global $n (mut i64) (i64.const 5))
      (func (export "grow") (drop (memory.grow (i32.const 1))))
      (func (export "f") (result i32) (global.set $n (i64.add (global.get $n) (i64.load (i32.const 0))))
        (i64.store (i32.const 0) (global.get $n)) (i32.load (i32.const 0)))`);
    const restore = guest.checkpoint();
    expect([guest.call("f"), guest.call("f"), restore(), guest.call("f")]).toEqual([5, 10, true, 5]);
    guest.call("grow");
    expect([restore(), guest.call("f")]).toEqual([false, 10]);
    expect(ending(() => guest.limit({ fuel: 1, memoryBytes: PAGE }))).toBe("memory-limit");
  });

  test.each([
    "(global (mut f64) (f64.const 0))",
    repeat(65, "(global (mut i32) (i32.const 0))"),
    "(table 1 funcref) (func (table.set (i32.const 0) (ref.null func)))",
    '(data "") (func (data.drop 0))',
  ])("has no checkpoint for state that it cannot put back (%#)", (text) => {
    expect(guestOf(text).checkpoint()).toBeUndefined();
  });
});

describe("a NaN", () => {
  const bits = (type, value) => {
    const guest = guestOf(`(memory 1) (func (export "f") (local ${type}) (${type}.store (i32.const 0) ${value}))`);
    guest.call("f");
    return Buffer.from(guest.memory.slice(0, { f32: 4, f64: 8, v128: 16 }[type]).reverse()).toString("hex");
  };
  const UNARY = ["sqrt", "ceil", "floor", "trunc", "nearest"];
  const BINARY = ["add", "sub", "mul", "div", "min", "max"];
  const SHAPES = {
    f32: ["f32", "(f32.const -nan:0x123)", "7fc00000"],
    f64: ["f64", "(f64.const -nan:0x123)", "7ff8000000000000"],
    f32x4: ["v128", `(v128.const f32x4 ${repeat(4, "-nan:0x123")})`, "7fc00000".repeat(4)],
    f64x2: ["v128", `(v128.const f64x2 ${repeat(2, "-nan:0x123")})`, "7ff8000000000000".repeat(2)],
  };

  test.each(Object.entries(SHAPES))("that %s arithmetic makes is canonical", (shape, [type, nan, canonical]) => {
    for (const name of UNARY) expect(bits(type, `(${shape}.${name} ${nan})`), name).toBe(canonical);
    for (const name of BINARY)
      expect(bits(type, `(${shape}.${name} (${shape}.sqrt ${nan}) ${nan})`), name).toBe(canonical);
  });

  const made = "(f32.div (f32.const 0) (f32.const 0))";
  test.each([
    ["f32", `(f32.demote_f64 ${SHAPES.f64[1]})`, "7fc00000"],
    ["f64", `(f64.promote_f32 ${SHAPES.f32[1]})`, "7ff8000000000000"],
    ["v128", `(f32x4.demote_f64x2_zero ${SHAPES.f64x2[1]})`, "00000000000000007fc000007fc00000"],
    ["v128", `(f64x2.promote_low_f32x4 ${SHAPES.f32x4[1]})`, SHAPES.f64x2[2]],
    ["f32", `(f32.neg ${made})`, "ffc00000"],
    ["f32", `(f32.copysign (f32.const 1) ${made})`, "3f800000"],
    ["f32", `(drop (f32.sqrt (local.tee 0 ${made}))) (local.get 0)`, "7fc00000"],
    ["f32", `(block (result f32) ${made} (br_if 0 (i32.const 1)) f32.sqrt)`, "7fc00000"],
    [
      "v128",
      `(f32x4.add (f64x2.sqrt (v128.const f64x2 -1 4)) (v128.const i64x2 0 0))`,
      "40000000000000007fc0000000000000",
    ],
    ["f32", "(f32.abs (f32.const -nan:0x123))", "7f800123"],
  ])("%s %s has the bits %s", (type, value, expected) => {
    expect(bits(type, value.startsWith("(drop") ? `(block (result f32) ${value})` : value)).toBe(expected);
  });
});

/** A line for each of `times` calls of each module's `f`: its trap, and the fuel that is left. */
function trapsUnder(flag, modules, { fuel = 1e9, times = 1 } = {}) {
  const script = `import { readFileSync } from "node:fs";
    import { compile, Guest } from ${JSON.stringify(pathToFileURL(builtFile("peer/ledger/wasm/instrument/index.js")))};
    for (const text of JSON.parse(readFileSync(0, "utf8"))) {
      const compiled = compile(Buffer.from(text));
      for (let time = 0; time < ${times}; time++) {
        const guest = new Guest(compiled, {}, { fuel: ${fuel}, memoryBytes: 65536 });
        try { guest.call("f", 0); } catch (error) { console.log(error.kind, guest.fuel); }
      }
    }`;
  // 864 KiB is the least stack that Node has by default on any machine.
  return execFileSync(process.execPath, [flag, "--stack-size=864", "--input-type=module", "-e", script], {
    input: JSON.stringify(modules),
    encoding: "utf8",
  });
}

test("a tiny function traps alike once the optimizer may have inlined it", () => {
  const calling = (body, next = "(br 0)") => `(memory 1) (func $tiny (param i32) (result i32) ${body})
    (func $f (export "f") (param i32)
      (loop (drop (call $tiny (local.tee 0 (i32.add (local.get 0) (i32.const 1))))) ${next}))`;
  const modules = [
    calling("(i32.div_u (i32.const 1) (i32.sub (local.get 0) (i32.const 500000)))"),
    calling("(i32.load (i32.shr_u (local.get 0) (i32.const 3)))"),
    calling("local.get 0"),
    calling("local.get 0", "(br_if 0 (i32.and (local.get 0) (i32.const 255))) (call $f (local.get 0))"),
  ];
  // Before Node 24, V8 inlines nothing, and cannot be made to wait for its optimizer.
  const optimized = Number.parseInt(process.versions.node, 10) >= 24 ? "--wasm-sync-tier-up" : "--no-liftoff";
  const [first, second] = ["--liftoff-only", optimized].map((flag) =>
    trapsUnder(flag, modules, { fuel: 2e7, times: 3 }),
  );
  expect(first).toMatch(/^(arithmetic \d+\n){3}(out-of-bounds \d+\n){3}(fuel 0\n){3}(stack \d+\n){3}$/);
  expect(second).toBe(first);
});

test("recursion ends at the same depth in each of the engine's compilers", () => {
  const recursive = (before, after, more = "") =>
    `(memory 1) (global $n (mut i32) (i32.const 0)) ${more}
     (func $f (export "f") (param i32) ${before} (call $f (i32.add (local.get 0) (i32.const 1))) ${after})`;
  const products = repeat(200, (n) => `(i32.store (i32.const 0) (i32.mul (local.get 0) (i32.const ${n + 1003})))`);
  const vectors = repeat(150, (n) => `(v128.load offset=${n} (local.get 0)) (v128.load (local.get 0)) v128.bitselect`);
  // The optimizer gives all but the first a frame far larger than its locals and operands need.
  const modules = [
    recursive("", ""),
    recursive(products, products),
    recursive(`i32.const 0 v128.const i64x2 0 0 ${vectors}`, "v128.store"),
    recursive(
      `i32.const 0 i64.const 0 ${repeat(30, `call $many ${repeat(16, "i64.xor")}`)}`,
      "i64.store",
      `(func $many (result ${repeat(16, "i64")}) ${repeat(16, "(i64.load (i32.const 0))")})`,
    ),
  ];
  const [first, second] = ["--liftoff-only", "--no-liftoff"].map((tier) => trapsUnder(tier, modules));
  expect(first).toMatch(/^(stack \d+\n){4}$/);
  expect(second).toBe(first);
});

test("a tiny function may be inlined, so each call of it counts toward the caller's frame", () => {
  const add = "(param i32) (result i32) (i32.add (local.get 0) (i32.const 1))";
  const module = (callee) => `(memory 1) (func $other) (func $f (export "f") (param i32)
    (i32.store (i32.const 0) (local.get 0)) (call $f (i32.add (local.get 0) (i32.const 1)))
    local.get 0 ${repeat(100, "call $g")} drop) (func $g ${callee})`;
  const facts = (callee) => {
    const guest = guestOf(module(callee));
    ending(() => guest.call("f", 1));
    const isPadded = instrument(wat(`(func $other) (func $g ${callee})`)).bytes.length > 512;
    return [new DataView(guest.memory.buffer).getInt32(0, true), isPadded];
  };
  // The caller has 1,070 bytes of its own, and the callee 36 in values.
  expect(facts(add)).toEqual([112, false]);
  for (const other of [`(export "g") ${add}`, `${add} call $other`, `${add} ${repeat(64, "nop")}`]) {
    expect(facts(other)).toEqual([489, true]);
  }
});

describe("in a memory of more than 2 MiB", () => {
  const CHAIN = `(block) i32.const 0 ${repeat(100, "i32.load")} drop`;
  const fuelOf = (pages, body, limits) => {
    const text = `(memory ${pages}) (func $grow (drop (memory.grow (i32.const 1)))) (func (export "f") ${body})`;
    const guest = guestOf(text, { memoryBytes: 64 * PAGE, ...limits });
    guest.call("f");
    return FUEL - guest.fuel;
  };

  test("a run of code costs at least 8 for each load", () => {
    const sparse = `i32.const 0 i32.load ${repeat(20, "i32.clz")} drop`;
    expect([fuelOf(32, CHAIN), fuelOf(33, CHAIN), fuelOf(32, sparse), fuelOf(33, sparse)]).toEqual([101, 800, 22, 22]);
  });

  test("from the moment it has grown, whichever function did that", () => {
    const body = `${CHAIN} call $grow ${CHAIN}`;
    expect(fuelOf(32, body) - fuelOf(31, body)).toBe(800 - 101);
  });

  test("but not for a trusted module", () => {
    expect(fuelOf(33, CHAIN, { isTrusted: true })).toBe(101);
    expect(fuelOf(32, `call $grow ${CHAIN}`, { isTrusted: true })).toBe(fuelOf(31, `call $grow ${CHAIN}`));
  });
});

test("a frame counts the heaviest way through its function, not all ways", () => {
  const work = (count) => `i32.const 0 ${repeat(count, "i32.clz")} drop`;
  const depthOf = (body) => {
    const guest = guestOf(`(memory 1) (func $f (export "f") (param i32)
      (i32.store (i32.const 0) (local.get 0)) ${body} (call $f (i32.add (local.get 0) (i32.const 1))))`);
    ending(() => guest.call("f", 1));
    return new DataView(guest.memory.buffer).getInt32(0, true);
  };
  const either = `(if (local.get 0) (then ${work(1000)}) (else ${work(1000)}))`;
  const skipped = `(block (block (br_if 0 (local.get 0)) ${work(1000)} (br 1)) ${work(10)})`;
  expect([work(1000), either, skipped, `${either} ${skipped}`].map(depthOf)).toEqual([57, 57, 57, 28]);
});

test("compiling is priced by length, and a module that is hard for its length pays to be run", () => {
  expect([compileFuel(wat("(module)")), compileFuel(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0))]).toEqual([
    1_003_200, 1_000_800,
  ]);
  const withLocals = (count) => instrument(wat(`(func (local ${repeat(count, "i32")}) ${repeat(1900, "(block)")})`));
  expect(withLocals(20).instantiateFuel).toBe(50_016);
  expect(withLocals(2000).instantiateFuel).toBeGreaterThan(50_000_000);
});
