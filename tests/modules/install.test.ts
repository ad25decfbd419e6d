import { installModule, moduleAccount, moduleInstruction as send } from "hifumi/data-model";
import { reject, types, z } from "hifumi/module";
import { describe, expect, test } from "vitest";
import { MissingModule } from "../../peer/ledger/modules/code.js";
import { execute, mint, register } from "../ledger/build.js";
import { ALICE, BOB, GENESIS, outcome, roses, times, triggerRuns } from "../ledger/chain.js";
import { send as call, contract, ignore } from "../ledger/wasm/modules.js";
import hello from "./hello.js";
import { chainWith, codeOf, emitted, module, open } from "./ledger.js";

describe("genesis state", () => {
  const bank = module("bank", {
    stores: { terms: { value: z.object({ rate: z.int(), by: types.account }) } },
    genesis: {
      params: z.object({ rate: z.int().default(3) }),
      run({ stores, caller, asCaller, self }, { rate }) {
        stores.terms.set({ rate, by: caller });
        asCaller(mint(5, roses(self)));
      },
    },
    instructions: { close: { allow: () => false, run() {} } },
  });
  const made = (chain) => [chain.entries()["bank/terms"], chain.balance(roses(moduleAccount("bank")))];

  test("is made in genesis, which may also send any instruction", () => {
    expect(made(chainWith([bank], [], send("bank", "close")))).toEqual([{ rate: 3, by: GENESIS }, "5"]);
  });

  test("is made when a module joins later, from parameters that must fit, and not again", () => {
    const next = { ...bank, version: "1.0.1" };
    const chain = chainWith([], [bank, next]);
    expect(chain.try(ALICE, chain.install(bank, { rate: "high" }))).toBe("bank/genesis: params.rate: expected number");
    expect([chain.ledger.modules, chain.get("accounts", moduleAccount("bank"))]).toEqual([[], undefined]);
    chain.must(ALICE, chain.install(bank, { rate: 4 }), chain.install(next));
    expect(made(chain)).toEqual([{ rate: 4, by: ALICE }, "5"]);
  });
});

describe("installing", () => {
  test("needs CanUpgradeExecutor, pins the code, and holds from the next instruction on", () => {
    const chain = chainWith([], [hello]);
    const { pin } = codeOf(hello);
    expect(chain.try(BOB, chain.install(hello))).toBe("Can't install a module without CanUpgradeExecutor");
    const receipt = chain.must(ALICE, chain.install(hello), send("hello", "create", { message: "hi" }));
    expect(emitted(receipt)[0]).toMatchObject({ module: "system", name: "installed", data: { name: "hello" } });
    expect(chain.ledger.modules).toEqual([pin]);
  });

  test("is for transactions alone, since only they can be left out of a block", () => {
    const install = installModule(codeOf(hello).pin);
    const chain = chainWith([module("sly", { instructions: open({ act: ({ asCaller }) => asCaller(install) }) })]);
    chain.must(ALICE, register.trigger("t", ALICE, [install]), execute("t"));
    const reasons = [outcome(triggerRuns(chain.last)[0]), chain.try(ALICE, send("sly", "act"))];
    expect(reasons).toEqual(times(2, () => "Only a transaction can install a module, and not a trigger or a module"));
  });

  test.each([
    ["directly", (install) => install],
    ["from a contract that ignores failures", (install) => contract(ignore(call(install)))],
  ])("code that the peer lacks, %s, has no result at all", (_, wrap) => {
    const chain = chainWith([]);
    expect(chain.try(BOB, chain.install(hello))).toMatch(/without CanUpgradeExecutor/);
    expect(() => chain.send(ALICE, wrap(chain.install(hello)))).toThrow(MissingModule);
  });

  test("stops at the limit", () => {
    const all = times(65, (n) => module(`m${n}`, {}));
    const chain = chainWith(all.slice(1), [all[0]]);
    expect(chain.try(ALICE, chain.install(all[0]))).toBe("The limit is 64 modules, and this would make 65");
  });
});

