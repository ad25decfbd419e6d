import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import {
  createClient,
  KeyPair,
  loadClient,
  log,
  on,
  readClientConfig,
  readKeyFile,
  SignedTransaction,
} from "hifumi/client";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { cheapKeyFile } from "../config/fixture.js";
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
  ["with spaces round its keys and domain", MINIMAL.replace(/"(\w{70}|wonderland)"/g, '" $1 "')],
  [
    "with the private key of an older guide",
    MINIMAL.replace(
      `"${secret}"`,
      `{ digest_function = "ed25519", payload = "${secret.slice(6)}${signer.publicKey.slice(6)}" }`,
    ),
  ],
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
  [MINIMAL.replace(/private_key.*/, ""), "missing parameter: `account.private_key`, or `account.private_key_file`"],
  [`${MINIMAL}private_key_file = "key"`, ":8: give `account.private_key` or `account.private_key_file`, not both"],
  [
    MINIMAL.replace("private_key", "private_key_file"),
    ":7: cannot use the file in `account.private_key_file`: no such",
  ],
  [MINIMAL.replace("domain", "domian"), ":5: unknown parameter: `account.domian` (did you mean `account.domain`?)"],
  [MINIMAL.replace("chain", "Chain"), "unknown parameter: `Chain` (did you mean `chain`?)"],
  [`extends = "base.toml"\n${MINIMAL}`, "unknown parameter: `extends`"],
  [`${MINIMAL}${secret} = 1`, "unknown parameter: `account.802620"],
  [`transaction = 5\n${MINIMAL}`, "`transaction` must be a section"],
  [MINIMAL.replace('"test"', '""'), ":1: Failed to parse parameter `chain`: it must not be empty"],
  [MINIMAL.replace('"test"', "0"), "parameter `chain`: it must be text"],
  [MINIMAL.replace(url, `ftp://hatter:${password}@127.0.0.1`), "`torii_url`: The URL must start with http"],
  [MINIMAL.replace(url, "127.0.0.1:8080"), "`torii_url`: The URL is malformed, or lacks http://"],
  [MINIMAL.replace(url, "localhost:8080"), '; found "localhost:8080"'],
  [MINIMAL.replace(url, "hatter:s3cr3t"), "parameter `torii_url`"],
  [MINIMAL.replace("wonderland", "wonder land"), 'constructs; found "wonder land"'],
  [`${MINIMAL}[transaction]\nnonce = 1`, "without quotes; found 1"],
  [`${MINIMAL}[tls]\nca_file = "gone.pem"`, `; the path is "${join(folder, "gone.pem")}"`],
  [MINIMAL + LOGIN.replace(`"${password}"`, `["${password}"]`), "`basic_auth.password`: it must be text"],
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

const FILED = MINIMAL.replace(/public_key.*\n.*/, 'private_key_file = "key"');
await writeFile(join(folder, "key"), cheapKeyFile(signer, "tea time"));
await writeFile(join(folder, "pass"), "tea time\r\n");

test("the passphrase comes from the options, else the variables, else the file's own", async () => {
  const pass = join(folder, "pass");
  await writeFile(path, `${FILED}passphrase_file = "pass"`);
  expect((await loadClient(path, { env: {} })).account).toBe(alice);
  const env = { HIFUMI_PASSPHRASE: "coffee" };
  await expect(loadClient(path, { env })).rejects.toThrow("The passphrase is wrong");
  expect((await loadClient(path, { env, passphraseFile: pass })).account).toBe(alice);
  await expect(loadClient(path, { env: { ...env, HIFUMI_PASSPHRASE_FILE: pass } })).rejects.toThrow("not both");
  await writeFile(path, FILED);
  expect((await loadClient(path, { env: { HIFUMI_PASSPHRASE_FILE: pass } })).account).toBe(alice);
  await expect(loadClient(path, { env: {} })).rejects.toThrow("no terminal to ask on");
});

test("a key is unlocked at the first signature, once, and again only after a failure", async () => {
  await writeFile(path, FILED);
  const passphrase = vi.fn().mockResolvedValueOnce("coffee").mockResolvedValue("tea time");
  const { options, account } = await readClientConfig(path, { passphrase });
  const client = createClient(options);
  expect([account, passphrase.mock.calls]).toEqual([alice, []]);
  expect(await failureOf(client.sign(log("x")))).toMatchObject({
    code: "SIGNING_FAILED",
    message: `Cannot unlock ${join(folder, "key")}: The passphrase is wrong, or the key file has been altered`,
  });
  const [{ bytes }] = await Promise.all([client.sign(log("x")), client.sign(log("y"))]);
  expect(SignedTransaction.decode(bytes).payload.authority).toBe(alice);
  expect(passphrase).toHaveBeenCalledTimes(2);
});

test("a file without a private key can be read, and cannot sign", async () => {
  await writeFile(path, MINIMAL.replace(/private_key.*/, ""));
  const { options, account } = await readClientConfig(path);
  expect(account).toBe(alice);
  await expect(createClient(options).sign(log("x"))).rejects.toThrow("missing parameter: `account.private_key`");
});

test.each([
  [MINIMAL + LOGIN, {}],
  [MINIMAL, { TORII_URL: url.replace("//", "//hatter:s3cr3t@") }],
])("the redacted settings have the defaults, and no secret (%#)", async (content, env) => {
  await writeFile(path, content);
  expect((await readClientConfig(path, { env })).redacted).toStrictEqual({
    chain: "test",
    torii_url: `${url}/`,
    account: { domain: "wonderland", public_key: signer.publicKey, private_key: "[REDACTED]" },
    basic_auth: { web_login: "hatter", password: "[REDACTED]" },
    transaction: { time_to_live_ms: 100_000, status_timeout_ms: 15_000, nonce: true },
  });
});

test("a key file is a signer by itself", async () => {
  const key = await readKeyFile(join(folder, "key"), { passphrase: "tea time" });
  expect(key).toMatchObject({ publicKey: signer.publicKey, encrypted: true });
  expect(await key.sign(Uint8Array.of(1))).toEqual(signer.sign(Uint8Array.of(1)));
  const error = await failureOf(readKeyFile(secret));
  expect(error).toMatchObject({
    code: "INVALID_CONFIG",
    message: `Cannot use ${secret.slice(0, 10)}…: no such file or directory`,
  });
});
