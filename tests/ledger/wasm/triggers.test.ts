import fc from "fast-check";
import { AccountId, BlockHeader, EventBox, InstructionBox, Json, scale, TriggerId } from "hifumi/data-model";
import { expect, test } from "vitest";
import { execute, grant, log, mint, on, parameter, pay, register, setKey, token, unregister } from "../build.js";
import { ALICE, BOB, ranTriggers, roses, times, triggerRuns } from "../chain.js";
import { startFull, told } from "./chain.js";
import {
  ask,
  BAD_CONTRACTS,
  contract,
  contractModule,
  FOREVER,
  ignore,
  must,
  PARAMETERS,
  repeat,
  SHOW_CONTEXT,
  send,
  show,
  shown,
  triggerModule,
  wasmTrigger,
} from "./modules.js";

const Context = scale.struct("Context", { id: TriggerId, authority: AccountId, header: BlockHeader, event: EventBox });
const contexts = (execution) => shown(execution).map((bytes) => Context.decode(bytes));
const eventsShown = (execution) => contexts(execution).map(({ event }) => event);
const watcher = (id, options) => wasmTrigger(id, ALICE, triggerModule(SHOW_CONTEXT), options);
const call = (trigger, args) => InstructionBox.ExecuteTrigger({ trigger, args: Json.of(args) });
const completions = (execution) => triggerRuns(execution).map(({ events }) => events.at(-1).value.outcome);
const CAUSE_TABLES = ["causes", "causeQueues", "abandonedQueues", "waitingRuns"];

test("a trigger is given its id, its authority, the header and each call in turn", () => {
  const chain = startFull(watcher("a"), watcher("b"));
  const block = chain.block([
    [ALICE, call("a", 1), call("b", 2), call("a", 3)],
    [ALICE, call("a", 4)],
  ]);
  expect(contexts(block)[0]).toMatchObject({ id: "a", authority: ALICE, header: chain.blocks[1].header });
  expect(contexts(block).map(({ id, event }) => `${id}${event.value.args}`)).toEqual(["a1", "b2", "a3", "a4"]);
  expect(block.diff.map(([key]) => key)).toEqual(["K"]);
});

test("a data trigger is given what it matches, from its own registration on", () => {
  const chain = startFull();
  const filter = on.data("Account", ["MetadataInserted"], BOB);
  const set = (key, account = BOB) => setKey("Account", account, key);
  chain.must(ALICE, set("before"), watcher("t", { filter }), set("one"), set("other", ALICE), set("two"));
  expect(eventsShown(chain.last).map(({ value }) => value.value.value.value.key)).toEqual(["one", "two"]);
});

test("a time trigger is given the block's time event, once for each instant", () => {
  const chain = startFull();
  chain.must(ALICE, watcher("t", { filter: on.schedule(Number(chain.time) + 15, 10), repeats: 3 }));
  const block = chain.block([], 100n);
  expect(eventsShown(block)).toEqual(times(3, () => block.receipts[0].events[0]));
  expect([...CAUSE_TABLES, "triggers", "wasmTriggers"].flatMap((table) => chain.all(table))).toEqual([]);
});

