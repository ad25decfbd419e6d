import { fromHex, toHex } from "../bytes.js";
import { type Codec, customise } from "../codec/codec.js";
import { bytes } from "../codec/primitives.js";
import { transparent } from "../codec/struct.js";
import { expectString, mismatch } from "../json/expect.js";
import { curveOf, SCHEMES } from "./algorithm.js";
import { algorithmOf, keyPayload, type PublicKey } from "./public-key.js";

export type Signature = Uint8Array;

export const Signature: Codec<Signature> = customise(transparent("Signature", "payload", bytes), {
  toJSON: (signature) => toHex(signature).toUpperCase(),
  fromJSON(json) {
    try {
      return fromHex(expectString(json));
    } catch {
      throw mismatch("a signature in hex", json);
    }
  },
});

/** Anything that can sign for a public key: a `KeyPair`, a wallet or an HSM. */
export interface Signer {
  readonly publicKey: PublicKey;
  sign(message: Uint8Array): Signature | Promise<Signature>;
}

export function verifySignature(key: PublicKey, message: Uint8Array, signature: Signature): boolean {
  const algorithm = algorithmOf(key);
  const scheme = SCHEMES[algorithm];
  const payload = keyPayload(key);
  // Exact lengths: a padded signature would give a seen transaction a new hash, and so replay it.
  if (signature.length !== scheme.signatureLength || payload.length !== scheme.keyLength) return false;
  return curveOf(algorithm).verify(payload, message, signature);
}