describe("upgrading", () => {
  const notes = (version, members) => module("notes", { version, ...members });
  const OLD = { key: z.int(), value: z.string() };
  const v1 = notes("1.9.0", {
    stores: { texts: OLD },
    instructions: {
      write: {
        params: z.object({ count: z.int(), from: z.int().default(0) }),
        allow: "anyone",
        run: ({ stores }, { count, from }) => void times(count, (n) => stores.texts.set(from + n, `note ${n}`)),
      },
    },
  });
  const successor = (version, end = () => undefined) =>
    notes(version, {
      stores: { texts: { key: z.int(), value: z.object({ text: z.string(), from: z.string() }) } },
      endpoints: { list: { result: z.unknown(), run: ({ stores }) => stores.texts.range({ limit: 2 }) } },
      migrate(context, from) {
        for (const { key, value } of context.oldStore("texts", OLD).range())
          context.stores.texts.set(key, { text: value, from });
        end(context);
      },
    });
  const v2 = successor("1.10.0");
  const write = (count, from?) => send("notes", "write", { count, from });

  test("migrates the store, and takes effect within the block", () => {
    const chain = chainWith([v1], [v2]);
    const { receipts } = chain.block([
      [BOB, write(2)],
      [BOB, chain.install(v2)],
      [ALICE, chain.install(v2)],
      [BOB, write(1)],
    ]);
    expect(receipts.slice(0, 4).map(outcome)).toEqual([
      "ok",
      "Can't install a module without CanUpgradeExecutor",
      "ok",
      'instruction: module notes has no instruction "write"',
    ]);
    expect(chain.ask("notes", "list")).toEqual(
      times(2, (key) => ({ key, value: { text: `note ${key}`, from: "1.9.0" } })),
    );
  });

  test("needs a later version", () => {
    const chain = chainWith([v2], [v1]);
    const reasons = [v1, v2].map((one) => chain.try(ALICE, chain.install(one)));
    expect(reasons).toEqual(times(2, () => "Module notes is at version 1.10.0, so an upgrade needs a later one"));
  });

  test.each([
    [() => reject("not yet"), "notes/migrate: not yet"],
    [() => null.field, "notes/migrate: it threw an exception, which is in the peer's log"],
    [({ asCaller }) => asCaller(mint(1, roses(BOB))), "notes/migrate: it cannot act as the caller here"],
  ])("changes nothing if the migration fails: %#", (end, reason) => {
    const failing = successor("2.0.0", end);
    const chain = chainWith([v1], [failing], write(2));
    const { receipts, diff } = chain.block([
      [ALICE, chain.install(failing)],
      [BOB, write(2)],
    ]);
    expect([receipts.slice(0, 2).map(outcome), diff]).toEqual([[reason, "ok"], []]);
    expect(chain.ledger.modules).toEqual([codeOf(v1).pin]);
  });

  test("takes no parameters, which only a module's genesis would get", () => {
    const chain = chainWith([v1], [v2]);
    expect(chain.try(ALICE, chain.install(v2, { fee: 2 }))).toBe("notes/migrate: params: it takes none");
  });

  test("has room for 10,000 short entries", () => {
    const chain = chainWith([v1], [v2], write(10_000));
    chain.checksCold = false;
    chain.must(ALICE, chain.install(v2));
    expect(chain.entries()["notes/texts 9999"]).toEqual({ text: "note 9999", from: "1.9.0" });
  });

  test("names an entry's fault if a changed schema was not migrated", () => {
    const forgetful = { ...v2, migrate: undefined };
    const chain = chainWith([v1], [forgetful], write(1));
    chain.must(ALICE, chain.install(forgetful));
    expect(chain.ask("notes", "list").message).toBe("notes/list: stores.texts.value: expected object");
  });
});
