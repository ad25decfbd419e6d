import { disableLaw, enableLaw, moduleAccount, moduleInstruction as send } from "hifumi/data-model";
import { reject, types, z } from "hifumi/module";
import { describe, expect, test } from "vitest";
import { lawsOf } from "../../peer/ledger/modules/serve.js";
import {
  burn,
  execute,
  log,
  mint,
  multisig,
  on,
  pay,
  register,
  setKey,
  transfer,
  unregister,
} from "../ledger/build.js";
import { ALICE, accountOf, BOB, CAROL, DINAH, kinds, outcome, roses, times, triggerRuns } from "../ledger/chain.js";
import { send as call, contract, ignore, must, triggerModule, wasmTrigger } from "../ledger/wasm/modules.js";
import { chainWith, emitted, module, open } from "./ledger.js";

const COURT = moduleAccount("court");
const JOINT = accountOf("joint");
let seen = [];

const court = module("court", {
  stores: { note: { value: z.string() } },
  laws: {
    cap: {
      params: z.object({ most: types.amount }),
      check({ effects }, { most }) {
        if (effects.movements.some(({ amount }) => amount.compare(most) > 0)) reject(`at most ${most} at once`);
      },
    },
    tally: {
      state: { key: z.int(), value: z.int().default(0) },
      params: z.object({ rows: z.int().default(1) }),
      check({ state }, { rows }) {
        for (let row = 0; row < rows; row++) state.set(row, state.get(row) + 1);
      },
    },
    watch: { check: ({ domain, caller, effects }) => void seen.push({ domain, caller, ...effects }) },
    guard: {
      params: z.object({ asset: types.assetDefinition }),
      validate: ({ ledger, domain }, { asset }) =>
        void (ledger.assetDefinition(asset) ?? reject(`no ${asset} for ${domain}`)),
      check() {},
    },
    never: { check: () => reject("nothing may change") },
    crash: { check: () => null.field },
    meddle: { check: ({ stores }) => stores.note.set("x") },
    ...Object.fromEntries(times(17, (n) => [`idle${n}`, { check() {} }])),
  },
  instructions: {
    ...open({ pay: ({ asCaller }) => asCaller(pay(roses(ALICE), 6, DINAH)) }),
    later: {
      params: z.object({ amount: z.int() }),
      allow: "anyone",
      run: ({ tasks }, { amount }) => tasks.pay.schedule(0, amount),
    },
  },
  tasks: { pay: { params: z.int(), run: ({ asSelf }, amount) => asSelf(pay(roses(COURT), amount, DINAH)) } },
});

const enable = (law, params?, domain = "wonderland") => enableLaw(domain, "court", law, params);
const disable = (law, domain = "wonderland") => disableLaw(domain, "court", law);
const BREACH = 'Law court/cap of domain "wonderland": at most 5 at once';

function capped() {
  const chain = chainWith([court], [], mint(10, roses(COURT)));
  chain.must(ALICE, multisig.register(JOINT, { [BOB]: 1, [ALICE]: 1 }, 2), mint(10, roses(JOINT)));
  chain.must(ALICE, enable("cap", { most: 5 }));
  return chain;
}

/** Commits a transaction and one more block, and gives the receipt of the one run in them. */
function runAfter(chain, ...instructions) {
  chain.must(ALICE, ...instructions);
  const runs = [...triggerRuns(chain.last), ...triggerRuns(chain.block([], 2000n))];
  expect(runs).toHaveLength(1);
  return runs[0];
}

const toDinah = (amount) => pay(roses(ALICE), amount, DINAH);
const trigger = (amount, filter?) => register.trigger("t", ALICE, [toDinah(amount)], { filter, repeats: 1 });

const WAYS = {
  "an instruction": (chain, amount) => chain.send(ALICE, toDinah(amount)),
  "a called trigger": (chain, amount) => runAfter(chain, trigger(amount), execute("t")),
  "a data trigger": (chain, amount) =>
    runAfter(chain, trigger(amount, on.data("Domain", ["MetadataInserted"])), setKey("Domain", "wonderland")),
  "a time trigger": (chain, amount) => runAfter(chain, trigger(amount, on.schedule(Number(chain.time) + 1000))),
  "a WebAssembly trigger": (chain, amount) =>
    runAfter(chain, wasmTrigger("t", ALICE, triggerModule(must(call(toDinah(amount))))), execute("t")),
  "a contract that ignores failures": (chain, amount) => chain.send(ALICE, contract(ignore(call(toDinah(amount))))),
  "a multisig account": (chain, amount) => {
    const payment = [pay(roses(JOINT), amount, DINAH)];
    chain.must(BOB, multisig.propose(JOINT, payment));
    return chain.send(ALICE, multisig.approve(JOINT, payment));
  },
  "a module's task": (chain, amount) => runAfter(chain, send("court", "later", { amount })),
};

