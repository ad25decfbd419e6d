import { chacha20 } from "@noble/ciphers/chacha.js";
import { sha256 } from "@noble/hashes/sha2.js";

/** How one algorithm's keys and signatures are written. */
export interface Scheme {
  /** The multihash prefixes, in lower-case hex. */
  readonly publicPrefix: string;
  readonly privatePrefix: string;
  readonly keyLength: number;
  readonly signatureLength: number;
}

/** The arithmetic of one algorithm. Lengths are checked before any of these functions is called. */
export interface Curve {
  /** Whether someone could hold the private key, and only they could sign. */
  isKey(publicKey: Uint8Array): boolean;
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean;
  /** Throws if `secret` is no private key of this algorithm. */
  signer(secret: Uint8Array): { publicKey: Uint8Array; sign(message: Uint8Array): Uint8Array };
  secretFromSeed(seed: Uint8Array): Uint8Array;
}

/** The `draw`-th 32 bytes of the ChaCha20 stream keyed with the seed's SHA-256. */
export function drawFromSeed(seed: Uint8Array, draw: number): Uint8Array {
  return chacha20(sha256(seed), new Uint8Array(12), new Uint8Array(32 * (draw + 1))).slice(-32);
}

/** Curve libraries throw on malformed points; to a verifier that is a plain no. */
export function holds(check: () => boolean): boolean {
  try {
    return check();
  } catch {
    return false;
  }
}
