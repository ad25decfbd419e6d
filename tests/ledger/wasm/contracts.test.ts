import { AccountId, BlockHeader, concatBytes, Executable, InstructionBox, scale, toUtf8 } from "hifumi/data-model";
import { checkWasm } from "hifumi/peer";
import { describe, expect, test, vi } from "vitest";
import { GUEST_LOG, MAX_GUEST_CURSORS } from "../../../peer/ledger/limits.js";
import { assemble } from "../../../peer/ledger/wasm/instrument/index.js";
import { execute, log, mint, parameter, pay, register, setKey, unregister } from "../build.js";
import { ALICE, BOB, DINAH, kinds, NOBODY, outcome, ranTriggers, roses, times } from "../chain.js";
import { failure, rowsOf, startFull, told } from "./chain.js";
import {
  ask,
  BAD_CONTRACTS,
  contract,
  contractModule,
  executor,
  FOREVER,
  ignore,
  must,
  PARAMETERS,
  raw,
  repeat,
  resume,
  SHOW_CONTEXT,
  say,
  send,
  show,
  shown,
  start,
  triggerModule,
  wat,
} from "./modules.js";

const PAY = pay(roses(BOB), 1, ALICE);
const limit = (name, value) => parameter({ SmartContract: { [name]: value } });

test("a contract, as text or binary, does what its instructions would", () => {
  const chain = startFull();
  const { events } = chain.must(BOB, PAY);
  const text = contractModule(must(send(PAY)));
  for (const module of [text, assemble(text)]) expect(chain.must(BOB, Executable.Wasm(module)).events).toEqual(events);
  expect(chain.balance(roses(BOB))).toBe("7");
});

test("it is given its authority and the block's header", () => {
  const chain = startFull();
  chain.must(BOB, contract(SHOW_CONTEXT));
  expect(shown(chain.last)).toEqual([concatBytes([AccountId.encode(BOB), BlockHeader.encode(chain.blocks[1].header)])]);
});

test("it has its authority's rights, and a trap undoes all that it did, and says what led to it", () => {
  const chain = startFull();
  expect(chain.tell(BOB, contract([must(send(PAY)), say("minting"), must(send(mint(1, roses(BOB))))]))).toBe(
    "The contract failed: it reached `unreachable`, as a panic or an abort does. Its last request was refused: " +
      `"Operation is not permitted: Can't mint assets with definitions registered by other accounts". It last logged "minting"`,
  );
  expect([chain.last.diff, chain.last.logs]).toEqual([[], [{ level: "DEBUG", msg: "minting" }]]);
});

describe("bad input", () => {
  test.each(Object.entries(BAD_CONTRACTS))(
    "%s is rejected with a reason, and the block goes on",
    (_, [module, reason]) => {
      const chain = startFull();
      const input = chain.input([[BOB, Executable.Wasm(module)]]);
      expect(told(chain.commit(input).receipts[0])).toEqual(reason);
      expect([outcome(chain.last.receipts[0]), chain.last.diff]).toEqual(["WasmExecution", []]);
      chain.must(BOB, contract(must(send(PAY))));
    },
  );

  const overlong = "(drop (memory.grow (i32.const 300))) (call $dbg (i32.const 0) (i32.const 16777217))";
  test.each([
    ["a pointer of -1", "(call $dbg (i32.const -1) (i32.const 2))", {}, /2 bytes from 4294967295/],
    ["a length of -1", "(call $dbg (i32.const 0) (i32.const -1))", {}, /4294967295 bytes from 0/],
    ["an argument over the limit", overlong, {}, /passed 16777217 bytes to the host, and the limit is 16777216/],
    ["an allocator that traps", "", { allocator: "unreachable" }, /reached `unreachable`/],
    ["an allocator that gives a bad pointer", "", { allocator: "(i32.const 65535)" }, /bytes from 65535/],
    [
      "no instruction",
      ignore(raw("instruction", Uint8Array.of(99))),
      {},
      /passed an instruction that cannot be decoded/,
    ],
    ["bytes after a query", ignore(raw("query", Uint8Array.of(0, 1, 0))), {}, /passed a query that cannot be decoded/],
    ["a log level of 5", raw("log", Uint8Array.of(5, 0)), {}, /passed a log line that cannot be decoded/],
    ["a text that is not UTF-8", raw("dbg", Uint8Array.of(4, 0xff)), {}, /Invalid utf8/],
    [
      "an import of another type",
      "",
      { imports: '(import "iroha" "log" (func))' },
      /another type than \(i32, i32\) -> \(\)/,
    ],
    [
      "an import named like a member of every object",
      "",
      { imports: '(import "iroha" "toString" (func))' },
      /does not provide/,
    ],
  ])("W2: %s fails the contract, and nothing else", (_, script, options, reason) => {
    expect(startFull().tell(BOB, contract(script, options))).toMatch(reason);
  });

  test("W2: an allocator cannot make the host call it without end", () => {
    const allocator = "(i32.store16 (i32.const 0) (i32.const 256)) (call $query (i32.const 0) (i32.const 2))";
    expect(startFull().tell(BOB, contract("", { allocator }))).toBe(
      "The contract failed: its allocator asked the host for a result",
    );
  });

  test("an instruction is checked as a transaction's is, keys included", () => {
    const bytes = InstructionBox.encode(register.account(NOBODY));
    bytes.fill(0, bytes.length - 33, -1);
    expect(startFull().tell(ALICE, contract(ignore(raw("instruction", bytes))))).toMatch(
      /Failed to construct public key/,
    );
  });

  test("a peer that cannot make an instance gives no verdict", () => {
    const chain = startFull();
    const spy = vi.spyOn(WebAssembly, "Instance").mockImplementation(() => {
      throw new RangeError("Out of memory");
    });
    expect(() => chain.send(BOB, contract(""))).toThrow("Out of memory");
    spy.mockRestore();
  });
});

