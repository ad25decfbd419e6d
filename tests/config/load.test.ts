import { X509Certificate } from "node:crypto";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { Peer, SocketAddr } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../peer/config/index.js";
import { certificates } from "./certificates.js";
import { folderWith, SAVED_FORMS } from "./fixture.js";
import { BASE, block, faults, genesis, load, other, over, secret, self } from "./settings.js";

describe("a good configuration", () => {
  test("gets Iroha's defaults, and leaves the peer out of its own list", () => {
    const { config, ignored } = load(over(""));
    expect(ignored).toEqual([]);
    expect(config.keyPair.exposePrivateKey()).toBe(secret);
    expect(config.trustedPeers.map(Peer.format)).toEqual([`${other.publicKey}@localhost:1338`]);
    expect(config).toMatchObject({
      genesis: { publicKey: genesis.publicKey, block: null },
      network: { blockGossipSize: 4, blockGossipPeriodMs: 10_000, transactionGossipSize: 500, idleTimeoutMs: 60_000 },
      torii: { maxContentLength: 16_777_216, queryIdleTimeMs: 10_000, queryStoreCapacity: 128, adminToken: null },
      queue: { capacity: 65_536, capacityPerUser: 65_536, transactionTimeToLiveMs: 86_400_000 },
      storeDir: resolve("storage"),
      logger: { level: "INFO", filter: null, format: "full" },
    });
  });

  test("can come from the environment alone", () => {
    const dir = folderWith({ block });
    const env = {
      CHAIN: "c\r",
      PUBLIC_KEY: self.publicKey,
      PRIVATE_KEY: `${secret}\n`,
      TRUSTED_PEERS: `['${other.publicKey}@[::1]:2',]`,
      GENESIS_PUBLIC_KEY: genesis.publicKey,
      GENESIS: join(dir, "block"),
      P2P_ADDRESS: "0.0.0.0:1",
      P2P_PUBLIC_ADDRESS: "irohad0:1",
      API_ADDRESS: "0.0.0.0:3",
      KURA_STORE_DIR: "data",
      KURA_INIT_MODE: "fast",
      KURA_BLOCKS_IN_MEMORY: "5",
      KURA_DEBUG_OUTPUT_NEW_BLOCKS: "True",
      SNAPSHOT_MODE: "disabled",
      SNAPSHOT_STORE_DIR: "snapshots",
      LOG_LEVEL: "debug",
      LOG_FILTER: "iroha_core=trace",
      LOG_FORMAT: "JSON",
    };
    const { config, ignored } = loadConfig({ env });
    expect(config).toMatchObject({ chain: "c", genesis: { block }, storeDir: resolve("data") });
    expect(config.logger).toEqual({ level: "DEBUG", filter: "iroha_core=trace", format: "json" });
    expect(config.trustedPeers.map(Peer.format)).toEqual([`${other.publicKey}@[0:0:0:0:0:0:0:1]:2`]);
    expect(SocketAddr.format(config.network.publicAddress)).toBe("irohad0:1");
    expect(ignored).toHaveLength(5);
  });

  test("lists the keys that mean nothing here", () => {
    const keys = {
      "snapshot.create_every_ms": "5",
      "sumeragi.debug.force_soft_fork": "false",
      "telemetry.name": '"n"',
      "telemetry.url": '"ws://localhost"',
      "telemetry.min_retry_period_ms": "1",
      "telemetry.max_retry_delay_exponent": "0",
      "dev_telemetry.out_file": '"f"',
    };
    const lines = Object.entries(keys).map((pair) => pair.join(" = "));
    expect(load(over(lines.join("\n"))).ignored).toEqual(Object.keys(keys));
  });

  test("is layered key by key, and each path follows its own file", () => {
    const { dir, config } = load(
      {
        "peer.toml": 'extends = ["a/one.toml", "two.toml"]\nqueue.capacity = 3\nchain = "file"',
        "a/one.toml": `extends = "../base.toml"\ngenesis.file = "g"\nqueue = { capacity = 1, capacity_per_user = 1 }`,
        "a/g": block,
        "two.toml": 'queue.capacity_per_user = 2\nkura.store_dir = "s"\ntrusted_peers = []',
      },
      { CHAIN: "c", LOG_LEVEL: "" },
    );
    expect(config).toMatchObject({ chain: "c", trustedPeers: [], genesis: { block }, storeDir: join(dir, "s") });
    expect(config.queue).toMatchObject({ capacity: 3, capacityPerUser: 2 });
  });

  test("keeps a duration within what a timer holds", () => {
    const { config } = load(over("network.idle_timeout_ms = 9223372036854775807"));
    expect(config.network.idleTimeoutMs).toBe(2 ** 31 - 1);
  });

  test.each(Object.entries(SAVED_FORMS))("may be saved with %s, and have spaces round its keys", (_, save) => {
    const { config } = load({ "peer.toml": save(BASE.replace(/"(\w{70})"/g, '" $1 "')) });
    expect([config.chain, config.keyPair.publicKey]).toEqual(["c", self.publicKey]);
  });
});

