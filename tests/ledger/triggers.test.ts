import { BUILTIN_EXECUTOR, Json } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { createLedger } from "../../peer/ledger/index.js";
import { MAX_TRIGGER_RUNS_PER_BLOCK, MAX_TRIGGERS_PER_TOPIC, MAX_WAITING_RUNS } from "../../peer/ledger/limits.js";
import {
  execute,
  grant,
  isi,
  log,
  mint,
  multisig,
  on,
  pay,
  register,
  repetitions,
  setKey,
  token,
  unregister,
  upgrade,
} from "./build.js";
import {
  ALICE,
  BOB,
  CAROL,
  details,
  kinds,
  NOBODY,
  outcome,
  ranTriggers,
  roses,
  start,
  times,
  triggerRuns,
} from "./chain.js";

const MINT = [mint(1, roses(ALICE))];
const job = (options, id = "job", instructions = MINT) => register.trigger(id, ALICE, instructions, options);

test("a block has receipts for its transactions, then for itself, then for each run", () => {
  const chain = start(job());
  const since_ms = chain.time;
  const { receipts } = chain.block(
    [
      [ALICE, execute("job")],
      [BOB, log()],
    ],
    25n,
  );
  expect(receipts.map(({ subject }) => subject.kind)).toEqual(["Transaction", "Transaction", "Block", "Trigger"]);
  expect(details(receipts[2])).toEqual([{ interval: { since_ms, length_ms: 25n } }]);
  expect(kinds(receipts[3])).toEqual(["AssetDefinition.TotalQuantityChanged", "Asset.Added", "TriggerCompleted"]);
  expect(details(receipts[3]).at(-1)).toEqual({ trigger_id: "job", outcome: { kind: "Success" } });
});

test("runs go in order: leftovers, this block's matches, then time, with ties by id", () => {
  const chain = start(job({}, "first", [execute("z"), execute("y")]), job({}, "z", []), job({}, "y", []));
  expect(ranTriggers(chain.block([[ALICE, execute("first")]]))).toEqual(["first"]);
  chain.must(
    ALICE,
    job({ filter: on.preCommit }, "t2", []),
    job({ filter: on.schedule(chain.time + 1n) }, "t1", []),
    job({ filter: on.data("Account", ["MetadataInserted"], BOB) }, "d2", []),
    job({ filter: on.data("Domain", ["AnyAccount"]) }, "d3", []),
    job({ filter: on.data("Account", ["MetadataInserted"]) }, "d1", []),
    job({ filter: on.data("Account", ["Created"]) }, "other-kind", []),
    job({ filter: on.data("Domain", ["AnyAccount"], "garden") }, "other-id", []),
    setKey("Account", BOB),
  );
  expect(ranTriggers(chain.last)).toEqual(["z", "y", "d1", "d2", "d3", "t1", "t2"]);
});

test("a trigger matches its own creation, and NFT events; it keeps its metadata", () => {
  const chain = start();
  chain.must(
    ALICE,
    job({ filter: on.anyData, repeats: 1 }, "self", []),
    job({ filter: on.data("Nft", ["Created"]), metadata: { a: 1 } }),
    register.nft("x$wonderland"),
  );
  expect(ranTriggers(chain.last)).toEqual(["self", "job"]);
  expect(chain.get("triggers", "job").action.metadata).toEqual(new Map([["a", Json.of(1)]]));
});

test("a rejected transaction sets nothing off", () => {
  const chain = start(job({ filter: on.data("Asset", ["Added"]) }), job({}, "call"));
  chain.send(ALICE, MINT, execute("call"), unregister("Domain", "nowhere"));
  expect([...ranTriggers(chain.last), ...ranTriggers(chain.block())]).toEqual([]);
});

test.each([
  ["mint", mint(1, roses(BOB))],
  ["take money", pay(roses(ALICE), 1, BOB)],
  ["upgrade", upgrade(BUILTIN_EXECUTOR)],
  ["grant", grant(token("CanManagePeers"), BOB)],
  ["run an unknown custom instruction", isi({ Custom: { payload: 1 } })],
])("a trigger cannot %s beyond its authority's rights, even in block 1", (_, instruction) => {
  const chain = start(register.trigger("job", BOB, [instruction], { filter: on.preCommit }));
  for (const execution of [chain.last, chain.block()]) {
    expect(details(triggerRuns(execution)[0])[0].outcome.value).toMatch(/^Operation is not permitted: /);
  }
  expect(chain.last.diff).toEqual([]);
});

test("a trigger can run a multisig instruction", () => {
  const chain = start(job({}, "job", [multisig.register(NOBODY, { [BOB]: 1 }, 1)]));
  chain.must(ALICE, execute("job"));
  expect(chain.get("accounts", NOBODY).id).toBe(NOBODY);
});

