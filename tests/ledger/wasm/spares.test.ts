// No result may depend on what a peer has kept from earlier work.
import { Trigger } from "hifumi/data-model";
import { afterEach, expect, test, vi } from "vitest";
import { executeBlock } from "../../../peer/ledger/block.js";
import { CACHE_BYTES } from "../../../peer/ledger/limits.js";
import { sizeOf } from "../../../peer/ledger/query/effort.js";
import { Cache } from "../../../peer/ledger/world/cache.js";
import { generate } from "../../fuzz/generate.js";
import { Random } from "../../simulation/random.js";
import {
  grant,
  log,
  mint,
  multisig,
  on,
  parameter,
  pay,
  register,
  setKey,
  token,
  transfer,
  upgrade,
} from "../build.js";
import { ALICE, accountOf, BOB, roses, times } from "../chain.js";
import { startFull, told } from "./chain.js";
import { contract, executor, must, repeat, say, send, triggerModule, wasmTrigger } from "./modules.js";

afterEach(() => vi.restoreAllMocks());

function countInstances() {
  const { Instance } = WebAssembly;
  return vi.spyOn(WebAssembly, "Instance").mockImplementation((module, imports) => new Instance(module, imports)).mock
    .calls;
}

/** Traps unless `read` gives 0, and then makes it give something else. */
const once = (read, write) => `(if ${read} (then unreachable)) ${write}`;
const MEMORY = once("(i32.load (i32.const 60000))", "(i32.store (i32.const 60000) (i32.const 1))");

test.each([
  ["its memory", MEMORY, "", 2],
  [
    "a global",
    once("(i64.ne (global.get $g) (i64.const 7))", "(global.set $g (i64.const 8))"),
    "(global $g (mut i64) (i64.const 7))",
    2,
  ],
  [
    "what its start function left",
    once("(i32.ne (global.get $g) (i32.const 1))", "(global.set $g (i32.const 5))"),
    "(global $g (mut i32) (i32.const 0)) (func $s (global.set $g (i32.add (global.get $g) (i32.const 1)))) (start $s)",
    2,
  ],
  [
    "the size of its memory",
    once("(i32.sub (memory.size) (i32.const 1))", "(drop (memory.grow (i32.const 1)))"),
    "",
    6,
  ],
  [
    "a float global",
    once("(f32.ne (global.get $g) (f32.const 0))", "(global.set $g (f32.const 1))"),
    "(global $g (mut f32) (f32.const 0))",
    6,
  ],
  [
    "its table",
    once("(ref.is_null (table.get (i32.const 0)))", "(table.set (i32.const 0) (ref.null func))"),
    "(table 1 funcref) (elem (i32.const 0) $alloc)",
    6,
  ],
  ["its segments", "(memory.init $d (i32.const 0) (i32.const 0) (i32.const 1)) (data.drop $d)", '(data $d "x")', 6],
])("W4: a module that changes %s finds it as it was, in a new instance only if need be", (_, script, more, made) => {
  const chain = startFull();
  chain.checksCold = false;
  const instances = countInstances();
  const { receipts } = chain.block(times(6, () => [BOB, contract(script, { more })]));
  expect([receipts.slice(0, 6).map(told), instances.length]).toEqual([times(6, () => "ok"), made]);
});

test("a start function that calls the host runs for every call", () => {
  const chain = startFull();
  const more = "(func $s (call $dbg (i32.const 100) (i32.const 1))) (start $s)";
  expect(chain.block(times(4, () => [BOB, contract(say("main"), { more })])).logs.map(({ msg }) => msg)).toEqual(
    times(4, () => ["", "main"]).flat(),
  );
});

test("a used instance needs just the fuel and the memory that a new one does", () => {
  const more = `(func $s (local $n i32) ${repeat(500, "").flat().join(" ")} (if (i32.eq (memory.grow (i32.const 1)) (i32.const -1)) (then unreachable))) (start $s)`;
  const chain = startFull();
  chain.checksCold = false;
  let variant = 0;
  const limit = (name, value) => parameter({ SmartContract: { [name]: value } });
  const outcomeWith = (name, value, isUsed) => {
    const work = contract([repeat(500, ""), must(send(log()))], { more: `${more} (;${variant++};)` });
    const warmUp = isUsed ? times(3, () => [BOB, work]) : [];
    return told(
      chain.ledger.execute(chain.input([...warmUp, [ALICE, limit(name, value)], [BOB, work]])).receipts.at(-2),
    );
  };
  let [low, high] = [1, 1 << 16];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = outcomeWith("Fuel", middle, false) === "ok" ? [low, middle] : [middle, high];
  }
  const cases = [
    ["Fuel", 100],
    ["Fuel", low],
    ["Fuel", high],
    ["Memory", 65_536],
  ];
  const fresh = cases.map(([name, value]) => outcomeWith(name, value, false));
  expect(fresh.map((text) => text === "ok")).toEqual([false, false, true, false]);
  expect(cases.map(([name, value]) => outcomeWith(name, value, true))).toEqual(fresh);
});

// A query is charged by the size of its rows in memory, and a row may be cached as it was built, or decoded anew.
test("a row weighs the same whether it was built or read from the store", () => {
  const shared = accountOf("shared");
  const chain = startFull();
  const work = [
    register.domain("d", { k: 1 }),
    register.account(accountOf("new"), { k: [1] }),
    register.definition("coin#wonderland", { scale: 2, mintable: "Once" }),
    mint("1.50", `coin##${BOB}`),
    pay(roses(ALICE), 1, BOB),
    register.nft("n$wonderland"),
    transfer("Nft", ALICE, "n$wonderland", BOB),
    setKey("Nft", "n$wonderland"),
    register.role("r", ALICE, [token("CanModifyAccountMetadata", { account: ALICE })]),
    grant(token("CanRegisterNft", { domain: "wonderland" }), "r", "RolePermission"),
    grant(token("CanRegisterNft", { domain: "wonderland" }), BOB),
    wasmTrigger("w", ALICE, triggerModule(""), { filter: on.preCommit, repeats: 3 }),
    setKey("Trigger", "w"),
    multisig.register(shared, { [ALICE]: 1 }, 1),
    upgrade(executor()),
  ];
  const { execution, entries } = executeBlock(new Cache(chain.state, CACHE_BYTES), chain.input([[ALICE, work]]));
  expect(told(execution.receipts[0])).toBe("ok");
  for (const { table, row, bytes } of entries.filter(({ row }) => row !== undefined)) {
    expect([table.tag, sizeOf(row)]).toEqual([table.tag, sizeOf(table.codec.decode(bytes))]);
  }
});

test("so does a trigger that a multisig account registers from JSON", () => {
  const random = new Random(8);
  for (let run = 0; run < 200; run++) {
    const built = Trigger.fromJSON(Trigger.toJSON(Trigger.decode(generate(Trigger, random))));
    expect(sizeOf(built)).toBe(sizeOf(Trigger.decode(Trigger.encode(built))));
  }
});
