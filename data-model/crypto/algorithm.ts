import { type Codec, convert, customise } from "../codec/codec.js";
import { tags } from "../codec/enum.js";
import { mismatch } from "../json/expect.js";
import { blsNormal, blsSmall } from "./bls.js";
import { ed25519 } from "./ed25519.js";
import type { Scheme } from "./scheme.js";
import { secp256k1 } from "./secp256k1.js";

/** The key algorithms, in the order of their discriminants. */
export const ALGORITHMS = ["ed25519", "secp256k1", "bls_normal", "bls_small"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export const SCHEMES: Readonly<Record<Algorithm, Scheme>> = {
  ed25519,
  secp256k1,
  bls_normal: blsNormal,
  bls_small: blsSmall,
};

const TAGS = ["Ed25519", "Secp256k1", "BlsNormal", "BlsSmall"];

export function knownAlgorithm(name: unknown): Algorithm {
  const algorithm = ALGORITHMS.find((known) => known === name);
  if (algorithm === undefined) throw mismatch(`one of ${ALGORITHMS.join(", ")}`, name);
  return algorithm;
}

export const Algorithm: Codec<Algorithm> = customise(
  convert(
    tags("Algorithm", TAGS),
    (tag) => ALGORITHMS[TAGS.indexOf(tag)] as Algorithm,
    (algorithm) => TAGS[ALGORITHMS.indexOf(knownAlgorithm(algorithm))] as string,
  ),
  { toJSON: (algorithm) => algorithm, fromJSON: knownAlgorithm },
);
