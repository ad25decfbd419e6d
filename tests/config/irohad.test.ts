import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { background, occupy } from "../kagami/run.js";
import { cheapKeyFile, folderWith } from "./fixture.js";
import { BASE, block, genesis, other, secret, self } from "./settings.js";

async function freePorts() {
  const { endpoints, release } = await reservePorts(1);
  onTestFinished(release);
  return [endpoints[0].p2p.port, endpoints[0].api.port];
}

async function irohad(dir, args, env = {}) {
  const { closed, output } = background("peer/irohad.js", ["--config", join(dir, "peer.toml"), ...args], env);
  const [code] = await closed;
  return { code, lines: output().replaceAll(`${dir}/`, "").trimEnd().split("\n") };
}

test.each([[[]], [["--check"]]])("five faults in two files and a variable are reported in one run %j", async (args) => {
  const [p2p, api] = await freePorts();
  await occupy(api);
  const dir = folderWith({
    "base.toml": `${BASE.replace("127.0.0.1:1337", `127.0.0.1:${p2p}`).replace(":8080", `:${api}`)}queue.capacity = -1`,
    "peer.toml": `extends = "base.toml"\npublic_key = "${other.publicKey}"\n\n[kura]\nstore_dir = "s"\nstor_dir = "t"`,
  });
  expect(await irohad(dir, args, { LOG_LEVEL: "loud" })).toEqual({
    code: 1,
    lines: [
      "Error: Configuration error",
      "  - unknown parameter: `kura.stor_dir` in peer.toml:6; did you mean `kura.store_dir`?",
      "  - Failed to parse parameter `queue.capacity` in base.toml:8: expected a whole number above zero, found -1",
      '  - Failed to parse parameter `logger.level` from the variable LOG_LEVEL: expected one of TRACE, DEBUG, INFO, WARN, ERROR, found "loud"',
      `  - \`public_key\` in peer.toml:2 and \`private_key\` in base.toml:3 are not a pair: that private key belongs to ${self.publicKey}, not to ${other.publicKey}`,
      `  - cannot listen on 127.0.0.1:${api}, which is \`torii.address\` in base.toml:7: the port is in use: stop what holds it, or choose another`,
    ],
  });
});

test("a peer with an encrypted key is checked, started, and checked while it runs", async () => {
  const [p2p, api] = await freePorts();
  const settings = (genesisKey) => `chain = "c"
private_key_file = "key"
genesis = { public_key = "${genesisKey}", file = "block" }
network = { address = "127.0.0.1:${p2p}", public_address = "127.0.0.1:${p2p}" }
torii.address = "127.0.0.1:${api}"
kura = { store_dir = "store", init_mode = "fast" }`;
  const key = cheapKeyFile(self, "tea time");
  const dir = folderWith({ "peer.toml": settings(genesis.publicKey), key, block, pass: "tea time\n" });
  const env = { HIFUMI_PASSPHRASE_FILE: join(dir, "pass") };

  const { code, lines } = await irohad(dir, ["--check", "--trace-config"], env);
  expect(lines).toContain('config: chain = "c" in peer.toml:1');
  expect(lines.filter((line) => !line.startsWith("config: "))).toEqual([
    "These settings have no effect in Hifumi: kura.init_mode",
    `The configuration of peer ${self.publicKey} is valid`,
  ]);
  expect([code, existsSync(join(dir, "store"))]).toEqual([0, false]);

  const peer = background("peer/irohad.js", ["--config", join(dir, "peer.toml")], { ...env, TRACE_CONFIG: "1" });
  await peer.says("Peer started");
  await expect.poll(async () => (await fetch(`http://127.0.0.1:${api}/status/blocks`)).json()).toBeGreaterThan(0);
  expect(peer.output()).toContain("config: passphrase_file = [hidden] from the variable HIFUMI_PASSPHRASE_FILE");
  expect(peer.output().match(/have no effect/g)).toHaveLength(1);
  expect(peer.output()).not.toMatch(new RegExp(`tea time|${secret.slice(6)}`));

  // Its ports are in use, and that is no fault.
  writeFileSync(join(dir, "peer.toml"), settings(other.publicKey));
  expect((await irohad(dir, ["--check"])).lines.slice(1)).toEqual([
    expect.stringContaining("`private_key_file` in peer.toml:2 names key, which is encrypted"),
    expect.stringContaining(`names block, which is signed by another genesis key, ${genesis.publicKey}`),
    `  - \`kura.store_dir\` in peer.toml:6 names store, whose store began with genesis key ${genesis.publicKey}, but \`genesis.public_key\` in peer.toml:3 is ${other.publicKey}`,
  ]);
});

test("a stray argument shows no private key, and cannot steer the terminal", async () => {
  const { code, lines } = await irohad("none", [`\x1b[2J${secret}`]);
  expect([code, lines[0]]).toEqual([2, expect.stringContaining("'\\u001b[2J[hidden]'")]);
});
