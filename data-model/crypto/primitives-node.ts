// The Node form of `primitives-portable.ts`. A peer verifies Ed25519 with libsodium only:
// libraries disagree on edge cases, and that would split a network.
import { Buffer, isUtf8 } from "node:buffer";
import { markAsUntransferable } from "node:worker_threads";
import sodium from "sodium-native";
import type { LockedKey } from "./locked-key.js";

// Up to this length, a loop reads an ASCII name faster than a call into native code.
const SHORT_TEXT = 12;

// libsodium takes any byte array, though its type declarations ask for a `Buffer`.
function asBuffer(bytes: Uint8Array): Buffer {
  return bytes as Buffer;
}

function view(bytes: Uint8Array, start: number, end: number): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);
}

export function decodeLatin1(bytes: Uint8Array, start: number, end: number): string {
  return view(bytes, start, end).toString("latin1");
}

export function encodeHex(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  return view(bytes, start, end).toString("hex");
}

export function decodeHex(text: string): Uint8Array {
  // Not `Buffer.from(text)`, which would leave a secret in the pool that all small buffers share.
  const buffer = Buffer.alloc(text.length >>> 1);
  return new Uint8Array(buffer.buffer, 0, buffer.write(text, "hex"));
}

/** Strict UTF-8 that keeps a leading U+FEFF, or `undefined`. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start <= SHORT_TEXT) {
    let text = "";
    let i = start;
    while (i < end && (bytes[i] as number) < 0x80) text += String.fromCharCode(bytes[i++] as number);
    if (i === end) return text;
  }
  const buffer = view(bytes, start, end);
  return isUtf8(buffer) ? buffer.toString("utf8") : undefined;
}

// Digests and public keys share a slab, since handing a fresh small array to native code makes V8 move it off its heap.
// It is not Node's pool: that may hold a key file, and a digest that is posted to a signer takes its whole buffer along.
const SLAB_BYTES = 8192;
let slab = Buffer.alloc(0);
let slabUsed = 0;

function fromSlab(length: number): Uint8Array {
  if (slabUsed + length > slab.length) {
    slab = Buffer.alloc(Math.max(SLAB_BYTES, length));
    slabUsed = 0;
    markAsUntransferable(slab.buffer);
  }
  slabUsed += length;
  return new Uint8Array(slab.buffer, slabUsed - length, length);
}

/** For a public key or a hash, in hex that has been checked. */
export function decodePublicHex(text: string): Uint8Array {
  const bytes = fromSlab(text.length >>> 1);
  const length = slab.write(text, bytes.byteOffset, bytes.length, "hex");
  return length === bytes.length ? bytes : bytes.subarray(0, length);
}

export function blake2b256(message: Uint8Array): Uint8Array {
  const digest = fromSlab(32);
  sodium.crypto_generichash(asBuffer(digest), asBuffer(message));
  return digest;
}

export function ed25519Signer(seed: Uint8Array): { publicKey: Uint8Array; sign(message: Uint8Array): Uint8Array } {
  const publicKey = new Uint8Array(32);
  const secret = asBuffer(new Uint8Array(64));
  sodium.crypto_sign_seed_keypair(asBuffer(publicKey), secret, asBuffer(seed));
  return {
    publicKey,
    sign(message) {
      const signature = new Uint8Array(64);
      sodium.crypto_sign_detached(asBuffer(signature), asBuffer(message), secret);
      return signature;
    },
  };
}

export function ed25519Verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  return sodium.crypto_sign_verify_detached(asBuffer(signature), asBuffer(message), asBuffer(publicKey));
}

export function ed25519IsKey(publicKey: Uint8Array): boolean {
  return sodium.crypto_core_ed25519_is_valid_point(asBuffer(publicKey));
}

function pwhashArguments(password: Uint8Array, kdf: LockedKey["kdf"]): Parameters<typeof sodium.crypto_pwhash> {
  const { salt, passes, memoryKib } = kdf;
  const algorithm = sodium.crypto_pwhash_ALG_ARGON2ID13;
  return [Buffer.alloc(32), asBuffer(password), asBuffer(salt), passes, memoryKib * 1024, algorithm];
}

/** A key of 32 bytes from Argon2id, version 1.3, with one lane. */
export function argon2id(password: Uint8Array, kdf: LockedKey["kdf"]): Promise<Uint8Array> {
  const args = pwhashArguments(password, kdf);
  return new Promise((resolve, reject) => {
    sodium.crypto_pwhash_async(...args, (error) => (error ? reject(error) : resolve(args[0])));
  });
}

export function argon2idSync(password: Uint8Array, kdf: LockedKey["kdf"]): Uint8Array {
  const args = pwhashArguments(password, kdf);
  sodium.crypto_pwhash(...args);
  return args[0];
}