test("it runs with its authority's rights, and a failure undoes the run and spares its repeat", () => {
  const chain = startFull(grant(token("CanRegisterTrigger", { authority: BOB }), BOB));
  const module = triggerModule([pay(roses(BOB), 1, ALICE), mint(1, roses(BOB))].map(send).map(must));
  chain.must(BOB, wasmTrigger("t", BOB, module, { repeats: 1 }), execute("t"));
  expect(completions(chain.last)).toEqual([
    { kind: "Failure", value: "Call to the function exported from module failed" },
  ]);
  expect(told(triggerRuns(chain.last)[0])).toMatch(/^The trigger failed: .*Can't mint assets/);
  expect(chain.balance(roses(BOB))).toBe("10");
  chain.must(ALICE, grant(token("CanMintAsset", { asset: roses(BOB) }), BOB), execute("t"));
  expect([completions(chain.last)[0].kind, chain.balance(roses(ALICE)), chain.all("triggers")]).toEqual([
    "Success",
    "101",
    [],
  ]);
});

test("it is bound by `smart_contract`, but not by the count of instructions", () => {
  const module = triggerModule(repeat(3, must(send(log()))));
  const chain = startFull(wasmTrigger("t", ALICE, module), parameter({ Transaction: { MaxInstructions: 1 } }));
  chain.must(ALICE, execute("t"));
  expect(told(triggerRuns(chain.last)[0])).toBe("ok");
  chain.must(ALICE, parameter({ SmartContract: { Fuel: 1000 } }), execute("t"));
  expect(told(triggerRuns(chain.last)[0])).toBe("The trigger failed: it ran out of fuel");
});

test("one in genesis runs there, and may query", () => {
  const chain = startFull(wasmTrigger("t", ALICE, triggerModule(show(ask(PARAMETERS)))), execute("t"));
  expect(chain.answers[0].kind).toBe("Singular");
});

test("a module that could never run is refused when it is registered", () => {
  const chain = startFull();
  const refusal = (module) => chain.tell(ALICE, wasmTrigger("t", ALICE, module));
  expect(refusal(contractModule(""))).toBe('Failed to preload wasm trigger: it does not export "_iroha_trigger_main"');
  expect(refusal(BAD_CONTRACTS["a malformed module"][0])).toMatch(
    /^Failed to preload wasm trigger: it cannot be loaded/,
  );
  expect(refusal(BAD_CONTRACTS["a forbidden import"][0])).toMatch(/which the host does not provide/);
});

test("a match that a trigger raises waits for the next block, with its event", () => {
  const chain = startFull(watcher("second"), register.trigger("first", ALICE, [call("second", "passed on")]));
  chain.must(ALICE, execute("first"));
  expect(eventsShown(chain.last)).toEqual([]);
  expect(eventsShown(chain.block()).map(({ value }) => value.args.value)).toEqual(["passed on"]);
});

test("the log says why a run failed, though the module could not", () => {
  const chain = startFull(wasmTrigger("spin", ALICE, triggerModule(FOREVER)));
  chain.must(ALICE, execute("spin"));
  expect(chain.last.logs).toEqual([{ level: "WARN", msg: 'Trigger "spin" failed: it ran out of fuel' }]);
});

test("a dry run shows a trigger its own events, and not those of the runs that wait", () => {
  const chain = startFull(watcher("second"), register.trigger("first", ALICE, [call("second", "waiting")]));
  chain.must(ALICE, execute("first"));
  const input = chain.input([[ALICE, call("second", 1), call("second", 2)]]);
  const argsShown = (block) => eventsShown(chain.ledger.execute(block)).map(({ value }) => value.args.value);
  expect(argsShown(input)).toEqual(["waiting", 1, 2]);
  expect(argsShown({ ...input, withoutDueRuns: true })).toEqual([1, 2]);
});

test("endless triggers take a bounded share of each block, and another still gets its turn", () => {
  const chain = startFull(wasmTrigger("spin", ALICE, triggerModule(FOREVER)), watcher("calm"));
  chain.checksCold = false;
  chain.must(
    ALICE,
    times(50, () => execute("spin")),
    execute("calm"),
  );
  expect(ranTriggers(chain.last)).toEqual(["spin", "spin", "spin"]);
  expect(ranTriggers(chain.block())).toContain("calm");
});

test("a large event is paid for by each run, even one that traps before it is shown it", () => {
  const module = triggerModule("", { allocator: "unreachable" });
  const filter = on.data("Account", ["MetadataInserted"], BOB);
  const chain = startFull(...times(30, (index) => wasmTrigger(`t${index}`, ALICE, module, { filter })));
  chain.checksCold = false;
  chain.must(BOB, setKey("Account", BOB, "k", "x".repeat(1 << 20)));
  expect(ranTriggers(chain.last)).toHaveLength(16);
});

test("a trigger pays for compiling once, so that many large ones fit a block from then on", () => {
  const chain = startFull();
  chain.checksCold = false;
  const ids = times(6, (index) => `t${index}`);
  for (const id of ids)
    chain.must(ALICE, wasmTrigger(id, ALICE, triggerModule("", { more: `(;${id.repeat(150_000)};)` })));
  chain.must(ALICE, ids.map(execute));
  expect(ranTriggers(chain.last).length).toBeLessThan(4);
  while (chain.all("waitingRuns").length > 0) chain.block();
  chain.must(ALICE, ids.map(execute));
  expect(ranTriggers(chain.last)).toEqual(ids);
});

test("the waiting runs of a removed trigger are swept away, and none reaches its successor", () => {
  const chain = startFull(wasmTrigger("t", ALICE, triggerModule(FOREVER)));
  chain.checksCold = false;
  chain.block(times(2000, () => [ALICE, execute("t")]));
  chain.block(times(2000, () => [ALICE, execute("t")]));
  chain.must(ALICE, unregister("Trigger", "t"), watcher("t"), call("t", "new"));
  expect(eventsShown(chain.last).map(({ value }) => value.args.value)).toEqual(["new"]);
  expect(chain.all("causes").length).toBeGreaterThan(0);
  chain.block();
  expect(CAUSE_TABLES.flatMap((table) => chain.all(table))).toEqual([]);
});

test("however its runs are put off, a trigger sees each event that it matches once, in order", () => {
  const filter = on.data("Account", ["MetadataInserted"], BOB);
  // Growth is dear and quick, so a few dozen runs fill a block.
  const slow = wasmTrigger("t", ALICE, triggerModule([SHOW_CONTEXT, "(drop (memory.grow (i32.const 120)))"]), {
    filter,
  });
  const step = fc.constantFrom("match", "other", "refused");
  const transaction = fc.record({ steps: fc.array(step, { minLength: 1, maxLength: 30 }), isContract: fc.boolean() });
  const property = fc.property(fc.array(fc.array(transaction, { maxLength: 4 }), { maxLength: 3 }), (blocks) => {
    const chain = startFull(slow);
    chain.checksCold = false;
    const [wanted, seen] = [[], []];
    let count = 0;
    const build = ({ steps, isContract }) => {
      const keys = steps.map(() => `k${count++}`);
      const list = steps.map((kind, at) =>
        kind === "refused" ? register.domain("garden") : setKey("Account", kind === "match" ? BOB : ALICE, keys[at]),
      );
      if (isContract || !steps.includes("refused")) wanted.push(...keys.filter((_, at) => steps[at] === "match"));
      return [ALICE, isContract ? contract(list.map(send).map(ignore)) : list];
    };
    const note = (block) => seen.push(...eventsShown(block).map(({ value }) => value.value.value.value.key));
    for (const transactions of blocks) note(chain.block(transactions.map(build)));
    while (chain.all("waitingRuns").length > 0) note(chain.block());
    expect(seen).toEqual(wanted);
    expect(CAUSE_TABLES.flatMap((table) => chain.all(table))).toEqual([]);
  });
  fc.assert(property, { seed: 8, numRuns: 12 });
});
