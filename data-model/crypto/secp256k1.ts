import { secp256k1 as curve } from "@noble/curves/secp256k1.js";
import { type Curve, drawFromSeed, holds } from "./scheme.js";

/** ECDSA over the SHA-256 of the message, with RFC 6979 nonces and low S only. */
export const secp256k1: Curve = {
  isKey: (publicKey) => curve.utils.isValidPublicKey(publicKey, true),
  verify: (publicKey, message, signature) =>
    holds(() => curve.verify(signature, message, publicKey, { prehash: true, lowS: true, format: "compact" })),
  signer: (secret) => ({
    publicKey: curve.getPublicKey(secret, true),
    sign: (message) => curve.sign(message, secret, { prehash: true, lowS: true, format: "compact" }),
  }),
  secretFromSeed(seed) {
    for (let draw = 0; ; draw++) {
      const secret = drawFromSeed(seed, draw);
      if (curve.utils.isValidSecretKey(secret)) return secret;
    }
  },
};
