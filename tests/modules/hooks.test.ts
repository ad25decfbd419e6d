import { describeRejection, moduleAccount, moduleInstruction as send } from "hifumi/data-model";
import { reject, z } from "hifumi/module";
import { describe, expect, test } from "vitest";
import { burn, execute, grant, log, mint, multisig, on, pay, register, token, transfer } from "../ledger/build.js";
import {
  ALICE,
  accountOf,
  BOB,
  DINAH,
  GENESIS,
  outcome,
  ranTriggers,
  roses,
  times,
  triggerRuns,
} from "../ledger/chain.js";
import { chainWith, emitted, module, open } from "./ledger.js";

const HOOKS = ["beforeBlock", "beforeTransaction", "afterTransaction", "afterBlock"];
const stores = { lines: { value: z.array(z.string()).default([]) } };
const note = ({ stores }, line) => stores.lines.set([...stores.lines.get(), line]);

test("a block runs its hooks, transactions, tasks and triggers in order, and genesis runs no hook", () => {
  const diary = module("diary", {
    stores,
    instructions: open({
      write: (context) => void [note(context, "instruction"), context.tasks.later.schedule(context.time)],
      fired: (context) => note(context, "trigger"),
    }),
    tasks: { later: { run: (context) => note(context, "task") } },
    ...Object.fromEntries(HOOKS.map((hook) => [hook, (context) => note(context, hook)])),
  });
  const chain = chainWith([diary], [], register.trigger("t", ALICE, [send("diary", "fired")]));
  expect(chain.entries()).toEqual({});
  const { receipts } = chain.block([
    [ALICE, execute("t"), send("diary", "write")],
    [BOB, send("diary", "nothing")],
  ]);
  expect(chain.entries()["diary/lines"].join(" ")).toBe(
    "beforeBlock beforeTransaction instruction afterTransaction task trigger afterBlock",
  );
  expect(receipts.map(({ subject }) => (subject.kind === "Trigger" ? subject.value : subject.kind))).toEqual([
    "Transaction",
    "Transaction",
    "Block",
    "diary/later",
    "t",
  ]);
});

test("modules take their turns by name, whichever was installed first", () => {
  const make = (name) =>
    module(name, { events: { ran: z.null() }, beforeTransaction: ({ emit }) => emit("ran", null) });
  expect(emitted(chainWith([make("zed"), make("abe")]).must(BOB, log())).map((event) => event.module)).toEqual([
    "abe",
    "zed",
  ]);
});

describe("transaction hooks", () => {
  const TOLL = moduleAccount("toll");
  const toll = module("toll", {
    stores,
    beforeTransaction: ({ asCaller, caller }) => asCaller(pay(roses(caller), 1, TOLL)),
    afterTransaction(context, { movements }) {
      if (movements.some(({ to }) => to === DINAH)) reject("nothing for Dinah");
      for (const { from, to, amount } of movements) note(context, `${from} ${to} ${amount}`);
    },
  });

  test("can charge a fee, and see each movement", () => {
    const chain = chainWith([toll]);
    chain.must(ALICE, burn(2, roses(ALICE)), mint(3, roses(BOB)), burn(13, roses(BOB)), pay(roses(ALICE), 4, BOB));
    expect(chain.entries()["toll/lines"]).toEqual([
      `${ALICE} ${TOLL} 1`,
      `${ALICE} null 2`,
      `null ${BOB} 3`,
      `${BOB} null 13`,
      `${ALICE} ${BOB} 4`,
    ]);
  });

  test("reject the transaction when they fail, and blame none of its instructions", () => {
    const chain = chainWith([toll]);
    expect(chain.try(DINAH, log())).toBe("Find.Asset");
    expect(chain.try(BOB, pay(roses(BOB), 1, DINAH))).toBe("toll/afterTransaction: nothing for Dinah");
    expect([chain.last.failedInstructions.size, chain.balance(roses(BOB))]).toEqual([0, "10"]);
  });

  const broken = module("gate", { beforeTransaction: () => null.field });
  const mended = module("gate", { version: "1.0.1" });
  const BROKEN = "gate/beforeTransaction: it threw an exception, which is in the peer's log";

  test("cannot stop their own repair, and nothing else slips through with it", () => {
    const chain = chainWith([broken], [mended]);
    expect([chain.try(ALICE, log()), chain.try(ALICE, chain.install(mended), log())]).toEqual([BROKEN, BROKEN]);
    expect([chain.try(ALICE, chain.install(mended)), chain.try(ALICE, log())]).toEqual(["ok", "ok"]);
  });

  test("nor a repair that a multisig account makes", () => {
    const board = accountOf("board");
    const chain = chainWith(
      [broken],
      [mended],
      transfer("Domain", ALICE, "wonderland", GENESIS),
      multisig.register(board, { [BOB]: 1, [DINAH]: 1 }, 2),
      grant(token("CanUpgradeExecutor"), board),
    );
    const repair = [chain.install(mended)];
    expect(chain.try(BOB, multisig.propose(board, [...repair, log()]))).toBe(BROKEN);
    chain.must(BOB, multisig.propose(board, repair));
    chain.must(DINAH, multisig.approve(board, repair));
    expect(chain.try(ALICE, log())).toBe("ok");
  });
});