describe("a bad configuration", () => {
  test("has all its faults named at once, overridden ones too", () => {
    const files = {
      "peer.toml": 'extends = "base.toml"\nlogger.level = "WARN"\nqueue.capacity = 0\n[torii]\nadress = "x:1"',
      "base.toml": `${BASE.replace('chain = "c"', "")}logger.level = "loud"`,
    };
    expect(faults(files, { P2P_ADDRESS: "nowhere" })).toEqual([
      "unknown parameter: `torii.adress` in peer.toml:5; did you mean `torii.address`?",
      'Failed to parse parameter `logger.level` in base.toml:8: expected one of TRACE, DEBUG, INFO, WARN, ERROR, found "loud"',
      "Failed to parse parameter `queue.capacity` in peer.toml:3: expected a whole number above zero, found 0",
      expect.stringMatching(/^Failed to parse parameter `network.address` from the variable P2P_ADDRESS: .*"nowhere"/),
      "missing parameter: `chain`; set it in peer.toml, or with the variable CHAIN",
    ]);
  });

  test("has the faults between its settings named with the others, each at its line", () => {
    const peer = `${other.publicKey}@localhost:1`;
    const files = {
      ...over(`public_key = "${other.publicKey}"
trusted_peers = [
  "${peer}",
  "ed0120AB@localhost:2",
  " ${peer.toLowerCase()}0",
]
[genesis]
file = "block"
public_key = "${self.publicKey}"`),
      "base.toml": `extends = "peer.toml"\n${BASE}`,
      block,
    };
    expect(faults(files, { CHAIN: "d" })).toEqual([
      "`extends` in base.toml:1 goes round in a cycle: peer.toml -> base.toml -> peer.toml",
      'Failed to parse parameter `trusted_peers` in peer.toml:5, item 2: Failed to parse public key: ed0120 must be followed by 64 hex digits, found "ed0120AB@localhost:2"',
      `\`public_key\` in peer.toml:2 and \`private_key\` in base.toml:4 are not a pair: that private key belongs to ${self.publicKey}, not to ${other.publicKey}`,
      `\`trusted_peers\` lists the peer ${other.publicKey} twice, as item 1 in peer.toml:4 and item 3 in peer.toml:6: keep one`,
      `\`genesis.file\` in peer.toml:9 names block, which is signed by another genesis key, ${genesis.publicKey}: \`genesis.public_key\` in peer.toml:10 is ${self.publicKey}`,
      '`genesis.file` in peer.toml:9 names block, which is for another chain, "c": `chain` from the variable CHAIN is "d"',
    ]);
  });

  test.each(Object.entries(SAVED_FORMS))("saved with %s has its lines counted as an editor does", (_, save) => {
    const text = 'extends = ["base.toml", "two.toml", "two.toml"]\n# 🌹\nchain = """\nc"""\nqueue = {\n capacity = 0 }';
    expect(faults({ "peer.toml": save(text), "two.toml": "\n\nx = 1" })).toEqual([
      "unknown parameter: `x` in two.toml:3",
      "Failed to parse parameter `queue.capacity` in peer.toml:6: expected a whole number above zero, found 0",
    ]);
  });

  test.each([
    ["[loger]\nlevel = 1", "`loger` in peer.toml:2; did you mean `logger`?"],
    ["[torii]\ntrusted_peers = []", "did you mean `trusted_peers`?"],
    ["network.idle_timeout = 5", "did you mean `network.idle_timeout_ms`?"],
    ["__proto__.x = 5", "unknown parameter: `__proto__` in peer.toml"],
    ['logger = "DEBUG"', "`logger` in peer.toml:2 must be a section"],
    ["queue.capacity = 5.0", "expected a whole number above zero, found the decimal 5"],
    ['queue.capacity = "5"', 'expected a whole number above zero, found the text "5"'],
    ['chain\u00a0= "c"', "line 2, column 6: retype the character U+00A0"],
    ["chain = “c”", "line 2, column 9: retype the character U+201C"],
    ['logger.filter = "torii=loud"', 'found "torii=loud"'],
    ['trusted_peers = ["localhost:1"]', "`trusted_peers` in peer.toml:2, item 1: Failed to parse peer"],
    [
      `public_key = "${other.publicKey}"`,
      "`public_key` in peer.toml:2 and `private_key` in base.toml:3 are not a pair",
    ],
    ['network.address = "0.0.0.0:8080"', "would both listen on 127.0.0.1:8080"],
    ['network.address = "[::]:8080"', "would both listen on 127.0.0.1:8080"],
    ['kura.store_dir = "base.toml"', "base.toml, which is a file and not a folder"],
    [`trusted_peers = ["${self.publicKey}@localhost:1"]`, "no way to get the genesis block"],
    ['genesis.file = "gone"', "`genesis.file` in peer.toml:2 names gone, which cannot be read: no such file"],
    ['genesis.file = "genesis.json"', "looks like JSON"],
    ['genesis.file = "cut"', "which is not a signed block"],
    ['kura.store_dir = "C:\\data"', "at line 2, column 21: write text with a backslash in 'single quotes'"],
    ["chain = 'a'\nchain = 'b'", "line 3, column 1: Cannot redefine existing key 'chain'"],
    ['"\\u001b[2J" = 1', "`\\u001b[2J`"],
  ])("%s", (text, message) => {
    const files = { ...over(text), "genesis.json": "{}", cut: block.subarray(0, 100) };
    expect(faults(files)).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    ['["base.toml",\n"peer.toml"]', "`extends` in a.toml:2 goes round in a cycle: peer.toml -> a.toml -> peer.toml"],
    ['"gone.toml"', "cannot read gone.toml, named by `extends` in a.toml:1: no such file or directory"],
    ["[1]", "`extends` in a.toml:1 must be a path or an array of paths, found 1"],
    [`[${'"base.toml",'.repeat(300)}]`, "`extends` in peer.toml leads to more than 256 files"],
  ])("with a broken `extends` (%#) reports that alone", (bases, message) => {
    expect(faults({ "peer.toml": 'extends = "a.toml"', "a.toml": `extends = ${bases}` })).toEqual([message]);
  });

  test.each([
    `private_key = ${secret}`,
    `private_key = "${secret}`,
    `private_key = "${secret}0"`,
    `private_key = ["${secret}"]`,
    `privat_key = "${secret}"`,
    `public_key = "${secret}"`,
    `network.address = "${secret}"`,
    `queue.capacity = "${secret}"`,
    `${secret} = 1`,
    'torii.admin_token = "hunter2 hunter2"',
    "torii.admin_token = hunter2",
    'torii.admin_token_file = "hunter2"',
    'torii.admin_tokn = "hunter2"',
    `private_key_file = "${secret}"`,
    `public_key = "${secret.slice(0, 9)}O${secret.slice(10, 40)} ${secret.slice(40)}"`,
    `public_key = { digest_function = "ed25519", payload = "${secret.slice(6)}${self.publicKey.slice(6)}" }`,
    `trusted_peers = ["${secret}@localhost:1"]`,
  ])("never shows a secret (%#)", (text) => {
    const found = faults(over(text));
    expect(found).toHaveLength(1);
    expect(found[0]).not.toMatch(new RegExp(`${secret.slice(10, 20)}|hunter2`));
  });

  test("gives a ConfigError and nothing else, wherever a file is damaged", () => {
    const damage = fc.tuple(fc.nat(BASE.length), fc.nat(8), fc.string({ maxLength: 4 }));
    const property = fc.property(damage, ([at, length, text]) => {
      const found = faults({ "peer.toml": BASE.slice(0, at) + text + BASE.slice(at + length) });
      expect(found.join()).not.toContain(secret.slice(6));
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe("access", () => {
  test("origins are spelled as browsers send them", () => {
    const list = '["HTTPS://Wallet.example:443/", " http://localhost:5173 ", "capacitor://localhost", "*"]';
    expect(load(over(`[torii]\nread_access = "Accounts"\nallowed_origins = ${list}`)).config.torii).toMatchObject({
      readAccess: "accounts",
      allowedOrigins: ["https://wallet.example", "http://localhost:5173", "capacitor://localhost", "*"],
    });
  });

  test.each([
    "wallet.example",
    "localhost:5173",
    "https://a.example/app",
    "https://*.example",
    "https://u:p@a.example",
    "null",
  ])("%s is no origin", (origin) => {
    const found = faults(over(`torii.allowed_origins = ["${origin}"]`));
    expect(found).toEqual([expect.stringContaining("item 1: expected a scheme and a host")]);
  });
});

describe("TLS files", () => {
  const { ca, chain, key, privateKey } = certificates();
  const both = over('[torii.tls]\ncertificate_file = "c.pem"\nkey_file = "k.pem"');
  const encrypted = privateKey.export({ type: "pkcs8", format: "pem", cipher: "aes-128-cbc", passphrase: "tea" });

  test.each(Object.entries(SAVED_FORMS))("may be saved with %s, or as one", (_, save) => {
    const { tls } = load({ ...both, "c.pem": save(key + chain), "k.pem": save(chain + key) }).config.torii;
    expect([tls?.certificates.join(""), tls?.key.equals(privateKey)]).toEqual([chain, true]);
  });

  test.each([
    [{ "c.pem": key }, "holds a private key and no certificate"],
    [{ "c.pem": "" }, "holds no certificate"],
    [{ "c.pem": chain.slice(0, -100) }, "damaged or cut short"],
    [{ "c.pem": new X509Certificate(chain).raw }, "convert it to PEM"],
    [{ "c.pem": ca + chain }, "are not a pair"],
    [{ "k.pem": chain }, "holds no private key"],
    [{ "k.pem": key.slice(0, 100) }, "key is damaged"],
    [{ "k.pem": encrypted }, "needs a passphrase"],
    [over('torii.tls.key_file = "k.pem"'), "needs `torii.tls.certificate_file` too"],
    [
      over('[torii.tls]\ncertificate_file = "c.pem"\nkey_file = "no.pem"'),
      "no.pem, which cannot be read: no such file",
    ],
    [over(`[torii.tls]\ncertificate_file = "c.pem"\nkey_file = """${key}"""`), "must be a path, not PEM text"],
  ])("fault %# is named, and the key is not shown", (files, fault) => {
    const found = faults({ ...both, "c.pem": chain, "k.pem": key, ...files });
    expect(found).toEqual([expect.stringContaining(fault)]);
    expect(found[0]).not.toContain(key.split("\n")[1].slice(0, 20));
  });
});
