// Every view, by its own URL, on a ledger full of awkward text.
import { executeTrigger, KeyPair, log, mint, permission, register, transfer, unregister } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import { button, card, goTo, heading, overflow, PHONE, search, sees, settled, useBrowser } from "./harness.js";

const HTML = `<img src=x onerror="alert(1)"><script>alert(2)</script><a href="javascript:alert(3)">{{ 7 * 7 }}</a>`;
const TAG = "<img/src=x/onerror=alert(1)>";
const LONG = "w".repeat(2000);
const ODD_NAMES = ["a/b", "100%", "%2F", "what?", "a+b&c=d", "..", "static/console.js", "é😀", TAG];

const open = useBrowser();
const network = await startNetwork();
afterAll(() => network.stop());
const { client } = network;
const alice = client.account;
const url = `${network.peers[0].url}/console`;

const metadata = { [TAG]: HTML, nested: { [HTML]: [HTML] }, long: "W".repeat(50_000), turned: "abc\u202edef\u0000" };
const guest = `${KeyPair.fromSeed("guest", "bls_small").publicKey}@${LONG}`;
const { hash, block_height } = await client.submit(
  [
    ...[...ODD_NAMES, LONG, "wonder\u200bland", "w\u043enderland"].map((id) => register.domain(id, { metadata })),
    register.account(guest, { metadata }),
    register.assetDefinition(`${LONG}#a/b`, { metadata }),
    mint.asset(`${LONG}#a/b`, { amount: "79228162514264337593543950335", to: alice }),
    transfer.asset(`${LONG}#a/b`, { amount: "1000000000000000000000000000", from: alice, to: guest }),
    register.nft(`${TAG}$a/b`, { content: metadata }),
    register.role(`${TAG}${LONG}`, { grantTo: alice, permissions: [permission.CanRegisterNft(LONG)] }),
    register.trigger(TAG, { run: log(HTML), authority: alice, metadata }),
  ],
  { metadata },
);
await client.submit(executeTrigger(TAG, HTML));

const injected = (page) => page.locator("main :is(img, script, a[href^=javascript])").count();

test("metadata full of HTML is shown as text, in its page, its transaction and the feed", async () => {
  const page = await open(`${url}/nfts`);
  await page.getByRole("link", { name: "$a/b" }).click();
  const content = card(page, "Content");
  await content.getByRole("definition").getByText(HTML, { exact: true }).waitFor();
  await content.getByRole("term").getByText(TAG, { exact: true }).waitFor();
  await sees(content, JSON.stringify(HTML));
  expect([await heading(page).innerText(), await page.title()]).toEqual([
    expect.stringContaining(`${TAG}$a/b`),
    `NFT ${TAG}$a/b · Hifumi`,
  ]);
  expect(await injected(page)).toBe(0);

  await card(page, "History").getByTitle(`Transaction ${hash}`).click();
  await card(page, "Instructions").getByText("JSON").first().click();
  await sees(card(page, "Instructions"), "<script>alert(2)</script>");
  await sees(card(page, "Metadata"), HTML);
  expect(await injected(page)).toBe(0);

  await goTo(page, "Live events");
  await sees(page, `called trigger ${TAG} with "<img src=x`);
  expect(await injected(page)).toBe(0);
});

test("characters that hide, turn or imitate text are pointed out, and a long text opens on demand", async () => {
  const page = await open(`${url}/domains`);
  await sees(page, "wonderU+200Bland");
  await page.getByTitle("U+043E, which is not a Latin letter").waitFor();
  await page.getByRole("link", { name: "a/b", exact: true }).click();
  await sees(card(page, "Metadata"), "abcU+202EdefU+0000");
  expect(await page.locator("main").innerText()).not.toMatch(/[\u202e\u200b]/);
  await page.getByRole("button", { name: "Show more (49,400 characters left)" }).click();
  await sees(page, "29,400 characters left");
});

