// The ways that a key comes into the page, on a peer that only accounts may read, behind a proxy's path.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { decryptKeyFile, KeyPair, register } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import { button, card, fill, goTo, heading, loadKey, previewAndSubmit, sees, short, useBrowser } from "./harness.js";

const PREFIX = "/some/ledger";
const FILE = "Choose a client.toml or a key file";

const open = useBrowser();
const koblitz = KeyPair.fromSeed("koblitz", "secp256k1");
const network = await startNetwork({
  config: { torii: { read_access: "accounts" } },
});
const { client, keyPair, clientConfigPath } = network;
await client.submit(register.account(`${koblitz.publicKey}@wonderland`));
const peer = new URL(network.peers[0].url);

const proxy = createServer((incoming, outgoing) => {
  if (!incoming.url.startsWith(`${PREFIX}/`)) return outgoing.writeHead(404).end();
  const { method, headers, url } = incoming;
  const onward = request(peer, { method, headers, path: url.slice(PREFIX.length), agent: false }, (reply) =>
    reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
  );
  outgoing.on("close", () => onward.destroy());
  incoming.pipe(onward.on("error", () => outgoing.destroy()));
}).on("upgrade", ({ url, headers }, socket) => {
  const onward = connect(Number(peer.port), peer.hostname);
  const fields = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  onward.write(`GET ${url.slice(PREFIX.length)} HTTP/1.1\r\n${fields.join("")}\r\n`);
  socket
    .on("error", () => onward.destroy())
    .pipe(onward.on("error", () => socket.destroy()))
    .pipe(socket);
});
await once(proxy.listen(0, "127.0.0.1"), "listening");
afterAll(() => {
  proxy.close().closeAllConnections();
  return network.stop();
});
const url = `http://127.0.0.1:${proxy.address().port}${PREFIX}/console`;

const file = (name, content) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) });

test("a closed peer asks for a key, shows the view that was asked for, and closes when the key is forgotten", async () => {
  const page = await open(`${url}/assets/rose%23wonderland`, { secrets: [keyPair] });
  await sees(heading(page), "This ledger needs a key");
  const saved = `\uFEFF${readFileSync(clientConfigPath, "utf8").replaceAll("\n", "\r\n")}`;
  await loadKey(page, file("client.toml", Buffer.from(saved, "utf16le")));
  await sees(card(page, "Holders"), short(client.account));

  await goTo(page, "Live events");
  await client.submit(register.domain("behind_doors"));
  await sees(page, "Registered domain behind_doors");
  expect(page.url()).toBe(`${url}/events`);

  await page.getByRole("link", { name: "Your key" }).click();
  await button(page, "Forget the key").click();
  await sees(heading(page), "This ledger needs a key");
});

test("a bad key is refused with the cause, and a pasted one of another algorithm signs", async () => {
  const stranger = KeyPair.fromSeed("stranger");
  const page = await open(url, { secrets: [keyPair, stranger, koblitz] });
  const config = readFileSync(clientConfigPath, "utf8");
  for (const [content, cause] of [
    [config.replace(network.chain, "another"), "It is for another chain"],
    [config.replace(keyPair.publicKey, stranger.publicKey), "are not a pair"],
    [config.replace(/"\n$/, "\n"), "It is not valid TOML: look at line"],
    [readFileSync(network.peers[0].configPath), "it is not a client.toml"],
    [keyPair.publicKey, "this is a public key"],
    ["", "The key file is empty"],
    [Buffer.alloc(1_048_577, "a"), "too large"],
  ]) {
    await page.getByLabel(FILE).setInputFiles(file("key", content));
    await sees(page.getByRole("alert"), cause);
  }

  const paste = async (pair) => {
    await fill(page, { "Or paste it": ` "${pair.exposePrivateKey()}" ` });
    await button(page, "Load key").click();
    await fill(page, { "Domain of the account": "wonderland" });
    await page.keyboard.press("Enter");
  };
  await paste(stranger);
  await sees(page, "This key has no account in that domain");
  await button(page, "Cancel").click();
  await paste(koblitz);
  await sees(heading(page), "Overview");
  await sees(card(page, "Latest changes"), `Registered account ${short(`${koblitz.publicKey}@wonderland`)}you`);
});

test("a key is made, saved under a passphrase, registered, used, and loaded again from its file", async () => {
  const secrets = [keyPair];
  const page = await open(`${url}/key`, { secrets });
  await loadKey(page, clientConfigPath);
  await button(page, "Make a key").click();
  await fill(page, { "Passphrase for the file (optional)": "mock turtle", "The same passphrase again": "mock" });
  await button(page, "Save the key file").click();
  await sees(page, "The two passphrases differ.");
  await fill(page, { "The same passphrase again": "mock turtle" });
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save the key file").click()]);
  const text = readFileSync(await download.path(), "utf8");
  const made = await decryptKeyFile(text, "mock turtle");
  secrets.push(made);
  const account = `${made.publicKey}@wonderland`;

  await button(page, "Use this account").click();
  await sees(page, "This key has no account in that domain");
  await page.getByRole("link", { name: "Register it" }).click();
  await previewAndSubmit(page);
  await page.getByRole("link", { name: "Your key" }).click();
  await button(page, "Use this account").click();
  await sees(card(page, "Acting as"), account);

  await page.reload();
  await page
    .getByLabel(FILE)
    .setInputFiles(file("client.toml", '[account]\ndomain = "wonderland"\nprivate_key_file = "k"'));
  await sees(page, "Now choose its key file");
  await page.getByLabel(FILE).setInputFiles(file("k", text));
  await fill(page, { Passphrase: "mock turtle" });
  await page.keyboard.press("Enter");
  await sees(card(page, "Acting as"), account);
});
