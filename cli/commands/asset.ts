import { wholeNumber } from "../../kagami/arguments.js";
import { command, group, optional, required, toggle } from "../declare.js";
import { amount, id } from "../values.js";
import { accountFlag, type Entity, get, idFlag, meta, transfer, unregister } from "./entity.js";
import { IN_WONDERLAND, list } from "./list.js";

const DEFINITION: Entity<"assetDefinition"> = {
  name: "assetDefinition",
  noun: "asset definition",
  idKind: "AssetDefinitionId",
  sample: "'tea#wonderland'",
  query: "FindAssetsDefinitions",
};

const ASSET: Entity = {
  name: "asset",
  noun: "balance",
  idKind: "AssetId",
  sample: '"rose#wonderland#$ALICE"',
  query: "FindAssets",
};

const definition = group("definition", "kinds of asset", [
  list("asset definitions", DEFINITION.query, IN_WONDERLAND),
  get(DEFINITION),
  command("register", {
    summary: "create a kind of asset that you own",
    flags: {
      id: idFlag(DEFINITION),
      once: toggle("-m, --mint-once", "allow only one mint, ever"),
      scale: optional("-s, --scale <digits>", "the most decimals of an amount (default: any)", wholeNumber(0, 28)),
    },
    examples: [`% --id ${DEFINITION.sample} --scale 2`],
    run: ({ id, once, scale }, { sdk, write }) =>
      write(sdk.register.assetDefinition(id, { scale, mintable: once ? "Once" : "Infinitely" })),
  }),
  unregister(DEFINITION),
  transfer(DEFINITION),
  meta(DEFINITION),
]);

const flags = {
  id: required("-i, --id <id>", "the balance: name#domain#account", id("AssetId")),
  quantity: required("-q, --quantity <amount>", "how much, such as 12 or 0.50", amount),
};
const example = `% --id ${ASSET.sample} --quantity 2`;

export const asset = group("asset", "balances, and the kinds of asset", [
  definition,
  list("balances", ASSET.query, '{Id: {Definition: {Atom: {Equals: "rose#wonderland"}}}}'),
  get(ASSET),
  command("mint", {
    summary: "add to a balance and to the supply",
    flags,
    examples: [example],
    run({ id, quantity }, { sdk, write }) {
      const { definition, account } = sdk.splitAssetId(id);
      return write(sdk.mint.asset(definition, { amount: quantity, to: account }));
    },
  }),
  command("burn", {
    summary: "take from a balance and from the supply",
    flags,
    examples: [example],
    run({ id, quantity }, { sdk, write }) {
      const { definition, account } = sdk.splitAssetId(id);
      return write(sdk.burn.asset(definition, { amount: quantity, from: account }));
    },
  }),
  command("transfer", {
    summary: "move an amount from a balance to another account",
    flags: { ...flags, to: accountFlag("-t, --to", "who gets it") },
    examples: [`${example} --to "$RABBIT"`],
    run({ id, quantity, to }, { sdk, write }) {
      const { definition, account } = sdk.splitAssetId(id);
      return write(sdk.transfer.asset(definition, { amount: quantity, from: account, to }));
    },
  }),
]);
