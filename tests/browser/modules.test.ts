// A module that the console has never heard of, the shipped laws, and names.
import { grant, KeyPair, mint, names, register, transfer } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import { SHOP } from "../api/sample.mjs";
import {
  button,
  card,
  fill,
  goTo,
  heading,
  loadKey,
  overflow,
  PHONE,
  previewAndSubmit,
  search,
  sees,
  settled,
  short,
  useBrowser,
} from "./harness.js";

const HTML = "<img src=x onerror=alert(1)>";

const open = useBrowser();
const network = await startNetwork({ modules: [SHOP, "names", "laws"] });
afterAll(() => network.stop());
const { client } = network;
const url = `${network.peers[0].url}/console`;
const [bob, carol] = ["bob", "carol"].map((seed) =>
  client.as({ domain: "wonderland", signer: KeyPair.fromSeed(seed) }),
);
const shop = client.module("shop");
await client.submit([
  ...[bob, carol].map(({ account }) => register.account(account)),
  names.register("bob@wonderland", { to: bob.account }),
  mint.asset("rose#wonderland", { amount: 500, to: bob.account }),
]);

const link = (within, name) => within.getByRole("link", { name, exact: true });
const row = (within, text) => within.getByRole("listitem").filter({ hasText: text });

async function openWithKey(path) {
  const page = await open(`${url}/key`, { secrets: [network.keyPair] });
  await loadKey(page, network.clientConfigPath);
  await search(page, path);
  return page;
}

test("an instruction is sent from its module's page, and its write and its event are shown everywhere", async () => {
  const page = await openWithKey("shop");
  await link(row(card(page, "Instructions"), "Puts a thing up"), "Send").click();
  await fill(page, { Title: HTML, Price: "1,5", "Tags (optional)": '["used"]' });
  await button(page, "Preview").click();
  await sees(page, "Write digits only");
  await fill(page, { Price: "1.50" });
  await button(page, "Preview").click();
  const stored = `items at ${HTML}: price 1.50, seller alice@wonderlandyou, tags ["used"]`;
  await sees(card(page, "Review"), `shop/${stored}`);
  await button(page, "Sign and submit").click();
  await card(page, "Outcome")
    .getByTitle(/^Block/)
    .click();
  await sees(card(page, "State that it changed"), `shop/${stored}`);
  await sees(card(page, "Transactions"), "Call shop/offer: price 1.50");

  await bob.submit(shop.instructions.buy({ title: HTML }));
  await link(card(page, "Transactions"), "shop").click();
  await link(page.getByRole("navigation", { name: "Stores" }), "items").click();
  await sees(card(page, "Latest writes"), "2 writes");
  expect(await card(page, "Latest writes").locator(".sentence").allTextContents()).toEqual([
    `items at ${HTML} Removed`,
    stored,
  ]);
  await link(page, "Its events").click();
  await sees(page, `shop/offered: seller alice@wonderlandyou, title ${HTML}`);
  expect(await page.getByText("names/").count()).toBe(0);
  await link(row(page, "shop/sold"), "bob@wonderland").click();
  await sees(card(page, "History"), "shop/sold: buyer bob@wonderland");
  expect(await page.locator("main img").count()).toBe(0);
});

test("an endpoint is asked without a key, by a name, and says why it refuses", async () => {
  await client.submit([shop.instructions.offer({ title: "cup", price: 1 })]);
  await bob.submit(shop.instructions.buy({ title: "cup" }));
  const page = await open(`${url}/modules/shop`);
  const ask = async (name, values, answer) => {
    const endpoint = row(card(page, "Endpoints"), name);
    if (!(await button(endpoint, "Call").isVisible())) await endpoint.getByText("Try it").click();
    await fill(endpoint, values);
    await button(endpoint, "Call").click();
    await sees(endpoint, answer);
  };
  await ask("history", { Account: "bob@wonderland" }, '"cup"');
  await ask("history", { Account: "nobody@wonderland" }, "No account has the name nobody@wonderland");
  await ask("history", { Account: "bob@wonderland", "Limit (optional)": "0" }, "params.limit");
  await ask("getItem", { Title: "cup" }, "That is not for sale");
});

test("a law is switched on, stops a transfer, is changed, and is switched off", async () => {
  const page = await openWithKey("wonderland");
  await link(card(page, "Laws"), "dailyLimit").click();
  await fill(page, { Limits: "rose#wonderland 100\nrose 5", "Exempt (optional)": "\nalice@wonderland\n" });
  await button(page, "Preview").click();
  await sees(page, "Line 2: Write it as a name, # and a domain.");
  await fill(page, { Limits: "rose#wonderland  100" });
  await button(page, "Preview").click();
  await sees(card(page, "Review"), client.account);
  await previewAndSubmit(page);

  const pay = () =>
    bob.submit(transfer.asset("rose#wonderland", { amount: 101, from: bob.account, to: carol.account }));
  await search(page, (await pay().catch((error) => error)).hash);
  await sees(page, /It breaks the law laws\/dailyLimit of wonderland: 101 of .* left for bob@wonderland$/);

  await link(page, "wonderland").first().click();
  await sees(card(page, "Laws"), "laws/dailyLimit: exempt alice@wonderland");
  await link(card(page, "Laws"), "Change").click();
  await expect.poll(() => page.getByLabel("Limits").inputValue()).toBe("rose#wonderland 100");
  await fill(page, { Limits: "rose#wonderland 101" });
  await previewAndSubmit(page);
  expect((await pay()).hash).toBeDefined();
  const { items } = await (await fetch(`${network.peers[0].url}/v1/domains/wonderland/laws`)).json();
  expect(items[0].params).toEqual({ limits: { "rose#wonderland": "101" }, exempt: [client.account] });

  await button(page, "Start another").click();
  await search(page, "wonderland");
  await link(card(page, "Laws"), "Switch off").click();
  await previewAndSubmit(page);
  await search(page, "wonderland");
  await sees(card(page, "Laws"), "No law is switched on here");
});

