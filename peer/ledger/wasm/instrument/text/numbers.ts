// Literals. Floats are rounded with integers alone, so that no machine's arithmetic decides their bits.
import { quoted } from "../refused.js";
import type { Cursor } from "./syntax.js";

const DIGITS = String.raw`\d+(?:_\d+)*`;
const HEX = String.raw`[\da-fA-F]+(?:_[\da-fA-F]+)*`;
const INTEGER = new RegExp(`^([+-]?)(0x${HEX}|${DIGITS})$`);
const DECIMAL_FLOAT = new RegExp(`^(${DIGITS})(?:\\.(${DIGITS})?)?(?:[eE]([+-]?${DIGITS}))?$`);
const HEX_FLOAT = new RegExp(`^0x(${HEX})(?:\\.(${HEX})?)?(?:[pP]([+-]?${DIGITS}))?$`);
const NAN = new RegExp(`^nan:(0x${HEX})$`);

const bare = (digits = ""): string => digits.replaceAll("_", "");
const bitLength = (value: bigint): number => {
  const hex = value.toString(16);
  return 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0] as string, 16));
};

/** A literal without a sign that fits 32 bits. `word` is the item just taken from `cursor`, or a part of it. */
export function natural(cursor: Cursor, word = cursor.word("a number")): number {
  const [, sign, digits] = INTEGER.exec(word) ?? [];
  const value = Number(bare(digits));
  if (sign !== "" || value > 0xffff_ffff) throw cursor.wrong(`${quoted(word)} is not a number from 0 to 2^32 - 1`);
  return value;
}

/** The next literal, signed or not, as a signed number of `bits` bits. */
export function integer(cursor: Cursor, bits: number): bigint {
  const word = cursor.word("a number");
  const [, sign, digits] = INTEGER.exec(word) ?? [];
  const value = digits === undefined ? undefined : BigInt(bare(digits)) * (sign === "-" ? -1n : 1n);
  if (value === undefined || (value < 0n ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value)) !== value) {
    throw cursor.wrong(`${quoted(word)} is not an integer of ${bits} bits`);
  }
  return BigInt.asIntN(bits, value);
}

/** The bits of the next literal as a float of 32 or 64 bits. */
export function float(cursor: Cursor, bits: number): bigint {
  const word = cursor.word("a number");
  const magnitude = floatMagnitude(word.replace(/^[+-]/, ""), bits === 32 ? 23 : 52, bits === 32 ? 127 : 1023);
  if (magnitude === undefined) throw cursor.wrong(`${quoted(word)} is not a float of ${bits} bits`);
  return word.startsWith("-") ? magnitude | (1n << BigInt(bits - 1)) : magnitude;
}

function floatMagnitude(word: string, precision: number, bias: number): bigint | undefined {
  const unit = 1n << BigInt(precision);
  const infinity = BigInt(2 * bias + 1) * unit;
  if (word === "inf") return infinity;
  if (word === "nan") return infinity | (unit >> 1n);
  const payload = BigInt(bare(NAN.exec(word)?.[1]));
  if (payload > 0n) return payload < unit ? infinity | payload : undefined;

  const hex = word.startsWith("0x");
  const [, whole, fraction, power] = (hex ? HEX_FLOAT : DECIMAL_FLOAT).exec(word) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt((hex ? "0x" : "") + bare(whole) + bare(fraction));
  const exponent = Number(bare(power)) - bare(fraction).length * (hex ? 4 : 1);
  if (digits === 0n) return 0n;
  // Far outside the range of any float, where the power would take long to compute.
  const roughly = bitLength(digits) + exponent * (hex ? 1 : 3);
  if (roughly < -1500 - (hex ? 0 : word.length)) return 0n;
  if (roughly > 1500 + (hex ? 0 : word.length)) return undefined;

  const scale = (hex ? 2n : 10n) ** BigInt(Math.abs(exponent));
  const rounded = exponent < 0 ? nearest(digits, scale, precision, bias) : nearest(digits * scale, 1n, precision, bias);
  return rounded < infinity ? rounded : undefined;
}

/** The bits of the float nearest to a fraction, with ties to even. */
function nearest(numerator: bigint, denominator: bigint, precision: number, bias: number): bigint {
  const over = (power: number): [bigint, bigint] =>
    power < 0 ? [numerator << BigInt(-power), denominator] : [numerator, denominator << BigInt(power)];
  const guess = bitLength(numerator) - bitLength(denominator);
  const [above, below] = over(guess);
  const exponent = Math.max(above < below ? guess - 1 : guess, 1 - bias);
  const [dividend, divisor] = over(exponent - precision);
  const quotient = dividend / divisor;
  const twiceRest = 2n * (dividend % divisor);
  const up = twiceRest > divisor || (twiceRest === divisor && (quotient & 1n) === 1n);
  // The leading bit, and a carry out of rounding, each add one to the exponent's field.
  return (BigInt(exponent + bias - 1) << BigInt(precision)) + quotient + (up ? 1n : 0n);
}