describe("W1: a refused instruction leaves nothing", () => {
  test("of a transfer whose debit came before its failure", () => {
    const chain = startFull();
    const receipt = chain.must(BOB, contract([show(send(pay(roses(BOB), 4, NOBODY))), show(send(PAY))]));
    expect([failure(chain.answers[0]), chain.answers[1]]).toEqual(["Find.Account", "ok"]);
    expect([kinds(receipt), chain.balance(roses(BOB))]).toEqual([["Asset.Removed", "Asset.Added"], "9"]);
  });

  test("of its events, their matches, and a map that an earlier call had changed", () => {
    const chain = startFull(
      register.trigger("watch", ALICE, [log()], {
        filter: { Data: { Role: { id_matcher: null, event_set: ["Created"] } } },
      }),
    );
    const tooLong = setKey("Account", ALICE, "k".repeat(8193));
    const script = [
      must(send(setKey("Account", ALICE))),
      ignore(send(register.role("r", NOBODY))),
      ignore(send(tooLong)),
    ];
    expect(kinds(chain.must(ALICE, contract(script)))).toEqual(["Account.MetadataInserted"]);
    expect([ranTriggers(chain.last), chain.all("roles"), [...chain.get("accounts", ALICE).metadata.keys()]]).toEqual([
      [],
      [],
      ["k"],
    ]);
  });

  test("while the calls of a trigger that a later call replaces are forgotten", () => {
    const call = register.trigger("call", ALICE, [log()]);
    const chain = startFull(call);
    chain.must(
      ALICE,
      contract(
        [execute("call"), execute("call"), unregister("Trigger", "call"), call, execute("call")].map(send).map(must),
      ),
    );
    expect([ranTriggers(chain.last), chain.all("waitingRuns")]).toEqual([["call"], []]);
  });
});

describe("W3: the chain's limits bind contracts", () => {
  test("fuel", () => {
    const chain = startFull();
    const work = contract(repeat(100_000, ""));
    expect(chain.tell(BOB, work)).toBe("ok");
    chain.must(ALICE, limit("Fuel", 100_000));
    expect(chain.tell(BOB, work)).toBe("The contract failed: it ran out of fuel");
  });

  test("memory, at the start and as it grows", () => {
    const chain = startFull(limit("Memory", 3 * 65_536));
    const grow = (pages) =>
      contract(`(if (i32.eq (memory.grow (i32.const ${pages})) (i32.const -1)) (then unreachable))`);
    expect([grow(2), grow(3), contract("", { pages: 4 })].map((one) => chain.tell(BOB, one))).toEqual([
      "ok",
      expect.stringMatching(/unreachable/),
      expect.stringMatching(/more memory than the limit/),
    ]);
  });

  test("instructions, with `TooComplex` for each further call", () => {
    const chain = startFull(parameter({ Transaction: { MaxInstructions: 2 } }));
    chain.must(BOB, contract(repeat(3, show(send(PAY)))));
    expect([chain.answers, chain.balance(roses(BOB))]).toEqual([["ok", "ok", { kind: "TooComplex" }], "8"]);
  });

  test("and the largest values count as the host's own limits", () => {
    const chain = startFull(limit("Fuel", 2n ** 64n - 1n), limit("Memory", 2n ** 64n - 1n));
    expect(chain.tell(BOB, contract("", { pages: 4097 }))).toMatch(/more memory than the limit/);
    expect(chain.tell(BOB, contract(must(send(PAY))))).toBe("ok");
  });
});

