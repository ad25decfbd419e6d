import { EventMessage, InstructionBox, Json, moduleAccount, moduleInstruction as send } from "hifumi/data-model";
import { reject, types, z } from "hifumi/module";
import { expect, test } from "vitest";
import { grant, token } from "../ledger/build.js";
import { ALICE, BOB, NOBODY, times } from "../ledger/chain.js";
import { startFull } from "../ledger/wasm/chain.js";
import hello from "./hello.js";
import { chainWith, emitted, module, open } from "./ledger.js";

test("an instruction writes its stores and emits its event, and endpoints read them", () => {
  const chain = chainWith([hello]);
  expect(chain.ask("hello", "getCounter")).toEqual({ counter: 0 });
  const receipt = chain.must(BOB, send("hello", "create", { message: "hi" }));
  expect(emitted(receipt)).toEqual([
    { module: "hello", name: "created", data: { account: BOB, message: "hi" }, accounts: [BOB] },
  ]);
  expect(EventMessage.decode(EventMessage.encode(receipt.events[0])).value.authority).toBe(moduleAccount("hello"));
  expect(chain.entries()).toEqual({ "hello/counter": 1, [`hello/messages "${BOB}"`]: "hi" });
  expect(chain.ask("hello", "getMessage", { account: BOB.replace(/^[^@]+/, (key) => key.toLowerCase()) })).toEqual({
    message: "hi",
  });
  expect(chain.ask("hello", "getMessage", { account: NOBODY })).toEqual({ message: null });
});

test("a later failure undoes what a module did", () => {
  const chain = chainWith([hello]);
  const receipt = chain.send(BOB, send("hello", "create", { message: "hi" }), send("hello", "create", {}));
  expect([receipt.events, chain.entries(), chain.last.failedInstructions.get(0)]).toEqual([[], {}, 1]);
});

const shop = module("shop", {
  instructions: {
    order: {
      params: z.strictObject({
        to: types.account.optional(),
        lines: z.array(z.object({ price: types.amount, size: z.enum(["S", "L"]).optional() })).max(2),
        boxes: z.record(types.domain, z.union([z.boolean(), z.array(z.int().multipleOf(6))])).optional(),
        eggs: z.int().multipleOf(6).optional(),
        code: z.string().regex(/^\d+$/, "use digits").optional(),
      }),
      allow: ({ caller }) => caller === ALICE,
      run: (_, { lines }) => void (lines.length > 0 || reject("the order is empty")),
    },
  },
});

test.each([
  ['{"module":"nope","instruction":"order"}', 'module: no module "nope" is installed'],
  ['{"module":1}', "module: expected the name of a module"],
  ['{"module":"shop"}', "instruction: expected the name of an instruction"],
  ['{"module":"shop","instruction":"constructor"}', 'instruction: module shop has no instruction "constructor"'],
  ['{"module":"system","instruction":"x"}', 'instruction: system has no instruction "x"'],
  ['{"module":"system","instruction":"install","params":null}', expect.stringMatching(/^system\/install: params: /)],
  [
    '{"module":"system","instruction":"enableLaw","params":{"domain":"a b"}}',
    expect.stringMatching(/^system\/enableLaw: params.domain: /),
  ],
  [
    '{"module":"system","instruction":"enableLaw","params":{"domain":"a","module":"b","law":"c","parms":{}}}',
    'system/enableLaw: params: unknown field "parms"',
  ],
  ['{"module":"shop","instruction":"order","param":{}}', 'unknown field "param"'],
  ['{"module":"shop","instruction":"order","params":7}', "shop/order: params: expected object"],
  ['{"module":"shop","instruction":"order"}', "shop/order: params.lines: expected array"],
])("the payload %s is rejected", (text, reason) => {
  expect(chainWith([shop]).try(ALICE, InstructionBox.Custom({ payload: Json.fromText(text) }))).toEqual(reason);
});

