import { DEFAULT_PARAMETERS, InstructionBox, moduleAccount, moduleInstruction as send } from "hifumi/data-model";
import { reject, z } from "hifumi/module";
import { expect, test } from "vitest";
import { acceptanceFault } from "../../peer/queue/admission.js";
import { burn, execute, grant, mint, multisig, pay, register, token, transfer, unregister } from "../ledger/build.js";
import { ALICE, accountOf, BOB, DINAH, GENESIS, ROSE, roses } from "../ledger/chain.js";
import { chainWith, module, open } from "./ledger.js";

const VAULT = moduleAccount("vault");
const KEPT = "Only module vault can part with what its account holds";

const vault = module("vault", {
  stores: { acts: { value: z.int().default(0) } },
  instructions: {
    act: {
      params: z.object({ caller: z.array(z.any()), self: z.array(z.any()), regrets: z.boolean() }),
      allow: "anyone",
      run({ asCaller, asSelf, stores }, { caller, self, regrets }) {
        stores.acts.set(stores.acts.get() + 1);
        try {
          asCaller(...caller.map(InstructionBox.fromJSON));
          asSelf(...self.map(InstructionBox.fromJSON));
        } catch {
          // The failure must stand.
        }
        if (regrets) reject("on second thoughts");
      },
    },
  },
});

const act = ({ caller = [], self = [], regrets = false }) =>
  send("vault", "act", { caller: caller.map(InstructionBox.toJSON), self: self.map(InstructionBox.toJSON), regrets });
const balances = (chain) => [BOB, VAULT, DINAH].map((id) => chain.balance(roses(id)));

/** The genesis domain is Alice's here, which gives her all that an owner can have over a module's account. */
function funded() {
  const chain = chainWith([vault], [], transfer("Domain", GENESIS, "genesis", ALICE));
  chain.must(BOB, act({ caller: [pay(roses(BOB), 4, VAULT)] }));
  return chain;
}

test("the account's id follows from the module's name, for good", () => {
  expect(VAULT).toMatchInlineSnapshot(
    `"ed01202850A8278691A59BFEC0AC9125CF3D58818056484120E0991D10E909BF386A63@genesis"`,
  );
});

test("a module takes assets as the caller, holds them, and pays and burns as itself", () => {
  const chain = funded();
  chain.must(DINAH, act({ self: [pay(roses(VAULT), 1, DINAH), burn(1, roses(VAULT))] }));
  expect([balances(chain), chain.total()]).toEqual([["6", "2", "1"], "109"]);
});

test.each([
  [{ caller: [pay(roses(ALICE), 1, BOB)] }, "Can't transfer assets of another account"],
  [{ caller: [pay(roses(VAULT), 1, BOB)] }, "Can't transfer assets of another account"],
  [{ self: [pay(roses(BOB), 1, VAULT)] }, "Can't transfer assets of another account"],
  [{ self: [mint(1, roses(VAULT))] }, "Can't mint assets with definitions registered by other accounts"],
  [{ self: [pay(roses(VAULT), 4, BOB), pay(roses(VAULT), 1, BOB)] }, "Find.Asset"],
  [
    { caller: [pay(roses(BOB), 1, VAULT)], self: [pay(roses(VAULT), 5, DINAH)], regrets: true },
    "vault/act: on second thoughts",
  ],
])("each has only its own rights, and a failure undoes everything: %#", (params, reason) => {
  const chain = funded();
  expect([chain.try(BOB, act(params)), balances(chain), chain.entries()]).toEqual([
    reason,
    ["6", "4", undefined],
    { "vault/acts": 1 },
  ]);
});

