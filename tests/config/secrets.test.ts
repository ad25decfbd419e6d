import { join } from "node:path";
import { encryptKeyFile } from "hifumi/data-model";
import { expect, test } from "vitest";
import { loadConfig, loadPublicConfig } from "../../peer/config/index.js";
import { cheapKeyFile, folderWith, SAVED_FORMS } from "./fixture.js";
import { BASE, faults, load, other, over, secret, self } from "./settings.js";

const KEYLESS = BASE.replace(/^(public|private)_key.*\n/gm, "");
const locked = cheapKeyFile(self, "tea time");
const payload = (secret.slice(6) + self.publicKey.slice(6)).toLowerCase();
const withFile = (text = "") => ({ "peer.toml": `private_key_file = "key"\n${text}\n${KEYLESS}`, key: locked });
const keyOf = (files, env = {}) => load(files, env).config.keyPair.exposePrivateKey();

test("the key of an older guide is read from a file or a variable", () => {
  const table = `public_key = "${self.publicKey.toLowerCase()}"\n[private_key]\ndigest_function = "ed25519"\npayload = "${payload}"`;
  expect(keyOf(over(table))).toBe(secret);
  const env = {
    PRIVATE_KEY: JSON.stringify({ digestFunction: "Ed25519", payload }),
    PUBLIC_KEY: JSON.stringify({ digest_function: "ed25519", payload: payload.slice(64) }),
  };
  expect(keyOf({ "peer.toml": KEYLESS }, env)).toBe(secret);
});

test("a key file stands for both keys, and the peer still leaves itself out of its list", async () => {
  const files = { ...withFile(), key: await encryptKeyFile(self, "tea time") };
  const { config } = load(files, { HIFUMI_PASSPHRASE: "tea time" });
  expect(config.keyPair.exposePrivateKey()).toBe(secret);
  expect(config.trustedPeers.map(({ id }) => id)).toEqual([other.publicKey]);
});

test.each(Object.entries(SAVED_FORMS))("files of secrets may be saved with %s", (_, save) => {
  const files = withFile('passphrase_file = "pass"\ntorii.admin_token_file = "token"');
  const { config } = load({ ...files, key: save(locked), pass: save("tea time \n"), token: save("hunter2\n") });
  expect([config.keyPair.exposePrivateKey(), config.torii.adminToken]).toEqual([secret, "hunter2"]);
});

test("a higher layer replaces a secret by its file, or a file by its secret", () => {
  const dir = folderWith({ key: other.exposePrivateKey(), token: "filed" });
  const env = {
    PUBLIC_KEY: other.publicKey,
    PRIVATE_KEY_FILE: join(dir, "key"),
    API_ADMIN_TOKEN_FILE: join(dir, "token"),
  };
  const { config } = load(over('torii.admin_token = "inline"'), env);
  expect([config.keyPair.publicKey, config.torii.adminToken]).toEqual([other.publicKey, "filed"]);
  expect(keyOf(withFile(), { PRIVATE_KEY: secret, PUBLIC_KEY: self.publicKey })).toBe(secret);
  expect(keyOf(withFile('passphrase_file = "gone"'), { HIFUMI_PASSPHRASE: "tea time" })).toBe(secret);
});

test.each([
  ["", {}, "`private_key_file` in peer.toml:1 names key, which is encrypted: set `passphrase_file`"],
  ["", { HIFUMI_PASSPHRASE: "hunter2" }, "unlocked with the variable HIFUMI_PASSPHRASE: The passphrase is wrong"],
  ["", { HIFUMI_PASSPHRASE: "tea time", HIFUMI_PASSPHRASE_FILE: "pass" }, "are both set"],
  ['passphrase_file = "hunter2"', {}, "`passphrase_file` in peer.toml:2 names a file which cannot be used: no such"],
  ['passphrase_file = "key"', {}, "it has several lines"],
  [`public_key = "${other.publicKey}"`, { HIFUMI_PASSPHRASE: "tea time" }, "in peer.toml:1 are not a pair"],
  [`private_key = "${secret}"\npublic_key = "${self.publicKey}"`, {}, "in peer.toml:2 are both set: keep one"],
])("a key file's fault %# is named, and no secret", (text, env, fault) => {
  const found = faults(withFile(text), env);
  expect(found).toEqual([expect.stringContaining(fault)]);
  expect(found[0]).not.toMatch(/hunter2|tea time/);
});

test("a tool reads the settings without the passphrase", () => {
  const { config } = loadPublicConfig({ file: join(folderWith(withFile()), "peer.toml"), env: {} });
  expect(config).toMatchObject({ chain: "c", publicKey: self.publicKey });
  expect(config).not.toHaveProperty("keyPair");
});

test("the trace gives each value's origin and what it overrides, and no secret", () => {
  const own = over(
    'queue.capacity = 7\ntorii.admin_token = "hunter2"\nkura.store_dir = "s"\nsnapshot.mode = "disabled"',
  );
  const dir = folderWith({ "base.toml": BASE, ...own });
  const lines = [];
  const trace = (line) => lines.push(line.replaceAll(dir, "."));
  loadConfig({ file: join(dir, "peer.toml"), env: { CHAIN: "d\u001b", PRIVATE_KEY: secret }, trace });
  expect(lines.slice(0, 8)).toEqual([
    "read ./base.toml",
    "read ./peer.toml",
    'chain = "d\\u001b" from the variable CHAIN',
    '  overridden: "c" in ./base.toml:1',
    `public_key = "${self.publicKey}" in ./base.toml:2`,
    "private_key = [hidden] from the variable PRIVATE_KEY",
    "  overridden: [hidden] in ./base.toml:3",
    "private_key_file is not set",
  ]);
  expect(lines).toEqual(
    expect.arrayContaining([
      "torii.admin_token = [hidden] in ./peer.toml:3",
      "queue.capacity = 7 in ./peer.toml:2",
      "queue.capacity_per_user = 65536 by default",
      'kura.store_dir = "s" in ./peer.toml:4, which is ./s',
      'snapshot.mode = "disabled" in ./peer.toml:5, which has no effect',
    ]),
  );
});
