import { expect, test } from "vitest";
import { execute, grant, mint, pay, register, token, transfer, unregister } from "./build.js";
import { ALICE, BOB, CAROL, DINAH, details, kinds, ROSE, roses, start } from "./chain.js";

const NFT = "hat$wonderland";
const NAMING = {
  domain: token("CanRegisterNft", { domain: "wonderland" }),
  account: token("CanModifyAccountMetadata", { account: BOB }),
  authority: token("CanRegisterTrigger", { authority: BOB }),
  definition: token("CanBurnAssetWithDefinition", { asset_definition: ROSE }),
  asset: token("CanTransferAsset", { asset: roses(BOB) }),
  nft: token("CanTransferNft", { nft: NFT }),
  trigger: token("CanExecuteTrigger", { trigger: "job" }),
};

test.each([
  ["Domain", "wonderland", Object.keys(NAMING)],
  ["Account", BOB, ["account", "authority", "asset", "trigger"]],
  ["AssetDefinition", ROSE, ["definition", "asset"]],
  ["Nft", NFT, ["nft"]],
  ["Trigger", "job", ["trigger"]],
])("removing a %s revokes the tokens that name it, once each", (kind, id, gone) => {
  const chain = start();
  const rights = Object.values(NAMING);
  chain.must(
    ALICE,
    register.nft(NFT),
    register.trigger("job", BOB, []),
    register.role("guest", ALICE, rights),
    rights.map((right) => grant(right, CAROL)),
  );
  const events = kinds(chain.must(ALICE, unregister(kind, id)));
  const left = Object.entries(NAMING)
    .flatMap(([field, { name }]) => (gone.includes(field) ? [] : name))
    .sort();
  expect(chain.tokensOf(CAROL)).toEqual(left);
  expect(chain.get("roles", "guest").permissions.map(({ name }) => name)).toEqual(left);
  expect(events.filter((event) => event.endsWith("PermissionRemoved"))).toHaveLength(2 * gone.length);
  expect(events.at(-1)).toBe(`${kind}.Deleted`);
});

test("tokens are revoked from accounts and then from roles, in id order", () => {
  const chain = start();
  chain.must(
    ALICE,
    register.role("b", ALICE, [NAMING.account]),
    register.role("a", ALICE, [NAMING.asset]),
    grant(NAMING.account, DINAH),
    grant(NAMING.asset, CAROL),
  );
  const revoked = details(chain.must(ALICE, unregister("Account", BOB))).filter(({ permission }) => permission);
  expect(revoked.map(({ account, role }) => account ?? role)).toEqual([CAROL, DINAH, "a", "b"]);
});

test("a removed account's balances leave the total, and it comes back with nothing", () => {
  const chain = start();
  chain.must(ALICE, register.role("staff", BOB), grant(NAMING.domain, BOB), register.trigger("job", BOB, []));
  expect(kinds(chain.must(BOB, unregister("Account", BOB)))).toEqual([
    "AssetDefinition.TotalQuantityChanged",
    "Account.Deleted",
  ]);
  expect(chain.try(BOB, execute("job"))).toBe("AccountDoesNotExist.Account");
  expect([chain.total(), chain.get("domainSizes", "wonderland").accounts]).toEqual(["100", 2n]);
  chain.must(ALICE, register.account(BOB));
  expect([chain.balance(roses(BOB)), chain.tokensOf(BOB), chain.all("roleHolders"), chain.all("triggers")]).toEqual([
    undefined,
    [],
    [],
    [],
  ]);
});

test("a removed domain's money is gone everywhere, and does not revive with the name", () => {
  const chain = start();
  const leeks = `leek#garden#${BOB}`;
  chain.must(ALICE, pay(roses(ALICE), 30, CAROL));
  chain.must(
    CAROL,
    register.definition("leek#garden"),
    mint(5, leeks),
    mint(5, `leek##${CAROL}`),
    register.nft("gnome$garden"),
  );
  expect(kinds(chain.must(CAROL, unregister("Domain", "garden")))).toEqual([
    "Asset.Deleted",
    "AssetDefinition.TotalQuantityChanged",
    "Domain.Deleted",
  ]);
  chain.must(ALICE, register.domain("garden"), register.definition("leek#garden"));
  expect([chain.total(), chain.balance(leeks), chain.get("accounts", CAROL), chain.all("nfts")]).toEqual([
    "80",
    undefined,
    undefined,
    [],
  ]);
});

test("what a removed account owned goes to those who had power over it, not to whoever takes its id next", () => {
  const chain = start();
  chain.must(CAROL, register.nft("gnome$garden"), transfer("Nft", CAROL, "gnome$garden", BOB));
  chain.must(
    ALICE,
    register.domain("bank"),
    transfer("Domain", ALICE, "bank", BOB),
    transfer("AssetDefinition", ALICE, ROSE, BOB),
  );
  const events = kinds(chain.must(BOB, unregister("Account", BOB)));
  expect(events.slice(0, 3)).toEqual(["Domain.OwnerChanged", "AssetDefinition.OwnerChanged", "Nft.OwnerChanged"]);
  const rows = [chain.get("domains", "bank"), chain.get("definitions", ROSE), chain.get("nfts", "gnome$garden")];
  expect(rows.map(({ owned_by }) => owned_by)).toEqual([ALICE, ALICE, CAROL]);
});

test("a removal that would leave a domain without an owner is refused whole", () => {
  const chain = start();
  const orphaned = (domain) => [
    `Domain [${domain}] would be left without an owner: transfer it to another account first`,
    [],
  ];
  expect([chain.try(ALICE, unregister("Account", ALICE)), chain.last.diff]).toEqual(orphaned("wonderland"));
  chain.must(ALICE, register.domain("bank"));
  expect([chain.try(ALICE, unregister("Domain", "wonderland")), chain.last.diff]).toEqual(orphaned("bank"));
  chain.must(ALICE, transfer("Domain", ALICE, "bank", CAROL), unregister("Domain", "wonderland"));
});

test("a name that starts with a removed one is left alone", () => {
  const chain = start();
  const names = ["a", "a\u0000", "a\u0001", "ab"];
  chain.must(
    ALICE,
    names.flatMap((name) => [
      register.domain(name),
      register.nft(`x$${name}`),
      grant(token("CanRegisterNft", { domain: name }), BOB),
    ]),
  );
  chain.must(ALICE, unregister("Domain", "a"));
  expect(chain.all("nfts").map(({ id }) => id.slice(2))).toEqual(names.slice(1));
  expect(chain.tokensOf(BOB)).toHaveLength(3);
});
