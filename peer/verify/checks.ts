import { isUsableKey, type PublicKey, verifySignature } from "../../data-model/index.js";

/** The curve arithmetic that decoding one signed message calls for. */
export interface Checks {
  readonly signer: PublicKey;
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
  /** The other keys that it names. */
  readonly keys: readonly PublicKey[];
}

export type Verdict = "valid" | "bad-signature" | "bad-key";

export function runChecks({ signer, message, signature, keys }: Checks): Verdict {
  // The signature comes first, so that junk costs one check. It does not vouch for the signer's
  // key: one with a small-order part can sign, though no account can be registered for it.
  if (!verifySignature(signer, message, signature)) return isUsableKey(signer) ? "bad-signature" : "bad-key";
  return isUsableKey(signer) && keys.every(isUsableKey) ? "valid" : "bad-key";
}
