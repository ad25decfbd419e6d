import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ALGORITHMS, decryptKeyFile, KeyPair } from "hifumi/data-model";
import { expect, test } from "vitest";
import { builtFile } from "../../kagami/installation.js";
import { cheapKeyFile, folderWith } from "../config/fixture.js";
import { expectFailure, kagami } from "./run.js";

const known = KeyPair.fromSeed("Irohagenesis");
const secret = known.exposePrivateKey();

test.concurrent("a seed gives Iroha's key, in Iroha's layout", async () => {
  const { stdout } = await kagami(["crypto", "--seed", "Irohagenesis"]);
  expect(stdout).toBe(
    'Public key (multihash): "ed01204164BF554923ECE1FD412D241036D863A6AE430476C898248B8237D77534CFC4"\n' +
      `Private key (multihash): "${secret}"\n`,
  );
});

test.concurrent.each(ALGORITHMS)(
  "%s: a fresh pair, and the same again from its bare private key",
  async (algorithm) => {
    const { public_key, private_key } = JSON.parse(
      (await kagami(["crypto", "-j", "-a", algorithm.toUpperCase()])).stdout,
    );
    expect(KeyPair.fromPrivateKey(private_key)).toMatchObject({ algorithm, publicKey: public_key });
    const again = await kagami(["crypto", "-c", "-a", algorithm, "-p", private_key.slice(6)]);
    expect(again.stdout).toBe(`${public_key}\n${private_key}\n`);
  },
);

test.concurrent.each([
  ["a short key", ["-p", secret.slice(7)], "expected 64 hex digits", 1],
  ["a key of another algorithm", ["-p", secret, "-a", "secp256k1"], "prefix says ed25519", 1],
  ["a misspelt flag", [`--privatekey=${secret}`], "unknown option", 2],
  ["a seed and a key", ["-s", "x", "-p", secret], "cannot be used with", 2],
  ["encrypting to no file", ["--encrypt"], "--encrypt needs --out-file", 2],
  ["a passphrase that would go unused", ["--passphrase-file", "p"], "needs --encrypt", 2],
  ["an empty seed", ["-s", ""], "must not be empty", 2],
])("%s is refused, and no secret is shown", async (_, args, message, code) => {
  const result = await kagami(["crypto", ...args]);
  expectFailure(result, message, code);
  expect(result.stderr).not.toContain(secret.slice(10, 20));
});

test("an old key goes into an owner-only file, which only --force replaces", async () => {
  const cwd = folderWith({ key: "old" });
  const path = join(cwd, "key");
  chmodSync(path, 0o644);
  const args = ["crypto", "-p", (secret.slice(6) + known.publicKey.slice(6)).toLowerCase(), "-o", "key"];
  expectFailure(await kagami(args, { cwd }), "Cannot write key: it exists; add --force");
  expect(readFileSync(path, "utf8")).toBe("old");
  expect((await kagami([...args, "--force", "-c"], { cwd })).stdout).toBe(`${known.publicKey}\n`);
  expect(JSON.parse(readFileSync(path, "utf8"))).toEqual({ public_key: known.publicKey, private_key: secret });
  expect([statSync(path).mode & 0o777, readdirSync(cwd)]).toEqual([0o600, ["key"]]);
});

test("a key file gets a new passphrase", async () => {
  const cwd = folderWith({ old: cheapKeyFile(known, "tea"), a: "tea\n", b: "coffee\n" });
  const args = "crypto --keypair-file old --passphrase-file a -j -o new --encrypt --new-passphrase-file b".split(" ");
  expect(JSON.parse((await kagami(args, { cwd })).stdout)).toEqual({ public_key: known.publicKey });
  expect((await decryptKeyFile(readFileSync(join(cwd, "new"), "utf8"), "coffee")).exposePrivateKey()).toBe(secret);
  expect(statSync(join(cwd, "new")).mode & 0o777).toBe(0o600);
});

// Node cannot make a terminal. The `script` of util-linux can.
test.runIf(spawnSync("script", ["--version"]).status === 0).each([
  ["tea time\r", 0, known.publicKey],
  ["tee time\r", 1, "The two passphrases differ"],
  ["\x03", 1, "No passphrase was typed"],
])("a terminal is asked twice, and shows nothing (%j)", async (again, code, words) => {
  const cwd = folderWith();
  const command = '"$NODE" "$KAGAMI" crypto --seed Irohagenesis --encrypt -o key < /dev/null';
  const env = { PATH: process.env.PATH, NODE: process.execPath, KAGAMI: builtFile("kagami/kagami.js") };
  const terminal = spawn("script", ["-qec", command, "/dev/null"], { cwd, env, timeout: 60_000 });
  const closed = once(terminal, "close");
  let screen = "";
  terminal.stdout.on("data", (chunk) => (screen += chunk));
  await expect.poll(() => screen).toContain("New passphrase: ");
  terminal.stdin.write("tea timx\x7fe\r");
  await expect.poll(() => screen).toContain("The same again: ");
  terminal.stdin.write(again);
  expect([(await closed)[0], screen]).toEqual([code, expect.stringContaining(words)]);
  expect(screen).not.toContain(" tim");
  if (code !== 0) expect(readdirSync(cwd)).toEqual([]);
  else
    expect((await decryptKeyFile(readFileSync(join(cwd, "key"), "utf8"), "tea time")).publicKey).toBe(known.publicKey);
});
