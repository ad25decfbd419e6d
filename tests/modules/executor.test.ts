// Modules under a custom executor, which here lets anyone do anything but for the rules that it is given.
import { BUILTIN_EXECUTOR, enableLaw, moduleAccount, moduleInstruction as send } from "hifumi/data-model";
import { reject } from "hifumi/module";
import { expect, test } from "vitest";
import { grant, mint, pay, register, token, upgrade } from "../ledger/build.js";
import { ALICE, BOB, DINAH, roses } from "../ledger/chain.js";
import { deny, executor, TAG, when } from "../ledger/wasm/modules.js";
import hello from "./hello.js";
import { chainWith, module, open } from "./ledger.js";

const TILL = moduleAccount("till");
const till = module("till", {
  permissions: { CanOpen: {} },
  instructions: {
    open: { allow: ({ holds }) => holds("CanOpen"), run() {} },
    ...open({
      fill: ({ asCaller }) => asCaller(mint(1, roses(TILL))),
      payOut: ({ asSelf }) => asSelf(pay(roses(TILL), 1, DINAH)),
    }),
  },
  laws: { frozen: { check: () => reject("it is frozen") } },
  beforeTransaction: ({ caller }) => void (caller === DINAH && reject("not Dinah")),
});

function under(...rules) {
  const chain = chainWith([till], [hello], mint(3, roses(TILL)));
  chain.must(ALICE, upgrade(executor({ instruction: rules })));
  return chain;
}

test("a module's instruction runs only if the executor passes it on", () => {
  expect(under().try(BOB, send("till", "payOut"))).toBe("ok");
  expect(under(when(TAG.Custom, deny("No custom"))).try(BOB, send("till", "payOut"))).toBe("No custom");
});

test("the executor judges what the module issues, in place of the built-in rules", () => {
  const chain = under(when(TAG.Transfer, deny("No transfers")));
  expect([chain.try(BOB, send("till", "payOut")), chain.try(BOB, send("till", "fill"))]).toEqual([
    "No transfers",
    "ok",
  ]);
  expect(chain.balance(roses(TILL))).toBe("4");
});

test("a module's rules, hooks, laws and account hold whatever the executor allows", () => {
  const chain = under();
  expect([
    chain.try(BOB, send("till", "open")),
    chain.try(DINAH, send("till", "fill")),
    chain.try(BOB, pay(roses(TILL), 1, BOB)),
    chain.try(BOB, register.trigger("t", TILL, [])),
    chain.try(BOB, register.trigger("t", moduleAccount("hello"), [])),
    chain.try(BOB, chain.install(hello)),
    chain.try(BOB, enableLaw("wonderland", "till", "frozen")),
    chain.try(ALICE, chain.install(hello)),
    chain.try(ALICE, enableLaw("wonderland", "till", "frozen")),
    chain.try(BOB, pay(roses(ALICE), 1, BOB)),
  ]).toEqual([
    "till/open: the caller may not do this",
    "till/beforeTransaction: not Dinah",
    "Only module till can part with what its account holds",
    "A trigger can't act as a module's account",
    "A trigger can't act as a module's account",
    "Can't install a module without CanUpgradeExecutor",
    "Can't change the laws of a domain owned by another account",
    "ok",
    "ok",
    'Law till/frozen of domain "wonderland": it is frozen',
  ]);
});

test("the executor decides who grants a module's tokens, and they outlast it", () => {
  const chain = under();
  for (const name of ["till/CanOpen", "CanFly"]) chain.must(BOB, grant(token(name), BOB));
  chain.must(ALICE, upgrade(BUILTIN_EXECUTOR));
  expect([chain.tokensOf(BOB), chain.try(BOB, send("till", "open"))]).toEqual([["till/CanOpen"], "ok"]);
});
