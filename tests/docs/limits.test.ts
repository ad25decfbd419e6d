import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { DEFAULT_PARAMETERS } from "hifumi/data-model";
import { expect, test } from "vitest";
import { Settings } from "../../peer/config/schema.js";
import * as ledgerLimits from "../../peer/ledger/limits.js";
import { QUERY_LIMITS } from "../../peer/ledger/query/limits.js";
import { LIMITS } from "../../peer/torii/limits.js";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const page = readFileSync(inProject("docs/limits.md"), "utf8");
const ROWS = [...page.matchAll(/^\| (.*) \| (.*) \| .* <!-- (.*) --> \|$/gm)].map(([, ...cells]) => cells);

const UNITS = { KiB: 1024, MiB: 1 << 20, s: 1000, minutes: 60_000, hours: 3_600_000 };

function figuresIn(text: string) {
  const figures = [...text.matchAll(/(\d+(?:,\d{3})*)(?: (\w+))?/g)];
  return figures.map(([, digits, unit]) => Number(digits.replaceAll(",", "")) * (UNITS[unit] ?? 1));
}

const member = (root: unknown, name: string) => name.split(".").reduce((value, key) => value?.[key], root);

/** `source` is `setting`, `parameter`, or a module, with `peer/` left out. */
async function constant(source: string, name: string) {
  if (source === "setting") return Settings.shape[name].parse(undefined);
  if (source === "parameter") return Number(member(DEFAULT_PARAMETERS, name));
  const path = [`peer/${source}.ts`, `${source}.ts`].map(inProject).find(existsSync) as string;
  const exported = member(await import(path), name);
  if (exported !== undefined) return exported;
  // One that its module keeps to itself is arithmetic, on numbers and perhaps the size of a block.
  const expression = new RegExp(`^const ${name} = (.*);$`, "m").exec(readFileSync(path, "utf8"))?.[1];
  return runInNewContext(String(expression), { ...(await import("../../peer/node/block-rules.js")) });
}

test.each(ROWS)("%s: %s", async (_, limit, sources) => {
  const constants = sources.split(", ").flatMap((entry) => {
    const [source, ...names] = entry.split(" ");
    return names.map((name) => constant(source, name));
  });
  expect(figuresIn(limit)).toEqual(await Promise.all(constants));
});

test("the table has every limit of Torii, of queries and of the ledger", () => {
  const named = new Set(ROWS.flatMap(([, , sources]) => sources.split(/[ .,]+/)));
  const all = [LIMITS, QUERY_LIMITS, ledgerLimits].flatMap(Object.keys);
  // These refuse nothing.
  expect(all.filter((name) => !named.has(name))).toEqual(["rememberedProofs", "defaultFetchSize", "SCHEDULE_GRACE_MS"]);
});
