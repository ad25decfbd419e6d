import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadClient } from "hifumi/client";
import { expect, test } from "vitest";
import { loadConfig } from "../../peer/config/index.js";
import { withReference } from "../../peer/config/reference.js";
import { KEYS, traitsOf } from "../../peer/config/schema.js";
import { kagami } from "../kagami/run.js";
import { folderWith } from "./fixture.js";

const inProject = (path) => new URL(`../../${path}`, import.meta.url);

test("the samples work by their own instructions, agree with each other, and show the true defaults", async () => {
  const cwd = folderWith();
  cpSync(inProject("configs"), cwd, { recursive: true });
  const file = join(cwd, "peer.toml");
  const sample = readFileSync(file, "utf8");
  for (const [, command, redirect] of sample.matchAll(/^# +kagami (.*?)(?: > (.*))?$/gm)) {
    const result = await kagami(command.split(" "), { cwd });
    expect(result).toMatchObject({ code: 0, stderr: "" });
    if (redirect) writeFileSync(join(cwd, redirect), result.stdout);
  }

  const { config } = loadConfig({ file, env: {} });
  const client = await loadClient(join(cwd, "client.toml"));
  const genesis = readFileSync(join(cwd, "genesis.json"), "utf8");
  expect(JSON.parse(genesis)).toMatchObject({ chain: config.chain, topology: [config.keyPair.publicKey] });
  expect(client.chain).toBe(config.chain);
  expect(genesis).toContain(client.account);
  expect(readFileSync(join(cwd, "genesis.keypair.json"), "utf8")).toContain(config.genesis.publicKey);

  writeFileSync(file, sample.replace(/^# (\w+ = )/gm, "$1"));
  expect(loadConfig({ file, env: {} }).config).toEqual(config);
});

test("the manual's tables are those of the schema; if not, run `npm run docs:config`", () => {
  const page = readFileSync(inProject("docs/configuration.md"), "utf8");
  expect(withReference(page)).toBe(page);
  const names = KEYS.flatMap((key) => [key, traitsOf(key).env ?? key]);
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  expect(page).toContain("| `kura.store_dir` | `./storage` | `KURA_STORE_DIR` | The folder");
});
