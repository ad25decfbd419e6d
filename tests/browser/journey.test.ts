// What a person does in the console, from start to end.
import { KeyPair, mint, register, transfer } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import {
  button,
  card,
  fill,
  goTo,
  heading,
  loadKey,
  previewAndSubmit,
  search,
  sees,
  short,
  useBrowser,
} from "./harness.js";

const open = useBrowser();
const rabbit = `${KeyPair.fromSeed("rabbit").publicKey}@wonderland`;
const network = await startNetwork();
afterAll(() => network.stop());
const { client, keyPair, clientConfigPath } = network;
await client.submit(register.account(rabbit));
const alice = client.account;
const url = `${network.peers[0].url}/console`;
const secrets = [keyPair];

const feedRow = (page, text) =>
  page.getByRole("list", { name: "Events" }).getByRole("listitem").filter({ hasText: text });

test("a domain is registered through the form, and its event arrives in a feed that was open before", async () => {
  const feed = await open(`${url}/events`);
  await feedRow(feed, "Registered domain wonderland").waitFor();

  const page = await open(`${url}/domains`, { secrets });
  await page.getByRole("link", { name: "Register a domain" }).click();
  await loadKey(page, clientConfigPath);
  await fill(page, { Name: "looking_glass", "Metadata (optional)": '{ "motto": "Jam tomorrow" }' });
  await button(page, "Preview").click();
  await sees(card(page, "Review"), "This would be approved");
  await sees(card(page, "Review"), "Registered domain looking_glass");
  expect(await client.find.domain("looking_glass")).toBeNull();

  await button(page, "Sign and submit").click();
  await sees(card(page, "Outcome"), "Approved");
  const domain = await client.find.domain("looking_glass");
  expect([domain.owned_by, domain.metadata.get("motto").value]).toEqual([alice, "Jam tomorrow"]);
  // The watch on secrets does see what is sent: the public half of the key is in the transaction's bytes.
  expect(page.sent.join()).toContain(Buffer.from(keyPair.publicKey.slice(6), "hex").toString("latin1"));

  await feedRow(feed, "Registered domain looking_glass").getByRole("link", { name: "looking_glass" }).click();
  await sees(card(feed, "Metadata"), "Jam tomorrow");
});

test("a transfer is followed from the feed to its transaction, and to the history of both accounts", async () => {
  const page = await open(`${url}/events?kind=balances`);
  await sees(page, "+13 rose#wonderland");
  const { hash } = await client.submit(transfer.asset("rose#wonderland", { amount: "2.5", from: alice, to: rabbit }));

  await feedRow(page, `+2.5 rose#wonderland to ${short(rabbit)}`)
    .getByTitle(`Transaction ${hash}`)
    .click();
  await sees(card(page, "Instructions"), `Transfer 2.5 rose#wonderland from ${short(alice)} to ${short(rabbit)}`);

  await card(page, "Instructions").getByTitle(`Account ${rabbit}`).click();
  const received = card(page, "History").getByRole("listitem").first();
  await sees(received, `Received +2.5 rose#wonderland from ${short(alice)}`);
  await received.getByTitle(`Transaction ${hash}`).waitFor();
  await card(page, "Balances").getByRole("row", { name: "rose#wonderland 2.5" }).waitFor();

  await received.getByTitle(`Account ${alice}`).click();
  await sees(card(page, "History").getByRole("listitem").first(), `Sent −2.5 rose#wonderland to ${short(rabbit)}`);
  await card(page, "Balances").getByRole("row", { name: "rose#wonderland 10.5" }).waitFor();

  // The open page follows the ledger.
  await client.submit(mint.asset("rose#wonderland", { amount: "1000", to: alice }));
  await card(page, "Balances").getByRole("row", { name: "rose#wonderland 1,010.5" }).waitFor();
});

test("the other forms register an account, an asset and an NFT, mint, and transfer", async () => {
  const page = await open(`${url}/new/account`, { secrets });
  await loadKey(page, clientConfigPath);
  const { publicKey } = KeyPair.fromSeed("hatter");
  const hatter = `${publicKey}@wonderland`;
  const steps = [
    ["Account", { "Public key": publicKey.toLowerCase() }],
    ["Asset", { Name: "tea", "Decimals (optional)": "2" }],
    ["NFT", { Name: "watch", "Content (optional)": '{"serial": 18446744073709551615}' }],
    ["Mint", { Asset: "tea#wonderland", Amount: " 42.50 " }],
    ["Transfer", { Asset: "tea#wonderland", Amount: "0.25", To: hatter }],
    ["Transfer NFT", { NFT: "watch$wonderland", To: hatter }],
  ];
  for (const [tab, values] of steps) {
    await page.getByRole("navigation", { name: "Kinds of transaction" }).getByText(tab, { exact: true }).click();
    await sees(card(page, "Review"), "Preview it first");
    await fill(page, values);
    await previewAndSubmit(page);
  }
  expect(`${await client.find.balance("tea#wonderland")}`).toBe("42.25");
  expect(`${await client.find.balance("tea#wonderland", hatter)}`).toBe("0.25");
  expect((await client.find.assetDefinition("tea#wonderland")).spec.scale).toBe(2);
  const watch = await client.find.nft("watch$wonderland");
  expect([watch.owned_by, watch.content.get("serial").text]).toEqual([hatter, "18446744073709551615"]);
});