describe.each(Object.entries(WAYS))("a transfer by %s", (_, way) => {
  test("is stopped by a law, which is named", () => {
    const chain = capped();
    const receipt = way(chain, 6);
    expect([outcome(receipt), chain.balance(roses(DINAH))]).toEqual([BREACH, undefined]);
    expect(receipt.rejection.value.kind).toBe("NotPermitted");
  });

  test("passes if it keeps the law", () => {
    const chain = capped();
    expect([outcome(way(chain, 5)), chain.balance(roses(DINAH))]).toEqual(["ok", "5"]);
  });
});

test("a law binds modules, mints, burns, and the transaction that installs it", () => {
  const chain = capped();
  const attempts = [send("court", "pay"), mint(6, roses(BOB)), burn(6, roses(BOB))];
  expect(attempts.map((one) => chain.try(ALICE, one))).toEqual([BREACH, BREACH, BREACH]);
  const bare = chainWith([], [court]);
  expect(bare.try(ALICE, bare.install(court), enable("cap", { most: 5 }), toDinah(6))).toBe(BREACH);
});

test("genesis can switch a law on, and is not bound by it", () => {
  const chain = chainWith([court], [], enable("cap", { most: 5 }), toDinah(6));
  expect([chain.balance(roses(DINAH)), chain.try(ALICE, toDinah(6))]).toEqual(["6", BREACH]);
});

test("only the domain's owner switches a law, with parameters that fit", () => {
  const chain = capped();
  const NOT_OWNER = "Can't change the laws of a domain owned by another account";
  expect([
    chain.try(BOB, disable("cap")),
    chain.try(ALICE, enable("never", {}, "garden")),
    chain.try(ALICE, enable("never", {}, "nowhere")),
    chain.try(ALICE, enable("cap", { most: true })),
    chain.try(ALICE, enable("gravity")),
    chain.try(ALICE, enableLaw("wonderland", "senate", "cap")),
    chain.try(ALICE, disable("never")),
    chain.try(
      ALICE,
      times(16, (n) => enable(`idle${n}`)),
    ),
  ]).toEqual([
    NOT_OWNER,
    NOT_OWNER,
    "Find.Domain",
    'court/cap: params.most: expected a whole number, or text such as "12.50"',
    'params.law: module court has no law "gravity"',
    'params.module: no module "senate" is installed',
    'Law "court/never" is not on in domain "wonderland"',
    "The limit is 16 laws in one domain, and this would make 17",
  ]);
  const receipt = chain.must(ALICE, enable("cap", { most: "6" }), toDinah(6), disable("cap"));
  expect(emitted(receipt).map(({ name }) => name)).toEqual(["lawEnabled", "lawDisabled"]);
  expect([chain.try(ALICE, toDinah(7)), [...lawsOf(chain)]]).toEqual(["ok", []]);
});

test("a law can refuse parameters that make no sense in the ledger", () => {
  const chain = capped();
  const outcomes = ["rsoe", "rose"].map((name) => chain.try(ALICE, enable("guard", { asset: `${name}#wonderland` })));
  expect(outcomes).toEqual(["court/guard: no rsoe#wonderland for wonderland", "ok"]);
});

test("a law sees its domain's assets wherever they go, its accounts' other assets, and nothing else", () => {
  const chain = chainWith([court], [], enable("watch", {}, "garden"));
  const tulips = (id) => (id === CAROL ? `tulip##${id}` : `tulip#garden#${id}`);
  chain.must(CAROL, register.definition("tulip#garden"), mint(3, tulips(BOB)));
  const shown = (authority, ...instructions) => {
    seen = [];
    chain.must(authority, ...instructions);
    return (
      seen[0] && [
        seen[0].caller,
        seen[0].movements.map(({ definition, from, to }) => [definition, from, to]),
        kinds(seen[0]),
      ]
    );
  };
  expect(shown(ALICE, toDinah(1))).toBeUndefined();
  expect(shown(BOB, pay(tulips(BOB), 1, DINAH), pay(roses(BOB), 1, DINAH))).toEqual([
    BOB,
    [["tulip#garden", BOB, DINAH]],
    ["Asset.Created", "Asset.Removed", "Asset.Added"],
  ]);
  expect(shown(BOB, pay(roses(BOB), 1, CAROL))).toEqual([
    BOB,
    [["rose#wonderland", BOB, CAROL]],
    ["Asset.Created", "Asset.Added"],
  ]);
  expect(shown(CAROL, setKey("Domain", "garden"))).toEqual([CAROL, [], ["Domain.MetadataInserted"]]);
});

