// The numbers, names and vectors of WebAssembly's binary format.
import { MAX } from "./limits.js";
import { atMost, ModuleRefused } from "./refused.js";

export const MAGIC = [0x00, 0x61, 0x73, 0x6d];
export const VERSION = [1, 0, 0, 0];

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export class Reader {
  readonly bytes: Uint8Array;
  readonly end: number;
  at: number;

  constructor(bytes: Uint8Array, at = 0, end = bytes.length) {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  malformed(problem: string): ModuleRefused {
    return new ModuleRefused(`it is malformed at byte ${this.at}: ${problem}`);
  }

  peek(): number {
    if (this.done) throw this.malformed("it ends too soon");
    return this.bytes[this.at] as number;
  }

  byte(): number {
    const byte = this.peek();
    this.at++;
    return byte;
  }

  take(length: number): Uint8Array {
    if (length > this.end - this.at) throw this.malformed("it ends too soon");
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** A reader of the next part, which starts with its length. */
  sized(): Reader {
    const { length } = this.take(this.u32());
    return new Reader(this.bytes, this.at - length, this.at);
  }

  u32(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.byte();
      if (shift === 28 && byte > 0x0f) throw this.malformed("a number is too long");
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
  }

  i32(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.byte();
      if (shift === 28 && byte > 0x07 && (byte < 0x78 || byte > 0x7f)) throw this.malformed("a number is too long");
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return shift < 28 && byte & 0x40 ? value | (-1 << (shift + 7)) : value;
    }
  }

  skipI64(): void {
    for (let length = 1; length < 10; length++) if (this.byte() < 0x80) return;
    const last = this.byte();
    if (last !== 0 && last !== 0x7f) throw this.malformed("a number is too long");
  }

  /** An index below `count`. */
  index(count: number, what: string): number {
    const index = this.u32();
    if (index >= count) throw new ModuleRefused(`it refers to ${what} ${index}, which it does not have`);
    return index;
  }

  name(): string {
    const bytes = this.take(atMost(this.u32(), MAX.nameBytes, "bytes in one name"));
    try {
      return utf8.decode(bytes);
    } catch {
      throw this.malformed("a name is not UTF-8");
    }
  }

  vector<T>(limit: number, what: string, item: () => T): T[] {
    const items: T[] = [];
    for (let left = atMost(this.u32(), limit, what); left > 0; left--) items.push(item());
    return items;
  }
}

export class Writer {
  #buffer: Uint8Array<ArrayBuffer>;
  length = 0;

  constructor(capacity = 64) {
    this.#buffer = new Uint8Array(capacity);
  }

  /** A view, good until the next write. */
  get written(): Uint8Array<ArrayBuffer> {
    return this.#buffer.subarray(0, this.length);
  }

  #reserve(more: number): void {
    if (this.length + more <= this.#buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.#buffer);
    this.#buffer = larger;
  }

  byte(byte: number): this {
    if (this.length === this.#buffer.length) this.#reserve(1);
    this.#buffer[this.length++] = byte;
    return this;
  }

  raw(bytes: ArrayLike<number>, from = 0, to = bytes.length): this {
    this.#reserve(to - from);
    if (to - from > 64 && bytes instanceof Uint8Array) this.#buffer.set(bytes.subarray(from, to), this.length);
    else for (let at = from; at < to; at++) this.#buffer[this.length + at - from] = bytes[at] as number;
    this.length += to - from;
    return this;
  }

  sized(bytes: ArrayLike<number>): this {
    return this.u32(bytes.length).raw(bytes);
  }

  u32(value: number): this {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest);
  }

  i32(value: number): this {
    let rest = value;
    for (; rest < -64 || rest > 63; rest >>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest & 0x7f);
  }

  i64(value: bigint): this {
    let rest = value;
    for (; rest < -64n || rest > 63n; rest >>= 7n) this.byte(Number(rest & 0x7fn) | 0x80);
    return this.byte(Number(rest & 0x7fn));
  }
}
