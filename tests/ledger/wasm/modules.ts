// Modules for tests, as WAT. A script is a list of steps: each is WAT, or a function that first places bytes in memory.
import {
  Executable,
  ExecutorDataModel,
  InstructionBox,
  QueryRequest,
  scale,
  toHex,
  toUtf8,
  ValidationFail,
} from "hifumi/data-model";
import { expect } from "vitest";
import { register } from "../build.js";

const IMPORTS = `
  (import "iroha" "execute_instruction" (func $instruction (param i32 i32) (result i32)))
  (import "iroha" "execute_query" (func $query (param i32 i32) (result i32)))
  (import "iroha" "log" (func $log (param i32 i32)))
  (import "iroha" "dbg" (func $dbg (param i32 i32)))`;

export const SET_DATA_MODEL = `(import "iroha" "set_data_model" (func $model (param i32 i32)))`;

const ALLOCATOR = `
  (local.set $at (global.get $free))
  (global.set $free (i32.add (local.get $at) (local.get $size)))
  (if (i32.gt_u (global.get $free) (i32.shl (memory.size) (i32.const 16)))
    (then (drop (memory.grow (i32.add (i32.shr_u (local.get $size) (i32.const 16)) (i32.const 1))))))
  (local.get $at)`;

// Logs a buffer from the host as hex, after 64 zeros, which make the length of any such text take two bytes.
const SHOW = `
  (func $digit (param $n i32) (result i32)
    (i32.add (local.get $n) (select (i32.const 87) (i32.const 48) (i32.gt_u (local.get $n) (i32.const 9)))))
  (func $show (param $buffer i32) (local $from i32) (local $end i32) (local $text i32) (local $to i32) (local $size i32)
    (local.set $end (i32.add (local.get $buffer) (i32.load (local.get $buffer))))
    (local.set $from (i32.add (local.get $buffer) (i32.const 4)))
    (local.set $size (i32.add (i32.const 64) (i32.shl (i32.sub (local.get $end) (local.get $from)) (i32.const 1))))
    (local.set $text (call $alloc (i32.add (local.get $size) (i32.const 2))))
    (i32.store16 (local.get $text) (i32.or (i32.shl (local.get $size) (i32.const 2)) (i32.const 1)))
    (memory.fill (i32.add (local.get $text) (i32.const 2)) (i32.const 48) (i32.const 64))
    (local.set $to (i32.add (local.get $text) (i32.const 66)))
    (loop $next
      (i32.store8 (local.get $to) (call $digit (i32.shr_u (i32.load8_u (local.get $from)) (i32.const 4))))
      (i32.store8 offset=1 (local.get $to) (call $digit (i32.and (i32.load8_u (local.get $from)) (i32.const 15))))
      (local.set $to (i32.add (local.get $to) (i32.const 2)))
      (br_if $next (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 1))) (local.get $end))))
    (call $dbg (local.get $text) (i32.add (local.get $size) (i32.const 2))))`;

/** The buffers that modules have shown, from a block's log. */
export const shown = ({ logs }) =>
  logs.flatMap(({ msg }) => (/^0{64}/.test(msg) ? [new Uint8Array(Buffer.from(msg.slice(64), "hex"))] : []));

/** `functions` maps each function's head to its script. */
export function wat(functions, { imports = "", more = "", allocator = ALLOCATOR, pages = 1 } = {}) {
  const data = [];
  let size = 0;
  const place = (bytes) => {
    data.push(`(data (i32.const ${size}) "${toHex(bytes).replace(/../g, "\\$&")}")`);
    size += bytes.length;
    return `(i32.const ${size - bytes.length}) (i32.const ${bytes.length})`;
  };
  const text = (step) =>
    Array.isArray(step) ? step.map(text).join(" ") : typeof step === "function" ? text(step(place)) : step;
  const bodies = Object.entries(functions).map(([head, script]) => `(func ${head} ${text(script)})`);
  return toUtf8(`(module ${IMPORTS} ${imports}
    (memory (export "memory") ${pages + (size >> 16)})
    (global $free (mut i32) (i32.const ${size}))
    ${data.join(" ")}
    (func $alloc (export "_iroha_smart_contract_alloc") (param $size i32) (result i32) (local $at i32) ${allocator})
    (func (export "_iroha_smart_contract_dealloc") (param i32 i32))
    ${SHOW} ${more} ${bodies.join("\n")})`);
}

