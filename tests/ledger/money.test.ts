import { expect, test } from "vitest";
import { burn, mint, pay, register, unregister } from "./build.js";
import { ALICE, BOB, CAROL, DINAH, details, roses, start } from "./chain.js";

test("minting, paying and burning keep the total equal to the balances", () => {
  const chain = start();
  chain.must(ALICE, mint("0.25", roses(BOB)), pay(roses(ALICE), "40.5", CAROL), burn(9, roses(ALICE)));
  expect([ALICE, BOB, CAROL].map((id) => chain.balance(roses(id)))).toEqual(["50.5", "10.25", "40.5"]);
  expect(chain.total()).toBe("101.25");
});

test.each([0, 4, 10])("paying %i of 10 to oneself changes nothing", (amount) => {
  const chain = start();
  chain.must(BOB, pay(roses(BOB), amount, BOB));
  expect(chain.last.diff).toEqual([]);
});

test("a balance that is spent goes, and one that receives zero stays", () => {
  const chain = start();
  chain.must(BOB, pay(roses(BOB), 0, DINAH), pay(roses(BOB), 10, ALICE));
  expect([chain.balance(roses(BOB)), chain.balance(roses(DINAH))]).toEqual([undefined, "0"]);
  expect(chain.all("holders").sort()).toEqual([ALICE, DINAH].sort());
});

test("a sum that would be rounded is refused", () => {
  const chain = start();
  const large = 10n ** 28n;
  chain.must(ALICE, pay(roses(BOB), "0.5", CAROL), mint(large, roses(DINAH)));
  const wouldRound = [
    mint("0.1", roses(DINAH)),
    mint("0.1", roses(BOB)),
    burn("0.1", roses(BOB)),
    pay(roses(DINAH), "0.1", BOB),
    pay(roses(BOB), "0.1", DINAH),
    unregister("Account", BOB),
  ];
  for (const instruction of wouldRound)
    expect([chain.try(ALICE, instruction), chain.last.diff]).toEqual(["Math.Overflow", []]);
  expect(chain.total()).toBe(String(large + 110n));
});

test("an amount with too many decimals is refused with both scales", () => {
  const chain = start();
  const { rejection } = chain.send(
    ALICE,
    register.definition("cent#wonderland", { scale: 2 }),
    mint("1.000", `cent##${BOB}`),
  );
  expect(details({ events: [rejection] })).toEqual([{ expected: { scale: 2 }, actual: { scale: 3 } }]);
});
