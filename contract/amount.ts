import { Natural } from "./natural";

const MAX_BITS = 96;
const MAX_SCALE = 28;

/** Gives up trailing zeros, and nothing else, to make a value fit. */
function exactly(mantissa: Natural, scale: i32): Amount {
  if (mantissa.bits <= MAX_BITS && scale <= MAX_SCALE) return new Amount(mantissa, scale);
  const shorter = mantissa.shifted(-1);
  if (scale == 0 || shorter.shifted(1).compare(mantissa) != 0) {
    throw new Error("An amount does not fit 96 bits with at most 28 decimals");
  }
  return exactly(shorter, scale - 1);
}

function checkScale(decimals: i32): void {
  if (decimals < 0 || decimals > MAX_SCALE) throw new Error("An amount has from 0 to 28 decimals");
}

/**
 * An exact decimal that is never negative, as balances are. A result that does not fit fails the module; nothing is
 * rounded unless you say to how many decimals.
 *
 * @example
 * const fee = price.times(Amount.parse("0.025")).roundedDown(2);
 */
export class Amount {
  readonly mantissa: Natural;
  /** Digits after the point. */
  readonly scale: i32;

  /** Use `Amount.of` or `Amount.parse`. */
  constructor(mantissa: Natural, scale: i32) {
    this.mantissa = mantissa;
    this.scale = scale;
  }

  /** `units` / 10^`decimals`: `Amount.of(150, 2)` is 1.50. */
  static of(units: i64, decimals: i32 = 0): Amount {
    if (units < 0) throw new Error(`An amount cannot be negative: ${units}`);
    checkScale(decimals);
    return new Amount(Natural.of(units), decimals);
  }

  /** From digits, such as `12` or `0.50`. */
  static parse(text: string): Amount {
    const point = text.indexOf(".");
    let isValid = text.length > 0 && text.length <= 128 && point != 0 && point != text.length - 1;
    let mantissa = Natural.of(0);
    for (let at = 0; isValid && at < text.length; at++) {
      if (at == point) continue;
      const digit = u32(text.charCodeAt(at) - 48);
      isValid = digit < 10;
      mantissa = Natural.of(digit).plus(mantissa, 10);
    }
    if (!isValid) throw new Error(`"${text}" is not an amount, such as 12 or 0.50`);
    return exactly(mantissa, point < 0 ? 0 : text.length - 1 - point);
  }

  isZero(): bool {
    return this.mantissa.isZero;
  }

  /** Negative, zero or positive, by value. */
  compare(other: Amount): i32 {
    const scale = max(this.scale, other.scale);
    return this.at(scale).compare(other.at(scale));
  }

  /** By value, as `==` does. */
  @operator("==")
  equals(other: Amount): bool {
    return this.compare(other) == 0;
  }

  @operator("!=")
  differsFrom(other: Amount): bool {
    return this.compare(other) != 0;
  }

  @operator("<")
  isBelow(other: Amount): bool {
    return this.compare(other) < 0;
  }

  @operator("<=")
  isAtMost(other: Amount): bool {
    return this.compare(other) <= 0;
  }

  @operator(">")
  isAbove(other: Amount): bool {
    return this.compare(other) > 0;
  }

  @operator(">=")
  isAtLeast(other: Amount): bool {
    return this.compare(other) >= 0;
  }

  plus(other: Amount): Amount {
    const scale = max(this.scale, other.scale);
    return exactly(this.at(scale).plus(other.at(scale)), scale);
  }

  minus(other: Amount): Amount {
    if (this.isBelow(other)) throw new Error(`An amount cannot be negative: ${this} - ${other}`);
    const scale = max(this.scale, other.scale);
    return exactly(this.at(scale).plus(other.at(scale), -1), scale);
  }

  times(other: Amount): Amount {
    return exactly(this.mantissa.times(other.mantissa), this.scale + other.scale);
  }

  /** The quotient, rounded down to `decimals`. */
  dividedBy(divisor: Amount, decimals: i32): Amount {
    if (divisor.isZero()) throw new Error("An amount is divided by zero");
    checkScale(decimals);
    return exactly(this.at(decimals + divisor.scale).over(divisor.mantissa), decimals);
  }

  /** With at most `decimals`, such as the scale of an asset definition. */
  roundedDown(decimals: i32): Amount {
    checkScale(decimals);
    return decimals < this.scale ? new Amount(this.at(decimals), decimals) : this;
  }

  toString(): string {
    const digits = this.mantissa.toString().padStart(this.scale + 1, "0");
    return this.scale == 0 ? digits : `${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  private at(scale: i32): Natural {
    return this.mantissa.shifted(scale - this.scale);
  }
}