const entry = (name, result = "") => `(export "_iroha_${name}") (param $context i32) ${result} (local $n i32)`;

export const contractModule = (script, options) => wat({ [entry("smart_contract_main")]: script }, options);
export const triggerModule = (script, options) => wat({ [entry("trigger_main")]: script }, options);
export const contract = (script, options) => Executable.Wasm(contractModule(script, options));

export function wasmTrigger(id, authority, module, options) {
  const { value } = register.trigger(id, authority, [], options).value;
  const action = { ...value.object.action, executable: Executable.Wasm(module) };
  return InstructionBox.Register({ kind: "Trigger", value: { object: { id, action } } });
}

/** Leaves the pointer to the host's answer. */
export const send = (instruction) => (place) => `(call $instruction ${place(InstructionBox.encode(instruction))})`;
export const ask = (request) => (place) => `(call $query ${place(QueryRequest.encode(request))})`;
export const raw = (name, bytes) => (place) => `(call $${name} ${place(bytes)})`;
export const show = (step) => [step, "call $show"];
export const ignore = (step) => [step, "drop"];
export const must = (step) => [step, "i32.load8_u offset=4 if unreachable end"];
export const say = (text) => raw("dbg", scale.text.encode(text));
export const setModel = (model) => raw("model", ExecutorDataModel.encode(ExecutorDataModel.fromJSON(model)));
export const repeat = (count, ...script) => [
  "(local.set $n (i32.const 0)) loop",
  script,
  `(br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const ${count}))) end`,
];
export const SHOW_CONTEXT = "(call $show (local.get $context))";
export const FOREVER = "(loop (br 0))";

export const start = (name, { fetchSize = null, sortBy = null, ...query } = {}) =>
  QueryRequest.fromJSON({
    Start: {
      query: { [name]: { query: null, ...query } },
      params: { fetch_size: { fetch_size: fetchSize }, sorting: { sort_by_metadata_key: sortBy } },
    },
  });
export const resume = (query, cursor) => QueryRequest.Continue({ query, cursor: BigInt(cursor) });
export const PARAMETERS = QueryRequest.Singular({ kind: "FindParameters", value: null });

/** Leaves the pointer to a verdict. */
export const verdict = (fail) => (place) => {
  const result = fail === undefined ? [0] : [1, ...ValidationFail.encode(fail)];
  return `${place(Uint8Array.of(result.length + 4, 0, 0, 0, ...result))} drop`;
};
export const ALLOW = verdict();
export const deny = (text) => verdict(ValidationFail.NotPermitted(text));

// Short names and Ed25519 keys only.
const READERS = `
  (func $pastText (param $at i32) (result i32)
    (i32.add (local.get $at) (i32.add (i32.const 1) (i32.shr_u (i32.load8_u (local.get $at)) (i32.const 2)))))
  (func $pastAccount (param $at i32) (result i32) (i32.add (call $pastText (local.get $at)) (i32.const 34)))
  (func $pastHash (param $at i32) (result i32)
    (i32.add (local.get $at) (i32.add (i32.const 1) (i32.shl (i32.load8_u (local.get $at)) (i32.const 5)))))
  (func $subject (param $context i32) (result i32)
    (i32.add (call $pastAccount (i32.add (local.get $context) (i32.const 4))) (i32.const 8))
    call $pastHash call $pastHash (i32.const 12) i32.add)
  (func $end (param $context i32) (result i32) (i32.add (local.get $context) (i32.load (local.get $context))))`;

/** In an executor's rule for instructions: passes the instruction to the core. */
export const APPLY = "(call $instruction (local.get $at) (local.get $size))";
/** There, and in its rule for queries: does `script` if the subject's first byte is `tag`, and returns its verdict. */
export const when = (tag, ...script) => [
  `(i32.eq (i32.load8_u (local.get $at)) (i32.const ${tag})) if`,
  script,
  "return end",
];
export const TAG = { Register: 0, Mint: 2, Transfer: 4, Upgrade: 11, Log: 12, Custom: 13, Singular: 0, Iterable: 1 };