test("a failed run is undone, costs no repeat, is not retried and spares the others", () => {
  const chain = start(job({ repeats: 1 }, "bad", [...MINT, log(), unregister("Domain", "nowhere")]), job());
  chain.must(ALICE, execute("bad"), execute("job"));
  const [bad, good] = triggerRuns(chain.last);
  expect([outcome(bad), outcome(good), chain.last.logs]).toEqual(["Find.Domain", "ok", []]);
  expect(details(bad)).toEqual([{ trigger_id: "bad", outcome: { kind: "Failure", value: "Entity missing" } }]);
  expect([chain.total(), chain.get("triggers", "bad").action.repeats.value, ranTriggers(chain.block())]).toEqual([
    "111",
    1,
    [],
  ]);
});

test("a call runs a trigger only if the filter matches it", () => {
  const chain = start(
    job({ filter: { ExecuteTrigger: { authority: BOB } } }),
    [BOB, CAROL].map((id) => grant(token("CanExecuteTrigger", { trigger: "job" }), id)),
  );
  const call = (caller) => [chain.try(caller, execute("job")), ranTriggers(chain.last)];
  expect([BOB, ALICE, CAROL].map(call)).toEqual([
    ["ok", ["job"]],
    ["ok", []],
    ["Trigger can't be executed manually", []],
  ]);
});

test("a trigger that calls itself runs once a block, and causes no block", () => {
  const chain = start(job({}, "job", [execute("job")]));
  expect([chain.block([[ALICE, execute("job")]]), chain.block(), chain.block()].map(ranTriggers)).toEqual([
    ["job"],
    ["job"],
    ["job"],
  ]);
  expect(chain.ledger.nextTriggerTime(chain.time)).toBeUndefined();
});

describe("repeats", () => {
  test("are counted after each run, and the spent trigger goes with its tokens", () => {
    const right = token("CanExecuteTrigger", { trigger: "job" });
    const chain = start(job({ repeats: 2 }), grant(right, BOB), register.role("callers", BOB, [right]));
    chain.must(
      BOB,
      times(5, () => execute("job")),
    );
    expect([chain.total(), chain.get("triggers", "job")]).toEqual(["112", undefined]);
    chain.must(ALICE, job());
    expect(ranTriggers(chain.last)).toEqual([]);
    expect(chain.try(BOB, execute("job"))).toBe("Can't execute trigger owned by another account");
  });

  test("of zero last until the end of the block", () => {
    const chain = start(job({ repeats: 1 }));
    chain.block([
      [ALICE, repetitions("Burn", 1, "job"), execute("job")],
      [ALICE, repetitions("Mint", 1, "job")],
    ]);
    expect([ranTriggers(chain.last), chain.get("triggers", "job").action.repeats.value]).toEqual([[], 1]);
    chain.must(ALICE, repetitions("Burn", 1, "job"));
    expect(chain.all("triggers")).toEqual([]);
  });

  test("can be topped up by the trigger itself, and are not taken from its successor", () => {
    const chain = start(
      job({ repeats: 1 }, "topped", [repetitions("Mint", 1, "topped")]),
      job({ repeats: 1 }, "replaced", [unregister("Trigger", "replaced"), job({ repeats: 1 }, "replaced")]),
    );
    chain.must(ALICE, execute("topped"), execute("replaced"));
    expect(chain.all("triggers").map(({ action }) => action.repeats.value)).toEqual([1, 1]);
  });

  test("a spent trigger with very many tokens is removed over several blocks", () => {
    const right = token("CanExecuteTrigger", { trigger: "job" });
    const chain = start(
      job({ repeats: 1 }),
      times(2500, (i) => register.role(`r${i}`, BOB, [right])),
    );
    chain.must(ALICE, execute("job"));
    expect(chain.get("triggers", "job").action.repeats.value).toBe(0);
    expect(times(3, () => ranTriggers(chain.block([[ALICE, execute("job")]]))).flat()).toEqual([]);
    expect([chain.all("triggers"), chain.all("rolePermissions")]).toEqual([[], []]);
  });
});

test("a match does not pass to a new trigger of the same id", () => {
  const chain = start(job());
  chain.block([
    [ALICE, execute("job")],
    [ALICE, execute("job"), unregister("Trigger", "job"), job()],
  ]);
  expect([ranTriggers(chain.last), ranTriggers(chain.block())]).toEqual([[], []]);
});

