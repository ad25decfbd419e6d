import {
  AccountId,
  BlockHeader,
  BUILTIN_EXECUTOR,
  concatBytes,
  Executable,
  InstructionBox,
  instructionsHash,
  Json,
  QueryRequest,
} from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { validateQuery } from "../../../peer/ledger/wasm-checks.js";
import {
  execute,
  grant,
  log,
  mint,
  multisig,
  parameter,
  pay,
  register,
  revoke,
  setKey,
  token,
  unregister,
  upgrade,
} from "../build.js";
import {
  ALICE,
  accountOf,
  BOB,
  DINAH,
  details,
  GENESIS,
  kinds,
  NETWORK_TOKENS,
  outcome,
  PEER,
  roses,
  triggerRuns,
} from "../chain.js";
import { FullChain, failure, startFull, told } from "./chain.js";
import {
  ALLOW,
  APPLY,
  ask,
  contract,
  contractModule,
  deny,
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
  setModel,
  show,
  shown,
  start,
  TAG,
  triggerModule,
  wasmTrigger,
  wat,
  when,
} from "./modules.js";

const MINT = mint(1, roses(BOB));
const CUSTOM = InstructionBox.Custom({ payload: Json.of("gift") });
const custom = (id, payload) => ({ [id]: { id, payload } });
const model = (parameters = {}, permissions = []) => ({
  parameters,
  instructions: ["Gift"],
  permissions,
  schema: null,
});
const customValues = ({ ledger }) =>
  Object.fromEntries([...ledger.parameters.custom].map(([id, { payload }]) => [id, payload.value]));

function under(rules, ...genesis) {
  const chain = startFull(...genesis);
  chain.must(ALICE, upgrade(executor(rules)));
  return chain;
}