test("a law is told whose instruction each movement was, and nothing of one that was undone", () => {
  const chain = capped();
  chain.must(ALICE, enable("watch"));
  const movers = (way) => {
    seen = [];
    way();
    return seen.at(-1).movements.map(({ by }) => by);
  };
  const undone = contract([ignore(call(toDinah(1000))), must(call(toDinah(1)))]);
  expect([
    movers(() => WAYS["a multisig account"](chain, 1)),
    movers(() => WAYS["a module's task"](chain, 1)),
    movers(() => chain.must(ALICE, pay(roses(BOB), 1, DINAH))),
    movers(() => chain.must(ALICE, undone)),
  ]).toEqual([[JOINT], [COURT], [ALICE], [ALICE]]);
});

test.each([
  ["Account", BOB, ALICE, { wonderland: [`tulip#garden ${BOB} 3`, `rose#wonderland ${BOB} 10`], garden: [] }],
  ["AssetDefinition", "tulip#garden", CAROL, { wonderland: [], garden: [`tulip#garden ${BOB} 3`] }],
  ["Domain", "garden", CAROL, { wonderland: [] }],
])("the balances that go with an unregistered %s are burns to the laws of its domain alone", (kind, id, by, burns) => {
  const chain = chainWith([court], [], enable("watch"), enable("watch", {}, "garden"));
  chain.must(CAROL, register.definition("tulip#garden"), mint(3, `tulip#garden#${BOB}`));
  seen = [];
  chain.must(by, unregister(kind, id));
  const shown = ({ definition, from, amount }) => `${definition} ${from} ${amount}`;
  expect(Object.fromEntries(seen.map(({ domain, movements }) => [domain, movements.map(shown)]))).toEqual(burns);
  for (const movement of seen.flatMap(({ movements }) => movements)) expect(movement).toMatchObject({ to: null, by });
});

test.each([
  ["never", "nothing may change"],
  ["crash", "it threw an exception, which is in the peer's log"],
  ["meddle", "it cannot write to a store here"],
])("the law %s stops its domain and no other, until a multisig owner switches it off", (law, reason) => {
  const chain = capped();
  chain.must(ALICE, transfer("Domain", ALICE, "wonderland", JOINT));
  for (const step of [enable(law), disable(law)]) {
    chain.must(BOB, multisig.propose(JOINT, [step]));
    const before = chain.try(ALICE, toDinah(1));
    expect(before).toBe(
      step.value.payload.text.includes("enableLaw") ? "ok" : `Law court/${law} of domain "wonderland": ${reason}`,
    );
    chain.must(CAROL, setKey("Domain", "garden"), log());
    chain.must(ALICE, multisig.approve(JOINT, [step]));
  }
  expect(chain.try(ALICE, toDinah(1))).toBe("ok");
});

describe("a law's state", () => {
  const counts = (chain) => Object.values(chain.entries());

  test("is kept for each domain, through new parameters, and is undone with the transaction", () => {
    const chain = chainWith([court], [], enable("tally"), enable("tally", {}, "garden"), enable("cap", { most: 5 }));
    chain.must(ALICE, pay(roses(ALICE), 1, CAROL));
    chain.must(ALICE, enable("tally", { rows: 2 }), toDinah(1));
    expect([chain.try(ALICE, toDinah(6)), counts(chain)]).toEqual([BREACH, [1, 2, 1]]);
  });

  test("is gone at once when the law is switched off, and its rows within a few blocks", () => {
    const chain = chainWith([court], [], enable("tally", { rows: 1500 }));
    chain.must(ALICE, toDinah(1));
    chain.must(ALICE, disable("tally"), enable("tally"), toDinah(1));
    expect(counts(chain).length).toBeGreaterThan(1);
    chain.block();
    expect(counts(chain)).toEqual([1]);
  });

  test("goes with its domain, as the law does", () => {
    const chain = chainWith([court], [], enable("tally", {}, "garden"));
    chain.must(CAROL, setKey("Domain", "garden"));
    chain.must(CAROL, unregister("Domain", "garden"));
    expect([counts(chain), [...lawsOf(chain)]]).toEqual([[], []]);
  });
});
