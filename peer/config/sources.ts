import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { showValue } from "../../files/show-value.js";
import { describeReadFailure, readSmallFile } from "../../files/small-file.js";
import { suggest } from "../../files/suggest.js";
import { isTable, parseToml, type Table, type TomlDocument } from "../../files/toml.js";
import { describeOrigin, type Origin } from "./faults.js";
import { KEYS, type Key, traitsOf } from "./schema.js";

/** How many files one configuration may be made of, counting a file each time that it is extended. */
export const MAX_FILES = 256;

/** One value as it was written. */
export interface Entry {
  readonly key: Key;
  readonly value: unknown;
  readonly origin: Origin;
  /** For an array in a file: where each item stands. */
  readonly itemOrigins?: readonly Origin[] | undefined;
}

export interface Sources {
  /** In rising priority. */
  readonly entries: Entry[];
  /** The files that were read, in rising priority. */
  readonly paths: string[];
  readonly faults: string[];
  /** False if a file could not be read: what seems to be missing may then be in it. */
  complete: boolean;
  opened: number;
}

/** The place in one file of the key or item at that path. */
type Locate = (...steps: (string | number)[]) => Origin;

const SECTIONS = new Set(KEYS.flatMap((key) => [...key.matchAll(/\./g)].map(({ index }) => key.slice(0, index))));
const NAMES = [...KEYS, ...SECTIONS, "extends"];

function readTable(table: Table, section: readonly string[], locate: Locate, sources: Sources): void {
  for (const [name, value] of Object.entries(table)) {
    const dotted = [...section, name.includes(".") ? `"${name}"` : name].join(".");
    const key = KEYS.find((known) => known === dotted);
    const origin = locate(...section, name);
    const subject = `\`${dotted}\` ${describeOrigin(origin)}`;
    if (key !== undefined) {
      const itemOrigins = Array.isArray(value) ? value.map((_, index) => locate(...section, name, index)) : undefined;
      sources.entries.push({ key, value, origin, itemOrigins });
    } else if (!SECTIONS.has(dotted)) {
      // Without its value, which is a secret if the key is a misspelt `private_key`.
      const meant = suggest(dotted, NAMES);
      sources.faults.push(`unknown parameter: ${subject}${meant ? `; did you mean \`${meant}\`?` : ""}`);
    } else if (isTable(value)) {
      readTable(value, [...section, name], locate, sources);
    } else {
      sources.faults.push(`${subject} must be a section: write [${dotted}] above its keys`);
    }
  }
}

function giveUp(sources: Sources, fault: string): undefined {
  sources.faults.push(fault);
  sources.complete = false;
}

function openFile(path: string, namedBy: string | undefined, sources: Sources): TomlDocument | undefined {
  let subject = `cannot read ${path}${namedBy === undefined ? "" : `, named by ${namedBy}`}`;
  try {
    const text = readSmallFile(path);
    subject = path;
    return parseToml(text);
  } catch (error) {
    return giveUp(sources, `${subject}: ${describeReadFailure(error)}`);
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

/** `trail` holds the files that extend this one. */
function readFile(path: string, trail: readonly string[], sources: Sources, namedBy?: string): undefined {
  const real = realPath(path);
  if (++sources.opened > MAX_FILES)
    return giveUp(sources, `\`extends\` in ${trail[0]} leads to more than ${MAX_FILES} files`);
  if (trail.includes(real)) {
    // That file is being read already, so nothing is missed.
    sources.faults.push(
      `${namedBy} goes round in a cycle: ${[...trail.slice(trail.indexOf(real)), real].join(" -> ")}`,
    );
    return;
  }
  const document = openFile(path, namedBy, sources);
  if (document === undefined) return;
  const locate: Locate = (...steps) => ({ kind: "file", path, line: document.lineOf(...steps) });
  const { extends: bases = [], ...own } = document.table;
  for (const [index, base] of [bases].flat().entries()) {
    const subject = `\`extends\` ${describeOrigin(Array.isArray(bases) ? locate("extends", index) : locate("extends"))}`;
    if (typeof base === "string") readFile(resolve(dirname(path), base), [...trail, real], sources, subject);
    else giveUp(sources, `${subject} must be a path or an array of paths, found ${showValue(base)}`);
  }
  sources.paths.push(path);
  readTable(own, [], locate, sources);
}

// TOML spells numbers, booleans and arrays of text as JSON5 does. What is none of those stays text, and fails its check.
function readLiteral(text: string): unknown {
  try {
    return parseToml(`value = ${text.trim().replace(/^(true|false)$/i, (word) => word.toLowerCase())}`).table.value;
  } catch {
    return text;
  }
}

/** Every value that the file, the files it extends and the environment give. An empty variable counts as unset. */
export function readSources(file: string | undefined, env: NodeJS.ProcessEnv): Sources {
  const sources: Sources = { entries: [], paths: [], faults: [], complete: true, opened: 0 };
  if (file !== undefined) readFile(resolve(file), [], sources);
  for (const key of KEYS) {
    const { env: name, literal } = traitsOf(key);
    // A file of variables that was saved with CRLF leaves a line end in each.
    const text = name && env[name]?.replace(/[\r\n]+$/, "");
    if (!name || !text) continue;
    sources.entries.push({ key, value: literal ? readLiteral(text) : text, origin: { kind: "variable", name } });
  }
  return sources;
}