describe("an upgrade", () => {
  test("runs the migration unchecked as the caller, sets the data model, and replaces the rules", () => {
    const chain = startFull();
    expect([chain.try(BOB, MINT), chain.try(BOB, upgrade(executor()))]).toEqual([
      expect.stringMatching(/^Can't mint/),
      "Can't upgrade executor",
    ]);
    const migrate = [
      SHOW_CONTEXT,
      must(send(setKey("Domain", "garden"))),
      setModel(model(custom("fee", 2), ["CanGift"])),
    ];
    const receipt = chain.must(
      ALICE,
      upgrade(executor({ migrate, instruction: when(TAG.Transfer, deny("No transfers")) })),
    );
    expect(shown(chain.last)).toEqual([
      concatBytes([AccountId.encode(ALICE), BlockHeader.encode(chain.blocks.at(-1).header)]),
    ]);
    expect(kinds(receipt)).toEqual(["Domain.MetadataInserted", "Executor.Upgraded"]);
    expect(details(receipt)[1].new_data_model).toEqual(chain.get("executorDataModel", null));
    expect([chain.get("executorDataModel", null).permissions, customValues(chain)]).toEqual([["CanGift"], { fee: 2 }]);
    expect([chain.try(BOB, MINT), chain.try(BOB, pay(roses(BOB), 1, ALICE))]).toEqual(["ok", "No transfers"]);
  });

  test.each([
    [
      "traps",
      [must(send(MINT)), setModel(model(custom("fee", 2))), say("no"), "unreachable"],
      /^Migration failed: it reached .* It last logged "no"$/,
    ],
    ["never ends", FOREVER, /^Migration failed: it ran out of fuel$/],
    [
      "passes no data model",
      raw("model", Uint8Array.of(9)),
      /^Migration failed: it passed a data model that cannot be decoded/,
    ],
  ])("whose migration %s changes nothing", (_, migrate, reason) => {
    const chain = startFull();
    expect(chain.tell(ALICE, upgrade(executor({ migrate })))).toMatch(reason);
    expect([chain.last.diff, chain.try(BOB, MINT)]).toEqual([[], expect.stringMatching(/^Can't mint/)]);
  });

  test("has the fuel that its own transaction has set", () => {
    const work = upgrade(executor({ migrate: repeat(1000, "") }));
    expect(startFull().tell(ALICE, parameter({ Executor: { Fuel: 1000 } }), work)).toBe(
      "Migration failed: it ran out of fuel",
    );
  });

  test("that fails within a contract changes nothing, though the contract goes on", () => {
    const chain = startFull();
    const migrate = [must(send(MINT)), setModel(model(custom("fee", 2))), "unreachable"];
    expect(chain.must(ALICE, contract(ignore(send(upgrade(executor({ migrate })))))).events).toEqual([]);
    expect(chain.last.diff).toEqual([]);
  });

  test("is refused a module without all four entry points, which could never be replaced", () => {
    expect(startFull().tell(ALICE, upgrade(contractModule("")))).toBe(
      'Migration failed: it does not export "_iroha_executor_execute_transaction"',
    );
  });

  test("keeps, adds and drops custom parameters by the two models, and keeps a model that is not set", () => {
    const chain = under({ migrate: setModel(model({ ...custom("kept", 1), ...custom("dropped", 1) })) });
    for (const id of ["kept", "undeclared"]) chain.must(BOB, parameter({ Custom: { id, payload: 5 } }));
    chain.must(BOB, upgrade(executor({ migrate: setModel(model({ ...custom("kept", 2), ...custom("added", 2) })) })));
    expect(customValues(chain)).toEqual({ kept: 5, added: 2, undeclared: 5 });
    expect([...details(chain.must(BOB, upgrade(executor())))[0].new_data_model.parameters.keys()]).toEqual([
      "added",
      "kept",
    ]);
  });

  test("within migrations ends at a depth of four", () => {
    const nested = (depth) => executor({ migrate: depth === 1 ? [] : must(send(upgrade(nested(depth - 1)))) });
    expect(startFull().tell(ALICE, upgrade(nested(4)))).toBe("ok");
    expect(startFull().tell(ALICE, upgrade(nested(5)))).toMatch(/^Migration failed: /);
  });

  test("may be genesis's own, and that executor then runs the rest of it", () => {
    const genesis = (last) => {
      const module = executor({ instruction: when(TAG.Log, deny("Silence")) });
      const list = [upgrade(module), register.peer(PEER), last];
      return new FullChain().block(list.map((instruction) => [GENESIS, instruction]));
    };
    expect(genesis(register.domain("d")).peers).toEqual([PEER]);
    expect(genesis(log()).receipts.slice(0, 3).map(outcome)).toEqual(["ok", "ok", "Silence"]);
  });
});

describe("W4", () => {
  test("the rest of the upgrading transaction keeps the old executor, and the next one has the new", () => {
    const chain = startFull();
    const strict = upgrade(executor({ instruction: when(TAG.Log, deny("Silence")) }));
    const { receipts } = chain.block([
      [ALICE, strict, log()],
      [ALICE, log()],
      [ALICE, contract([upgrade(executor()), log()].map(send).map(show))],
      [ALICE, log()],
    ]);
    expect(receipts.slice(0, 4).map(outcome)).toEqual(["ok", "Silence", "ok", "ok"]);
    expect([chain.answers[0], failure(chain.answers[1])]).toEqual(["ok", "Silence"]);
  });

  test("no memory, global or growth passes from one call to the next", () => {
    const onlyOnce = `(if (i32.or (i32.or (global.get $used) (i32.load (i32.const 60000))) (i32.sub (memory.size) (i32.const 1))) (then unreachable))
      (global.set $used (i32.const 1)) (i32.store (i32.const 60000) (i32.const 1)) (drop (memory.grow (i32.const 1)))`;
    const chain = under({ instruction: onlyOnce, more: "(global $used (mut i32) (i32.const 0))" });
    const { receipts } = chain.block([
      [BOB, MINT],
      [BOB, MINT],
      [BOB, contract(repeat(2, must(send(MINT))))],
    ]);
    expect([receipts.slice(0, 3).map(told), chain.balance(roses(BOB))]).toEqual([["ok", "ok", "ok"], "14"]);
  });
});

describe("a custom executor", () => {
  test("is asked about a contract first, and then about each of its instructions and queries", () => {
    const chain = under({ instruction: when(TAG.Log, deny("Silence")), query: when(TAG.Singular, deny("Secret")) });
    const script = [send(MINT), send(log()), ask(PARAMETERS), ask(start("FindDomains", { fetchSize: 1 }))];
    chain.must(BOB, contract(script.map(show)));
    expect(
      chain.answers.map((answer) => (answer.kind === "NotPermitted" ? answer.value : (answer.kind ?? answer))),
    ).toEqual(["ok", "Silence", "Secret", "Iterable"]);
    chain.must(BOB, upgrade(executor({ transaction: [deny("Closed"), "return"] })));
    expect([chain.try(BOB, contract(say("ran"))), chain.last.logs]).toEqual(["Closed", []]);
  });

  test("is asked about the instructions of triggers of both kinds", () => {
    const triggers = [
      register.trigger("list", BOB, [log()]),
      wasmTrigger("module", BOB, triggerModule(must(send(log())))),
    ];
    const chain = under({ instruction: when(TAG.Log, deny("Silence")) }, ...triggers);
    const block = chain.block(["list", "module"].map((id) => [BOB, execute(id)]));
    expect(triggerRuns(block).map(told)).toEqual([
      "Operation is not permitted: Silence",
      expect.stringContaining("Silence"),
    ]);
  });

  test("is asked about a query once, with the last committed header, and reads unchecked itself", () => {
    const chain = under({ query: [SHOW_CONTEXT, must(ask(PARAMETERS))] });
    const request = start("FindDomains", { fetchSize: 1 });
    const context = concatBytes([
      AccountId.encode(BOB),
      BlockHeader.encode(chain.blocks.at(-1).header),
      QueryRequest.encode(request),
    ]);
    const logs = [];
    validateQuery({ state: chain.state, chain: chain.reader() }, BOB, request, logs);
    chain.must(BOB, contract([request, resume("1", 1)].map(ask).map(must)));
    expect([shown({ logs }), shown(chain.last)]).toEqual([[context], [context]]);
  });

  test("cannot judge a query while genesis is under way", () => {
    const chain = new FullChain();
    const trigger = wasmTrigger("t", GENESIS, triggerModule(show(ask(PARAMETERS))));
    chain.block([upgrade(executor()), trigger, execute("t")].map((instruction) => [GENESIS, instruction]));
    expect(chain.answers.map(failure)).toEqual(["Genesis not committed"]);
  });

  test("that denies after it has applied leaves nothing, also within a contract", () => {
    const chain = under({ instruction: when(TAG.Mint, ignore(APPLY), deny("Second thoughts")) });
    expect([chain.try(BOB, MINT), chain.last.diff]).toEqual(["Second thoughts", []]);
    expect([chain.must(BOB, contract(ignore(send(MINT)))).events, chain.last.diff]).toEqual([[], []]);
  });

  test("owns `Custom`, multisig included, and the core refuses one that is passed on", () => {
    const register = multisig.register(accountOf("shared"), { [BOB]: 1 }, 1);
    expect(under({}).try(ALICE, register)).toBe("Evaluate.Unsupported");
    const chain = under({ instruction: when(TAG.Custom, send(MINT)) });
    expect([chain.try(DINAH, CUSTOM), chain.try(DINAH, register), chain.balance(roses(BOB))]).toEqual([
      "ok",
      "ok",
      "12",
    ]);
  });

  test("has tokens stored as it spells them, and grants a new role itself", () => {
    const chain = under({});
    const tokens = [token("CanGift", { up_to: 3 }), token("CanRegisterAccount", { domain: "wonderland", until: 5 })];
    for (const one of tokens) chain.must(BOB, grant(one, BOB));
    expect(
      chain
        .all("accountPermissions")
        .flatMap(({ account, permission }) => (account === BOB ? [permission.payload.value] : [])),
    ).toEqual(tokens.map(({ payload }) => payload));
    expect(kinds(chain.must(BOB, register.role("givers", BOB, tokens)))).toEqual(["Role.Created"]);
    expect(chain.try(BOB, revoke(token("CanRegisterAccount", { domain: "wonderland" }), BOB))).toBe("Find.Permission");
    chain.must(BOB, revoke(tokens[0], BOB));
  });

  test.each([
    ["never ends", FOREVER, "TooComplex", "it ran out of fuel"],
    ["recurses", "(drop (call $judge (local.get $at) (local.get $size)))", "TooComplex", "it ran out of stack"],
    ["traps", "unreachable", "InternalError", "it reached `unreachable`"],
    [
      "returns a pointer out of range",
      "(return (i32.const -2))",
      "TooComplex",
      "it pointed the host at 4 bytes from 4294967294",
    ],
    ["returns an empty buffer", "(return (i32.const 60000))", "InternalError", "it returned a buffer of 0 bytes"],
    ["returns no verdict", [ask(PARAMETERS), "return"], "InternalError", "it passed a verdict that cannot be decoded"],
    ["sets the data model", setModel(model()), "InternalError", 'it called "set_data_model" outside a migration'],
  ])("W2: that %s rejects the transaction, and the log says why", (_, script, reason, cause) => {
    const chain = under({ instruction: when(TAG.Log, script, ALLOW) });
    expect([chain.try(BOB, log()), chain.last.logs]).toEqual([
      reason,
      [{ level: "WARN", msg: expect.stringContaining(`The executor failed: ${cause}`) }],
    ]);
    chain.must(BOB, MINT);
  });

  test("W2: that writes while it judges a query fails that query", () => {
    const chain = under({ query: ignore(send(MINT)) });
    chain.must(BOB, contract(show(ask(PARAMETERS))));
    expect([chain.answers.map(failure), chain.last.diff]).toEqual([["InternalError"], []]);
    expect(() => validateQuery({ state: chain.state, chain: chain.reader() }, BOB, PARAMETERS)).toThrow(
      "InternalError",
    );
  });

  test("has the `executor` limits, and full fuel for each call, but a contract cannot call it without end", () => {
    const chain = under(
      { instruction: when(TAG.Log, FOREVER, ALLOW) },
      parameter({ SmartContract: { Fuel: 1_000_000 } }),
    );
    chain.checksCold = false;
    expect(chain.try(BOB, contract([repeat(100, ignore(send(log()))), say("still here")]))).toBe("TooComplex");
    expect(chain.last.logs.map(({ msg }) => msg)).toEqual(Array(15).fill("The executor failed: it ran out of fuel"));
  });

  test("that is as dear to start as Iroha's lets a contract send `max_instructions`, and those fill the block", () => {
    const chain = under({ pages: 32, more: `(table 800 funcref)` });
    const all = [BOB, contract(repeat(4096, must(send(log()))))];
    const { receipts, taken } = chain.ledger.execute(chain.input([all, all]));
    expect([told(receipts[0]), taken]).toEqual(["ok", 1]);
  });

  test("shares one stack with the contract that calls it, so the deepest of both is no fault of the peer's", () => {
    const deepest = Array(62)
      .fill(0)
      .reduce((inner) => ({ Not: inner }), { And: [] });
    const query = ignore(ask(start("FindDomains", { predicate: deepest })));
    const dive = (name) =>
      `(func $${name} (param $n i32) (if (i32.eqz (i32.and (local.get $n) (i32.const 255))) (then (call $work))) (call $${name} (i32.add (local.get $n) (i32.const 1))))`;
    const chain = under({ query: "(call $dive (i32.const 1))", more: `(func $work) ${dive("dive")}` });
    const module = wat(
      { '(export "_iroha_smart_contract_main") (param i32)': "(call $dive (i32.const 0))", $work: query },
      { more: dive("dive") },
    );
    expect(chain.tell(BOB, Executable.Wasm(module))).toMatch(
      /^The contract failed: it ran out of stack\. Its last request was refused/,
    );
  });
});

describe("an executor that could never be replaced", () => {
  const stranded = (cause) =>
    expect.stringContaining(`The executor could never be replaced, since it fails on a trial upgrade: ${cause}`);
  const fuel = (Fuel) => parameter({ Executor: { Fuel } });

  test.each([
    [{ transaction: "unreachable" }, "it reached `unreachable`"],
    [{ instruction: when(TAG.Upgrade, FOREVER, ALLOW) }, "it ran out of fuel"],
    [{ transaction: [ask(PARAMETERS), "return"] }, "it passed a verdict that cannot be decoded"],
  ])("is not installed: %#", (rules, cause) => {
    const chain = startFull();
    expect([chain.tell(ALICE, upgrade(executor(rules))), chain.last.diff]).toEqual([stranded(cause), []]);
  });

  test("is not made by lowering its limits, from a transaction, a contract or a trigger", () => {
    const chain = under({});
    expect(chain.tell(ALICE, fuel(100))).toEqual(stranded("it ran out of fuel"));
    expect(chain.tell(ALICE, parameter({ Executor: { Memory: 1000 } }))).toEqual(stranded("it starts with more"));
    expect(chain.tell(ALICE, contract(must(send(fuel(100)))))).toEqual(stranded("it ran out of fuel"));
    chain.must(ALICE, register.trigger("t", ALICE, [fuel(100)]));
    chain.must(ALICE, execute("t"));
    expect(told(chain.last.receipts.at(-1))).toEqual(stranded("it ran out of fuel"));
    chain.must(ALICE, fuel(10_000));
    chain.must(ALICE, upgrade(BUILTIN_EXECUTOR));
    chain.must(ALICE, fuel(1));
  });

  test("is judged by the transaction's end, and the trial leaves no write, event or log line", () => {
    const chain = startFull(fuel(10_000));
    const hungry = upgrade(executor({ transaction: [repeat(10_000, ""), say("asked"), must(send(MINT))] }));
    expect(chain.tell(ALICE, hungry)).toEqual(stranded("it ran out of fuel"));
    const before = chain.get("assets", roses(BOB));
    const receipt = chain.must(ALICE, hungry, fuel(1_000_000));
    expect([kinds(receipt), chain.last.logs]).toEqual([["Executor.Upgraded", "Configuration.Changed"], []]);
    expect(chain.get("assets", roses(BOB))).toEqual(before);
  });
});

describe("an upgrade to the marker", () => {
  test("restores the built-in rules and data model, and revokes the tokens that those do not know", () => {
    const builtin = startFull().get("executorDataModel", null);
    const chain = under({ migrate: setModel(model(custom("fee", 2))) });
    const known = token("CanRegisterAccount", { domain: "wonderland" });
    const foreign = [
      token("CanGift"),
      token("CanManagePeers", {}),
      token("CanRegisterAccount", { domain: 5 }),
      token("CanUnregisterAccount", { account: "nobody" }),
      token("CanMintAsset", { asset: "" }),
      token("CanBurnAsset", { asset: "a#b#c@d" }),
      token("CanRegisterNft", null),
    ];
    for (const one of [known, ...foreign]) chain.must(BOB, grant(one, BOB));
    chain.must(BOB, register.role("givers", BOB, [known, ...foreign]));
    const receipt = chain.must(BOB, upgrade(BUILTIN_EXECUTOR));
    expect(kinds(receipt).filter((kind) => kind.endsWith("PermissionRemoved"))).toHaveLength(2 * foreign.length);
    expect([chain.tokensOf(BOB), chain.get("roles", "givers").permissions.length]).toEqual([[known.name], 1]);
    expect(chain.tokensOf(ALICE).sort()).toEqual(NETWORK_TOKENS.toSorted());
    expect([chain.get("executorDataModel", null), customValues(chain), chain.get("executorHash", null)]).toEqual([
      builtin,
      {},
      undefined,
    ]);
    expect([chain.try(BOB, MINT), chain.try(BOB, register.account(accountOf("new")))]).toEqual([
      expect.stringMatching(/^Can't mint/),
      "ok",
    ]);
    chain.must(ALICE, unregister("Account", BOB));
  });

  test("leaves forged multisig entries unable to do more than fail", () => {
    const shared = accountOf("shared");
    const chain = startFull();
    chain.must(ALICE, multisig.register(shared, { [BOB]: 1, [DINAH]: 1 }, 2));
    const place = { account: shared, instructions_hash: instructionsHash([log()]) };
    const circle = [InstructionBox.toJSON(multisig.approve(shared, [log()]))];
    const entry = { instructions: circle, proposed_at_ms: 0, expires_at_ms: 0, approvals: [], is_relayed: false };
    const approveAfter = (key, value) => {
      chain.must(ALICE, upgrade(executor()));
      chain.must(ALICE, setKey("Account", shared, key, value));
      chain.must(ALICE, upgrade(BUILTIN_EXECUTOR));
      return chain.try(BOB, multisig.approve(shared, [log()]));
    };
    const key = `multisig/proposals/${place.instructions_hash}`;
    expect(
      [null, { ...entry, approvals: 1 }, entry, { ...entry, instructions: [] }].map((value) =>
        approveAfter(key, value),
      ),
    ).toEqual(["QueryFailed.Conversion", "QueryFailed.Conversion", "TooComplex", "ok"]);
    chain.must(BOB, multisig.propose(shared, [log()]));
    expect(approveAfter("multisig/spec", { signatories: null })).toBe("QueryFailed.Conversion");
  });
});
