import { MAX_NESTING } from "../codec/reader.js";
import { Scanner } from "./scanner.js";
import { formatFloat } from "./stringify.js";
import { JsonFloat, type JsonValue, MAX_JSON_DEPTH } from "./value.js";

// Room for the deepest stored value within the deepest triggers, each of which takes six levels, within a reply.
const MAX_DOCUMENT_DEPTH = MAX_JSON_DEPTH + 8 * MAX_NESTING;
// A grown array has room for this many items, which would be most of the memory of a short one.
const SPARE_ITEMS = 17;

const [QUOTE, COMMA, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [
  0x22, 0x2c, 0x3a, 0x5b, 0x5d, 0x7b, 0x7d,
];

/**
 * Parses strict JSON without losing digits. Like Iroha it refuses unpaired surrogates and numbers
 * beyond a double, and lets the last of two equal keys win. Errors give the line and column.
 */
export function parseJson(text: string, maxDepth: number = MAX_DOCUMENT_DEPTH): JsonValue {
  return new Parser(text, maxDepth, "build").document();
}

/** As `parseJson`, but refuses equal keys: a person who reads the text may go by the first. */
export function parseUnambiguousJson(text: string): JsonValue {
  return new Parser(text, MAX_DOCUMENT_DEPTH, "unambiguous").document();
}

/** Throws unless `text` is JSON that the ledger may store. Builds nothing. */
export function checkJson(text: string): void {
  new Parser(text, MAX_JSON_DEPTH, "check").document();
}

function numberFrom(digits: string): JsonValue {
  const double = Number(digits);
  if (!/[.eE]/.test(digits) && digits !== "-0") {
    if (Number.isSafeInteger(double)) return double;
    const integer = BigInt(digits);
    if (integer >= -(1n << 63n) && integer < 1n << 64n) return integer;
  }
  return new JsonFloat(formatFloat(double));
}

function stringFrom(literal: string): string {
  return literal.includes("\\") ? JSON.parse(literal) : literal.slice(1, -1);
}

class Parser {
  readonly #scanner: Scanner;
  readonly #maxDepth: number;
  readonly #build: boolean;
  readonly #unambiguous: boolean;

  constructor(text: string, maxDepth: number, mode: "check" | "build" | "unambiguous") {
    this.#scanner = new Scanner(text);
    this.#maxDepth = maxDepth;
    this.#build = mode !== "check";
    this.#unambiguous = mode === "unambiguous";
  }

  document(): JsonValue {
    const value = this.#value(0);
    this.#scanner.end();
    return value;
  }

  #value(depth: number): JsonValue {
    const scanner = this.#scanner;
    const next = scanner.peek();
    if (next === QUOTE) return this.#string();
    if (next === OPEN_OBJECT || next === OPEN_ARRAY) {
      if (depth >= this.#maxDepth) throw scanner.fault(`nested more than ${this.#maxDepth} levels deep`);
      scanner.take(next);
      return next === OPEN_OBJECT ? this.#object(depth + 1) : this.#array(depth + 1);
    }
    if (next > CLOSE_ARRAY) return scanner.literal();
    const start = scanner.number();
    return this.#build ? numberFrom(scanner.since(start)) : null;
  }

  #array(depth: number): JsonValue {
    const scanner = this.#scanner;
    const items: JsonValue[] | null = this.#build ? [] : null;
    if (scanner.take(CLOSE_ARRAY)) return items;
    do {
      const item = this.#value(depth);
      items?.push(item);
    } while (scanner.take(COMMA));
    if (!scanner.take(CLOSE_ARRAY)) throw scanner.fault("expected `,` or `]`");
    return items !== null && items.length < SPARE_ITEMS ? items.slice() : items;
  }

  #object(depth: number): JsonValue {
    const scanner = this.#scanner;
    const entries: [string, JsonValue][] | null = this.#build ? [] : null;
    if (scanner.take(CLOSE_OBJECT)) return entries && {};
    const keys = this.#unambiguous ? new Set<string>() : undefined;
    do {
      if (scanner.peek() !== QUOTE) throw scanner.fault("expected a key in double quotes");
      const key = this.#string();
      if (keys?.has(key)) throw scanner.fault("this object has that key twice");
      keys?.add(key);
      if (!scanner.take(COLON)) throw scanner.fault("expected `:`");
      const value = this.#value(depth);
      entries?.push([key, value]);
    } while (scanner.take(COMMA));
    if (!scanner.take(CLOSE_OBJECT)) throw scanner.fault("expected `,` or `}`");
    // Unlike assignment, this makes `__proto__` an ordinary key.
    return entries && Object.fromEntries(entries);
  }

  #string(): string {
    const start = this.#scanner.string();
    return this.#build ? stringFrom(this.#scanner.since(start)) : "";
  }
}
