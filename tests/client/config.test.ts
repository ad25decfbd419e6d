import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { KeyPair, loadClient, log, on } from "hifumi/client";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { alice, failureOf, mockPeer, signer } from "./mock-peer.js";

const folder = await mkdtemp(join(tmpdir(), "hifumi-client-"));
const path = join(folder, "client.toml");
const secret = signer.exposePrivateKey();
const password = "s3cr3t:ñ";
const url = "http://127.0.0.1:8080";

const MINIMAL = `chain = "test"
torii_url = "${url}"

[account]
domain = "wonderland"
public_key = "${signer.publicKey}"
private_key = "${secret}"
`;
const LOGIN = `[basic_auth]\nweb_login = "hatter"\npassword = "${password}"\n`;

afterAll(() => rm(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

async function load(content: string | Uint8Array) {
  await writeFile(path, content);
  return loadClient(path);
}

test.each([
  ["plain", MINIMAL],
  ["with a byte-order mark and CRLF", `\uFEFF${MINIMAL.replaceAll("\n", "\r\n")}`],
  ["in UTF-16", Buffer.from(`\uFEFF${MINIMAL}`, "utf16le")],
  [
    "with keys and scheme in another case",
    MINIMAL.replace(/(ed0120|802620)\w+/g, (key) => key.toLowerCase()).replace("http", "HTTP"),
  ],
])("a file %s gives the same client", async (_, content) => {
  const client = await load(content);
  expect(client).toMatchObject({ account: alice, chain: "test", url: `${url}/` });
  expect((await client.sign(log("x"))).payload).toMatchObject({ time_to_live_ms: 100_000n, nonce: expect.any(Number) });
});

test("the transaction section sets time to live, deadline and nonce", async () => {
  const peer = await mockPeer({ http: () => undefined });
  vi.stubEnv("TORII_URL", peer.url);
  const client = await load(`${MINIMAL}[transaction]\ntime_to_live_ms = 5_000\nstatus_timeout_ms = 20\nnonce = false`);
  expect((await client.sign(log("x"))).payload).toMatchObject({ time_to_live_ms: 5000n, nonce: null });
  expect((await failureOf(client.status())).message).toBe(`No answer from ${peer.url}/ in 20 ms`);
});

test.each(["section", "URL"])(
  "a login in the %s goes with HTTP and WebSockets, under the URL's path",
  async (place) => {
    const peer = await mockPeer();
    const login = place === "URL" ? `hatter:${encodeURIComponent(password)}@` : "";
    vi.stubEnv("TORII_URL", `${peer.url.replace("//", `//${login}`)}/ledger`);
    const client = await load(MINIMAL.replace(/torii_url.*/, "") + (place === "URL" ? "" : LOGIN));
    await client.send(log("x"));
    (await client.events(on.change())).close();
    const authorization = `Basic ${Buffer.from(`hatter:${password}`).toString("base64")}`;
    expect(peer.requests).toMatchObject([
      { url: "/ledger/transaction", headers: { authorization } },
      { url: "/ledger/events", headers: { authorization } },
    ]);
    expect(inspect(client, { depth: 9, showHidden: true })).not.toMatch(/s3cr3t|802620/);
  },
);

test.each([
  [MINIMAL.replace(/chain.*/, ""), "missing parameter: `chain`"],
  [MINIMAL.replace("chain", "Chain"), "unknown parameter: `Chain` (did you mean `chain`?)"],
  [`extends = "base.toml"\n${MINIMAL}`, "unknown parameter: `extends`"],
  [`${MINIMAL}${secret} = 1`, "unknown parameter: `account.802620"],
  [`transaction = 5\n${MINIMAL}`, "`transaction` must be a section"],
  [MINIMAL.replace('"test"', "0"), "parameter `chain`: it must be text"],
  [MINIMAL.replace(url, `ftp://hatter:${password}@127.0.0.1`), "`torii_url`: The URL must start with http"],
  [MINIMAL.replace(url, "127.0.0.1:8080"), "`torii_url`: The URL is malformed, or lacks http://"],
  [MINIMAL.replace(secret, `${secret}0`), "parameter `account.private_key`"],
  [MINIMAL.replace(signer.publicKey, secret), "this is a private key"],
  [MINIMAL.replace(signer.publicKey, KeyPair.fromSeed("bob").publicKey), "is not the key of `account.public_key`"],
  [MINIMAL.replace(`"${secret}"`, secret), "invalid TOML at line 7"],
  [`${MINIMAL}private_key = "${secret}"`, "invalid TOML at line 8"],
  [MINIMAL + LOGIN.replace(/web_login.*/, ""), "missing parameter: `basic_auth.web_login`"],
  [MINIMAL + LOGIN.replace("hatter", password), "`basic_auth.web_login`: A login must be text without a colon"],
  [`${MINIMAL}[transaction]\ntime_to_live_ms = 0`, "`transaction.time_to_live_ms`: it must be a whole number"],
  [`${MINIMAL}[transaction]\nstatus_timeout_ms = 100001`, "must be at most `transaction.time_to_live_ms`"],
  [`${MINIMAL}[transaction]\nnonce = "true"`, "`transaction.nonce`: it must be true or false"],
  [Buffer.from(`${MINIMAL}# caf\xe9`, "latin1"), "Line 8 is not valid UTF-8"],
  [MINIMAL.padEnd(2 ** 20 + 1), "larger than"],
])("bad file %# is named with its fault, and no secret", async (content, fault) => {
  const error = await failureOf(load(content));
  expect(error).toMatchObject({ code: "INVALID_CONFIG", message: expect.stringContaining(fault) });
  expect(error.message).toContain(path);
  expect(inspect(error)).not.toMatch(new RegExp(`s3cr3t|${secret.slice(10, 26)}`));
});

test("a missing file and a bad TORII_URL are named", async () => {
  await expect(loadClient(join(folder, "absent.toml"))).rejects.toThrow(/absent\.toml: cannot read the file/);
  vi.stubEnv("TORII_URL", "nowhere");
  await expect(load(MINIMAL)).rejects.toThrow("the variable TORII_URL");
});
