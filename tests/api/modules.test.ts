// A module's writes, events and laws, as a real peer's JSON API shows them.
import {
  createLightClient,
  createReader,
  fetchGenesisHash,
  grant,
  KeyPair,
  mint,
  names,
  register,
  transfer,
  unregister,
} from "hifumi/client";
import { Hash } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { ODD_NAMES, SHOP } from "./sample.mjs";
import { checkedApi } from "./spec.js";

const network = await startNetwork({ modules: [SHOP, "names"] });
afterAll(network.stop);
const { client } = network;
const { url } = network.peers[0];
const [api, reader] = [await checkedApi(url), createReader({ url })];
const shop = client.module("shop");
const { offer, buy, setMotto } = shop.instructions;
const [bob, carol] = ["bob", "carol"].map((seed) =>
  client.as({ domain: "wonderland", signer: KeyPair.fromSeed(seed) }),
);
const alice = client.account;

await client.submit([
  ...[bob, carol].map(({ account }) => register.account(account)),
  names.register("carol@wonderland", { to: carol.account }),
  mint.asset("rose#wonderland", { amount: 100, to: bob.account }),
  grant.permission(shop.permissions.CanSetMotto(), { to: alice }),
]);
const offered = await client.submit(offer({ title: "hat", price: "10" }));
const sold = await bob.submit(buy({ title: "hat", for: carol.account }));
const SOLD = { module: "shop", name: "sold", data: { title: "hat", seller: alice, buyer: carol.account } };

const get = async (path, query = {}) => (await api.request(`/v1/${path}?${new URLSearchParams(query)}`)).body;
const writes = (only) => reader.moduleHistory("shop", only).all();
const entries = (diff) => diff.filter(({ kind }) => kind === "module_entry");
const entry = (store, key, value) => ({ module: "shop", store, key, value });
const lightClient = async () => createLightClient({ genesisHash: await fetchGenesisHash({ url }), peer: { url } });

describe("a module's writes", () => {
  test("are in its block's diff, and each can be proved", async () => {
    const changes = entries((await get(`blocks/${sold.block_height}/diff`)).items);
    expect(changes.map(({ id, value }) => [id, value])).toEqual([
      [`shop/customers "${carol.account}"`, entry("customers", carol.account, 1)],
      ['shop/items "hat"', null],
      [`shop/purchases ["${carol.account}",1]`, entry("purchases", [carol.account, 1], "hat")],
      ["shop/receipts -1", entry("receipts", -1, "10")],
      ["shop/sales", entry("sales", null, 1)],
    ]);
    const light = await lightClient();
    for (const change of changes)
      expect(await light.proveChange(sold.block_height, change.index)).toMatchObject(change);

    const { proof } = await light.proveChange(sold.block_height, changes[3].index);
    expect(proof).toContain('"value":"10"');
    expect(() => light.verifyChange(proof.replace('"value":"10"', '"value":"11"'))).toThrow(/entry|change/);
  });

  test("tell a stored null from a removal", async () => {
    const { block_height } = await client.submit(setMotto({ motto: null }));
    const [change] = entries(await reader.diff(block_height).all());
    expect(change).toMatchObject({ id: "shop/motto", value: entry("motto", null, null) });
    expect((await (await lightClient()).proveChange(block_height, change.index)).value).toEqual(change.value);
    expect(await writes({ store: "motto" })).toMatchObject([{ key: null, value: null, removed: false }]);
  });

  test("are listed by module, store and entry, newest first", async () => {
    const { items, total } = await get("module-stores/shop/history", { store: "items", key: "hat" });
    const hat = { store: "items", key: "hat" };
    expect(total).toBe(2);
    expect(items).toMatchObject([
      { ...hat, block_height: Number(sold.block_height), value: null, removed: true },
      { ...hat, block_height: Number(offered.block_height), value: { seller: alice, price: "10" }, removed: false },
    ]);
    const [, { index, time_ms }] = items;
    expect(await reader.diff(offered.block_height).all()).toMatchObject([{ index, id: 'shop/items "hat"' }]);
    expect(BigInt(time_ms)).toBe((await reader.block(offered.block_height)).time_ms);

    const all = await writes();
    expect(all.map(({ store }) => store).join(" ")).toBe("motto sales receipts purchases items customers items");
    const first = await reader.moduleHistory("shop").page({ limit: 4 });
    const second = await reader.moduleHistory("shop").page({ cursor: first.next });
    expect([[...first.items, ...second.items], second.total, second.next]).toEqual([all, 7, null]);
  });

  test.each([
    ["sales", null, [1]],
    ["receipts", -1, ["10"]],
    ["receipts", "-1", []],
    ["purchases", [carol.account, 1], ["hat"]],
    ["purchases", ["carol@wonderland", 1], ["hat"]],
    ["purchases", [carol.account], []],
    ["customers", "carol@wonderland", [1]],
    ["sale", null, []],
  ])("the reader finds those of %s at %j", async (store, key, values) => {
    expect((await writes({ store, key })).map(({ value }) => value)).toEqual(values);
  });

  test("are found under any text as a key", async () => {
    const titles = [...ODD_NAMES, "7", "[7]", '"', "null", "a b", "a\u0000", "a", "carol@wonderland", "w".repeat(200)];
    await client.submit(titles.map((title) => offer({ title, price: 1 })));
    for (const key of titles) expect(await writes({ store: "items", key })).toMatchObject([{ key }]);
  });

  test("leave no trace if their transaction is rejected", async () => {
    const before = await writes();
    const refused = await carol.submit([offer({ title: "air", price: 1 }), buy({ title: "nothing" })]).catch((e) => e);
    expect((await get(`transactions/${refused.hash}`)).reason_text).toContain("That is not for sale");
    expect(await writes()).toEqual(before);
  });

  test("are in a dry run just as they then are in the block", async () => {
    const work = [offer({ title: "cup", price: 2 }), buy({ title: "a" })];
    const before = await writes();
    const tried = await bob.dryRun(work);
    expect(await writes()).toEqual(before);
    expect(shop.eventsIn(tried.events).map(({ name }) => name)).toEqual(["offered", "sold"]);
    expect(entries(tried.diff)).toHaveLength(6);
    const { block_height } = await bob.submit(work);
    expect((await reader.diff(block_height).all()).map(({ index: _, ...change }) => change)).toEqual(tried.diff);
  });

  test("of a task are listed too, and its run is in the history of the module's account", async () => {
    const withdrawals = await shop.follow("withdrawn");
    await client.submit(offer({ title: "soup", price: 1, for_ms: 1 }));
    for await (const { trigger, transaction } of withdrawals) {
      expect([trigger, transaction]).toEqual(["shop/withdraw", null]);
      break;
    }
    expect((await writes({ store: "items", key: "soup" })).map(({ removed }) => removed)).toEqual([true, false]);
    const [run] = (await get(`accounts/${shop.account}/history`)).items;
    expect(run).toMatchObject({ trigger: "shop/withdraw", authority: shop.account, status: "approved" });
  });
});

