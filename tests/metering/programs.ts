// Random programs that end, as lists of flat instructions.

const FUNCTIONS = 4;

/** Locals: 0 and 1 are i32, 2 is i64, 3 is f64; 4 and up count the turns of loops. */
function bodyOf(random, index) {
  const pick = (list) => random.pick(list);
  const between = (least, most) => random.between(least, most);
  const later = () => between(index + 1, FUNCTIONS);
  const address = (depth) => [
    ...i32(depth),
    ...(random.chance(0.97) ? ["i32.const 1016", "i32.and"] : ["i32.const 65530", "i32.add"]),
  ];

  function i32(depth) {
    if (depth <= 0) return [pick(["local.get 0", "local.get 1", "global.get $g", `i32.const ${between(-2, 40)}`])];
    const next = () => i32(depth - between(1, 2));
    return pick([
      () => [
        ...next(),
        ...next(),
        `i32.${pick(["add", "sub", "mul", "xor", "rotl", "lt_s", "add", "div_s", "rem_u"])}`,
      ],
      () => [...next(), ...next(), ...next(), "select"],
      () => [...address(depth - 1), "i32.load"],
      () => [...next(), "if (result i32)", ...next(), "else", ...next(), "end"],
      () => ["block (result i32)", ...next(), ...next(), "br_if 0", "drop", ...next(), "end"],
      () => [...next(), `call ${later()}`],
      () => [...next(), `i32.const ${later()}`, "call_indirect (param i32) (result i32)"],
      () => [...f64(depth - 1), ...f64(depth - 1), "f64.lt"],
      () => [...f64(depth - 1), pick(["i32.trunc_sat_f64_s", "i32.trunc_sat_f64_u", "i32.trunc_f64_s"])],
      () => ["local.get 2", ...next(), "i64.extend_i32_s", "i64.add", "local.tee 2", "i32.wrap_i64"],
      () => [...next(), "i32x4.splat", ...next(), "i8x16.shl", "i32x4.extract_lane 2"],
    ])();
  }

  function f64(depth) {
    if (depth <= 0) return pick([["local.get 3"], ["f64.const 0.25"], ["local.get 0", "f64.convert_i32_s"]]);
    return [...f64(depth - 1), ...f64(depth - 2), `f64.${pick(["add", "mul", "div", "min"])}`];
  }

  /** `labels` are the depths of the enclosing blocks, innermost first, that a branch may leave. */
  function statement(depth, labels, loops) {
    const inside = (leaves) => [...(leaves ? [0] : []), ...labels.map((label) => label + 1)];
    const plain = [
      () => [...i32(3), pick(["local.set 0", "local.set 1", "global.set $g", "drop"])],
      () => [...address(1), ...i32(2), "i32.store"],
      () => [...f64(2), "local.set 3", "nop"],
      () => [...i32(1), ...i32(1), "i32.const 7", "i32.eq", `br_if ${depth}`, "drop"],
    ];
    const rare = [
      () => [...i32(1), "return", "i32.add", "drop"],
      () => [...i32(1), `return_call ${later()}`],
      () => [...i32(1), "i32.eqz", "if", "unreachable", "end"],
    ];
    const jumps = [
      () => [...i32(1), `br_if ${pick(labels)}`],
      () => [`br ${pick(labels)}`, "block", "i32.const 1", "drop", "end"],
      () => [...i32(1), `br_table ${pick(labels)} ${pick(labels)} ${pick(labels)}`],
    ];
    const nested = [
      () => ["block", ...sequence(depth + 1, inside(true), loops), "end"],
      () => [...i32(1), "if", ...sequence(depth + 1, inside(true), loops), "end"],
      () => [
        ...i32(1),
        "if",
        ...sequence(depth + 1, inside(true), loops),
        "else",
        ...sequence(depth + 1, inside(true), loops),
        "end",
      ],
      () => [
        ...[`i32.const ${between(1, 3)}`, `local.set ${4 + loops}`, "loop", "i32.const 0", "drop"],
        ...sequence(depth + 1, inside(false), loops + 1),
        ...[`local.get ${4 + loops}`, "i32.const 1", "i32.sub", `local.tee ${4 + loops}`, "br_if 0", "end"],
      ],
    ];
    if (random.chance(0.06)) return pick(rare)();
    return pick([...plain, ...(labels.length > 0 ? jumps : []), ...(depth < 3 ? nested : [])])();
  }

  function sequence(depth, labels, loops) {
    return Array.from({ length: between(0, 3) }, () => statement(depth, labels, loops)).flat();
  }

  return [...sequence(0, [], 0), ...sequence(0, [], 0), ...i32(2)];
}

export function randomProgram(random) {
  return [...Array.from({ length: FUNCTIONS }, (_, index) => bodyOf(random, index)), ["local.get 0"]];
}

/** The module's text. `before` gives what to put in front of each instruction. */
export function textOf(bodies, before = (_instruction) => "") {
  const functions = bodies.map((body) => {
    const code = body.map((instruction) => `${before(instruction)} ${instruction}`).join("\n");
    return `(func (param i32) (result i32) (local i32 i64 f64 i32 i32 i32) ${code})`;
  });
  return `(module (memory (export "memory") 1) (data (i32.const 3) "seeds") (table funcref (elem ${[...bodies.keys()].join(" ")}))
    (global $g (mut i32) (i32.const 9)) (global $count (export "count") (mut i32) (i32.const 0))
    ${functions.join("\n")} (export "f" (func 0)))`;
}
