import { ValueError } from "../codec/errors.js";
import { formatFloat } from "./stringify.js";
import { JsonFloat, type JsonValue, MAX_JSON_DEPTH } from "./value.js";

// A document wraps stored values in instructions, transactions and events, so it may nest deeper than they do.
const MAX_DOCUMENT_DEPTH = 4 * MAX_JSON_DEPTH;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const LITERALS = [true, false, null];

/**
 * Parses strict JSON without losing digits. Like Iroha it refuses unpaired surrogates and numbers
 * beyond a double, and lets the last of two equal keys win. Errors give the line and column.
 */
export function parseJson(text: string, maxDepth: number = MAX_DOCUMENT_DEPTH): JsonValue {
  return new Parser(text, maxDepth, true).document();
}

/** Throws unless `text` is JSON that the ledger may store. Builds no arrays or objects. */
export function checkJson(text: string): void {
  new Parser(text, MAX_JSON_DEPTH, false).document();
}

class Parser {
  readonly #text: string;
  readonly #maxDepth: number;
  readonly #build: boolean;
  #index = 0;

  constructor(text: string, maxDepth: number, build: boolean) {
    this.#text = text;
    this.#maxDepth = maxDepth;
    this.#build = build;
  }

  document(): JsonValue {
    const value = this.#value(0);
    if (this.#peek() !== undefined) throw this.#fault("unexpected text after the value");
    return value;
  }

  #value(depth: number): JsonValue {
    const next = this.#peek();
    if (next === '"') return this.#string();
    if (next === "{" || next === "[") {
      if (depth >= this.#maxDepth) throw this.#fault(`nested more than ${this.#maxDepth} levels deep`);
      this.#index++;
      return next === "{" ? this.#object(depth + 1) : this.#array(depth + 1);
    }
    if (next === "t" || next === "f" || next === "n") {
      const literal = LITERALS.find((value) => this.#text.startsWith(String(value), this.#index));
      if (literal === undefined) throw this.#fault("expected a value");
      this.#index += String(literal).length;
      return literal;
    }
    return this.#number();
  }

  #array(depth: number): JsonValue {
    const items: JsonValue[] = [];
    if (this.#take("]")) return items;
    do {
      const item = this.#value(depth);
      if (this.#build) items.push(item);
    } while (this.#take(","));
    if (!this.#take("]")) throw this.#fault("expected `,` or `]`");
    return items;
  }

  #object(depth: number): JsonValue {
    const entries: [string, JsonValue][] = [];
    if (this.#take("}")) return {};
    do {
      if (this.#peek() !== '"') throw this.#fault("expected a key in double quotes");
      const key = this.#string();
      if (!this.#take(":")) throw this.#fault("expected `:`");
      const value = this.#value(depth);
      if (this.#build) entries.push([key, value]);
    } while (this.#take(","));
    if (!this.#take("}")) throw this.#fault("expected `,` or `}`");
    // Unlike assignment, this makes `__proto__` an ordinary key.
    return Object.fromEntries(entries);
  }

  #string(): string {
    const start = this.#index;
    let escaped = false;
    for (this.#index++; ; this.#index++) {
      const unit = this.#text.charCodeAt(this.#index);
      if (unit === 0x22) break;
      if (Number.isNaN(unit)) throw this.#fault("the string does not end", start);
      if (unit < 0x20) throw this.#fault("a control character in a string must be escaped");
      if (unit === 0x5c) {
        escaped = true;
        this.#index++;
      }
    }
    const end = this.#index++;
    const value = escaped ? this.#unescape(start) : this.#text.slice(start + 1, end);
    if (!value.isWellFormed()) throw this.#fault("the string holds an unpaired surrogate", start);
    return value;
  }

  #unescape(start: number): string {
    try {
      return JSON.parse(this.#text.slice(start, this.#index));
    } catch {
      throw this.#fault("the string holds an invalid escape", start);
    }
  }

  #number(): JsonValue {
    NUMBER.lastIndex = this.#index;
    const match = NUMBER.exec(this.#text);
    if (match === null) throw this.#fault("expected a value");
    const [digits, fraction, exponent] = match;
    const double = Number(digits);
    if (!Number.isFinite(double)) throw this.#fault("the number is out of range");
    this.#index += digits.length;
    if (!this.#build) return null;
    if (fraction === undefined && exponent === undefined && digits !== "-0") {
      if (Number.isSafeInteger(double)) return double;
      const integer = BigInt(digits);
      if (integer >= -(1n << 63n) && integer < 1n << 64n) return integer;
    }
    return new JsonFloat(formatFloat(double));
  }

  #take(mark: string): boolean {
    if (this.#peek() !== mark) return false;
    this.#index++;
    return true;
  }

  #peek(): string | undefined {
    for (; ; this.#index++) {
      const next = this.#text[this.#index];
      if (next !== " " && next !== "\n" && next !== "\r" && next !== "\t") return next;
    }
  }

  #fault(reason: string, index: number = this.#index): ValueError {
    let line = 1;
    let lineStart = 0;
    for (let i = 0; i < index; i++) {
      if (this.#text.charCodeAt(i) !== 0x0a) continue;
      line++;
      lineStart = i + 1;
    }
    return new ValueError(`Invalid JSON at line ${line}, column ${index - lineStart + 1}: ${reason}`);
  }
}
