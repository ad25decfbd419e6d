import { type Algorithm, algorithmOf, isUsableKey, type PublicKey, verifySignature } from "../../data-model/index.js";

export interface SignatureCheck {
  readonly signer: PublicKey;
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
}

/** The curve arithmetic that decoding one signed message calls for, or a slice of it. */
export interface Checks {
  readonly signed?: SignatureCheck;
  /** The other keys that it names. */
  readonly keys: readonly PublicKey[];
}

export type Verdict = "valid" | "bad-signature" | "bad-key";

// What checking one key costs, in Ed25519 keys, each of which takes about 0.1 ms.
export const KEY_COSTS: Readonly<Record<Algorithm, number>> = {
  ed25519: 1,
  secp256k1: 4,
  bls_normal: 32,
  bls_small: 32,
};

/** The most that the keys of one slice cost. */
export const SLICE_COST = 128;

export function keyCost(key: PublicKey): number {
  return KEY_COSTS[algorithmOf(key)];
}

/** Cuts the work into pieces that hold a thread only briefly. The first has the signature. */
export function* slices({ signed, keys }: Checks): Generator<Checks> {
  let slice: Checks & { keys: PublicKey[] } = { signed, keys: [] };
  let cost = 0;
  for (const key of keys) {
    if (cost + keyCost(key) > SLICE_COST) {
      yield slice;
      [slice, cost] = [{ keys: [] }, 0];
    }
    slice.keys.push(key);
    cost += keyCost(key);
  }
  yield slice;
}

/**
 * The signature comes first, so that junk costs no check of its other keys. It does not vouch for
 * the signer's key: one with a small-order part can sign, though no account can be registered for it.
 */
export function verdictOn(
  signer: PublicKey,
  isSigned: boolean,
  keys: Iterable<PublicKey>,
  isUsable: (key: PublicKey) => boolean,
): Verdict {
  if (!isUsable(signer)) return "bad-key";
  if (!isSigned) return "bad-signature";
  for (const key of keys) if (key !== signer && !isUsable(key)) return "bad-key";
  return "valid";
}

export function runChecks({ signed, keys }: Checks): Verdict {
  if (signed === undefined) return keys.every(isUsableKey) ? "valid" : "bad-key";
  const { signer, message, signature } = signed;
  return verdictOn(signer, verifySignature(signer, message, signature), keys, isUsableKey);
}