describe("queries", () => {
  const ids = (answer) => rowsOf(answer).map(({ id }) => id);

  test("see the block's earlier transactions and the contract's own writes", () => {
    const chain = startFull();
    const script = [
      must(send(register.domain("b"))),
      must(send(unregister("Domain", "a2"))),
      show(ask(start("FindDomains"))),
    ];
    chain.block([
      [ALICE, register.domain("a1"), register.domain("a2")],
      [ALICE, contract(script)],
    ]);
    expect(ids(chain.answers[0])).toEqual(["a1", "b", "garden", "genesis", "wonderland"]);
  });

  test.each([null, "k"])("keep the results that they had at their start, sorted by %s", (sortBy) => {
    const chain = startFull();
    chain.must(ALICE, register.domain("h"), register.domain("i"));
    const writes = [unregister("Domain", "i"), register.domain("j")].map(send).map(must);
    const script = [
      show(ask(start("FindDomains", { fetchSize: 2, sortBy }))),
      writes,
      show(ask(resume("1", 2))),
      show(ask(resume("1", 4))),
    ];
    chain.must(ALICE, contract(script));
    expect(chain.answers.map(ids)).toEqual([["garden", "genesis"], ["h", "i"], ["wonderland"]]);
  });

  test("read the committed blocks, at a price that does not depend on a peer's own votes", () => {
    const chain = startFull();
    chain.must(BOB, PAY);
    chain.must(
      BOB,
      contract([show(ask(start("FindBlockHeaders"))), show(ask(start("FindTransactions", { fetchSize: 1 })))]),
    );
    const [headers, transactions] = chain.answers.map(rowsOf);
    expect(headers).toEqual([chain.blocks[1].header, chain.blocks[0].header]);
    expect(transactions[0].value.hash).toBe(chain.blocks[1].transactions[0].hash);

    const input = chain.input(times(40, () => [BOB, contract(repeat(200, ignore(ask(start("FindBlockHeaders")))))]));
    const votes = times(100, (voter) => ({ voter, signature: new Uint8Array(64) }));
    const taken = [chain.reader(), chain.reader({ round: 0, votes })].map(
      (reader) => chain.ledger.execute({ ...input, chain: reader }).taken,
    );
    expect(taken[0]).toBeLessThan(40);
    expect(taken[1]).toBe(taken[0]);
  });

  test("are refused as a client's would be", () => {
    const chain = startFull();
    const open = ignore(ask(start("FindDomains", { fetchSize: 1 })));
    const bad = [start("FindRolesByAccountId", { query: { id: NOBODY } }), resume("1", 2), resume("1", 1)];
    chain.must(BOB, contract([open, bad.map(ask).map(show)]));
    expect(chain.answers.map(failure)).toEqual([
      "QueryFailed.Find.Account",
      "QueryFailed.CursorMismatch",
      "QueryFailed.NotFound",
    ]);
  });

  test("W5: each call counts its cursors from 1, has a limit of its own, and leaves none behind", () => {
    const chain = startFull();
    const open = ask(start("FindDomains", { fetchSize: 1 }));
    chain.block([
      [BOB, contract([show(open), show(open), repeat(MAX_GUEST_CURSORS - 2, must(open)), show(open)])],
      [BOB, contract([show(ask(resume("1", 1))), show(open)])],
    ]);
    expect(chain.answers.map((answer) => answer.value.continue_cursor?.query ?? failure(answer))).toEqual([
      "1",
      "2",
      "QueryFailed.CapacityLimit",
      "QueryFailed.NotFound",
      "1",
    ]);
  });
});