/**
 * An executor that lets anyone do anything, but for the rules that it is given. It can read only transactions of one
 * instruction or of a contract, with no time to live, nonce or metadata.
 */
export function executor({ migrate = [], transaction = [], instruction = [], query = [], more = "", pages = 1 } = {}) {
  const returning = (name) => entry(`executor_${name}`, "(result i32)");
  return wat(
    {
      [entry("executor_migrate")]: migrate,
      "$judge (param $at i32) (param $size i32) (result i32) (local $n i32)": [instruction, APPLY],
      [`${returning("execute_transaction")} (local $at i32)`]: [
        transaction,
        "(i32.add (call $subject (local.get $context)) (i32.const 67)) call $pastText call $pastAccount local.set $at",
        ["(i32.load8_u offset=8 (local.get $at)) if", ALLOW, "return end"],
        "(local.tee $at (i32.add (local.get $at) (i32.const 10)))",
        "(i32.sub (call $end (local.get $context)) (i32.add (local.get $at) (i32.const 3))) call $judge",
      ],
      [`${returning("execute_instruction")} (local $at i32)`]: [
        "(local.tee $at (call $subject (local.get $context)))",
        "(i32.sub (call $end (local.get $context)) (local.get $at)) call $judge",
      ],
      [`${returning("validate_query")} (local $at i32)`]: [
        "(local.set $at (call $subject (local.get $context)))",
        query,
        ALLOW,
      ],
    },
    { imports: SET_DATA_MODEL, more: READERS + more, pages },
  );
}

const MAIN = entry("smart_contract_main");
const failed = (text) => `The contract failed: ${text}`;

/** Contracts that a peer must turn down, each with its reason. */
export const BAD_CONTRACTS = {
  "an endless loop": [contractModule(FOREVER), failed("it ran out of fuel")],
  "an endless loop in its start function": [
    contractModule("", { more: `(func $start ${FOREVER}) (start $start)` }),
    failed("it ran out of fuel"),
  ],
  "endless recursion": [wat({ [`$main ${MAIN}`]: "(call $main (i32.const 0))" }), failed("it ran out of stack")],
  "a memory bomb": [
    contractModule(
      "(loop (br_if 0 (i32.ne (memory.grow (i32.const 64)) (i32.const -1)))) (drop (i32.load (i32.const 55000000)))",
    ),
    failed("it reached outside its memory or table"),
  ],
  "too much memory at the start": [
    contractModule("", { pages: 840 }),
    failed("it starts with more memory than the limit"),
  ],
  "a pointer out of range": [
    contractModule("(drop (call $instruction (i32.const 65530) (i32.const 7)))"),
    failed("it pointed the host at 7 bytes from 65530, but its memory ends at 65536"),
  ],
  "a missing export": [triggerModule(""), failed('it does not export "_iroha_smart_contract_main"')],
  "a forbidden import": [
    contractModule("", {
      imports: '(import "wasi_snapshot_preview1" "random_get" (func (param i32 i32) (result i32)))',
    }),
    failed('it imports "random_get" from "wasi_snapshot_preview1", which the host does not provide'),
  ],
  "an executor's import": [
    contractModule("", { imports: SET_DATA_MODEL }),
    failed('it imports "set_data_model" from "iroha", which only an executor may'),
  ],
  "an oversized module": [
    contractModule("", { more: `(;${" ".repeat(1 << 20)};)` }),
    expect.stringMatching(/^The contract failed: it cannot be loaded: .*1048576/),
  ],
  "a malformed module": [
    Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 99),
    expect.stringMatching(/^The contract failed: it cannot be loaded: /),
  ],
  "a write to its fuel counter": [
    contractModule("(global.set 1 (i64.const 1000000000000))"),
    expect.stringMatching(/^The contract failed: it cannot be loaded: .*global/),
  ],
  "an export in the name of its fuel counter": [
    contractModule("", { more: '(global (export "hifumi:fuel") (mut i64) (i64.const 0))' }),
    expect.stringMatching(/^The contract failed: it cannot be loaded: .*hifumi:/),
  ],
};
