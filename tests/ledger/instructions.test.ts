import { BUILTIN_EXECUTOR, Executable, Json, TOKENS } from "hifumi/data-model";
import { expect, test } from "vitest";
import {
  burn,
  execute,
  grant,
  isi,
  log,
  mint,
  on,
  parameter,
  pay,
  register,
  removeKey,
  repetitions,
  revoke,
  setKey,
  token,
  transfer,
  unregister,
  upgrade,
} from "./build.js";
import {
  ALICE,
  accountOf,
  BOB,
  CAROL,
  details,
  GENESIS,
  genesisWith,
  keyOf,
  kinds,
  NOBODY,
  outcome,
  PEER,
  ROSE,
  roses,
  start,
} from "./chain.js";

const NFT = "hat$wonderland";
const OWN_METADATA = token("CanModifyAccountMetadata", { account: ALICE });
const WASM = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const wasmTrigger = (id) => {
  const { value } = register.trigger(id, ALICE, []).value;
  const action = { ...value.object.action, executable: Executable.Wasm(WASM) };
  return { kind: "Register", value: { kind: "Trigger", value: { object: { id, action } } } };
};

function stage() {
  const chain = start();
  chain.must(
    ALICE,
    register.nft(NFT),
    register.definition("coin#wonderland", { scale: 0, mintable: "Not" }),
    register.definition("gem#wonderland", { mintable: "Once" }),
    register.role("staff", ALICE),
    register.trigger("call", ALICE, [], { repeats: 2 }),
    register.trigger("endless", ALICE, [], { filter: on.data("Peer", []) }),
    register.trigger("once", ALICE, [], { filter: on.schedule(2_000_000), repeats: 1 }),
    setKey("Account", ALICE),
  );
  return chain;
}

