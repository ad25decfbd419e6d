import fc from "fast-check";
import { KeyPair, moduleInstruction as send } from "hifumi/data-model";
import { amounts, types, z } from "hifumi/module";
import { expect, test } from "vitest";
import { ALICE, BOB, times } from "../ledger/chain.js";
import { chainWith, module, open } from "./ledger.js";

const STORES = {
  count: { value: z.int().default(7) },
  note: { value: z.string() },
  purses: { key: types.account, value: z.object({ amount: types.amount, tags: z.array(z.string()) }) },
  pairs: { key: z.tuple([z.string(), z.int()]), value: z.int() },
  names: { key: z.string().min(1), value: z.unknown() },
  blob: {
    value: z.codec(z.hex(), z.instanceof(Uint8Array), {
      decode: z.util.hexToUint8Array,
      encode: z.util.uint8ArrayToHex,
    }),
  },
};

/** A chain, and a way to run any code as an instruction of its module. */
function workbench() {
  let [work, result] = [];
  const act = (context) => {
    result = work(context);
  };
  const chain = chainWith([module("box", { stores: STORES, instructions: open({ act }) })]);
  const attempt = (code) => {
    work = code;
    return chain.try(ALICE, send("box", "act"));
  };
  const run = (code) => {
    expect(attempt(code)).toBe("ok");
    return result;
  };
  return { chain, attempt, run };
}

test("a store of one value has its default until it is set, and again once it is deleted", () => {
  const { chain, run } = workbench();
  const both = ({ stores }) => [stores.count.get(), stores.note.get()];
  expect(run(both)).toEqual([7, undefined]);
  run(({ stores }) => [stores.count.set(0), stores.note.set("")]);
  expect(run(both)).toEqual([0, ""]);
  run(({ stores }) => [stores.count.delete(), stores.note.delete()]);
  expect([run(both), chain.entries()]).toEqual([[7, undefined], {}]);
});

test("values come back as their schemas make them, and an id has one spelling", () => {
  const { chain, run } = workbench();
  const lower = BOB.replace(/^[^@]+/, (key) => key.toLowerCase());
  run(({ stores }) => {
    stores.purses.set(lower, { tags: ["é"], amount: amounts.of("1.50") });
    stores.blob.set(Uint8Array.of(1, 255));
  });
  expect(chain.entries()).toEqual({ "box/blob": "01ff", [`box/purses "${BOB}"`]: { amount: "1.50", tags: ["é"] } });
  expect(run(({ stores }) => [stores.purses.range(), stores.purses.has(ALICE), stores.blob.get()])).toEqual([
    [{ key: BOB, value: { amount: amounts.of("1.50"), tags: ["é"] } }],
    false,
    Uint8Array.of(1, 255),
  ]);
});

test("changing a value in place fails, and changing one after it was set does nothing", () => {
  const { chain, attempt, run } = workbench();
  run(({ stores }) => {
    const tags = ["a"];
    stores.purses.set(BOB, { amount: amounts.of(1), tags });
    tags.push("b");
  });
  expect(attempt(({ stores }) => stores.purses.get(BOB).tags.push("c"))).toMatch(/threw an exception/);
  expect(Object.values(chain.entries())).toEqual([{ amount: "1", tags: ["a"] }]);
});

test.each([
  [({ count }) => count.set(1.5), "stores.count.value: expected int"],
  [
    ({ purses }) => purses.set(BOB, { amount: amounts.of(1), tags: [1] }),
    "stores.purses.value.tags[0]: expected string",
  ],
  [({ pairs }) => pairs.get(["a", "1"]), "stores.pairs.key[1]: expected number"],
  [({ names }) => names.set("\ud800", 1), "stores.names.key: expected text or a whole number"],
  [({ names }) => names.set("x".repeat(4096), 1), "stores.names.key: it is over the limit of 4096 bytes"],
  [({ names }) => names.set("x", { a: Number.NaN }), expect.stringMatching(/stores\.names\.value\.a: .*JSON value/)],
  [({ note }) => note.set("é".repeat(1 << 19)), "stores.note.value: it is over the limit of 1048576 bytes"],
  [({ names }) => names.range({ limit: -1 }), "stores.names: a limit is a whole number"],
])("a bad use of a store rejects the transaction, even if it is caught: %#", (use, reason) => {
  const { chain, attempt } = workbench();
  const outcome = attempt(({ stores }) => {
    stores.note.set("kept?");
    try {
      use(stores);
    } catch {
      // The failure must stand.
    }
  });
  expect([outcome.replace("box/act: ", ""), chain.entries()]).toEqual([reason, {}]);
});

