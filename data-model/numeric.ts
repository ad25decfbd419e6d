import { type Codec, defineCodec, type Infer } from "./codec/codec.js";
import { option } from "./codec/collections.js";
import { DecodeError, ValueError } from "./codec/errors.js";
import { compactU32, compactU128, u32 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { expectString, mismatch } from "./json/expect.js";
import { quote } from "./text.js";

const MANTISSA_LIMIT = 1n << 96n;
const MAX_SCALE = 28;
const MAX_TEXT = 1024;
const DECIMAL = /^\+?(\d[\d_]*)?(?:\.([\d_]*))?(?:[eE]([+-]?\d{1,3}))?$/;

function power(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

class Decimal {
  readonly mantissa: bigint;
  /** Digits after the point. `1.50` and `1.5` are equal, but each keeps its scale. */
  readonly scale: number;

  constructor(mantissa: bigint, scale: number) {
    this.mantissa = mantissa;
    this.scale = scale;
  }

  isZero(): boolean {
    return this.mantissa === 0n;
  }

  /** Negative, zero or positive, by value. */
  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const difference = widen(this, scale) - widen(other, scale);
    return difference < 0n ? -1 : Number(difference > 0n);
  }

  equals(other: Decimal): boolean {
    return this.compare(other) === 0;
  }

  /** The exact sum, or `undefined` if 96 bits cannot hold it. Never rounds. */
  checkedAdd(other: Decimal): Decimal | undefined {
    if (this.isZero()) return other;
    if (other.isZero()) return this;
    const scale = Math.max(this.scale, other.scale);
    return exactly(widen(this, scale) + widen(other, scale), scale);
  }

  /** The exact difference, or `undefined` if it is negative or 96 bits cannot hold it. Never rounds. */
  checkedSub(other: Decimal): Decimal | undefined {
    if (other.isZero()) return this.isZero() ? other : this;
    const scale = Math.max(this.scale, other.scale);
    const difference = widen(this, scale) - widen(other, scale);
    return difference < 0n ? undefined : exactly(difference, scale);
  }

  toString(): string {
    const digits = this.mantissa.toString().padStart(this.scale + 1, "0");
    return this.scale === 0 ? digits : `${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  toJSON(): string {
    return this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Numeric(${this})`;
  }
}

function widen({ mantissa, scale }: Decimal, to: number): bigint {
  return to === scale ? mantissa : mantissa * power(to - scale);
}

// Gives up trailing zeros, and nothing else, to make a value fit.
function exactly(mantissa: bigint, scale: number): Decimal | undefined {
  if (mantissa < MANTISSA_LIMIT && scale <= MAX_SCALE) return new Decimal(mantissa, scale);
  return scale > 0 && mantissa % 10n === 0n ? exactly(mantissa / 10n, scale - 1) : undefined;
}

function rounded(mantissa: bigint, scale: number): Decimal | undefined {
  for (let kept = Math.min(scale, MAX_SCALE); kept >= 0; kept--) {
    const unit = power(scale - kept);
    const nearest = (mantissa + unit / 2n) / unit;
    if (nearest < MANTISSA_LIMIT) return new Decimal(nearest, kept);
  }
  return undefined;
}

function parseWith(text: string, shrink: typeof exactly): Decimal {
  const [, whole = "", fraction = "", exponent = "0"] = (text.length <= MAX_TEXT && DECIMAL.exec(text)) || [];
  if (!/^\d/.test(whole + fraction)) {
    const advice = text.startsWith("-") ? "an amount cannot be negative" : "expected digits, such as 12 or 0.50";
    throw new ValueError(`Failed to parse amount ${quote(text)}: ${advice}`);
  }
  const decimals = fraction.replaceAll("_", "");
  const mantissa = BigInt(whole.replaceAll("_", "") + decimals);
  const scale = decimals.length - Number(exponent);
  const value = scale < 0 ? shrink(mantissa * power(-scale), 0) : shrink(mantissa, scale);
  if (value === undefined) {
    throw new ValueError(`Amount ${quote(text)} does not fit a 96-bit mantissa with at most ${MAX_SCALE} decimals`);
  }
  return value;
}

function of(mantissa: bigint, scale = 0): Decimal {
  if (typeof mantissa !== "bigint" || mantissa < 0n || mantissa >= MANTISSA_LIMIT) {
    throw mismatch("a mantissa as a bigint from 0 to 2^96 - 1", mantissa);
  }
  if (!Number.isInteger(scale) || scale < 0 || scale > MAX_SCALE) throw mismatch("a scale from 0 to 28", scale);
  return new Decimal(mantissa, scale);
}

function from(amount: Amount): Decimal {
  if (amount instanceof Decimal) return amount;
  if (typeof amount === "string") return parseWith(amount, exactly);
  if (typeof amount === "bigint" || Number.isSafeInteger(amount)) return parseWith(amount.toString(), exactly);
  throw mismatch('an amount as an integer or as text, such as "0.1", because a float is not exact', amount);
}

/** An exact, non-negative decimal: a 96-bit mantissa and a scale of 0 to 28. */
export type Numeric = Decimal;

/** What `Numeric.from` takes. A `number` must be a safe integer. */
export type Amount = Numeric | string | bigint | number;

export const Numeric: Codec<Numeric> & {
  readonly ZERO: Numeric;
  /** `mantissa` / 10^`scale`. */
  of(mantissa: bigint, scale?: number): Numeric;
  /** The exact amount. Throws rather than round, and refuses a fractional `number`. */
  from(amount: Amount): Numeric;
  /** Reads text as Iroha does: fraction digits that do not fit are rounded half up. */
  parse(text: string): Numeric;
  is(value: unknown): value is Numeric;
} = {
  ...defineCodec<Numeric>(struct("Numeric", { mantissa: compactU128, scale: compactU32 }), {
    read(reader) {
      const mantissa = compactU128.read(reader);
      const scale = compactU32.read(reader);
      if (mantissa >= MANTISSA_LIMIT) throw new DecodeError("error decoding numeric: mantissa too large");
      if (scale > MAX_SCALE) throw new DecodeError("error decoding numeric: scale too large");
      return new Decimal(mantissa, scale);
    },
    write(writer, value) {
      if (!(value instanceof Decimal)) throw mismatch("a Numeric, as made by Numeric.from", value);
      writer.compact(value.mantissa);
      writer.compact(value.scale);
    },
    toJSON: (value) => value.toString(),
    fromJSON: (json) => (typeof json === "string" ? parseWith(json, rounded) : from(json as Amount)),
  }),
  ZERO: new Decimal(0n, 0),
  of,
  from,
  parse: (text) => parseWith(expectString(text), rounded),
  is: (value): value is Numeric => value instanceof Decimal,
};

/** The most decimals that an asset's amounts may be written with; `null` allows any. */
export const NumericSpec = struct("NumericSpec", { scale: option(u32) });
export type NumericSpec = Infer<typeof NumericSpec>;
