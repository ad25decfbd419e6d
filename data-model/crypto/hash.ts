import { blake2b256, encodeHex } from "#primitives";
import { toHex } from "../bytes.js";
import { alias } from "../codec/codec.js";
import { array } from "../codec/collections.js";
import { DecodeError, ValueError } from "../codec/errors.js";
import { u8 } from "../codec/primitives.js";
import { type TextCodec, textForm } from "../codec/text-form.js";
import { mismatch } from "../json/expect.js";
import type { Kind } from "../text.js";

const NO_MARKER = "expect least significant bit of hash to be 1";

/** A hash, held as 64 lower-case hex digits. Its JSON form is upper-case. */
export type Hash = string & Kind<"Hash">;

/** BLAKE2b-256 with the lowest bit of the last byte set, as bytes. */
export function digest(message: Uint8Array): Uint8Array {
  const bytes = blake2b256(message);
  bytes[31] = (bytes[31] as number) | 1;
  return bytes;
}

export function hashOf(message: Uint8Array): Hash {
  return toHex(digest(message));
}

function hasMarker(text: string): boolean {
  return "13579bdfBDF".includes(text.charAt(63));
}

function check(text: string): string {
  if (!/^[0-9a-fA-F]{64}$/.test(text)) throw mismatch("a hash of 64 hex digits", text);
  if (!hasMarker(text)) throw new ValueError(NO_MARKER);
  return text;
}

export const Hash: TextCodec<Hash> = textForm<Hash>(alias("Hash", array(u8, 32)), {
  read(reader) {
    const start = reader.skip(32);
    if (((reader.source[start + 31] as number) & 1) === 0) throw new DecodeError(NO_MARKER);
    return encodeHex(reader.source, start, start + 32);
  },
  write(writer, hash) {
    if (hash.length !== 64 || !writer.hex(hash) || !hasMarker(hash)) check(hash);
  },
  toJSON: (hash) => hash.toUpperCase(),
  parse: (text) => check(text).toLowerCase(),
});

export const TransactionHash = alias("HashOf<SignedTransaction>", Hash);
export const BlockHash = alias("HashOf<BlockHeader>", Hash);
