import { ed25519IsKey, ed25519Signer, ed25519Verify } from "#primitives";
import { type Curve, drawFromSeed } from "./scheme.js";

export const ed25519: Curve = {
  // Stricter than Iroha, which takes the small-order points that anyone can sign for.
  isKey: ed25519IsKey,
  verify: ed25519Verify,
  signer: ed25519Signer,
  secretFromSeed: (seed) => drawFromSeed(seed, 0),
};
