import { createReader, KeyPair, mint, register, setMetadata, transfer, unregister } from "hifumi/client";
import { afterAll, expect, test } from "vitest";
import { sampleNetwork } from "../api/sample.mjs";
import { checkedApi } from "../api/spec.js";

const sample = await sampleNetwork();
afterAll(() => sample.network.stop());
const api = await checkedApi(sample.url);
const { client } = sample.network;

const historyPath = (list, id) => `/v1/${list}/${encodeURIComponent(id)}/history`;

/** Every item, through small pages that must all give the same total. */
async function walk(path, filters = {}) {
  const items = [];
  const totals = new Set();
  for (let more = {}; more !== null; ) {
    const { body } = await api.request(`${path}?${new URLSearchParams({ ...filters, limit: 3, ...more })}`);
    items.push(...body.items);
    totals.add(body.total);
    more = body.next === null ? null : { cursor: body.next };
  }
  expect([...totals]).toEqual([items.length]);
  return items;
}

const history = (list, id) => walk(historyPath(list, id));

/** Such as `Nft.Created`. */
function nameOf(event) {
  const names = [];
  for (let it = event; /^[A-Z]\w+$/.test(typeof it === "object" && Object.keys(it)[0]); it = it[names.at(-1)]) {
    names.push(Object.keys(it)[0]);
  }
  return names.slice(-2).join(".");
}
const names = ({ events }) => events.map(nameOf);

test("a transfer is in the history of both accounts and of its asset, with both its sides", async () => {
  const { bob, dave, paid, refused } = sample;
  const { body: transaction } = await api.request(`/v1/transactions/${paid}`);
  const { block_height, index, time_ms, hash } = transaction;
  const side = (kind, account) => ({
    Data: { Domain: { Account: { Asset: { [kind]: { asset: account, amount: "0.25" } } } } },
  });
  const entry = {
    ...{ block_height, index, time_ms, transaction: hash, trigger: null, authority: bob, removed: false },
    ...{ status: "approved", reason: null, reason_text: null },
    events: [side("Removed", `tea##${bob}`), side("Added", `tea#garden#${dave}`)],
  };
  const ofBob = await history("accounts", bob);
  const find = (items, wanted) => items.find((item) => item.transaction === wanted.toUpperCase());
  expect(find(ofBob, paid)).toEqual(entry);
  const ofDave = await history("accounts", dave);
  expect(find(ofDave, paid)).toEqual({ ...entry, events: transaction.events });
  expect(find(await history("asset-definitions", "tea#garden"), paid).events).toEqual(transaction.events);

  expect(find(ofBob, refused)).toMatchObject({ status: "rejected", events: [], reason_text: expect.any(String) });
  expect([find(ofDave, refused), ofDave.length, ofBob.length]).toEqual([undefined, 5, 8]);
  const places = ofBob.map((item) => item.block_height * 1000 + item.index);
  expect(places).toEqual(places.toSorted((a, b) => b - a));
});

test("a trigger's run is in the history of its authority and of whom it pays", async () => {
  const run = { trigger: "water", transaction: null, authority: sample.alice, status: "approved" };
  const [newest] = await history("accounts", sample.carol);
  expect([newest, names(newest)]).toMatchObject([run, ["Asset.Created", "Asset.Added"]]);
  expect((await history("accounts", sample.alice)).filter(({ trigger }) => trigger)).toMatchObject([run]);
});

test("what is removed keeps its history, and an owner sees what it loses", async () => {
  const [owner, buyer] = ["owner", "buyer"].map((seed) => `${KeyPair.fromSeed(seed).publicKey}@wonderland`);
  const { alice } = sample;
  await client.submit([
    register.domain("fair"),
    register.nft("cup$fair"),
    ...[owner, buyer].map((id) => register.account(id)),
  ]);
  await client.submit(transfer.nft("cup$fair", { from: alice, to: owner }));
  await client.submit([setMetadata.nft("cup$fair", "won", 1), transfer.nft("cup$fair", { from: owner, to: buyer })]);
  await client.submit([unregister.domain("fair"), unregister.account(owner)]);
  const told = async (list, id) => (await history(list, id)).map((entry) => [entry.removed, ...names(entry)]);
  expect(await told("nfts", "cup$fair")).toEqual([
    [true, "Domain.Deleted"],
    [false, "Nft.MetadataInserted", "Nft.OwnerChanged"],
    [false, "Nft.OwnerChanged"],
    [false, "Nft.Created"],
  ]);
  expect(await told("accounts", owner)).toEqual([
    [true, "Account.Deleted"],
    [false, "Nft.OwnerChanged"],
    [false, "Nft.OwnerChanged"],
    [false, "Account.Created"],
  ]);
  expect((await told("accounts", buyer))[0]).toEqual([false, "Domain.Deleted"]);
});

test("events that are too large are left out, but not a bystander's small ones", async () => {
  const text = "x".repeat(600_000);
  await client.submit(register.nft("scroll$sea"));
  const notes = ["a", "b"].map((key) => setMetadata.nft("scroll$sea", key, text));
  await client.submit([...notes, mint.asset("pearl#sea", { amount: 1, to: sample.erin })]);
  expect((await history("nfts", "scroll$sea")).map(({ events }) => events?.length)).toEqual([undefined, 1]);
  expect(names((await history("accounts", sample.erin))[0])).toEqual(["Asset.Added"]);
});

test("a diff lists what its block changed, each entry at its place among the leaves", async () => {
  const { block_height } = (await api.request(`/v1/transactions/${sample.paid}`)).body;
  const path = `/v1/blocks/${block_height}/diff`;
  const [payer, payee] = [`tea##${sample.bob}`, `tea#garden#${sample.dave}`];
  const shown = await walk(path);
  expect(shown).toEqual([
    { index: 0, kind: "asset", id: payer, value: { id: payer, value: "10.00" } },
    { index: 1, kind: "asset", id: payee, value: { id: payee, value: "0.25" } },
  ]);
  expect(await walk(path, { internal: true })).toEqual([
    ...shown,
    { index: 2, kind: "internal", id: expect.stringMatching(/^68[0-9a-f]+$/), value: expect.any(String) },
  ]);
  const genesis = await walk("/v1/blocks/1/diff", { internal: true });
  expect(genesis.map(({ index }) => index)).toEqual([...genesis.keys()]);
  expect(await walk("/v1/blocks/1/diff")).toEqual(genesis.filter(({ kind }) => kind !== "internal"));
});

test("the SDK reads both", async () => {
  const reader = createReader({ url: sample.url });
  expect((await reader.diff(1).all()).map(({ kind }) => kind)).toContain("peers");
  expect((await reader.nftHistory("x/history$a/b").all()).map(({ removed }) => removed)).toEqual([false]);
});

test.each([
  [historyPath("nfts", "none$sea"), 404, "No NFT has ever had the id"],
  [historyPath("accounts", "alice"), 400, "`id`"],
  ["/v1/asset-definitions/tea/history", 400, "write # as %23"],
  [`${historyPath("nfts", "crown$garden")}?cursor=AAAAAAAAAAAA`, 400, "`cursor`"],
  [`${historyPath("nfts", "crown$garden")}?limit=0`, 400, "`limit`"],
  ["/v1/blocks/0/diff", 400, "`height`"],
  ["/v1/blocks/9999/diff", 404, "no block 9999"],
  ["/v1/blocks/1/diff?internal=1", 400, "`internal`"],
])("%s is a %i", async (path, status, detail) => {
  expect((await api.request(path)).body).toMatchObject({ status, detail: expect.stringContaining(detail) });
});
