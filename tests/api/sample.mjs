// A small ledger with some of everything, for the tests of the JSON API and for `check.mjs`.
import { fileURLToPath } from "node:url";
import { executeTrigger, grant, KeyPair, mint, permission, register, setMetadata, transfer } from "hifumi/client";
import { startNetwork } from "hifumi/testing";

/** Names that a URL, a shell or a page could spoil. */
export const ODD_NAMES = ["a/b", "x/history", "100%", "what?", "a+b&c=d", "<b>é😀", "..", "\u0001"];

export const NOTE = { html: "<script>alert(1)</script>", large: 18446744073709551615n, nested: [{ a: null }] };

export const SHOP = fileURLToPath(new URL("shop.ts", import.meta.url));

export async function sampleNetwork(options) {
  const network = await startNetwork(options);
  const { client } = network;
  const alice = client.account;
  const people = ["garden", "garden", "wonderland", "sea"].map((domain, i) =>
    client.as({ domain, signer: KeyPair.fromSeed(`person ${i}`, i === 3 ? "secp256k1" : "ed25519") }),
  );
  const [bob, carol, dave, erin] = people.map(({ account }) => account);
  const definitions = ["tea#garden", "tulip#garden", "pearl#sea", "a/b#a/b"];
  const nfts = ["badge$garden", "crown$garden", "badge$sea", "cup$wonderland", "x/history$a/b", "shell$sea"];
  await client.submit([
    ...["garden", "sea", ...ODD_NAMES].map((id) => register.domain(id, { metadata: NOTE })),
    ...[bob, carol, dave, erin].map((id) => register.account(id, { metadata: { name: id.slice(-9) } })),
    ...definitions.map((id) => register.assetDefinition(id)),
    ...nfts.map((id) => register.nft(id, { content: NOTE })),
  ]);
  await client.submit([
    ...definitions.flatMap((id) => [alice, bob, erin].map((to) => mint.asset(id, { amount: "10.25", to }))),
    register.role("GARDENER", { grantTo: alice, permissions: [permission.CanRegisterNft("garden")] }),
    grant.role("GARDENER", { to: bob }),
    register.role("SAILOR", { grantTo: alice }),
    ...[carol, erin].map((to) => grant.role("SAILOR", { to })),
    grant.permission(permission.CanRegisterNft("sea"), { to: bob }),
    grant.permission(permission.CanRegisterAccount("sea"), { to: bob }),
    register.trigger("water", { run: mint.asset("tulip#garden", { amount: 1, to: carol }), authority: alice }),
    register.trigger("note", { run: setMetadata.domain("sea", "tide", "high"), authority: alice }),
    transfer.nft("crown$garden", { from: alice, to: bob }),
    transfer.nft("shell$sea", { from: alice, to: bob }),
    transfer.assetDefinition("pearl#sea", { from: alice, to: bob }),
    transfer.domain("100%", { from: alice, to: bob }),
  ]);
  await client.submit(executeTrigger("water"));
  const pay = (amount) => transfer.asset("tea#garden", { amount, from: bob, to: dave });
  const paid = await people[0].submit(pay("0.25"), { metadata: { invoice: 7 } });
  const refused = await people[0].submit(pay(1000)).catch((error) => error);
  await people[0].submitAll([pay(1), pay(2), pay(2000), pay(3)]);
  return { network, url: network.peers[0].url, alice, bob, carol, dave, erin, paid: paid.hash, refused: refused.hash };
}
