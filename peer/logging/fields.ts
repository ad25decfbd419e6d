import { type JsonValue, toHex } from "../../data-model/index.js";

/** A logged text is cut after this many characters. */
export const MAX_TEXT_LENGTH = 8192;
/** A logged collection is cut after this many items. */
export const MAX_ITEMS = 128;
/** A logged value is cut below this many levels. */
export const MAX_DEPTH = 8;

// Controls, line and paragraph separators, and the marks that reorder text on a screen.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes whatever could end a line or steer a terminal. JSON text stays the same JSON. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function cut(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH).toWellFormed()}…` : text;
}

function describeError(error: unknown, depth: number): string {
  if (!(error instanceof Error)) return String(error);
  // A failed connection to a name with several addresses has no message of its own.
  const inner = error instanceof AggregateError ? error.errors[0] : error.cause;
  const own = error.message || error.name;
  return inner === undefined || depth >= MAX_DEPTH ? own : `${own}: ${describeError(inner, depth + 1)}`;
}

function plainObject(value: object, parents: readonly object[]): JsonValue {
  if (value instanceof Error) return cut(describeError(value, 0));
  if (value instanceof Uint8Array) return cut(toHex(value.subarray(0, MAX_TEXT_LENGTH)));
  if (parents.length >= MAX_DEPTH || parents.includes(value)) return "…";
  const inner = (item: unknown): JsonValue => plain(item, [...parents, value]);
  if ("toJSON" in value && typeof value.toJSON === "function") return inner(value.toJSON());
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...value];
    return [...items.slice(0, MAX_ITEMS).map(inner), ...(items.length > MAX_ITEMS ? ["…"] : [])];
  }
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).filter(([, item]) => item !== undefined);
  const kept = entries.length > MAX_ITEMS ? [...entries.slice(0, MAX_ITEMS), ["…", "…"]] : entries;
  return Object.fromEntries(kept.map(([key, item]) => [cut(String(key)), inner(item)]));
}

function plain(value: unknown, parents: readonly object[]): JsonValue {
  if (value === null || value === undefined) return null;
  if (typeof value === "object") return plainObject(value, parents);
  if (typeof value === "boolean" || Number.isFinite(value)) return value as boolean | number;
  // Past 2^53 the digits stay text, since most readers of JSON would round them.
  if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
  return cut(String(value));
}

/** A record's message and fields as bounded, plain JSON. `withStack` adds the stack of the first error among them. */
export function plainFields(message: string, fields: Record<string, unknown>, withStack: boolean): JsonValue {
  const { message: shadowed, ...others } = fields;
  const stack = withStack ? Object.values(fields).find((value) => value instanceof Error)?.stack : undefined;
  return plain({ message, detail: shadowed, ...others, ...(stack && { stack }) }, []);
}