test("a bound need not be a key that the schema allows", () => {
  const { run } = workbench();
  run(({ stores }) => ["b", "a", "ab"].map((name) => stores.names.set(name, null)));
  expect(run(({ stores }) => stores.names.range({ from: "", before: "b" }).map(({ key }) => key))).toEqual(["a", "ab"]);
});

const comparePart = (a, b) => (typeof a === "string" ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b);
const compare = (a, b) =>
  a.map((part, at) => (at < b.length ? comparePart(part, b[at]) : 1)).find((order) => order !== 0) ??
  a.length - b.length;

test("ranges agree with a sorted list, over committed entries and the transaction's own", () => {
  const text = fc.constantFrom("", "\0", "\x01", "a", "a\0", "ab", "b", "\uffff", "😀");
  const key = fc.tuple(
    text,
    fc.constantFrom(Number.MIN_SAFE_INTEGER, -256, -1, 0, 1, 255, 256, Number.MAX_SAFE_INTEGER),
  );
  const bound = fc.oneof(key, fc.tuple(text));
  const changes = fc.array(fc.tuple(key, fc.option(fc.nat(9), { freq: 3 })), { maxLength: 30, size: "max" });
  const range = fc.record(
    { prefix: fc.tuple(text), from: bound, after: key, before: bound, limit: fc.nat(6) },
    { requiredKeys: [] },
  );
  const { run } = workbench();
  const model = new Map();
  const property = fc.property(changes, fc.array(range, { minLength: 10 }), (changes, ranges) => {
    const found = run(({ stores: { pairs } }) => {
      for (const [key, value] of changes) value === null ? pairs.delete(key) : pairs.set(key, value);
      return ranges.map((one) => pairs.range(one));
    });
    for (const [key, value] of changes) model.set(JSON.stringify(key), { key, value });
    const sorted = [...model.values()].filter(({ value }) => value !== null).sort((a, b) => compare(a.key, b.key));
    const select = ({ prefix, from, after, before, limit }) =>
      sorted
        .filter(({ key }) => (!prefix || key[0] === prefix[0]) && (!from || compare(key, from) >= 0))
        .filter(({ key }) => (!after || compare(key, after) > 0) && (!before || compare(key, before) < 0))
        .slice(0, limit);
    expect(found).toEqual(ranges.map(select));
  });
  fc.assert(property, { seed: 9, numRuns: 60 });
});

test("stores and modules whose names begin alike keep apart", () => {
  const store = { key: z.string(), value: z.string() };
  const make = (name) =>
    module(name, {
      stores: { b: store, bc: store },
      instructions: open({
        fill: ({ stores }) => void [stores.b.set("c", `${name} b`), stores.bc.set("", `${name} bc`)],
      }),
      endpoints: { list: { result: z.unknown(), run: ({ stores }) => stores.b.range() } },
    });
  const chain = chainWith([make("a"), make("ab")]);
  chain.must(BOB, send("a", "fill"), send("ab", "fill"));
  expect([chain.ask("a", "list"), Object.keys(chain.entries()).length]).toEqual([[{ key: "c", value: "a b" }], 4]);
});

test("the accounts in keys are paid for, as those in values are", () => {
  const { run, attempt } = workbench();
  const ids = times(
    200,
    (n) => `${KeyPair.fromSeed(new Uint8Array(32).fill(n + 1), "bls_normal").publicKey}@wonderland`,
  );
  const store = (c, ids) => ids.map((id) => c.stores.purses.set(id, { amount: amounts.of(1), tags: [] }));
  expect(attempt((c) => store(c, ids))).toBe("TooComplex");
  for (const half of [ids.slice(0, 100), ids.slice(100)]) run((c) => store(c, half));
  expect([100, 200].map((limit) => attempt((c) => c.stores.purses.range({ limit })))).toEqual(["ok", "TooComplex"]);
});