describe("schedules", () => {
  test("fire once for each instant before the block's time, and say when that is", () => {
    const chain = start(job({ filter: on.preCommit }, "every-block", []));
    expect(chain.ledger.nextTriggerTime(chain.time)).toBeUndefined();
    const first = chain.time + 100n;
    chain.must(ALICE, job({ filter: on.schedule(first, 50), repeats: 4 }));
    const runsAt = (time) => ranTriggers(chain.block([], time - chain.time)).filter((id) => id === "job").length;
    expect(chain.ledger.nextTriggerTime(chain.time)).toBe(first + 1n);
    expect([runsAt(first), runsAt(first + 1n), runsAt(first + 101n)]).toEqual([0, 1, 2]);
    expect(chain.ledger.nextTriggerTime(chain.time)).toBe(first + 151n);
    expect(runsAt(first + 10_000n)).toBe(1);
    expect(chain.ledger.nextTriggerTime(chain.time)).toBeUndefined();
  });

  test("stop causing blocks once they are removed, have failed their one instant, or reach the end of time", () => {
    const chain = start();
    const soon = chain.time + 15n;
    chain.must(
      ALICE,
      job({ filter: on.schedule(soon) }, "fails", [execute("none")]),
      job({ filter: on.schedule(soon, 2n ** 64n - 1n) }),
      job({ filter: on.schedule(soon, 1) }, "removed"),
    );
    chain.must(ALICE, unregister("Trigger", "removed"));
    expect([ranTriggers(chain.last), chain.ledger.nextTriggerTime(chain.time)]).toEqual([["fails", "job"], undefined]);
  });

  test("may not start before the previous block, unless that block overtook the transaction", () => {
    const chain = start();
    const attempt = (earlyMs, ageMs) => {
      const input = chain.input([[ALICE, job({ filter: on.schedule(chain.time - earlyMs), repeats: 1 })]], 10n, ageMs);
      const execution = chain.commit(input);
      return [outcome(execution.receipts[0]), ranTriggers(execution)];
    };
    const [past, ran] = [
      ["InvalidParameter.TimeTriggerInThePast", []],
      ["ok", ["job"]],
    ];
    expect([attempt(1n, 1n), attempt(0n, 1n), attempt(5n, 12n), attempt(1003n, 12n)]).toEqual([past, ran, ran, past]);
  });
});

describe("limits", () => {
  test("a long catch-up is spread over blocks and capped, and starves no other trigger", () => {
    const chain = start(job({}, "honest"));
    chain.must(ALICE, job({ filter: on.schedule(chain.time + 10n, 1) }, "busy", []));
    const catchUp = chain.block([], 2n ** 50n);
    expect(ranTriggers(catchUp)).toHaveLength(MAX_TRIGGER_RUNS_PER_BLOCK);
    expect(catchUp.logs).toEqual([
      { level: "WARN", msg: expect.stringContaining(`"busy" has ${MAX_WAITING_RUNS} runs waiting`) },
    ]);
    chain.must(ALICE, execute("honest"));
    expect(ranTriggers(chain.block()).slice(0, 2)).toContain("honest");
  });

  test("runs that a block has no budget for are made later, and none is lost", () => {
    const chain = start(
      job(
        {},
        "job",
        times(1000, () => MINT[0]),
      ),
    );
    const counts = [
      ranTriggers(chain.block([[ALICE, times(30, () => execute("job"))]])).length,
      ranTriggers(chain.block()).length,
    ];
    expect(counts[0]).toBeLessThan(30);
    expect([counts[0] + counts[1], chain.total()]).toEqual([30, "30110"]);
  });

  test("runs that are left over cause blocks on an idle network, until none is left", () => {
    const chain = start(
      job(
        {},
        "job",
        times(1000, () => MINT[0]),
      ),
    );
    chain.must(
      ALICE,
      times(60, () => execute("job")),
    );
    for (let left = 10; left > 0 && chain.total() !== "60110"; left--) {
      expect(createLedger(chain.state).nextTriggerTime(chain.time)).toBe(chain.time + 2001n);
      expect(chain.ledger.nextTriggerTime(chain.time)).toBe(chain.time + 2001n);
      chain.block();
    }
    expect([chain.total(), chain.ledger.nextTriggerTime(chain.time)]).toEqual(["60110", undefined]);
  });

  test("matches past a block's runs are all counted, for the trigger that was there at the time", () => {
    const watching = (id) => job({ filter: on.data("Account", ["MetadataInserted"]) }, id, []);
    const chain = start(times(100, (i) => watching(`t${i}`)));
    const events = (count) => times(count, () => setKey("Account", BOB));
    chain.must(ALICE, events(200), unregister("Trigger", "t0"), watching("t0"), events(7));
    const owed = (id) =>
      ranTriggers(chain.last).filter((ran) => ran === id).length + (chain.get("waitingRuns", id)?.count ?? 0);
    expect(["t0", "t1", "t99"].map(owed)).toEqual([7, 207, 207]);
  });

  test("a trigger that multiplies its own matches stays within a block's runs", () => {
    const chain = start(
      job(
        { filter: on.data("Account", ["MetadataInserted"]) },
        "job",
        times(200, () => setKey("Account", ALICE)),
      ),
    );
    chain.must(ALICE, setKey("Account", ALICE));
    for (const execution of times(3, () => chain.block()))
      expect(ranTriggers(execution).length).toBeLessThanOrEqual(200);
    expect(chain.try(BOB, setKey("Account", BOB))).toBe("ok");
  });

  test("one topic takes only so many triggers", () => {
    const watching = (id, subject) => job({ filter: on.data("Account", ["Deleted"], subject) }, id, []);
    const chain = start(times(MAX_TRIGGERS_PER_TOPIC, (i) => watching(`t${i}`, BOB)));
    expect(chain.try(ALICE, watching("more", BOB))).toMatch(/^The limit is 512 triggers whose filters/);
    chain.must(ALICE, watching("other", CAROL), unregister("Trigger", "t0"), watching("more", BOB));
  });
});