describe("W6", () => {
  test("a NaN has the same bits everywhere", () => {
    const chain = startFull();
    const script = `(i32.store (i32.const 100) (i32.const 8))
      (f32.store (i32.const 104) (f32.div (f32.load (i32.const 200)) (f32.load (i32.const 200)))) (call $show (i32.const 100))`;
    chain.must(BOB, contract(script));
    expect(shown(chain.last)).toEqual([Uint8Array.of(0, 0, 0xc0, 0x7f)]);
  });

  test("a feature that differs between machines is refused by name", () => {
    const shared = toUtf8('(module (memory (export "memory") 1 1 shared))');
    expect(startFull().tell(BOB, Executable.Wasm(shared))).toMatch(/cannot be loaded: .*(threads|shared)/i);
  });

  test("the stack ends at the same depth however deep the peer itself is", () => {
    const chain = startFull();
    const module = wat({
      '(export "_iroha_smart_contract_main") (param i32)': "(call $down (i32.const 1))",
      "$down (param $n i32)": [
        "(i32.eqz (i32.and (local.get $n) (i32.const 63))) if",
        say("deeper"),
        "end",
        "(call $down (i32.add (local.get $n) (i32.const 1)))",
      ],
    });
    const input = chain.input([[BOB, Executable.Wasm(module)]]);
    const from = (depth) => (depth === 0 ? chain.ledger.execute(input).logs.length : from(depth - 1) + 0);
    expect(from(0)).toBeGreaterThan(10);
    expect(from(0)).toBeLessThan(GUEST_LOG.lines);
    expect(from(1000)).toBe(from(0));
  });

  test("the deepest instruction from the deepest stack leaves the peer more than Node's default varies by", () => {
    const chain = startFull();
    const nested = (depth, wrap, inner) => (depth === 0 ? inner : wrap(nested(depth - 1, wrap, inner)));
    const value = nested(126, (inner) => [inner], 1);
    const deepJson = InstructionBox.fromJSON({ SetKeyValue: { Account: { object: ALICE, key: "k", value } } });
    const deepest = nested(64, (inner) => register.trigger("t", ALICE, [inner]), deepJson);
    // These frames really take what they count as.
    const module = wat({
      '(export "_iroha_smart_contract_main") (param i32)': "(call $down (i32.const 62))",
      "$down (param $n i32)": [
        `(local ${"i64 ".repeat(1000)})`,
        "(local.get $n) if (call $down (i32.sub (local.get $n) (i32.const 1))) else",
        must(send(deepest)),
        "end",
      ],
    });
    const input = chain.input([[ALICE, Executable.Wasm(module)]]);
    const from = (depth) => (depth === 0 ? [chain.ledger.execute(input)] : [...from(depth - 1)]);
    expect(from(1500)[0].receipts[0].rejection).toBeNull();
  });

  test("calls of the host cost fuel", () => {
    const chain = startFull(limit("Fuel", 100_000));
    const calls = (count) => chain.tell(BOB, contract(repeat(count, ignore(ask(PARAMETERS)))));
    expect([calls(150), calls(200)]).toEqual(["ok", "The contract failed: it ran out of fuel"]);
  });

  test("the host's work is bounded, and a contract that ignores refusals does not outlive the bound", () => {
    const chain = startFull(setKey("Account", DINAH, "k", "x".repeat(1 << 20)));
    chain.checksCold = false;
    const scan = ignore(ask(start("FindAccounts", { selector: [{ Id: { Atom: null } }] })));
    const write = ignore(send(setKey("Account", BOB, "k", "x".repeat(20_000))));
    for (const work of [scan, write]) {
      expect(chain.try(BOB, contract([repeat(4000, work), say("still here")]))).toBe("TooComplex");
      expect([chain.last.diff, chain.last.logs]).toEqual([[], []]);
    }
  });
});

test("a module's log has levels, and is cut in length and in lines", () => {
  const chain = startFull();
  const warning = raw("log", Uint8Array.of(3, ...scale.text.encode("x".repeat(5000))));
  chain.must(BOB, contract([warning, repeat(300, say("again"))]));
  const { logs } = chain.last;
  expect([logs[0], logs.length, logs.at(-1).msg]).toEqual([
    { level: "WARN", msg: "x".repeat(GUEST_LOG.characters) },
    GUEST_LOG.lines + 1,
    "Modules have logged 256 lines: the rest is left out",
  ]);
});

test("a module can be judged with no ledger", () => {
  expect([contractModule(FOREVER), triggerModule(""), executor()].map((module) => checkWasm(module).roles)).toEqual([
    ["contract"],
    ["trigger"],
    ["executor"],
  ]);
  expect(() => checkWasm(wat({}))).toThrow("A peer would refuse the module: it exports no entry point");
  expect(() => checkWasm(contractModule("", { pages: 840 }))).toThrow("the default limit is 55000000");
  expect(() => checkWasm(BAD_CONTRACTS["a forbidden import"][0])).toThrow("which the host does not provide");
});
