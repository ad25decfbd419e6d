// SCALE, the encoding of all that passes between a module and its host.
import { Natural } from "../natural";

export class Writer {
  private buffer: ArrayBuffer = new ArrayBuffer(256);
  length: i32 = 0;

  get pointer(): usize {
    return changetype<usize>(this.buffer);
  }

  /** Makes room for `count` more bytes, and gives their address. */
  private extend(count: i32): usize {
    if (this.length + count > this.buffer.byteLength) {
      const larger = new ArrayBuffer(2 * (this.length + count));
      memory.copy(changetype<usize>(larger), this.pointer, this.length);
      this.buffer = larger;
    }
    this.length += count;
    return this.pointer + this.length - count;
  }

  byte(value: u32): Writer {
    store<u8>(this.extend(1), value);
    return this;
  }

  u32(value: u32): Writer {
    store<u32>(this.extend(4), value);
    return this;
  }

  u64(value: u64): Writer {
    store<u64>(this.extend(8), value);
    return this;
  }

  /** An `Option<NonZero<u64>>`, which is absent for 0. */
  unlessZero(value: u64): Writer {
    return value == 0 ? this.byte(0) : this.byte(1).u64(value);
  }

  raw(pointer: usize, length: i32): Writer {
    memory.copy(this.extend(length), pointer, length);
    return this;
  }

  append(other: Writer): Writer {
    return this.raw(other.pointer, other.length);
  }

  /** A compact number below 2^30. */
  count(value: u32): Writer {
    if (value < 1 << 6) return this.byte(value << 2);
    if (value >= 1 << 14) return this.u32((value << 2) | 2);
    return this.byte((value << 2) | 1).byte(value >> 6);
  }

  natural(value: Natural): Writer {
    const bits = value.bits;
    if (bits <= 30) return this.count(value.word(0));
    const length = (bits + 7) >> 3;
    this.byte(((length - 4) << 2) | 3);
    for (let at = 0; at < length; at++) this.byte(value.word(at >> 2) >> (8 * (at & 3)));
    return this;
  }

  text(value: string): Writer {
    const bytes = String.UTF8.encode(value, false, String.UTF8.ErrorMode.REPLACE);
    return this.count(bytes.byteLength).raw(changetype<usize>(bytes), bytes.byteLength);
  }
}

/** Reads what the host wrote, and so checks nothing. */
export class Reader {
  private at: usize;

  /** `pointer` is to the four bytes of a length, which the value follows. */
  constructor(pointer: usize) {
    this.at = pointer + 4;
  }

  /** Passes over `length` bytes, and gives their address. */
  skip(length: i32): usize {
    this.at += length;
    return this.at - length;
  }

  byte(): u32 {
    return load<u8>(this.skip(1));
  }

  /** Whether an optional value follows. */
  some(): bool {
    return this.byte() == 1;
  }

  u32(): u32 {
    return load<u32>(this.skip(4));
  }

  u64(): u64 {
    return load<u64>(this.skip(8));
  }

  count(): i32 {
    const mode = load<u8>(this.at) & 3;
    if (mode == 0) return this.byte() >> 2;
    return (mode == 1 ? u32(load<u16>(this.skip(2))) : this.u32()) >> 2;
  }

  natural(): Natural {
    if ((load<u8>(this.at) & 3) != 3) return Natural.of(this.count());
    const length = i32(this.byte() >> 2) + 4;
    const words = new Array<u32>((length + 3) >> 2);
    memory.copy(words.dataStart, this.skip(length), length);
    return new Natural(words);
  }

  text(): string {
    const length = this.count();
    return String.UTF8.decodeUnsafe(this.skip(length), length);
  }

  /** `length` bytes as hex in upper case. */
  hex(length: i32): string {
    const digits = new Uint8Array(2 * length);
    for (let at = 0; at < digits.length; at++) {
      const digit = at & 1 ? this.byte() & 15 : u32(load<u8>(this.at)) >> 4;
      digits[at] = digit + (digit < 10 ? 48 : 55);
    }
    return String.UTF8.decode(digits.buffer);
  }
}