test("a form names each fault, says why the ledger would refuse, and signs only what was previewed", async () => {
  const page = await open(`${url}/new/transfer?asset=rose%23wonderland`, { secrets });
  await loadKey(page, clientConfigPath);
  await fill(page, { Amount: "1,500", To: keyPair.exposePrivateKey() });
  await page.keyboard.press("Enter");
  await sees(page, "Write digits only");
  await sees(page, "That is a private key");
  await page.getByLabel("Amount").and(page.locator(":focus")).waitFor();

  await fill(page, { Amount: "999999", To: rabbit });
  await page.keyboard.press("Enter");
  await sees(card(page, "Review"), "The balance is too low for this amount.");
  expect(await button(page, "Sign and submit").count()).toBe(0);

  await fill(page, { Amount: "1" });
  await page.keyboard.press("Enter");
  await sees(card(page, "Review"), rabbit);
  await fill(page, { Amount: "2" });
  await button(page, "Sign and submit").waitFor({ state: "detached" });

  const before = await client.find.balance("rose#wonderland", rabbit);
  await page.keyboard.press("Enter");
  await button(page, "Sign and submit").evaluate((element) => [element.click(), element.click()]);
  await sees(card(page, "Outcome"), "is final, in block");
  expect(Number(await client.find.balance("rose#wonderland", rabbit)) - Number(before)).toBe(2);
  expect(page.sent.filter((text) => text.endsWith("/transaction"))).toHaveLength(1);
});

test("search finds a height, a hash and every kind of id, and does not send a private key", async () => {
  const created = [register.domain("sea"), register.assetDefinition("pearl#sea"), register.nft("shell$sea")];
  const { hash, block_height } = await client.submit([...created, register.role("sea", { grantTo: alice })]);
  const { block_hash } = await client.find.transaction(hash);
  const page = await open(url, { secrets });
  const found = [
    [`${block_height}`, `/blocks/${block_height}`],
    [` 0x${hash.toUpperCase()} `, `/transactions/${hash}`],
    [block_hash, `/blocks/${block_height}`],
    [rabbit, `/accounts/${rabbit}`],
    [`rose##${alice}`, `/accounts/${alice}`],
    [rabbit.split("@")[0].toLowerCase(), `/accounts/${rabbit}`],
    ["pearl#sea", "/assets/pearl%23sea"],
    ["shell$sea", "/nfts/shell$sea"],
    ["pearl", "/assets/pearl%23sea"],
    [network.peers[0].publicKey, "/peers"],
  ];
  await page.keyboard.press("/");
  await page.getByRole("searchbox").and(page.locator(":focus")).waitFor();
  for (const [text, path] of found) {
    await search(page, text);
    await page.waitForURL(url + path);
  }
  await search(page, "sea");
  await expect.poll(() => page.locator("main li").allInnerTexts()).toEqual(["Domain sea", "Role sea"]);
  await search(page, "no such @ thing");
  await sees(page, "Nothing has that id");
  await search(page, keyPair.exposePrivateKey());
  await sees(page, "That is a private key");
});

test("a rejected transaction gives its reason in plain words, and lists page by URL", async () => {
  const { hash } = await client.submit(register.domain("wonderland")).catch((error) => error);
  await client.submit(Array.from({ length: 30 }, (_, i) => register.nft(`card_${100 + i}$wonderland`)));
  const page = await open(`${url}/transactions`);
  await page.getByRole("link", { name: "Rejected" }).click();
  await page.getByTitle(`Transaction ${hash}`).click();
  await sees(page, "Rejected, and nothing changed");
  await sees(page, "The domain wonderland exists already.");

  await goTo(page, "NFTs");
  await sees(page, "card_100$wonderland");
  await button(page, "Next").click();
  await sees(page, "card_129$wonderland");
  await page.reload();
  await sees(page, "card_129$wonderland");
  await button(page, "First").click();
  await sees(page, "card_100$wonderland");
  expect([await heading(page).innerText(), await page.title()]).toEqual(["NFTs", "NFTs · Hifumi"]);
});

test("the feed filters, pauses, and keeps only its newest rows", async () => {
  const page = await open(`${url}/events`);
  const rows = page.getByRole("list", { name: "Events" }).getByRole("listitem");
  await page.getByLabel("Filter events").fill("PEBBLE");
  await sees(page, "No recent event matches");
  await client.submit([register.domain("pebble"), register.domain("boulder")]);
  await expect.poll(() => rows.allInnerTexts()).toEqual([expect.stringContaining("Registered domain pebble")]);

  await button(page, "Pause").click();
  await client.submit(Array.from({ length: 3000 }, (_, i) => register.nft(`n${i}$pebble`)));
  await sees(page, "3,000 new events");
  expect(await rows.count()).toBe(1);
  await button(page, "Resume").click();
  await sees(rows.first(), "n2999$pebble");
  expect(await rows.count()).toBe(100);
  expect(page.url()).toBe(`${url}/events?q=PEBBLE`);
});