// A row that has two faults shows which is checked first.
test.each([
  ["a peer twice", register.peer(PEER), "Repetition.Register"],
  ["an unknown peer", unregister("Peer", keyOf("other")), "Find.Peer"],
  ["the last peer", unregister("Peer", PEER), "Not allowed to unregister the last peer: register another one first"],
  ["the genesis domain", register.domain("genesis"), "Not allowed to register genesis domain"],
  ["a domain twice", register.domain("garden"), "Repetition.Register"],
  ["an unknown domain", unregister("Domain", "nowhere"), "Find.Domain"],
  ["an account in no domain", register.account(accountOf("x", "nowhere")), "Find.Domain"],
  ["an account twice", register.account(BOB), "Repetition.Register"],
  ["an unknown account", unregister("Account", NOBODY), "Find.Account"],
  ["a definition twice", register.definition(ROSE), "Repetition.Register"],
  ["a definition in no domain", register.definition("x#nowhere"), "Find.Domain"],
  ["an unknown definition", unregister("AssetDefinition", "x#wonderland"), "Find.AssetDefinition"],
  ["an NFT twice", register.nft(NFT), "Repetition.Register"],
  ["an NFT in no domain", register.nft("x$nowhere"), "Find.Domain"],
  ["an unknown NFT", unregister("Nft", "x$wonderland"), "Find.Nft"],
  ["a role twice", register.role("staff", BOB), "Repetition.Register"],
  ["a role for nobody", register.role("new", NOBODY), "Find.Account"],
  ["an unknown role", unregister("Role", "x"), "Find.Role"],
  [
    "a past schedule, twice",
    register.trigger("call", ALICE, [], { filter: on.schedule(5) }),
    "InvalidParameter.TimeTriggerInThePast",
  ],
  ["a WASM trigger, twice", wasmTrigger("call"), "Repetition.Register"],
  ["a module that is no trigger", wasmTrigger("new"), 'Failed to preload wasm trigger: it does not export "memory"'],
  ["an unknown trigger", unregister("Trigger", "x"), "Find.Trigger"],
  ["minting no definition", mint(1, `x##${NOBODY}`), "Find.AssetDefinition"],
  ["minting 1.0 of an unmintable integer", mint("1.0", `coin##${NOBODY}`), "Evaluate.Type.AssetNumericSpec"],
  ["minting the unmintable for nobody", mint(1, `coin##${NOBODY}`), "Mintability"],
  ["minting too much for nobody", mint(2n ** 96n - 1n, roses(NOBODY)), "Find.Account"],
  ["minting too much", mint(2n ** 96n - 1n, roses(CAROL)), "Math.Overflow"],
  ["minting twice what is mintable once", [mint(0, `gem##${BOB}`), mint(1, `gem##${BOB}`)], "Mintability"],
  ["burning 1.0 of no balance", burn("1.0", `coin##${ALICE}`), "Evaluate.Type.AssetNumericSpec"],
  ["burning no balance", burn(0, `coin##${ALICE}`), "Find.Asset"],
  ["burning too much", burn(101, roses(ALICE)), "Math.NotEnoughQuantity"],
  ["paying too much to nobody", pay(roses(ALICE), 101, NOBODY), "Math.NotEnoughQuantity"],
  ["paying nobody", pay(roses(ALICE), 1, NOBODY), "Find.Account"],
  ["giving no domain to nobody", transfer("Domain", ALICE, "nowhere", NOBODY), "Find.Account"],
  ["giving no domain", transfer("Domain", ALICE, "nowhere", BOB), "Find.Domain"],
  [
    "giving another's domain",
    transfer("Domain", BOB, "garden", ALICE),
    `Can't transfer domain [garden] since ${BOB} doesn't own it`,
  ],
  ["giving another's definition", transfer("AssetDefinition", BOB, ROSE, ALICE), "Find.Account"],
  ["giving another's NFT", transfer("Nft", BOB, NFT, ALICE), `Can't transfer NFT ${NFT} since ${BOB} doesn't own it`],
  ["adding to endless repeats", repetitions("Mint", 1, "endless"), "Math.Overflow"],
  ["repeats beyond 32 bits", repetitions("Mint", 2 ** 32 - 2, "call"), "Math.Overflow"],
  ["repeats for a single instant", repetitions("Mint", 1, "once"), "Math.Overflow"],
  ["repeats below zero", repetitions("Burn", 3, "call"), "Math.Overflow"],
  ["a key on nobody", setKey("Account", NOBODY), "Find.Account"],
  ["removing no key", removeKey("Domain", "wonderland"), "Find.MetadataKey"],
  ["a token for nobody", grant(OWN_METADATA, NOBODY), "Find.Account"],
  ["a token twice", grant(token("CanSetParameters"), ALICE), "Repetition.Grant"],
  ["revoking from nobody", revoke(OWN_METADATA, NOBODY), "Find.Account"],
  ["revoking no token", revoke(OWN_METADATA, BOB), "Find.Permission"],
  ["granting a role twice", grant("staff", ALICE, "Role"), "Repetition.Grant"],
  ["revoking a role not held", revoke("staff", BOB, "Role"), "Find.Role"],
  ["a role's token twice", [1, 2].map(() => grant(OWN_METADATA, "staff", "RolePermission")), "Repetition.Grant"],
  ["revoking no token of a role", revoke(OWN_METADATA, "staff", "RolePermission"), "Find.Permission"],
  ["calling a data trigger", execute("endless"), "Trigger can't be executed manually"],
  ["a module that is no executor", upgrade(WASM), 'Migration failed: it does not export "memory"'],
  ["an unknown custom instruction", isi({ Custom: { payload: { Other: 1 } } }), "unexpected custom instruction"],
  ["a module that is no contract", Executable.Wasm(WASM), "WasmExecution"],
])("refuses %s, and changes nothing", (_, instruction, error) => {
  const chain = stage();
  const receipt = chain.send(ALICE, instruction);
  expect([outcome(receipt), receipt.events, chain.last.diff]).toEqual([error, [], []]);
});

