// The tables of docs/configuration.md, which `npm run docs:config` writes.
import { isRequired } from "./merge.js";
import { KEYS, type Key, Settings, traitsOf } from "./schema.js";

const START = "<!-- Generated from peer/config/schema.ts by `npm run docs:config`. -->";
const END = "<!-- End of the generated part. -->";

function code(text: string | undefined): string {
  return text === undefined ? "" : `\`${text}\``;
}

function defaultOf(key: Key): string {
  const { unless } = traitsOf(key);
  if (isRequired(key)) return unless === undefined ? "required" : `required without ${code(unless)}`;
  const value = Settings.shape[key].parse(undefined) ?? undefined;
  if (value === undefined) return "none";
  return typeof value === "number" ? String(value) : code(typeof value === "string" ? value : JSON.stringify(value));
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`.replaceAll("|  ", "| ");
  return [line(headings), `|${"---|".repeat(headings.length)}`, ...rows.map(line)].join("\n");
}

function usedRows(): string[][] {
  const keys = KEYS.filter((key) => !traitsOf(key).ignored);
  return keys.map((key) => [code(key), defaultOf(key), code(traitsOf(key).env), traitsOf(key).about]);
}

function unusedRows(): string[][] {
  const ignored = KEYS.filter((key) => traitsOf(key).ignored);
  return [...new Set(ignored.map((key) => traitsOf(key).about))].map((why) => {
    const keys = ignored.filter((key) => traitsOf(key).about === why);
    const variables = keys.flatMap((key) => traitsOf(key).env ?? []);
    return [keys.map(code).join(", "), variables.map(code).join(", "), why];
  });
}

/** The page with its generated part brought up to date. */
export function withReference(page: string): string {
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`The page must have the lines ${START} and ${END}`);
  return [
    page.slice(0, start) + START,
    table(["Key", "Default", "Variable", "Meaning"], usedRows()),
    "### Accepted and unused",
    "These are checked, named once in the log, and have no effect.",
    table(["Keys", "Variables", "Why"], unusedRows()),
    page.slice(end),
  ].join("\n\n");
}
