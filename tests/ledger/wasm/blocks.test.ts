// How modules share a block's budget, and how a leader cuts a block whose header they have seen.
import { blockHash, Executable, KeyPair } from "hifumi/data-model";
import { expect, test, vi } from "vitest";
import { createLedger } from "../../../peer/ledger/index.js";
import { MODULE_CACHES } from "../../../peer/ledger/limits.js";
import { buildBlock, executeProposed } from "../../../peer/node/block-rules.js";
import { Queue } from "../../../peer/queue/queue.js";
import { execute, log, on, upgrade } from "../build.js";
import { ALICE, BOB, DINAH, times } from "../chain.js";
import { startFull, told } from "./chain.js";
import {
  contract,
  contractModule,
  executor,
  FOREVER,
  repeat,
  SHOW_CONTEXT,
  shown,
  triggerModule,
  wasmTrigger,
} from "./modules.js";

// It spends all its fuel at once, which is over a third of a block.
const BURN = "(memory.fill (i32.const 0) (i32.const 0) (i32.const -1))";

function lead(chain, list, { rig = (execution) => execution, round = 0 } = {}) {
  const { previousTimeMs, transactions } = chain.input(list);
  const execute = vi.fn((block) => rig(chain.ledger.execute({ ...block, previousTimeMs, chain: chain.reader() })));
  const last = { hash: blockHash(chain.blocks.at(-1).header) };
  const view = {
    height: Number(chain.height),
    timeMs: Number(chain.time),
    last,
    parameters: chain.ledger.parameters,
    execute,
  };
  const settings = { chain: "c", keyPair: KeyPair.fromSeed("leader") };
  const built = buildBlock(view, settings, transactions, { round, nowMs: 0 });
  const sizes = execute.mock.calls.map(([block]) => block.transactions.length);
  return { built, sizes, verdict: executeProposed(view, settings, built, built.commitment) };
}

test("a block ends when its modules have spent its budget, and names who spent it", () => {
  const chain = startFull();
  const execution = chain.ledger.execute(
    chain.input([[ALICE, contract("")], ...times(10, () => [BOB, contract(FOREVER)])]),
  );
  expect([execution.taken, execution.heavyAuthorities]).toEqual([4, [BOB]]);
  expect(chain.block([[BOB, contract(FOREVER)]]).heavyAuthorities).toEqual([]);
});

test("a leader that need not cut executes once", () => {
  const { sizes, built, verdict } = lead(
    startFull(),
    times(3, () => [BOB, contract(SHOW_CONTEXT)]),
  );
  expect([sizes, verdict.commitment]).toEqual([[3], built.commitment]);
});

test.each([
  ["a contract", [], contract([SHOW_CONTEXT, BURN])],
  ["an executor", [upgrade(executor({ transaction: [SHOW_CONTEXT, BURN] }))], log()],
])("a leader that cuts a block executes it again, so that %s sees the header that is proposed", (_, genesis, work) => {
  const { sizes, built, verdict } = lead(
    startFull(...genesis),
    times(10, () => [BOB, work]),
  );
  expect([sizes, verdict.commitment]).toEqual([[10, 3], built.commitment]);
  expect(shown(built.results)).toEqual(shown(verdict.results));
  expect(Buffer.from(shown(built.results)[0]).toString("hex")).toContain(built.header.transactions_hash);
});

test("so it does when only a trigger has seen the header", () => {
  const chain = startFull(wasmTrigger("t", ALICE, triggerModule(SHOW_CONTEXT), { filter: on.preCommit }));
  const { sizes, built } = lead(
    chain,
    times(4, () => [BOB, log("x".repeat(9 << 20))]),
  );
  expect(sizes).toEqual([4, 2]);
  expect(Buffer.from(shown(built.results)[0]).toString("hex")).toContain(built.header.transactions_hash);
});

test("contracts that do more under each new header get three tries, and the block is valid", () => {
  const oneShort = (execution) => ({
    ...execution,
    taken: Math.max(execution.taken - 1, execution.headerSeenAfter + 1),
  });
  const list = [[BOB, log()], [BOB, log()], ...times(20, () => [BOB, contract("")])];
  const { sizes, built, verdict } = lead(startFull(), list, { rig: oneShort });
  expect([sizes, verdict.commitment]).toEqual([[22, 21, 3], built.commitment]);
});

test("after a failed round, a block ends with its first contract, and is executed once", () => {
  const list = [[BOB, log()], ...times(10, () => [BOB, contract(BURN)])];
  expect(lead(startFull(), list, { round: 1 }).sizes).toEqual([2]);
});

test("a module with a large memory keeps its fuel, but fills a block alone", () => {
  const chain = startFull();
  const work = repeat(6_000_000, "");
  const run = (pages) => chain.ledger.execute(chain.input(times(5, () => [BOB, contract(work, { pages })])));
  const [small, large] = [run(32), run(800)];
  expect([small.taken, large.taken, large.receipts[0].rejection]).toEqual([4, 1, null]);
});

test("there a chain of loads runs out of fuel sooner, in a contract or a trigger, but not in an executor", () => {
  const chain = startFull();
  const loads = repeat(100_000, `i32.const 60000 ${"i32.load ".repeat(100)} drop`);
  const tell = (pages) => chain.tell(BOB, contract(loads, { pages }));
  expect([tell(32), tell(33)]).toEqual(["ok", "The contract failed: it ran out of fuel"]);
  chain.must(ALICE, wasmTrigger("t", ALICE, triggerModule(loads, { pages: 33 })), execute("t"));
  expect(told(chain.last.receipts.at(-1))).toBe("The trigger failed: it ran out of fuel");
  const work = ["(drop (memory.grow (i32.const 40)))", loads];
  chain.must(ALICE, upgrade(executor({ migrate: work, instruction: work })));
  chain.must(BOB, log());
});

test("a module is compiled once for all ledgers, within a bound, and costs the same either way", () => {
  const chain = startFull();
  const distinct = (count, padding) =>
    times(count, (index) => [BOB, Executable.Wasm(contractModule("", { more: `(;${index}${padding};)` }))]);
  const input = chain.input(distinct(5, " ".repeat(300_000)));
  const { Module } = WebAssembly;
  const compiler = vi.spyOn(WebAssembly, "Module").mockImplementation((bytes) => new Module(bytes));
  const [cold, warm] = times(2, () => [createLedger(chain.state).execute(input).taken, compiler.mock.calls.length]);
  expect([cold[0] < 5, cold[1], warm]).toEqual([true, cold[0], cold]);

  for (const transaction of distinct(MODULE_CACHES.any.modules, "")) chain.ledger.execute(chain.input([transaction]));
  compiler.mockClear();
  expect([chain.ledger.execute(input).taken, compiler.mock.calls.length]).toEqual(cold);
  compiler.mockRestore();
});

test("an account that is sent to the back of the queue keeps its own order, and stays ahead of later arrivals", () => {
  const queue = new Queue({ capacity: 10, capacityPerUser: 10, transactionTimeToLiveMs: 1e9 });
  const { transactions } = startFull().input([BOB, ALICE, BOB, DINAH, ALICE].map((account) => [account, log()]));
  const places = (list) => [...list].map(({ hash }) => transactions.findIndex((one) => one.hash === hash));
  for (const transaction of transactions.slice(0, 4)) queue.push(transaction, 0, true);
  queue.sendToBack([BOB]);
  queue.push(transactions[4], 0, true);
  queue.remove(transactions[1].hash);
  expect([places(queue.inTurn()), places(queue.entries())]).toEqual([
    [3, 0, 2, 4],
    [0, 2, 3, 4],
  ]);
});
