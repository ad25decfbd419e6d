/// <reference path="./toml-parser.d.ts" />
import toml from "toml";
import parser, { type Node } from "toml/lib/parser.js";
import { ValueError } from "../data-model/index.js";

export type Table = Readonly<Record<string, unknown>>;

export interface TomlDocument {
  /** Its integers are `bigint`. */
  readonly table: Table;
  /** The line on which a key, a section or an item of an array first appears. */
  lineOf(...path: (string | number)[]): number | undefined;
}

export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === null;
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

/** Where a key stands, and the keys or items within it. */
interface Place {
  readonly offset: number;
  readonly below: Map<string | number, Place>;
}

function mark(from: Place, path: readonly (string | number)[], offset: number): Place {
  return path.reduce((place, step) => {
    const next = place.below.get(step) ?? { offset, below: new Map() };
    place.below.set(step, next);
    return next;
  }, from);
}

function markAll(top: Place, nodes: readonly Node[]): Place {
  let section = top;
  for (const node of nodes) {
    if (node.type === "ObjectPath" || node.type === "ArrayPath") section = mark(top, node.value, node.offset);
    if (node.type !== "Assign" && node.type !== "InlineTableValue") continue;
    const { key, value, offset } = node;
    const place = mark(section, key, offset);
    if (value.type === "InlineTable") markAll(place, value.value);
    if (value.type === "Array") for (const [index, item] of value.value.entries()) mark(place, [index], item.offset);
  }
  return top;
}

function lineFinder(text: string): (offset: number) => number {
  const starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  return (offset) => {
    let [low, high] = [0, starts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((starts[middle] as number) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}

/** Throws a `ValueError` that gives the place and the cause, and quotes no value. */
export function parseToml(text: string): TomlDocument {
  let table: Table;
  try {
    table = toml.parse(text, { bigint: true });
  } catch (error) {
    throw new ValueError(describeSyntax(error as TomlFailure));
  }
  const top = markAll({ offset: 0, below: new Map() }, parser.parse(text));
  const lineAt = lineFinder(text);
  return {
    table,
    lineOf(...path) {
      const place = path.reduce<Place | undefined>((above, step) => above?.below.get(step), top);
      return place && lineAt(place.offset);
    },
  };
}
