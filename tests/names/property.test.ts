import fc from "fast-check";
import { names, register, TransactionError, unregister } from "hifumi/client";
import { expect, test } from "vitest";
import { GRACE, HOUR, namesLedger } from "./ledger.js";

// The first two look alike.
const NAMES = ["bill", "b1ll", "pat"].map((label) => `${label}@wonderland`);

const KINDS = [
  "register",
  "register",
  "renew",
  "transfer",
  "transfer",
  "release",
  "unregister",
  "return",
  "wait",
  "wait",
];
const step = fc.record({
  kind: fc.constantFrom(...KINDS),
  name: fc.constantFrom(...NAMES),
  target: fc.nat(2),
  span: fc.constantFrom(HOUR, GRACE / 2, GRACE + HOUR),
  isEndless: fc.boolean(),
});

test("lookups agree both ways, and a name moves only by its holder or after its grace period", async () => {
  const seen = new Set();
  const property = fc.asyncProperty(fc.array(step, { minLength: 50, maxLength: 50 }), async (steps) => {
    const { ledger, endpoints, as, get, alice, rabbit, hatter, queen } = await namesLedger();
    const accounts = [rabbit, hatter, queen];
    const last = new Map();
    for (const { kind, name, target, span, isEndless } of steps) {
      const to = accounts[target];
      const holder = (await get(name))?.account ?? to;
      const act = {
        register: () => as(alice, names.register(name, { to, termMs: isEndless ? null : span })),
        renew: () => as(holder, names.renew(name)),
        transfer: () => as(holder, names.transfer(name, { to })),
        release: () => as(alice, names.release(name)),
        unregister: () => as(alice, unregister.account(to)),
        return: () => as(alice, register.account(to)),
        wait: () => ledger.advance(span),
      }[kind];
      await act().then(
        () => seen.add(kind),
        (error) => expect(error).toBeInstanceOf(TransactionError),
      );

      const forward = (await endpoints.resolve({ names: NAMES })).accounts;
      const backward = (await endpoints.reverse({ accounts })).names;
      const byName = NAMES.flatMap((each, index) => (forward[index] ? `${each} ${forward[index]}` : []));
      const byAccount = accounts.flatMap((each, index) => (backward[index] ? `${backward[index]} ${each}` : []));
      const { items } = await endpoints.list({ domain: "wonderland" });
      const listed = items.filter(({ status, account }) => status === "active" && account !== alice);
      expect(byAccount.toSorted()).toEqual(byName.toSorted());
      expect(listed.map((each) => `${each.name} ${each.account}`).toSorted()).toEqual(byName.toSorted());
      expect(forward[0] && forward[1]).toBeNull();

      for (const { name: each, account } of listed) {
        const look = each.replace("1", "i");
        const before = last.get(look);
        if (before !== undefined && before.account !== account && !(kind === "transfer" && name === each)) {
          expect(ledger.time - before.time).toBeGreaterThan(GRACE);
          seen.add("given anew");
        }
        last.set(look, { account, time: ledger.time });
      }
    }
    // An exception of the module, or a task that failed, would be here.
    expect(ledger.logs).toEqual([]);
  });
  await fc.assert(property, { seed: 9, numRuns: 25 });
  expect(seen).toEqual(new Set([...KINDS, "given anew"]));
});
