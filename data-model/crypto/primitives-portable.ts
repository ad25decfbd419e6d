// The operations that have a faster form on Node. The package's `#primitives` import picks this
// file everywhere else, and both files give the same results for keys and signatures made honestly.
import * as ed from "@noble/ed25519";
import * as argon2 from "@noble/hashes/argon2.js";
import { blake2b } from "@noble/hashes/blake2.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { LockedKey } from "./locked-key.js";

ed.hashes.sha512 = sha512;

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function encodeHex(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  return bytesToHex(bytes.subarray(start, end));
}

/** For a few hundred bytes at most. */
export function decodeLatin1(bytes: Uint8Array, start: number, end: number): string {
  return String.fromCharCode(...bytes.subarray(start, end));
}

export function decodeHex(text: string): Uint8Array {
  return hexToBytes(text);
}

export const decodePublicHex = decodeHex;

/** Strict UTF-8 that keeps a leading U+FEFF, or `undefined`. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  try {
    return utf8.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

export function blake2b256(message: Uint8Array): Uint8Array {
  return blake2b(message, { dkLen: 32 });
}

export function ed25519Signer(seed: Uint8Array): { publicKey: Uint8Array; sign(message: Uint8Array): Uint8Array } {
  return { publicKey: ed.getPublicKey(seed), sign: (message) => ed.sign(message, seed) };
}

export function ed25519Verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  try {
    return ed.verify(signature, message, publicKey, { zip215: false });
  } catch {
    return false;
  }
}

export function ed25519IsKey(publicKey: Uint8Array): boolean {
  try {
    const point = ed.Point.fromBytes(publicKey);
    return !point.isSmallOrder() && point.isTorsionFree();
  } catch {
    return false;
  }
}

/** A key of 32 bytes from Argon2id, version 1.3, with one lane. */
export function argon2id(password: Uint8Array, { salt, memoryKib, passes }: LockedKey["kdf"]): Promise<Uint8Array> {
  return argon2.argon2idAsync(password, salt, { m: memoryKib, t: passes, p: 1, dkLen: 32 });
}

export function argon2idSync(password: Uint8Array, { salt, memoryKib, passes }: LockedKey["kdf"]): Uint8Array {
  return argon2.argon2id(password, salt, { m: memoryKib, t: passes, p: 1, dkLen: 32 });
}
