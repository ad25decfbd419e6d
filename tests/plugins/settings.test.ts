import { join } from "node:path";
import { expect, test } from "vitest";
import { merge } from "../../peer/config/merge.js";
import { readPlugins } from "../../peer/config/plugins.js";
import { readSources } from "../../peer/config/sources.js";
import { traceLines } from "../../peer/config/trace.js";
import { folderWith, SAVED_FORMS } from "../config/fixture.js";

const SECRET = "c3dvcmRmaXNoc3dvcmRmaXNoc3dvcmRmaXNo";
const HOOK = '[plugins.shop]\nbuiltin = "webhooks"\nurl = "https://shop.example/hook"\n';

function read(settings, files = {}) {
  const dir = folderWith({ "peer.toml": settings, "tally.mjs": "", ...files });
  const sources = readSources(join(dir, "peer.toml"), {});
  const merged = merge(sources.entries);
  const faults = [...sources.faults, ...merged.faults];
  return { dir, faults, plugins: readPlugins(merged, faults), trace: traceLines(sources, merged).join("\n") };
}

test("a plugin's own keys become its options, and its file is beside the settings", () => {
  const { dir, plugins } = read('[plugins.tally]\nfile = "tally.mjs"\nfrom_height = 5\nleast = 3\nwho = { a = [1.5] }');
  const options = { least: 3, who: { a: [1.5] } };
  const file = join(dir, "tally.mjs");
  expect(plugins).toEqual([{ name: "tally", file, directory: dir, options, timeoutMs: 30_000, fromHeight: 5 }]);
});

test.each(Object.entries(SAVED_FORMS))("a secret's file may be saved with %s", (_, save) => {
  const { plugins } = read(`${HOOK}secret_file = "hook.key"`, { "hook.key": save(`whsec_${SECRET}\n`) });
  expect(plugins[0].options).toEqual({ url: "https://shop.example/hook", secret: SECRET, events: {} });
});

test.each([
  ['[[plugins]]\nfile = "tally.mjs"', "expected tables such as"],
  ['plugins = { tally = "tally.mjs" }', "expected a table"],
  ['[plugins.my_tally]\nfile = "tally.mjs"', "small letters and digits"],
  ['[plugins.system]\nfile = "tally.mjs"', "none of system"],
  ["[plugins.tally]", "one of `file` and `builtin`"],
  ['[plugins.tally]\nfile = "absent.mjs"', "absent.mjs, which is no file"],
  ['[plugins.tally]\nfile = "tally.mjs"\ntimeout_ms = 5', "`timeout_ms`"],
  [HOOK, "one of `secret` and `secret_file`"],
  [`${HOOK}secret = "swordfish"`, "24 bytes or more"],
  [`${HOOK}secret_file = "${SECRET}"`, "`secret_file` cannot be used"],
  [`${HOOK}secret = "${SECRET}"\nretries = 3`, "retries"],
  [`${HOOK}secret = "${SECRET}"\nevents = { acount = "x" }`, "acount"],
  [`${HOOK.replace("//", "//me:swordfish@")}secret = "${SECRET}"`, "without a login"],
  [`${HOOK.replace("https", "file")}secret = "${SECRET}"`, "http or https"],
])("%j is refused, and no secret is shown", (settings, fault) => {
  const { faults, trace } = read(settings);
  expect(faults).toEqual([expect.stringContaining(fault)]);
  expect(faults + trace).not.toMatch(new RegExp(`swordfish|${SECRET}`));
});