test("an account gets a name, and is then shown, found, filtered and paid by it", async () => {
  const page = await openWithKey(carol.account);
  await sees(heading(page), short(carol.account));
  await link(page, "Give it a name").click();
  await fill(page, { Name: "carol", "Lasts, in days (optional)": "30" });
  await previewAndSubmit(page);
  await sees(card(page, "Outcome"), `Give the name carol@wonderland to ${short(carol.account)} for 30 d`);
  await button(page, "Start another").click();

  await link(page, "New transaction").click();
  await fill(page, { Asset: "rose#wonderland", Amount: "2", To: "carl@wonderland" });
  await button(page, "Preview").click();
  await sees(page, "No account has the name carl@wonderland");
  await fill(page, { To: "Carol@wonderland" });
  await button(page, "Preview").click();
  await sees(card(page, "Review"), carol.account);
  await previewAndSubmit(page);

  await goTo(page, "Live events");
  await page.getByLabel("Filter events").fill("carol@wonderland");
  await page.waitForURL(/q=carol/);
  await sees(page, "+2 rose#wonderland to carol@wonderland");
  expect(await page.getByText("from alice@wonderland").count()).toBe(0);

  await carol.submit(names.setRecord("carol@wonderland", "bio", HTML));
  await search(page, "carol");
  await sees(heading(page), "carol@wonderland");
  await sees(card(page, "History"), "Received +2 rose#wonderland from alice@wonderland");
  await sees(card(page, "Text records"), HTML);

  await carol.submit(names.release("carol@wonderland"));
  await sees(heading(page), short(carol.account));
  await page.goto(`${url}/accounts/carol@wonderland`);
  await sees(page, "There is no such account");
});

test("a payment to a name is rejected if the name changes hands after the preview", async () => {
  const [dave, erin] = ["dave", "erin"].map((seed) =>
    client.as({ domain: "wonderland", signer: KeyPair.fromSeed(seed) }),
  );
  await client.submit([
    ...[dave, erin].map(({ account }) => register.account(account)),
    names.register("cook@wonderland", { to: dave.account }),
  ]);
  const page = await openWithKey("cook");
  await sees(heading(page), "cook@wonderland");
  await link(page, "New transaction").click();
  await fill(page, { Asset: "rose#wonderland", Amount: "1", To: "cook@wonderland" });
  await button(page, "Preview").click();
  await sees(card(page, "Review"), dave.account);
  await dave.submit(names.transfer("cook@wonderland", { to: erin.account }));
  await button(page, "Sign and submit").click();
  await sees(card(page, "Outcome"), "The name cook@wonderland stands for another account");
  await sees(card(page, "Outcome"), /^Transfer 1 rose#wonderland from .*@wonderland$/);
  await card(page, "Outcome")
    .getByTitle(/^Transaction/)
    .click();
  await sees(card(page, "Instructions"), `Check that cook@wonderland stands for ${short(dave.account)}`);
});

test("these views fit a phone, and say what is missing", async () => {
  const { block_height } = await client.submit([
    shop.instructions.offer({ title: "w".repeat(200), price: 1, for_ms: 1 }),
    grant.permission(client.module("laws").permissions.CanHold({ domain: "wonderland" }), { to: bob.account }),
    client.module("laws").laws.allowList.enable("wonderland", { accounts: [bob.account, carol.account] }),
  ]);
  const page = await open(url, PHONE);
  for (const [path, text] of [
    ["modules", "Sells things for roses"],
    ["modules/shop", "items at www"],
    ["modules/names", "holders at"],
    ["modules/laws", "Record<AssetDefinitionId, Amount>"],
    ["domains/wonderland", "laws/allowList: accounts bob@wonderland"],
    ["accounts/bob@wonderland", "permission laws/CanHold for wonderland"],
    [`accounts/${shop.account}`, "shop/withdrawn"],
    ["transactions?authority=bob@wonderland", "Call shop/buy"],
    [`blocks/${block_height}`, "laws/allowList in domain wonderland"],
    ["triggers/shop%2Fwithdraw", "This is a module’s own work"],
    ["modules/absent", "There is no such module"],
    ["new/call/shop/constructor", "No installed module has that instruction"],
  ]) {
    await page.goto(`${url}/${path}`);
    await sees(page.locator("main"), text);
    await settled(page);
    expect({ path, wide: await overflow(page) }).toEqual({ path, wide: [] });
  }
});
