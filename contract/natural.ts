// Whole numbers of any size, as far as amounts need them.

export class Natural {
  /** The least significant first, and the last not zero. */
  private readonly words: u32[];

  constructor(words: u32[]) {
    while (words.length > 0 && words[words.length - 1] == 0) words.pop();
    this.words = words;
  }

  static of(value: u64): Natural {
    return new Natural([u32(value), u32(value >> 32)]);
  }

  get isZero(): bool {
    return this.words.length == 0;
  }

  get bits(): i32 {
    const length = this.words.length;
    return length == 0 ? 0 : 32 * length - i32(clz(this.words[length - 1]));
  }

  word(index: i32): u32 {
    return index < this.words.length ? this.words[index] : 0;
  }

  compare(other: Natural): i32 {
    for (let at = max(this.words.length, other.words.length) - 1; at >= 0; at--) {
      if (this.word(at) != other.word(at)) return this.word(at) < other.word(at) ? -1 : 1;
    }
    return 0;
  }

  /** `this + other × factor`, which must not be negative. `factor` is within ±2^30. */
  plus(other: Natural, factor: i64 = 1): Natural {
    const sum = new Array<u32>(max(this.words.length, other.words.length) + 1);
    let carry: i64 = 0;
    for (let at = 0; at < sum.length; at++) {
      carry += i64(this.word(at)) + i64(other.word(at)) * factor;
      sum[at] = u32(carry);
      carry >>= 32;
    }
    return new Natural(sum);
  }

  times(other: Natural): Natural {
    const length = other.words.length;
    const product = new Array<u32>(this.words.length + length);
    for (let row = 0; row < this.words.length; row++) {
      let carry: u64 = 0;
      for (let at = 0; at < length; at++) {
        carry += u64(product[row + at]) + u64(this.words[row]) * u64(other.words[at]);
        product[row + at] = u32(carry);
        carry >>= 32;
      }
      product[row + length] = u32(carry);
    }
    return new Natural(product);
  }

  /** Times 10^`digits`, rounded down if `digits` is negative. */
  shifted(digits: i32): Natural {
    if (digits == 0) return this;
    const step = min(abs(digits), 9);
    const power = Natural.of(u64(10) ** u64(step));
    return digits > 0 ? this.times(power).shifted(digits - step) : this.over(power).shifted(digits + step);
  }

  /** The quotient, rounded down. */
  over(divisor: Natural): Natural {
    const quotient = new Array<u32>(this.words.length);
    if (divisor.words.length == 1) {
      let rest: u64 = 0;
      for (let at = quotient.length - 1; at >= 0; at--) {
        rest = (rest << 32) | u64(this.words[at]);
        quotient[at] = u32(rest / u64(divisor.words[0]));
        rest %= u64(divisor.words[0]);
      }
      return new Natural(quotient);
    }
    let left = Natural.of(0);
    for (let bit = this.bits - 1; bit >= 0; bit--) {
      left = Natural.of((this.words[bit >> 5] >> (bit & 31)) & 1).plus(left, 2);
      if (left.compare(divisor) < 0) continue;
      left = left.plus(divisor, -1);
      quotient[bit >> 5] |= u32(1) << (bit & 31);
    }
    return new Natural(quotient);
  }

  toString(): string {
    if (this.words.length <= 2) return ((u64(this.word(1)) << 32) | u64(this.word(0))).toString();
    const high = this.shifted(-9);
    return high.toString() + this.plus(high, -1_000_000_000).toString().padStart(9, "0");
  }
}