test("the policy refuses inline scripts, markup from a string, and other hosts", async () => {
  const reply = await fetch(`${url}/accounts/x`);
  const policy = reply.headers.get("content-security-policy");
  expect(policy).not.toMatch(/unsafe|\*|data:|https?:/);
  expect(policy.split("; ")).toEqual(
    expect.arrayContaining([
      "default-src 'none'",
      "script-src 'self'",
      "connect-src 'self'",
      "frame-ancestors 'none'",
      "require-trusted-types-for 'script'",
    ]),
  );
  expect(Object.fromEntries(reply.headers)).toMatchObject({
    "cache-control": "no-store",
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
  });
  expect((await fetch(`${url}/static/absent.js`)).status).toBe(404);
  expect(await (await fetch(`${url}/static/licences.txt`)).text()).toMatch(/^uplot$/m);
});

test("the page of any id survives a reload", async () => {
  const page = await open(url);
  for (const name of ODD_NAMES) {
    await search(page, name);
    // A name alone may be that of several things.
    if (name === TAG) await page.getByTitle(`Domain ${name}`).click();
    await expect.poll(() => page.title()).toBe(`Domain ${name} · Hifumi`);
    await page.reload();
    await sees(card(page, "Metadata"), HTML);
    expect(await page.title()).toBe(`Domain ${name} · Hifumi`);
  }
});

test("every view fits a phone, whatever the length of what it shows", async () => {
  const lists = ["events", "blocks", "transactions", "peers", "domains", "accounts", "assets", "nfts", "roles"];
  const things = [
    ["blocks", block_height],
    ["transactions", hash],
    ["domains", LONG],
    ["accounts", guest],
    ["assets", `${LONG}#a/b`],
    ["nfts", `${TAG}$a/b`],
    ["roles", `${TAG}${LONG}`],
    ["triggers", TAG],
  ].map(([section, id]) => `${section}/${encodeURIComponent(id)}`);
  const page = await open(url, PHONE);
  for (const path of ["", ...lists, "triggers", ...things, "key", "new/mint", `search?q=${LONG}x`]) {
    await page.goto(`${url}/${path}`);
    await settled(page);
    const failed = await page.getByText(/could not be loaded|There is no such|went wrong|no page/).count();
    expect({ path: path.slice(0, 30), failed, wide: await overflow(page) }).toMatchObject({ failed: 0, wide: [] });
  }
  await button(page, "Menu").click();
  await goTo(page, "Blocks");
  await sees(heading(page), "Blocks");
});

test("what is missing, removed or malformed says so", async () => {
  await client.submit(register.nft("gone$wonderland"));
  await client.submit(unregister.nft("gone$wonderland"));
  const page = await open(`${url}/nfts/gone$wonderland`);
  await sees(page, "There is no such NFT");
  await sees(card(page, "History"), "Unregistered NFT gone$wonderland");
  for (const [path, text] of [
    ["accounts/nobody", "That is not a valid id"],
    ["assets/rose", "That is not a valid id"],
    ["blocks/0", "That is not a valid id"],
    ["blocks/999999", "There is no such block"],
    ["transactions?authority=x@y", "This could not be loaded"],
    ["domains?cursor=nonsense", "`cursor`"],
    ["nowhere", "The console has no page at this address"],
  ]) {
    await page.goto(`${url}/${path}`);
    await sees(page, text);
  }
});

test("the theme follows the system until it is switched, and the keyboard reaches the content", async () => {
  const page = await open(url, { colorScheme: "dark" });
  const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  await settled(page);
  expect(await background()).toBe("rgb(15, 17, 22)");
  await button(page, "Light theme").click();
  await page.reload();
  await settled(page);
  expect(await background()).toBe("rgb(246, 245, 242)");

  for (const key of ["Tab", "Enter", "Tab", "Enter"]) await page.keyboard.press(key);
  await sees(heading(page), "Blocks");
  await page.locator("main:focus").waitFor();
});