test.each(
  [
    [
      [register.peer(keyOf("other")), unregister("Peer", PEER)],
      ["Peer.Added", "Peer.Removed"],
    ],
    [
      [register.domain("new"), unregister("Domain", "new")],
      ["Domain.Created", "Domain.Deleted"],
    ],
    [
      [register.account(NOBODY), unregister("Account", NOBODY)],
      ["Account.Created", "Account.Deleted"],
    ],
    [
      [register.nft("x$wonderland"), unregister("Nft", NFT)],
      ["Nft.Created", "Nft.Deleted"],
    ],
    [[unregister("AssetDefinition", ROSE)], ["Asset.Deleted", "Asset.Deleted", "AssetDefinition.Deleted"]],
    [
      [register.role("new", BOB), unregister("Role", "new")],
      ["Role.Created", "Account.RoleGranted", "Account.RoleRevoked", "Role.Deleted"],
    ],
    [
      [register.trigger("new", BOB, []), unregister("Trigger", "new")],
      ["Trigger.Created", "Trigger.Deleted"],
    ],
    [
      [mint(1, `gem##${BOB}`)],
      ["AssetDefinition.MintabilityChanged", "Asset.Created", "AssetDefinition.TotalQuantityChanged", "Asset.Added"],
    ],
    [[burn(100, roses(ALICE))], ["AssetDefinition.TotalQuantityChanged", "Asset.Removed"]],
    [[pay(roses(ALICE), 1, CAROL)], ["Asset.Created", "Asset.Removed", "Asset.Added"]],
    [
      [
        transfer("Nft", ALICE, NFT, BOB),
        transfer("AssetDefinition", ALICE, ROSE, BOB),
        transfer("Domain", ALICE, "wonderland", BOB),
      ],
      ["Nft.OwnerChanged", "AssetDefinition.OwnerChanged", "Domain.OwnerChanged"],
    ],
    [
      [repetitions("Mint", 1, "call"), repetitions("Burn", 1, "call"), execute("call")],
      ["Trigger.Extended", "Trigger.Shortened", "ExecuteTrigger"],
    ],
    [
      [grant(OWN_METADATA, BOB), revoke(OWN_METADATA, BOB)],
      ["Account.PermissionAdded", "Account.PermissionRemoved"],
    ],
    [
      [grant("staff", BOB, "Role"), revoke("staff", BOB, "Role")],
      ["Account.RoleGranted", "Account.RoleRevoked"],
    ],
    [
      [grant(OWN_METADATA, "staff", "RolePermission"), revoke(OWN_METADATA, "staff", "RolePermission")],
      ["Role.PermissionAdded", "Role.PermissionRemoved"],
    ],
    [
      [parameter({ Block: { MaxTransactions: 512 } }), upgrade(BUILTIN_EXECUTOR), log()],
      ["Configuration.Changed", "Executor.Upgraded"],
    ],
  ].map(([instructions, events]) => [events, instructions]),
)("emits %j", (events, instructions) => {
  expect(kinds(stage().must(ALICE, instructions))).toEqual(events);
});

test.each([
  ["Domain", "wonderland", "domains", (row) => row.metadata],
  ["Account", BOB, "accounts", (row) => row.metadata],
  ["AssetDefinition", ROSE, "definitions", (row) => row.metadata],
  ["Nft", NFT, "nfts", (row) => row.content],
  ["Trigger", "call", "triggers", (row) => row.action.metadata],
])("sets, replaces and removes a key on a %s", (kind, id, table, metadataOf) => {
  const chain = stage();
  chain.must(ALICE, setKey(kind, id, "k", 1), setKey(kind, id, "k", [2]));
  expect(metadataOf(chain.get(table, id))).toEqual(new Map([["k", Json.of([2])]]));
  const receipt = chain.must(ALICE, removeKey(kind, id));
  expect(kinds(receipt)).toEqual([`${kind}.MetadataRemoved`]);
  expect(details(receipt)).toEqual([{ target: id, key: "k", value: Json.of([2]) }]);
  expect(metadataOf(chain.get(table, id)).size).toBe(0);
});

test.each([
  [
    "an account in the genesis domain",
    register.account(accountOf("x", "genesis")),
    "Not allowed to register account in genesis domain",
  ],
  ["to remove its own account", unregister("Account", GENESIS), "Not allowed to unregister genesis account"],
  ["to remove its own domain", unregister("Domain", "genesis"), "Not allowed to unregister genesis domain"],
  [
    "an account in a domain that it gave away",
    register.account(NOBODY),
    "Can't register account in a domain owned by another account",
  ],
  [
    "a definition there",
    register.definition("x#wonderland"),
    "Can't register asset definition in a domain owned by another account",
  ],
  ["an NFT there", register.nft(NFT), "Can't register NFT in a domain owned by another account"],
  [
    "an unknown token",
    grant(token("CanFly"), BOB),
    'Permission { name: "CanFly", payload: Json("null") }: Unknown permission',
  ],
  ["an unknown role", grant("x", BOB, "Role"), "Find.Role"],
  ["an unknown trigger", unregister("Trigger", "x"), "Repetition.Unregister"],
])("even genesis is refused %s", (_, instruction, error) => {
  expect(outcome(genesisWith(instruction).receipt)).toBe(error);
});

test("genesis starts from its own domain and account, and installs the built-in executor", () => {
  const chain = start();
  expect(kinds(chain.last.receipts[0])).toEqual(["Executor.Upgraded"]);
  expect(chain.get("domains", "genesis").owned_by).toBe(GENESIS);
  expect(chain.all("domainSizes").map(({ domain, accounts }) => `${domain} ${accounts}`)).toEqual([
    "garden 1",
    "genesis 1",
    "wonderland 3",
  ]);
  const model = chain.get("executorDataModel", null);
  expect(model.permissions).toEqual(Object.keys(TOKENS).sort());
  expect(model.permissions).toHaveLength(28);
  expect(model.schema.value).toMatchObject({
    CanManagePeers: null,
    CanMintAsset: { Struct: [{ name: "asset", type: "AssetId" }] },
  });
});