test("it takes only what its own code moves, or what its rule allows", () => {
  const [JAR, RELAY] = ["jar", "relay"].map(moduleAccount);
  const jar = module("jar", { mayDeposit: ({ caller }, { amount, by }) => amount.scale === 0 && by === caller });
  const relay = module("relay", { instructions: open({ on: ({ asCaller }) => asCaller(pay(roses(BOB), 1, VAULT)) }) });
  const chain = chainWith([vault, jar, relay], [], mint(1, roses(VAULT)));
  const refused = (name) =>
    `The account of module ${name} takes only what its own code moves, or its \`mayDeposit\` allows`;
  expect([
    chain.try(BOB, pay(roses(BOB), 1, VAULT)),
    chain.try(ALICE, mint(1, roses(VAULT))),
    chain.try(BOB, send("relay", "on")),
    chain.try(BOB, act({ caller: [send("relay", "on")] })),
    chain.try(BOB, act({ self: [pay(roses(VAULT), 1, RELAY)] })),
    chain.try(BOB, act({ caller: [pay(roses(BOB), 1, VAULT)] }), pay(roses(BOB), 1, VAULT)),
    chain.try(BOB, pay(roses(BOB), "0.5", JAR)),
    chain.try(BOB, pay(roses(BOB), 2, JAR)),
  ]).toEqual([...["vault", "vault", "vault", "vault", "relay", "vault", "jar"].map(refused), "ok"]);
  expect([VAULT, JAR].map((id) => chain.balance(roses(id)))).toEqual(["1", "2"]);
});

test("it can be given a token", () => {
  const chain = funded();
  chain.must(ALICE, grant(token("CanMintAssetWithDefinition", { asset_definition: ROSE }), VAULT));
  chain.must(BOB, act({ self: [mint(5, roses(DINAH))] }));
  expect(balances(chain)).toEqual(["6", "4", "5"]);
});

test("a peer accepts no transaction in the account's name, whatever its signature", () => {
  const [transaction] = funded().input([[VAULT, pay(roses(VAULT), 1, BOB)]]).transactions;
  const rules = { chain: "c", parameters: DEFAULT_PARAMETERS, latestMs: Number.MAX_SAFE_INTEGER };
  expect(acceptanceFault(transaction, rules).join()).toMatch(/genesis account/);
});

test.each([
  ["transfer from it", [pay(roses(VAULT), 1, ALICE)], KEPT],
  ["burn from it", [burn(1, roses(VAULT))], KEPT],
  ["have the module do so as the caller", [act({ caller: [pay(roses(VAULT), 1, ALICE)] })], KEPT],
  [
    "take an NFT back",
    [
      register.nft("hat$wonderland"),
      transfer("Nft", ALICE, "hat$wonderland", VAULT),
      transfer("Nft", VAULT, "hat$wonderland", ALICE),
    ],
    KEPT,
  ],
  [
    "take a domain back",
    [register.domain("attic"), transfer("Domain", ALICE, "attic", VAULT), transfer("Domain", VAULT, "attic", ALICE)],
    KEPT,
  ],
  ["unregister it", [unregister("Account", VAULT)], "Not allowed to unregister genesis account"],
  ["unregister its domain", [unregister("Domain", "genesis")], "Not allowed to unregister genesis domain"],
  [
    "make it a multisig account",
    [multisig.register(VAULT, { [ALICE]: 1 }, 1)],
    "Not allowed to register account in genesis domain",
  ],
  [
    "register a later module's account",
    [register.account(moduleAccount("later"))],
    "Not allowed to register account in genesis domain",
  ],
  ["run a trigger as it", [register.trigger("t", VAULT, [])], "A trigger can't act as a module's account"],
  [
    "leave a trigger for a later module",
    [register.trigger("t", moduleAccount("later"), [])],
    "A trigger can't act as a module's account",
  ],
])("the owner of the asset and of every domain cannot %s", (_, instructions, reason) => {
  expect(funded().try(ALICE, instructions)).toBe(reason);
});

test("a trigger's authority and a multisig account are the caller", () => {
  const chain = funded();
  const joint = accountOf("joint");
  const deposit = (from) => [act({ caller: [pay(roses(from), 1, VAULT)] })];
  chain.must(ALICE, register.trigger("t", BOB, deposit(BOB)), execute("t"));
  chain.must(ALICE, multisig.register(joint, { [BOB]: 1, [DINAH]: 1 }, 2), mint(1, roses(joint)));
  chain.must(BOB, multisig.propose(joint, deposit(joint)));
  chain.must(DINAH, multisig.approve(joint, deposit(joint)));
  expect([balances(chain), chain.balance(roses(joint))]).toEqual([["5", "6", undefined], undefined]);
});
