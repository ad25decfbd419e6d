import { decodePublicHex, encodeHex } from "#primitives";
import { DecodeError, ValueError } from "../codec/errors.js";
import { bytes } from "../codec/primitives.js";
import type { Reader } from "../codec/reader.js";
import { struct } from "../codec/struct.js";
import { type TextCodec, textForm } from "../codec/text-form.js";
import { modes } from "../json/modes.js";
import type { Kind } from "../text.js";
import { ALGORITHMS, Algorithm, curveOf, hasCurve, SCHEMES } from "./algorithm.js";
import { type KeyInput, multihashOf } from "./key-input.js";
import type { Scheme } from "./scheme.js";

/** A public key as multihash text: a lower-case prefix, then the payload in upper-case hex. */
export type PublicKey = string & Kind<"PublicKey">;

export const PREFIX_LENGTH = 6;
export const NOT_A_KEY = "Failed to construct public key from digest function and payload";

const NOT_A_POINT = "it is not a usable point of its curve";
const UNCOMPRESSED_SECP256K1 = /^e70141[0-9a-f]{130}$/i;
const schemes = ALGORITHMS.map((algorithm) => SCHEMES[algorithm]);

function unparsable(reason: string): ValueError {
  return new ValueError(`Failed to parse public key: ${reason}`);
}

// The text is never quoted: people paste private keys where public ones belong.
function discriminantOf(text: string): number {
  if (text.startsWith(SCHEMES.ed25519.publicPrefix)) return 0;
  const prefix = text.slice(0, PREFIX_LENGTH).toLowerCase();
  const discriminant = schemes.findIndex(({ publicPrefix }) => publicPrefix === prefix);
  if (discriminant >= 0) return discriminant;
  if (schemes.some(({ privatePrefix }) => privatePrefix === prefix)) throw unparsable("this is a private key");
  throw unparsable(`it must start with one of ${schemes.map(({ publicPrefix }) => publicPrefix).join(", ")}`);
}

function wellFormed(text: string): number {
  const discriminant = discriminantOf(text);
  const { publicPrefix, keyLength } = schemes[discriminant] as Scheme;
  if (text.length !== PREFIX_LENGTH + 2 * keyLength || !/^[0-9a-fA-F]+$/.test(text)) {
    throw unparsable(`${publicPrefix} must be followed by ${2 * keyLength} hex digits`);
  }
  return discriminant;
}

export function algorithmOf(key: PublicKey): Algorithm {
  return ALGORITHMS[discriminantOf(key)] as Algorithm;
}

export function keyPayload(key: PublicKey): Uint8Array {
  return decodePublicHex(key.slice(PREFIX_LENGTH));
}

export function formatKey(prefix: string, payload: Uint8Array): string {
  return prefix + encodeHex(payload).toUpperCase();
}

// The curve check costs half a signature check or more, and the same accounts come again and again.
const REMEMBERED_KEYS = 32_768;
let recentKeys = new Set<string>();
let olderKeys = new Set<string>();

/**
 * Whether a key in canonical spelling is a point that only its holder can sign for.
 * Without its curve only the length is checked: a peer checks the point before it takes the key.
 */
export function isUsableKey(key: PublicKey): boolean {
  if (recentKeys.has(key)) return true;
  const algorithm = algorithmOf(key);
  const scheme = SCHEMES[algorithm];
  const payload = keyPayload(key);
  if (payload.length !== scheme.keyLength) return false;
  if (!hasCurve(algorithm)) return true;
  if (!(olderKeys.has(key) || curveOf(algorithm).isKey(payload))) return false;
  if (recentKeys.size >= REMEMBERED_KEYS) [olderKeys, recentKeys] = [recentKeys, new Set()];
  // Spelled afresh, because a slice of a large text would keep all of that text alive.
  recentKeys.add(formatKey(scheme.publicPrefix, payload));
  return true;
}

export function checkKey(reader: Reader, key: PublicKey, account?: string): void {
  if (!reader.trusted && !(reader.crypto?.key ?? isUsableKey)(key, account)) throw new DecodeError(NOT_A_KEY);
}

/** The caller must pass the result to `checkKey`. */
export function readUncheckedKey(reader: Reader): PublicKey {
  const scheme = schemes[reader.u8()];
  if (scheme === undefined) throw new DecodeError("Could not decode `Algorithm`, variant doesn't exist");
  if (reader.length() !== scheme.keyLength) throw new DecodeError(NOT_A_KEY);
  const start = reader.skip(scheme.keyLength);
  return scheme.publicPrefix + encodeHex(reader.source, start, reader.offset).toUpperCase();
}

/** Orders keys by algorithm, then by payload bytes. */
export function comparePublicKeys(a: PublicKey, b: PublicKey): number {
  if (a === b) return 0;
  return discriminantOf(a) - discriminantOf(b) || (a < b ? -1 : 1);
}

// SEC 1, 2.3.3 and 2.3.4. It is spelled out so that reading such a key needs no curve library.
function compressSecp256k1(payload: string): PublicKey {
  const prime = 2n ** 256n - 2n ** 32n - 977n;
  const [x, y] = [BigInt(`0x${payload.slice(2, 66)}`), BigInt(`0x${payload.slice(66)}`)];
  const isPoint = payload.startsWith("04") && x < prime && y < prime && (y ** 2n - x ** 3n - 7n) % prime === 0n;
  if (!isPoint) throw unparsable(NOT_A_POINT);
  return `${SCHEMES.secp256k1.publicPrefix}0${2n + (y % 2n)}${payload.slice(2, 66).toUpperCase()}`;
}

function parse(text: string): PublicKey {
  if (UNCOMPRESSED_SECP256K1.test(text)) return compressSecp256k1(text.slice(PREFIX_LENGTH));
  const key = (schemes[wellFormed(text)] as Scheme).publicPrefix + text.slice(PREFIX_LENGTH).toUpperCase();
  if (!modes.uncheckedCurves && !isUsableKey(key)) throw unparsable(NOT_A_POINT);
  return key;
}

const codec = textForm<PublicKey>(struct("PublicKey", { algorithm: Algorithm, payload: bytes }), {
  read(reader) {
    const key = readUncheckedKey(reader);
    checkKey(reader, key);
    return key;
  },
  write(writer, key) {
    const discriminant = discriminantOf(key);
    const { keyLength } = schemes[discriminant] as Scheme;
    writer.u8(discriminant);
    writer.compact(keyLength);
    if (key.length !== PREFIX_LENGTH + 2 * keyLength || !writer.hex(key, PREFIX_LENGTH)) wellFormed(key);
  },
  parse,
});

function publicPrefixOf(algorithm: Algorithm, bytes: number): string {
  return algorithm === "secp256k1" && bytes === 65 ? "e70141" : SCHEMES[algorithm].publicPrefix;
}

export const PublicKey: TextCodec<PublicKey> & {
  /** As `parse`, for a key that a person gives: it may have spaces round it, or a form of Iroha's older guides. */
  from(key: KeyInput): PublicKey;
} = { ...codec, from: (key) => parse(multihashOf(key, publicPrefixOf, unparsable)) };
