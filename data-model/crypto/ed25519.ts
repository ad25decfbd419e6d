import { ed25519IsKey, ed25519Signer, ed25519Verify } from "#primitives";
import { drawFromSeed, type Scheme } from "./scheme.js";

export const ed25519: Scheme = {
  publicPrefix: "ed0120",
  privatePrefix: "802620",
  keyLength: 32,
  signatureLength: 64,
  // Stricter than Iroha, which takes the small-order points that anyone can sign for.
  isKey: ed25519IsKey,
  verify: ed25519Verify,
  signer: ed25519Signer,
  secretFromSeed: (seed) => drawFromSeed(seed, 0),
};