test.each([
  [
    { lines: [{ price: 1 }, { price: 0.5 }] },
    'params.lines[1].price: expected a whole number, or text such as "12.50"',
  ],
  [{ lines: [{ price: "-1" }] }, 'params.lines[0].price: Failed to parse amount "-1": an amount cannot be negative'],
  [{ lines: [{ price: 1, size: "M" }] }, "params.lines[0].size: expected one of S, L"],
  [{ lines: [1, 2, 3].map((price) => ({ price })) }, "params.lines: expected at most 2 items"],
  [{ lines: [], to: "bob" }, "params.to: Failed to parse id: expected the form `public_key@domain`"],
  [{ lines: [], eggs: 7 }, "params.eggs: expected a multiple of 6"],
  [{ lines: [], boxes: { "a b": true } }, 'params.boxes."a b": it is not a valid key'],
  [{ lines: [], boxes: { a: 1 } }, "params.boxes.a: it has none of the allowed forms"],
  [{ lines: [], code: "x" }, "params.code: use digits"],
  [{ lines: [], "odd key": 1 }, 'params: unknown field "odd key"'],
  [{ lines: [] }, "the order is empty"],
])("the parameters %j are rejected", (params, reason) => {
  expect(chainWith([shop]).try(ALICE, send("shop", "order", params))).toBe(`shop/order: ${reason}`);
});

test("what declares no parameters takes none", () => {
  const quiet = module("quiet", { instructions: open({ act() {} }) });
  const chain = chainWith([hello], [quiet]);
  expect(chain.try(ALICE, chain.install(quiet, { x: 1 }))).toBe("quiet/genesis: params: it takes none");
  chain.must(ALICE, chain.install(quiet), send("quiet", "act"), send("quiet", "act", null));
  expect(chain.try(ALICE, send("quiet", "act", { x: 1 }))).toBe("quiet/act: params: it takes none");
  expect(chain.ask("hello", "getCounter", 1)).toEqual({
    kind: "invalid",
    message: "hello/getCounter: params: it takes none",
  });
});

test("a reason does not follow zod's locale", () => {
  z.config(z.locales.de());
  const reason = chainWith([shop]).try(ALICE, send("shop", "order"));
  z.config(z.locales.en());
  expect(reason).toBe("shop/order: params.lines: expected array");
});

test("only those whom the rule allows may send an instruction", () => {
  const chain = chainWith([shop]);
  const order = send("shop", "order", { lines: [{ price: "1.5" }] });
  expect([chain.try(BOB, order), chain.try(ALICE, order)]).toEqual(["shop/order: the caller may not do this", "ok"]);
});

test("a peer with no modules gives the same answer as one that holds code which is not installed", () => {
  const create = send("hello", "create", { message: "hi" });
  expect(startFull().send(BOB, create)).toEqual(chainWith([], [hello]).send(BOB, create));
});

test("an endpoint says what is unknown or invalid", () => {
  const chain = chainWith([hello]);
  expect([
    chain.ask("nope", "x"),
    chain.ask("hello", "toString"),
    chain.ask("hello", "getMessage", { account: 1 }),
  ]).toEqual([
    { kind: "unknown", message: 'No module "nope" is installed' },
    { kind: "unknown", message: 'Module hello has no endpoint "toString"' },
    { kind: "invalid", message: "hello/getMessage: params.account: expected string" },
  ]);
});

test("parameters with very many faults are refused by their number, before any could overflow the stack", () => {
  const row = z.object(Object.fromEntries(times(20, (n) => [`f${n}`, z.int()])));
  const params = z.array(z.array(row));
  const chain = chainWith([
    module("grid", {
      instructions: { fill: { params, allow: "anyone", run() {} } },
      endpoints: { ask: { params, result: z.null(), run: () => null } },
      permissions: { Can: { payload: params } },
    }),
  ]);
  const rows = (count) => [Array(count).fill({})];
  const over = "it holds 16385 values, and the limit is 16384";
  expect([
    chain.try(BOB, send("grid", "fill", rows(16_382))),
    chain.try(BOB, send("grid", "fill", rows(16_383))),
    chain.ask("grid", "ask", rows(16_383)).message,
    chain.try(BOB, grant(token("grid/Can", rows(16_383)), BOB)),
  ]).toEqual([
    "grid/fill: params[0][0].f0: expected number",
    `grid/fill: params: ${over}`,
    `grid/ask: params: ${over}`,
    `grid/Can: payload: ${over}`,
  ]);
});
