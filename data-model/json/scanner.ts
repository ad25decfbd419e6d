import { ValueError } from "../codec/errors.js";

const END = -1;
const [QUOTE, PLUS, MINUS, POINT, ZERO, NINE, BACKSLASH] = [0x22, 0x2b, 0x2d, 0x2e, 0x30, 0x39, 0x5c];
const [LOWER_E, LOWER_F, LOWER_T, LOWER_U] = [0x65, 0x66, 0x74, 0x75];
const LOWER_CASE = 0x20;
// With no more digits than this before the point, exponent included, a number is below the largest double.
const FINITE_DIGITS = 308;

function hexDigit(unit: number): number {
  if (unit >= ZERO && unit <= NINE) return unit - ZERO;
  const letter = unit | LOWER_CASE;
  return letter >= 0x61 && letter <= LOWER_F ? letter - 0x61 + 10 : Number.NaN;
}

/** Checks and passes over the tokens of JSON text. It allocates nothing, as a transaction may hold millions of them. */
export class Scanner {
  readonly #text: string;
  #index = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** The next UTF-16 unit that is not white space. */
  peek(): number {
    for (; ; this.#index++) {
      const unit = this.#unit();
      if (unit !== 0x20 && unit !== 0x0a && unit !== 0x0d && unit !== 0x09) return unit;
    }
  }

  take(mark: number): boolean {
    if (this.peek() !== mark) return false;
    this.#index++;
    return true;
  }

  end(): void {
    if (this.peek() !== END) throw this.fault("unexpected text after the value");
  }

  since(start: number): string {
    return this.#text.slice(start, this.#index);
  }

  literal(): boolean | null {
    const first = this.#unit();
    const word = first === LOWER_T ? "true" : first === LOWER_F ? "false" : "null";
    if (!this.#text.startsWith(word, this.#index)) throw this.fault("expected a value");
    this.#index += word.length;
    return word === "null" ? null : word === "true";
  }

  /** Returns the index of the opening quote. */
  string(): number {
    const start = this.#index++;
    for (let wantsLowSurrogate = false; ; ) {
      const raw = this.#unit();
      if (raw === END) throw this.fault("the string does not end", start);
      if (raw < 0x20) throw this.fault("a control character in a string must be escaped");
      this.#index++;
      const half = (raw === BACKSLASH ? this.#escape(start) : raw) & 0xfc00;
      if ((half === 0xdc00) !== wantsLowSurrogate) throw this.fault("the string holds an unpaired surrogate", start);
      if (raw === QUOTE) return start;
      wantsLowSurrogate = half === 0xd800;
    }
  }

  /** Returns the index at which it starts. */
  number(): number {
    const start = this.#index;
    this.#skip(MINUS);
    const wholeDigits = this.#skip(ZERO) ? 1 : this.#digits(start);
    if (this.#skip(POINT)) this.#digits(start);
    const exponent = (this.#unit() | LOWER_CASE) === LOWER_E ? this.#exponent(start) : 0;
    if (wholeDigits + exponent > FINITE_DIGITS && !Number.isFinite(Number(this.since(start)))) {
      throw this.fault("the number is out of range", start);
    }
    return start;
  }

  fault(reason: string, index: number = this.#index): ValueError {
    let line = 1;
    let lineStart = 0;
    for (let i = 0; i < index; i++) {
      if (this.#text.charCodeAt(i) !== 0x0a) continue;
      line++;
      lineStart = i + 1;
    }
    return new ValueError(`Invalid JSON at line ${line}, column ${index - lineStart + 1}: ${reason}`);
  }

  #unit(): number {
    return this.#index < this.#text.length ? this.#text.charCodeAt(this.#index) : END;
  }

  #skip(unit: number): boolean {
    if (this.#unit() !== unit) return false;
    this.#index++;
    return true;
  }

  #digits(start: number): number {
    const first = this.#index;
    for (let unit = this.#unit(); unit >= ZERO && unit <= NINE; unit = this.#unit()) this.#index++;
    if (this.#index === first) throw this.fault(first === start ? "expected a value" : "expected a digit");
    return this.#index - first;
  }

  #exponent(start: number): number {
    this.#index++;
    const negative = !this.#skip(PLUS) && this.#skip(MINUS);
    const first = this.#index;
    this.#digits(start);
    let exponent = 0;
    for (let i = first; i < this.#index; i++) exponent = exponent * 10 + this.#text.charCodeAt(i) - ZERO;
    return negative ? -exponent : exponent;
  }

  /** The unit that a `\u` escape stands for, or 0 for any other escape. */
  #escape(start: number): number {
    let unit = 0;
    if (this.#skip(LOWER_U)) {
      for (let left = 4; left > 0; left--, this.#index++) unit = unit * 16 + hexDigit(this.#unit());
    } else if (!'"\\/bfnrt'.includes(this.#text[this.#index++] ?? "?")) unit = Number.NaN;
    if (Number.isNaN(unit)) throw this.fault("the string holds an invalid escape", start);
    return unit;
  }
}
