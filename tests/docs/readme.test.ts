import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { startNetwork } from "hifumi/testing";
import { expect, onTestFinished, test } from "vitest";

const root = new URL("../..", import.meta.url);
const read = (page) => readFileSync(new URL(page, root), "utf8");

test("the README's program runs as printed, and ends by itself", async () => {
  const network = await startNetwork({ modules: ["names"] });
  onTestFinished(network.stop);
  const [, program] = /```ts\n(.*?)```/s.exec(read("README.md"));
  const source = program.replace('"net/client.toml"', JSON.stringify(network.clientConfigPath));
  const run = promisify(execFile)(process.execPath, ["--input-type=module", "-e", source], {
    cwd: fileURLToPath(root),
  });
  expect((await run).stdout).toBe(`tea#looking_glass#${network.client.account} grew by 12.5\n`);
});

const pages = ["README.md", "CONTRIBUTING.md", ...readdirSync(new URL("docs", root)).map((name) => `docs/${name}`)];

function anchorsOf(url) {
  const headings = [...readFileSync(url, "utf8").matchAll(/^#+ (.*)$/gm)];
  return headings.map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-")}`,
  );
}

test.each(pages)("every link in %s leads somewhere", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(
    ([, link]) => new URL(link, new URL(page, root)),
  );
  const broken = links.filter((url) => !existsSync(url) || (url.hash !== "" && !anchorsOf(url).includes(url.hash)));
  expect(broken.map(String)).toEqual([]);
});
