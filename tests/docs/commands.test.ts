// Runs the ```sh blocks of each page from top to bottom, in one bash with `set -e -o pipefail`, in a new folder that has
// the package installed, its programs on PATH and a copy of `configs/`. One page: npm run test:docs -- -t kagami.md
//
// - Ports 8080 to 8089 and 1337 to 1346 become free ones, also where `kagami localnet` takes them by default.
// - `irohad` and `kagami localnet --run` carry on as if in another terminal, so they need no `&`.
// - `curl` fails on an HTTP error.
// - A command that cannot run here is listed in commands/elsewhere.ts.
//
// A line `<!-- test: STEP -->` between blocks runs STEP, unseen by readers. It is any shell command, or one of these:
//
//   network [PEERS]     starts a local network in net/, of one peer by default
//   prints TEXT         the block above printed TEXT, which is quoted as in the shell
//   fails               the block below must fail
//   eventually COMMAND  repeats COMMAND until it succeeds
//   stop TEXT           stops the programs that have TEXT in their command line, as Ctrl-C would
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ELSEWHERE } from "./commands/elsewhere.js";
import { scriptOf } from "./commands/page.js";
import { DEADLINE_MS, manifest, ROOT, runScript } from "./commands/run.js";

const names = ["README.md", "CONTRIBUTING.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];

for (const name of names.filter((page) => page.endsWith(".md"))) {
  const text = readFileSync(join(ROOT, name), "utf8");
  const { script, commands, leftOut } = scriptOf(text);

  if (commands > 0) {
    test(`the commands in ${name} work as typed`, { timeout: DEADLINE_MS + 60_000 }, async () => {
      const { code, report } = await runScript(basename(name), script);
      expect(code, report).toBe(0);
    });
  }

  if (leftOut.length > 0) {
    test(`the commands in ${name} that cannot run here are accounted for`, () => {
      for (const { line, notRun } of leftOut) {
        if (notRun !== undefined) expect(/\bnot\s+run\b/i.test(text), `Say that this is not run: ${line}`).toBe(true);
        const [, npmScript] = /^npm (?:run )?(?!install)(\S+)/.exec(line) ?? [];
        if (npmScript !== undefined) expect(Object.keys(manifest.scripts)).toContain(npmScript);
      }
    });
  }
}

test("the files that cover the other commands exist", () => {
  expect(ELSEWHERE.filter(({ coveredBy }) => coveredBy && !existsSync(join(ROOT, coveredBy)))).toEqual([]);
});

describe("a page fails", () => {
  const block = (...lines) => ["```sh", ...lines, "```"].join("\n");
  test.each([
    ["at a command that fails", block("true", "kagami crypto --no-such-flag", "true"), "page.md, line 3"],
    ["at a peer that does not start", block("irohad --config missing.toml"), "missing.toml"],
    ["at a command that is not listed", block("true && docker ps"), "List this docker command"],
    ["on other output", `${block("echo rose")}\n<!-- test: prints tulip -->`, "--- block.log\nrose"],
    ["if a block should fail and does not", `<!-- test: fails -->\n${block("true")}`, "page.md, line 4"],
  ])("%s", async (_, page, words) => {
    const { code, report } = await runScript("page.md", scriptOf(page).script);
    expect(code).toBeGreaterThan(0);
    expect(report).toContain(words);
  });
});
