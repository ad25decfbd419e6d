import { toUtf8 } from "../text.js";
import { ValueError } from "./errors.js";

const SHORT_TEXT = 64;

// Random digits defeat the branch predictor, and so make a pattern several times slower than a table.
const NIBBLES = Int8Array.from({ length: 128 }, (_, unit) =>
  "0123456789abcdef".indexOf(String.fromCharCode(unit).toLowerCase()),
);

const SLAB_BYTES = 32_768;
let slab = new Uint8Array(0);
let slabUsed = 0;

export function wellFormed(text: string): string {
  if (!text.isWellFormed()) throw new ValueError("Text holds an unpaired surrogate, which UTF-8 cannot express");
  return text;
}

/** A growing buffer of SCALE bytes. */
export class Writer {
  #buffer = new Uint8Array(4096);
  #length = 0;

  get capacity(): number {
    return this.#buffer.length;
  }

  u8(value: number): void {
    const offset = this.#reserve(1);
    this.#buffer[offset] = value;
  }

  /** A little-endian unsigned integer of at most four bytes. */
  uint(value: number, width: number): void {
    const offset = this.#reserve(width);
    for (let i = 0; i < width; i++) this.#buffer[offset + i] = value >>> (8 * i);
  }

  bigUint(value: bigint, width: number): void {
    let rest = value;
    for (let left = width; left > 0; left -= 4) {
      this.uint(Number(rest & 0xffff_ffffn), Math.min(left, 4));
      rest >>= 32n;
    }
  }

  compact(value: number | bigint): void {
    if (value < 1 << 6) this.u8(Number(value) << 2);
    else if (value < 1 << 14) this.uint((Number(value) << 2) | 1, 2);
    else if (value < 1 << 30) this.uint((Number(value) << 2) | 2, 4);
    else {
      const width = Math.ceil(value.toString(16).length / 2);
      this.u8(((width - 4) << 2) | 3);
      this.bigUint(BigInt(value), width);
    }
  }

  bytes(bytes: Uint8Array): void {
    const offset = this.#reserve(bytes.length);
    this.#buffer.set(bytes, offset);
  }

  /** One byte for each character. */
  latin1(text: string): void {
    const offset = this.#reserve(text.length);
    const buffer = this.#buffer;
    for (let i = 0; i < text.length; i++) buffer[offset + i] = text.charCodeAt(i);
  }

  /** The bytes that `text` spells from index `from` on, in an even number of digits. Says whether all were hex. */
  hex(text: string, from = 0): boolean {
    let offset = this.#reserve((text.length - from) / 2);
    const buffer = this.#buffer;
    let faults = 0;
    for (let i = from; i < text.length; i += 2) {
      const byte = ((NIBBLES[text.charCodeAt(i)] ?? -1) << 4) | (NIBBLES[text.charCodeAt(i + 1)] ?? -1);
      faults |= byte;
      buffer[offset++] = byte;
    }
    return faults >= 0;
  }

  text(text: string): void {
    if (text.length < SHORT_TEXT && this.#shortAscii(text)) return;
    const bytes = toUtf8(wellFormed(text));
    this.compact(bytes.length);
    this.bytes(bytes);
  }

  /** Returns a copy of what was written and empties the writer. */
  take(): Uint8Array {
    const bytes = this.#buffer.slice(0, this.#length);
    this.#length = 0;
    return bytes;
  }

  /** As `take`, but the copy is a view into a slab that others share, and keeps all of that alive. */
  takeShared(): Uint8Array {
    const length = this.#length;
    if (length > SLAB_BYTES / 8) return this.take();
    if (slabUsed + length > slab.length) {
      slab = new Uint8Array(SLAB_BYTES);
      slabUsed = 0;
    }
    const bytes = slab.subarray(slabUsed, slabUsed + length);
    for (let i = 0; i < length; i++) bytes[i] = this.#buffer[i] as number;
    slabUsed += length;
    this.#length = 0;
    return bytes;
  }

  // Nearly all text is a short ASCII name, for which a loop beats a call into the text encoder.
  #shortAscii(text: string): boolean {
    const start = this.#reserve(text.length + 1);
    this.#buffer[start] = text.length << 2;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0x7f) {
        this.#length = start;
        return false;
      }
      this.#buffer[start + 1 + i] = unit;
    }
    return true;
  }

  #reserve(length: number): number {
    const offset = this.#length;
    this.#length += length;
    if (this.#length > this.#buffer.length) {
      const grown = new Uint8Array(Math.max(this.#length, this.#buffer.length * 2));
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    return offset;
  }
}
