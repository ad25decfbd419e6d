import { decodeUtf8 } from "#primitives";
import { DecodeError } from "./errors.js";

/** How deep recursive types (predicates, triggers that register triggers) may nest. */
export const MAX_NESTING = 64;
export const TOO_DEEP = `Nested more than ${MAX_NESTING} levels deep`;

/** Checks that cost curve arithmetic. A peer replaces them to run the work elsewhere. */
export interface CryptoChecks {
  /** `account` is the id that the key is a part of, if any. */
  key(publicKey: string, account?: string): boolean;
  signature(publicKey: string, message: Uint8Array, signature: Uint8Array): boolean;
}

export interface DecodeOptions {
  /** Skips every check on content: names, JSON text, keys, signatures. For bytes that were checked before. */
  readonly trusted?: boolean;
  /** Replaces the built-in checks on keys and signatures. */
  readonly crypto?: CryptoChecks;
  /** Refuses input whose lists and maps hold more than this many items in all, or that has more nested values. */
  readonly maxItems?: number;
}

/** A cursor over SCALE bytes that accepts only their canonical form. */
export class Reader {
  readonly source: Uint8Array;
  readonly trusted: boolean;
  readonly crypto: CryptoChecks | undefined;
  offset = 0;
  readonly #maxItems: number;
  #items = 0;
  #nestedValues = 0;
  #depth = 0;

  constructor(source: Uint8Array, options?: DecodeOptions) {
    this.source = source;
    this.trusted = options?.trusted ?? false;
    this.crypto = options?.crypto;
    this.#maxItems = options?.maxItems ?? Number.POSITIVE_INFINITY;
  }

  get remaining(): number {
    return this.source.length - this.offset;
  }

  /** Moves past `length` bytes and returns the offset at which they start. */
  skip(length: number): number {
    if (length > this.remaining) throw new DecodeError("Not enough data to fill buffer");
    const start = this.offset;
    this.offset += length;
    return start;
  }

  u8(): number {
    return this.source[this.skip(1)] as number;
  }

  /** A little-endian unsigned integer of at most six bytes. */
  uint(width: number): number {
    const start = this.skip(width);
    let value = 0;
    for (let i = width - 1; i >= 0; i--) value = value * 256 + (this.source[start + i] as number);
    return value;
  }

  /** A little-endian unsigned integer of any width. */
  bigUint(width: number): bigint {
    const low = BigInt(this.uint(Math.min(width, 6)));
    if (width <= 6) return low;
    const high = this.bigUint(width - 6);
    return high === 0n ? low : low | (high << 48n);
  }

  /** A compact integer in its shortest form that fits `width` bytes. */
  compact(width: number): number | bigint {
    const first = this.u8();
    const mode = first & 3;
    if (mode === 0) return first >>> 2;
    if (mode < 3) {
      const value = (first >>> 2) + this.uint(mode === 1 ? 1 : 3) * 64;
      if (value < (mode === 1 ? 1 << 6 : 1 << 14)) throw notShortest();
      return value;
    }
    const length = (first >>> 2) + 4;
    if (length > width) throw new DecodeError(`Compact integer does not fit ${width * 8} bits`);
    const value = this.bigUint(length);
    if (value < 1n << 30n || this.source[this.offset - 1] === 0) throw notShortest();
    return value;
  }

  length(): number {
    return Number(this.compact(4));
  }

  /** The length of a list. No item is empty, so a count beyond the input is refused before anything is allocated. */
  count(): number {
    const count = this.length();
    if (count > this.remaining) throw new DecodeError("Not enough data to fill buffer");
    this.#items += count;
    if (this.#items > this.#maxItems) throw new DecodeError(`More than ${this.#maxItems} list and map items in all`);
    return count;
  }

  /** A view into the source, not a copy. */
  bytes(length: number): Uint8Array {
    return this.since(this.skip(length));
  }

  /** A view of all that was read from `start` on. */
  since(start: number): Uint8Array {
    return new Uint8Array(this.source.buffer, this.source.byteOffset + start, this.offset - start);
  }

  text(): string {
    const text = decodeUtf8(this.source, this.skip(this.length()), this.offset);
    if (text === undefined) throw new DecodeError("Invalid utf8 sequence");
    return text;
  }

  nested<T>(read: () => T): T {
    if (++this.#depth > MAX_NESTING) throw new DecodeError(TOO_DEEP);
    // A chain of negations or of triggers makes many objects without any list.
    if (++this.#nestedValues > this.#maxItems)
      throw new DecodeError(`More than ${this.#maxItems} nested values in all`);
    const value = read();
    this.#depth--;
    return value;
  }

  end(): void {
    if (this.remaining > 0) throw new DecodeError("Input buffer has still data left after decoding!");
  }
}

function notShortest(): DecodeError {
  return new DecodeError("Compact integer is not in its shortest form");
}