describe.each(["beforeBlock", "afterBlock"])("%s", (hook) => {
  const make = (name, end) =>
    module(name, {
      stores,
      events: { ran: z.int() },
      [hook](context) {
        note(context, "ran");
        end(context);
      },
    });

  test.each([
    ["throws", () => null.field, /it threw an exception/],
    ["rejects", () => reject("no"), /no$/],
    ["works for ever", ({ stores }) => times(1e6, () => stores.lines.get()), /too complex/i],
    ["acts as a caller", ({ asCaller }) => asCaller(log()), /cannot act as the caller here/],
  ])("that %s loses its own work, and the block goes on", (_, end, reason) => {
    const chain = chainWith([make("bad", end), make("good", () => undefined)]);
    chain.must(BOB, pay(roses(BOB), 1, DINAH));
    expect([chain.entries(), chain.balance(roses(DINAH))]).toEqual([{ "good/lines": ["ran"] }, "1"]);
    expect(
      triggerRuns(chain.last).map(({ subject, rejection }) => [subject.value, describeRejection(rejection)]),
    ).toEqual([[`bad/${hook}`, expect.stringMatching(reason)]]);
  });

  test("has a receipt for its events, after those of the transactions", () => {
    const chain = chainWith([make("clock", ({ emit, height }) => emit("ran", height))]);
    const { receipts } = chain.block([[BOB, log()]]);
    expect(receipts.map((receipt) => emitted(receipt).map(({ data }) => data))).toEqual([[], [], [2]]);
  });
});

test("what afterBlock issues sets off triggers in the next block", () => {
  const DRIP = moduleAccount("drip");
  const drip = module("drip", {
    afterBlock: ({ asSelf, height }) => void (height === 2 && asSelf(pay(roses(DRIP), 1, DINAH))),
  });
  const watcher = register.trigger("t", ALICE, [], { filter: on.data("Asset", ["Added"], roses(DINAH)) });
  const chain = chainWith([drip], [], mint(1, roses(DRIP)), watcher);
  expect([ranTriggers(chain.block()), ranTriggers(chain.block())]).toEqual([["drip/afterBlock"], ["t"]]);
});

describe("tasks", () => {
  const params = z.object({ at: z.int(), ids: z.array(z.int()) });
  const each = (verb) => ({
    params,
    allow: "anyone",
    run({ tasks }, { at, ids }) {
      for (const id of ids) tasks.ring[verb](at, id);
    },
  });
  const alarm = module("alarm", {
    stores: { rung: { key: z.int(), value: z.int() } },
    instructions: { set: each("schedule"), unset: each("cancel") },
    tasks: {
      ring: {
        params: z.int(),
        run({ stores, time }, id) {
          stores.rung.set(id, time);
          if (id < 0) reject("cracked");
        },
      },
    },
  });

  test("call for a block at their time, and run once in it, however they end", () => {
    const chain = chainWith([alarm]);
    const at = Number(chain.time) + 1000;
    chain.must(BOB, send("alarm", "set", { at, ids: [-1, 1, 2] }), send("alarm", "unset", { at, ids: [2] }));
    expect(chain.ledger.nextTriggerTime(chain.time)).toBe(BigInt(at));
    expect(ranTriggers(chain.block([], BigInt(at) - chain.time - 1n))).toEqual([]);
    expect(triggerRuns(chain.block([], 1n)).map(outcome)).toEqual(["alarm/ring: cracked", "ok"]);
    expect([chain.entries(), chain.ledger.nextTriggerTime(chain.time)]).toEqual([{ "alarm/rung 1": at }, undefined]);
  });

  test("wait for the next block when one is full", () => {
    const chain = chainWith([alarm]);
    chain.must(BOB, send("alarm", "set", { at: 0, ids: times(1030, (id) => id) }));
    expect([triggerRuns(chain.last).length, chain.ledger.nextTriggerTime(chain.time)]).toEqual([1024, chain.time + 1n]);
    expect(triggerRuns(chain.block())).toHaveLength(6);
  });
});
