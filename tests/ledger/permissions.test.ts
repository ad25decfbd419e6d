import { BUILTIN_EXECUTOR, InstructionBox, Json, multisigRole, TOKENS } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import {
  burn,
  execute,
  grant,
  mint,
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
import { ALICE, BOB, CAROL, DINAH, GENESIS, keyOf, NETWORK_TOKENS, NOBODY, PEER, ROSE, roses, start } from "./chain.js";

const NFT = "hat$wonderland";
const [domain, account, definition] = [{ domain: "wonderland" }, { account: BOB }, { asset_definition: ROSE }];
const [asset, nft, trigger] = [{ asset: roses(BOB) }, { nft: NFT }, { trigger: "job" }];
const SUBJECTS = [
  ["Domain", "wonderland"],
  ["Account", BOB],
  ["AssetDefinition", ROSE],
  ["Nft", NFT],
  ["Trigger", "job"],
];

/** Bob has an NFT and a trigger, and everything has the key `k`. */
function stage(...more) {
  return start(
    register.peer(keyOf("second")),
    register.role("staff", ALICE),
    register.trigger("job", BOB, [], { repeats: 5 }),
    grant(token("CanRegisterNft", domain), GENESIS),
    register.nft(NFT),
    transfer("Nft", GENESIS, NFT, BOB),
    SUBJECTS.map(([kind, id]) => setKey(kind, id)),
    ...more,
  );
}

const OTHER = "another account";
const RIGHTS = [
  ["CanManagePeers", null, register.peer(keyOf("third")), "Can't register peer"],
  ["CanManagePeers", null, unregister("Peer", PEER), "Can't unregister peer"],
  ["CanRegisterDomain", null, register.domain("new"), "Can't register domain"],
  ["CanManageRoles", null, register.role("new", BOB), "Can't register role"],
  ["CanManageRoles", null, unregister("Role", "staff"), "Can't unregister role"],
  ["CanUpgradeExecutor", null, upgrade(BUILTIN_EXECUTOR), "Can't upgrade executor"],
  [
    "CanSetParameters",
    null,
    parameter({ Executor: { Fuel: 1 } }),
    "Can't set executor configuration parameters without permission",
  ],
  ["CanUnregisterDomain", domain, unregister("Domain", "wonderland"), "Can't unregister domain"],
  ["CanModifyDomainMetadata", domain, setKey("Domain", "wonderland"), "Can't set key value in domain metadata"],
  ["CanModifyDomainMetadata", domain, removeKey("Domain", "wonderland"), "Can't remove key value in domain metadata"],
  ["CanRegisterAccount", domain, register.account(NOBODY), `Can't register account in a domain owned by ${OTHER}`],
  [
    "CanRegisterAssetDefinition",
    domain,
    register.definition("x#wonderland"),
    `Can't register asset definition in a domain owned by ${OTHER}`,
  ],
  ["CanRegisterNft", domain, register.nft("x$wonderland"), `Can't register NFT in a domain owned by ${OTHER}`],
  ["CanUnregisterAccount", account, unregister("Account", BOB), `Can't unregister ${OTHER}`],
  ["CanModifyAccountMetadata", account, setKey("Account", BOB), `Can't set value to the metadata of ${OTHER}`],
  ["CanModifyAccountMetadata", account, removeKey("Account", BOB), `Can't remove value from the metadata of ${OTHER}`],
  [
    "CanRegisterTrigger",
    { authority: BOB },
    register.trigger("new", BOB, []),
    `Can't register trigger owned by ${OTHER}`,
  ],
  [
    "CanUnregisterAssetDefinition",
    definition,
    unregister("AssetDefinition", ROSE),
    `Can't unregister asset definition in a domain owned by ${OTHER}`,
  ],
  [
    "CanModifyAssetDefinitionMetadata",
    definition,
    setKey("AssetDefinition", ROSE),
    `Can't set value to the asset definition metadata created by ${OTHER}`,
  ],
  [
    "CanModifyAssetDefinitionMetadata",
    definition,
    removeKey("AssetDefinition", ROSE),
    `Can't remove value from the asset definition metadata created by ${OTHER}`,
  ],
  ...[
    ["WithDefinition", definition],
    ["", asset],
  ].flatMap(([suffix, payload]) => [
    [
      `CanMintAsset${suffix}`,
      payload,
      mint(1, roses(BOB)),
      "Can't mint assets with definitions registered by other accounts",
    ],
    [`CanBurnAsset${suffix}`, payload, burn(1, roses(BOB)), `Can't burn assets from ${OTHER}`],
    [`CanTransferAsset${suffix}`, payload, pay(roses(BOB), 1, CAROL), `Can't transfer assets of ${OTHER}`],
  ]),
  ["CanTransferNft", nft, transfer("Nft", BOB, NFT, CAROL), `Can't transfer NFT of ${OTHER}`],
  ["CanUnregisterNft", nft, unregister("Nft", NFT), `Can't unregister NFT in a domain owned by ${OTHER}`],
  ["CanModifyNftMetadata", nft, setKey("Nft", NFT), `Can't modify NFT from domain owned by ${OTHER}`],
  ["CanModifyNftMetadata", nft, removeKey("Nft", NFT), `Can't modify NFT from domain owned by ${OTHER}`],
  ["CanUnregisterTrigger", trigger, unregister("Trigger", "job"), `Can't unregister trigger owned by ${OTHER}`],
  [
    "CanModifyTrigger",
    trigger,
    repetitions("Mint", 1, "job"),
    `Can't mint execution count for trigger owned by ${OTHER}`,
  ],
  [
    "CanModifyTrigger",
    trigger,
    repetitions("Burn", 1, "job"),
    `Can't burn execution count for trigger owned by ${OTHER}`,
  ],
  ["CanExecuteTrigger", trigger, execute("job"), `Can't execute trigger owned by ${OTHER}`],
  ["CanModifyTriggerMetadata", trigger, setKey("Trigger", "job"), "Can't set value to the metadata of another trigger"],
  [
    "CanModifyTriggerMetadata",
    trigger,
    removeKey("Trigger", "job"),
    "Can't remove value from the metadata of another trigger",
  ],
];

test("the table covers every token", () => {
  expect(new Set(RIGHTS.map(([name]) => name))).toEqual(new Set(Object.keys(TOKENS)));
});

test.each(RIGHTS)(
  "%s lets a stranger do what it names (%#), directly or through a role",
  (name, payload, act, denial) => {
    const right = token(name, payload);
    expect(stage().try(CAROL, act)).toBe(denial);
    expect(stage().try(ALICE, act)).toBe("ok");
    expect(stage(grant(right, CAROL)).try(CAROL, act)).toBe("ok");
    expect(stage(register.role("guest", CAROL, [right])).try(CAROL, act)).toBe("ok");
    expect(stage(grant(right, CAROL), revoke(right, CAROL)).try(CAROL, act)).toBe(denial);
  },
);

const BOB_MAY_GRANT = /Account(Metadata)?$|Trigger|Can(Burn|Transfer)Asset$|CanTransferNft/;
const GRANT_DENIALS = [
  [
    /^CanSetParameters/,
    "Current authority doesn't have the permission to set parameters, therefore it can't grant it to another account",
  ],
  [/^Can(Manage|Upgrade|RegisterDomain)/, "This operation is only allowed inside the genesis block"],
  [/Domain|^CanRegister(Account|Asset|Nft)/, `Can't access domain owned by ${OTHER}`],
  [/Account|RegisterTrigger/, `Can't access ${OTHER}`],
  [/Definition/, `Can't access asset definition owned by ${OTHER}`],
  [/Asset/, `Can't access asset owned by ${OTHER}`],
  [/TransferNft/, `Can't access NFT owned by ${OTHER}`],
  [/Nft/, `Can't access NFT from domain owned by ${OTHER}`],
  [/Trigger/, `Can't give permission to access trigger owned by ${OTHER}`],
];

test.each([...new Map(RIGHTS)])("%s is granted by its subject's owner, and not by a mere holder", (name, payload) => {
  const right = token(name, payload);
  const [, denial] = GRANT_DENIALS.find(([pattern]) => pattern.test(name));
  const genesisOnly = NETWORK_TOKENS.includes(name) && name !== "CanSetParameters";
  expect(stage().try(CAROL, grant(right, DINAH))).toBe(denial);
  expect(stage(grant(right, CAROL)).try(CAROL, grant(right, DINAH))).toBe(name === "CanSetParameters" ? "ok" : denial);
  expect(stage(grant(right, DINAH)).try(CAROL, revoke(right, DINAH))).toBe(
    denial.replace("grant it to", "revoke it from"),
  );
  expect(stage().try(ALICE, grant(right, DINAH), revoke(right, DINAH))).toBe(genesisOnly ? denial : "ok");
  expect(stage().try(BOB, grant(right, DINAH)) === "ok").toBe(
    BOB_MAY_GRANT.test(name) && name !== "CanRegisterAccount",
  );
});

test("only owners hand over domains and definitions, and an NFT's holder can only pass it on", () => {
  const chain = stage();
  expect(chain.try(BOB, transfer("Domain", ALICE, "wonderland", BOB))).toBe(`Can't transfer domain of ${OTHER}`);
  expect(chain.try(BOB, transfer("AssetDefinition", ALICE, ROSE, BOB))).toBe(
    `Can't transfer asset definition of ${OTHER}`,
  );
  expect(chain.try(BOB, setKey("Nft", NFT))).toBe(`Can't modify NFT from domain owned by ${OTHER}`);
  chain.must(BOB, transfer("Nft", BOB, NFT, CAROL));
  expect(chain.get("nfts", NFT).owned_by).toBe(CAROL);
});

describe("the right to mint one balance", () => {
  const right = token("CanMintAsset", asset);
  const denial = `Can't access asset definition owned by ${OTHER}`;

  test("cannot be taken by the balance's holder, by any route", () => {
    const chain = stage(register.role("own", BOB), grant(token("CanManageRoles"), BOB));
    const routes = [
      grant(right, BOB),
      grant(right, CAROL),
      grant(right, "own", "RolePermission"),
      register.role("new", BOB, [right]),
    ];
    expect(routes.map((route) => chain.try(BOB, route))).toEqual(routes.map(() => denial));
  });

  test("may be handed by the holder to the definition's owner", () => {
    expect(stage().try(BOB, grant(right, ALICE))).toBe("ok");
  });

  test("is given and taken back by the definition's owner, also in another domain", () => {
    const chain = stage();
    const abroad = token("CanMintAsset", { asset: roses(CAROL) });
    chain.must(ALICE, grant(abroad, CAROL));
    chain.must(CAROL, mint(1, roses(CAROL)));
    expect(chain.try(CAROL, mint(1, roses(BOB)))).toMatch(/^Can't mint/);
    chain.must(ALICE, revoke(abroad, CAROL));
    expect(chain.try(CAROL, mint(1, roses(CAROL)))).toMatch(/^Can't mint/);
  });
});

const grantText = (name, text) =>
  InstructionBox.Grant({
    kind: "Permission",
    value: { object: { name, payload: Json.fromText(text) }, destination: CAROL },
  });

test("a payload is stored in one spelling", () => {
  const chain = stage();
  chain.must(BOB, grantText("CanBurnAsset", `{ "extra": 1, "asset" : "rose#wonderland#${BOB.toLowerCase()}" }`));
  const stored = chain.all("accountPermissions").find(({ account }) => account === CAROL);
  expect(stored.permission.payload.text).toBe(`{"asset":"rose##${BOB}"}`);
  expect(chain.try(BOB, grant(token("CanBurnAsset", asset), CAROL))).toBe("Repetition.Grant");
  const spellings = [asset, { asset: `${ROSE}#${BOB}` }].map((payload) => token("CanBurnAsset", payload));
  chain.must(ALICE, register.role("new", BOB, spellings));
  expect(chain.get("roles", "new").permissions).toHaveLength(1);
});

test.each([
  ["CanSetParameters", "{}", "{}"],
  ["CanBurnAsset", '{"asset":1}', '{\\"asset\\":1}'],
  ["constructor", "null", "null"],
])("%s with the payload %s is unknown", (name, text, shown) => {
  expect(stage().try(ALICE, grantText(name, text))).toBe(
    `Permission { name: "${name}", payload: Json("${shown}") }: Unknown permission`,
  );
});

test("a domain's owner may grant a token, or register a trigger, ahead of what it names there", () => {
  const chain = stage();
  const coins = `x##${NOBODY}`;
  chain.must(
    ALICE,
    grant(token("CanMintAsset", { asset: coins }), BOB),
    grant(token("CanUnregisterNft", { nft: "x$wonderland" }), BOB),
    register.role("new", ALICE, [token("CanUnregisterAccount", { account: NOBODY })]),
    register.trigger("later", NOBODY, [burn(1, coins)]),
  );
  chain.must(ALICE, register.account(NOBODY), register.definition("x#wonderland"), register.nft("x$wonderland"));
  chain.must(BOB, mint(3, coins), unregister("Nft", "x$wonderland"));
  chain.must(NOBODY, execute("later"));
  expect(chain.balance(coins)).toBe("2");
});

test("others cannot name an absent definition, except in genesis", () => {
  const early = token("CanMintAsset", { asset: `x##${BOB}` });
  const chain = stage(grant(early, CAROL));
  chain.must(BOB, revoke(early, CAROL));
  for (const right of [early, { ...early, name: "CanBurnAsset" }]) {
    expect(chain.try(BOB, grant(right, CAROL))).toBe("Find.AssetDefinition");
  }
});

test("a role is passed on and changed by its holders, with rights that they have themselves", () => {
  const chain = stage();
  const right = token("CanModifyAccountMetadata", { account: CAROL });
  expect(chain.try(ALICE, register.role("new", BOB, [right]))).toBe(`Can't access ${OTHER}`);
  chain.must(ALICE, register.role("new", CAROL, [right]));
  expect(chain.try(ALICE, grant("new", ALICE, "Role"))).toBe(`Can't grant or revoke role to ${OTHER}`);
  expect(chain.try(ALICE, revoke(right, "new", "RolePermission"))).toBe("Can't modify role");
  chain.must(CAROL, grant("new", BOB, "Role"));
  chain.must(BOB, setKey("Account", CAROL));
  expect(chain.try(BOB, revoke(right, "new", "RolePermission"))).toBe(`Can't access ${OTHER}`);
  chain.must(CAROL, revoke(right, "new", "RolePermission"));
  expect(chain.try(BOB, setKey("Account", CAROL))).toMatch(/^Can't set value/);
});

test("a multisig role's name is kept for the owner of its account's domain", () => {
  const chain = stage();
  for (const name of ["MULTISIG_SIGNATORY", "MULTISIG_SIGNATORY/wonderland/x", multisigRole(BOB).replace("/", "//")]) {
    expect(chain.try(CAROL, register.role(name, ALICE))).toMatch(
      /^(violates multisig role name format|only the domain)/,
    );
  }
  expect(chain.try(ALICE, register.role("MULTISIG_SIGNATORY_X", ALICE))).toBe("violates multisig role name format");
  expect(chain.try(ALICE, register.role(multisigRole(CAROL), ALICE))).toBe(
    "only the domain owner can register multisig roles",
  );
  chain.must(CAROL, register.role(multisigRole(CAROL), BOB, [token("CanManagePeers")]));
  expect(chain.get("roles", multisigRole(CAROL)).permissions).toEqual([]);
});
