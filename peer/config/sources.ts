import { readFileSync, realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import toml from "toml";
import { decodeTextFile } from "../../data-model/index.js";
import { describeReadFailure, type Origin } from "./faults.js";
import { KEYS, type Key, traitsOf } from "./schema.js";
import { suggest } from "./suggest.js";

/** How many files one configuration may be made of, counting a file each time that it is extended. */
export const MAX_FILES = 256;

/** One value as it was written. */
export interface Entry {
  readonly key: Key;
  readonly value: unknown;
  readonly origin: Origin;
}

export interface Sources {
  /** In rising priority. */
  readonly entries: Entry[];
  readonly faults: string[];
  /** False if a file could not be read: what seems to be missing may then be in it. */
  complete: boolean;
  files: number;
}

type Table = Readonly<Record<string, unknown>>;

const SECTIONS = new Set(KEYS.flatMap((key) => [...key.matchAll(/\./g)].map(({ index }) => key.slice(0, index))));
const NAMES = [...KEYS, ...SECTIONS, "extends"];

function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === null;
}

function parseToml(text: string): Table {
  return toml.parse(text, { bigint: true });
}

interface TomlFailure extends Error {
  readonly line?: number;
  readonly column?: number;
  /** The character at which parsing stopped. */
  readonly found?: string | null;
  readonly location?: { readonly start: { readonly line: number; readonly column: number } };
}

// The parser's own words may quote the text, which may be a secret. Only those that quote a key are passed on.
function describeSyntax(failure: TomlFailure): string {
  const { line, column } = failure.location?.start ?? failure;
  const place = line === undefined ? "" : ` at line ${line}, column ${column}`;
  if (failure.message.startsWith("Cannot ")) return `invalid TOML${place}: ${failure.message}`;
  if (failure.message.includes("escape")) return `invalid TOML${place}: write text with a backslash in 'single quotes'`;
  if (failure.found && /[^\n -~]/.test(failure.found)) {
    const code = failure.found.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
    return `invalid TOML${place}: retype the character U+${code} there as a plain space, quote or letter`;
  }
  return `invalid TOML${place}: expected \`[section]\` or \`key = value\`, with text in straight quotes`;
}

function readTable(table: Table, prefix: string, path: string, sources: Sources): void {
  for (const [name, value] of Object.entries(table)) {
    const dotted = prefix + (name.includes(".") ? `"${name}"` : name);
    const key = KEYS.find((known) => known === dotted);
    if (key !== undefined) {
      sources.entries.push({ key, value, origin: { kind: "file", path } });
    } else if (!SECTIONS.has(dotted)) {
      const meant = suggest(dotted, NAMES);
      sources.faults.push(`unknown parameter: \`${dotted}\` in ${path}${meant ? `; did you mean \`${meant}\`?` : ""}`);
    } else if (isTable(value)) {
      readTable(value, `${dotted}.`, path, sources);
    } else {
      sources.faults.push(`\`${dotted}\` in ${path} must be a section: write [${dotted}] above its keys`);
    }
  }
}

/** The file's table and its path without links, or what is wrong with it. `trail` holds the files that extend it. */
function openFile(path: string, trail: readonly string[]): { table: Table; real: string } | string {
  let text: string;
  try {
    text = decodeTextFile(readFileSync(path));
  } catch (error) {
    const extender = trail.length > 0 ? `, named by \`extends\` in ${trail.at(-1)}` : "";
    return `cannot read ${path}${extender}: ${describeReadFailure(error)}`;
  }
  const real = realPath(path);
  if (trail.includes(real)) {
    return `\`extends\` goes round in a cycle: ${[...trail.slice(trail.indexOf(real)), real].join(" -> ")}`;
  }
  try {
    return { table: parseToml(text), real };
  } catch (error) {
    return `${path}: ${describeSyntax(error as TomlFailure)}`;
  }
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    // A pipe, as from `--config <(…)`, can be read but has no path.
    return path;
  }
}

function readFile(path: string, trail: readonly string[], sources: Sources): void {
  const giveUp = (fault: string): void => {
    if (!sources.faults.includes(fault)) sources.faults.push(fault);
    sources.complete = false;
  };
  const tooMany = `\`extends\` in ${trail[0]} leads to more than ${MAX_FILES} files`;
  const file = ++sources.files > MAX_FILES ? tooMany : openFile(path, trail);
  if (typeof file === "string") {
    giveUp(file);
    return;
  }
  const { extends: bases = [], ...own } = file.table;
  for (const base of [bases].flat()) {
    if (typeof base === "string") readFile(resolve(dirname(path), base), [...trail, file.real], sources);
    else giveUp(`\`extends\` in ${path} must be a path or an array of paths`);
  }
  readTable(own, "", path, sources);
}

// TOML spells numbers, booleans and arrays of text as JSON5 does. What is none of those stays text, and fails its check.
function readLiteral(text: string): unknown {
  try {
    return parseToml(`value = ${text.trim().replace(/^(true|false)$/i, (word) => word.toLowerCase())}`).value;
  } catch {
    return text;
  }
}

/** Every value that the file, the files it extends and the environment give. An empty variable counts as unset. */
export function readSources(file: string | undefined, env: NodeJS.ProcessEnv): Sources {
  const sources: Sources = { entries: [], faults: [], complete: true, files: 0 };
  if (file !== undefined) readFile(resolve(file), [], sources);
  for (const key of KEYS) {
    const { env: name, literal } = traitsOf(key);
    const text = name && env[name];
    if (!name || !text) continue;
    sources.entries.push({ key, value: literal ? readLiteral(text) : text, origin: { kind: "variable", name } });
  }
  return sources;
}