describe("a module's event", () => {
  test("is in the history of its caller, of the module, and of each account that it names", async () => {
    for (const account of [bob.account, shop.account, alice, carol.account]) {
      const found = (await reader.accountHistory(account).all()).find(({ transaction }) => transaction === sold.hash);
      expect(shop.eventsIn(found.events), account).toEqual(account === bob.account ? [] : [SOLD]);
    }
  });

  test.each([
    [{ module: "shop" }, ["offered", "sold"]],
    [{ module: "shop/sold" }, ["sold"]],
    [{ module: "shop", account: carol.account }, ["sold"]],
    [{ module: "sho" }, []],
    [{ module: "names" }, []],
  ])("passes the stream's filter %j", async (filter, expected) => {
    const query = new URLSearchParams({ ...filter, from_height: offered.block_height, to_height: sold.block_height });
    const text = await (await fetch(`${url}/v1/events?${query}`)).text();
    const emitted = [...text.matchAll(/^data: (.*"module_event".*)$/gm)].map(([, it]) => JSON.parse(it).module_event);
    expect(emitted.map(({ name }) => name)).toEqual(expected);
    if (expected.length > 0) expect(emitted.at(-1)).toEqual(SOLD);
  });

  test("is in its transaction's proof", async () => {
    expect(shop.eventsIn((await (await lightClient()).proveTransaction(sold.hash)).events)).toEqual([SOLD]);
  });
});

describe("a domain's laws", () => {
  const { ration, anything } = shop.laws;
  const RATION = { domain: "a/b", module: "shop", law: "ration", params: { most: 2 } };
  const pay = transfer.asset("tea#a/b", { amount: 1, from: alice, to: bob.account });

  test("are listed, a page at a time, and are in the diff", async () => {
    await client.submit([register.domain("a"), register.domain("a/b"), register.assetDefinition("tea#a/b")]);
    const { block_height } = await client.submit([ration.enable("a/b", { most: 2 }), anything.enable("a/b")]);
    const first = await get("domains/a%2Fb/laws", { limit: 1 });
    expect(first).toMatchObject({ items: [{ law: "anything" }], total: 2 });
    expect(await get("domains/a%2Fb/laws", { cursor: first.next })).toEqual({ items: [RATION], total: 2, next: null });
    expect(await reader.laws("a").page()).toEqual({ items: [], total: 0, next: null });
    expect((await reader.laws("a/b").all()).map(({ params }) => params.value)).toEqual([null, { most: 2 }]);
    expect((await reader.diff(block_height).all()).at(-1)).toMatchObject({
      kind: "law",
      id: "a/b shop/ration",
      value: RATION,
    });
  });

  test("keep their state in a store, and reject a dry run by name", async () => {
    await client.submit([mint.asset("tea#a/b", { amount: 5, to: alice }), pay]);
    expect(await writes({ store: "ration.state" })).toMatchObject([{ key: ["a/b", 1], value: 2 }]);
    expect(await client.dryRun(pay)).toMatchObject({
      status: "rejected",
      reason_text: expect.stringMatching(/shop\/ration.*The ration is used up/),
      failed_instruction: null,
      diff: [],
    });
  });

  test("go when they are switched off, and with their domain", async () => {
    await client.submit(ration.disable("a/b"));
    expect(await get("domains/a%2Fb/laws")).toMatchObject({ items: [{ law: "anything" }], total: 1 });
    await client.submit(unregister.domain("a/b"));
    await expect(reader.laws("a/b").all()).rejects.toMatchObject({ code: "NOT_FOUND" });
    await client.submit(register.domain("a/b"));
    expect(await get("domains/a%2Fb/laws")).toEqual({ items: [], total: 0, next: null });
  });
});

