// Peers that go away, and what the page then says of them and of a payment under way.
import { KeyPair, register } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import { button, card, fill, goTo, loadKey, sees, useBrowser } from "./harness.js";

const open = useBrowser();
const rabbit = `${KeyPair.fromSeed("rabbit").publicKey}@wonderland`;
const network = await startNetwork({ peers: 2 });
afterAll(() => network.stop());
const { client, keyPair, clientConfigPath } = network;
await client.submit(register.account(rabbit));
const [own, other] = network.peers;
const url = `${own.url}/console`;

test("a payment whose outcome is unknown blocks the next, also after a reload, and is applied once", async () => {
  const page = await open(`${url}/new/transfer`, { secrets: [keyPair] });
  await loadKey(page, clientConfigPath);
  await fill(page, { Asset: "rose#wonderland", Amount: "3", To: rabbit });
  await button(page, "Preview").click();
  await button(page, "Sign and submit").waitFor();
  await other.stop();
  await sees(page, "Only 1 of 2 peers answer");
  await Promise.all([page.waitForResponse("**/transaction"), button(page, "Sign and submit").click()]);
  await sees(card(page, "Outcome"), "Waiting for a block");

  await page.reload();
  await sees(page, "The outcome is not known yet");
  await loadKey(page, clientConfigPath);
  await sees(card(page, "Outcome"), "Do not enter it again");
  expect(await button(page, "Preview").isDisabled()).toBe(true);
  await Promise.all([page.waitForResponse("**/transaction"), button(page, "Resend the same transaction").click()]);

  await goTo(page, "Peers");
  await sees(page, "Nothing commits until more are back");
  await sees(page.getByRole("row", { name: other.publicKey.slice(-6) }), "Unreachable");
  await page.reload();
  await sees(page, "The outcome is not known yet");

  await other.start();
  await sees(page, "is final, in block");
  await sees(page, "2 of 2 peers answer");
  expect(`${await client.find.balance("rose#wonderland", rabbit)}`).toBe("3");
  const signed = (await client.find.transactions().all()).filter(
    ({ value }) => value.payload.authority === client.account,
  );
  expect(signed.map(({ value }) => value.payload.instructions.value[0].kind)).toEqual(["Transfer", "Register"]);
});

test("when its own peer goes away the page says so, and goes on by itself when it is back", async () => {
  const [page, feed] = [await open(url), await open(`${url}/events`)];
  await sees(feed, "Registered domain wonderland");
  await card(page, "Peers").getByText("Healthy").nth(1).waitFor();
  await client.submit(register.domain("before"));
  await card(page, "Throughput")
    .getByRole("img", { name: /The peak is [1-9]/ })
    .waitFor();
  await card(page, "Commit latency")
    .getByRole("img", { name: /The peak is [1-9]/ })
    .waitFor();

  await own.stop();
  await sees(page, "The peer does not answer");
  await sees(card(page, "Peers"), "Unknown");
  await sees(feed, "Reconnecting");
  await goTo(page, "Domains");
  await sees(page, "This could not be loaded");

  await own.start();
  await client.submit(register.domain("after"));
  await page.getByRole("link", { name: "after" }).waitFor();
  await sees(feed, "Registered domain after");
  expect(await feed.getByText("Registered domain before").count()).toBe(1);
  expect(await page.getByText("The peer does not answer").count()).toBe(0);
});