test("the installed modules are described, and their endpoints answer as the document says", async () => {
  const { modules } = await get("modules");
  const { name, version, hash, account } = modules.find((module) => module.name === "shop");
  expect(account).toBe(shop.account);
  expect((await get("node")).modules).toContainEqual({ name, version, hash });
  expect((await reader.modules()).map((module) => module.hash)).toContain(Hash.parse(hash));
  expect(await reader.diff(1).all()).toContainEqual(
    expect.objectContaining({ kind: "module", id: "shop", value: { name, version, hash } }),
  );
  expect(api.spec.components.schemas.shop_history_params.properties.after).toEqual({
    type: "array",
    prefixItems: [expect.objectContaining({ type: "string" }), expect.objectContaining({ type: "integer" })],
    minItems: 2,
    maxItems: 2,
  });
  expect(api.spec.components.schemas.names_get_result.anyOf).toEqual([
    { $ref: "#/components/schemas/names_get_result-0" },
    { type: "null" },
  ]);
  const call = (endpoint, params) =>
    api.request(`/v1/modules/shop/${endpoint}`, { method: "POST", body: JSON.stringify(params) });
  expect((await call("history", { account: carol.account })).body).toEqual([{ sale: 1, title: "hat" }]);
  expect((await call("getItem", { title: "cup" })).body).toEqual({ seller: bob.account, price: "2", tags: [] });
  expect((await call("getItem", { title: "hat" })).body).toMatchObject({
    status: 422,
    detail: expect.stringContaining("not for sale"),
  });
  expect((await call("getItem", { title: 1 })).body.detail).toContain("params.title");
});

test.each([
  ["module-stores/absent/history", {}, 404],
  ["module-stores/Shop/history", {}, 400, "module"],
  ["module-stores/shop/history", { key: "hat" }, 400, "key"],
  ["module-stores/shop/history", { store: "" }, 400, "store"],
  ...["[]", "[null]", "[1.5]", "[", '"\\ud800"', "99999999999999999999"].map((key) => [
    "module-stores/shop/history",
    { store: "items", key },
    400,
    "key",
  ]),
  ["module-stores/shop/history", { cursor: "x" }, 400, "cursor"],
  ["module-stores/shop/history", { store: "s".repeat(5000), key: "k".repeat(5000) }, 200],
  ["domains/absent/laws", {}, 404],
  ["domains/a%20b/laws", {}, 400, "id"],
])("bad request %#: %s", async (path, query, status, parameter) => {
  const reply = await api.request(`/v1/${path}?${new URLSearchParams(query)}`);
  expect([reply.status, reply.body.parameter]).toEqual([status, parameter]);
});

test("a closed peer shows its modules to accounts, their descriptions to its operator, and its pages to all", async () => {
  const config = { torii: { read_access: "accounts", admin_token: "open-sesame" } };
  const closed = await startNetwork({ modules: ["names"], config });
  onTestFinished(closed.stop);
  const { url } = closed.peers[0];
  const rpc = (method) => JSON.stringify({ jsonrpc: "2.0", id: 1, method, params: { names: [] } });
  for (const [path, body, ...expected] of [
    ["console/modules/names", undefined, 200, 200],
    ["docs", undefined, 200, 200],
    ["v1/modules", undefined, 401, 200],
    ["v1/module-stores/names/history", undefined, 401, 401],
    ["v1/domains/wonderland/laws", undefined, 401, 401],
    ["v1/modules/names/resolve", '{"names":[]}', 401, 401],
    ["v1/modules/absent/resolve", "{}", 401, 401],
    ["rpc", rpc("names_resolve"), 401, 401],
  ]) {
    const status = async (headers) => {
      const response = await fetch(`${url}/${path}`, { method: body ? "POST" : "GET", body, headers });
      await response.arrayBuffer();
      return response.status;
    };
    expect([await status({}), await status({ authorization: `Bearer ${config.torii.admin_token}` })], path).toEqual(
      expected,
    );
  }
  const account = createReader({ url, chain: closed.chain, domain: "wonderland", signer: closed.keyPair });
  const holders = await account.moduleHistory("names", { store: "holders", key: "alice@wonderland" }).all();
  expect([holders.map(({ value }) => value), await account.laws("wonderland").all()]).toEqual([
    ["alice@wonderland"],
    [],
  ]);
});
