import { OTHER_CURVES } from "#curves";
import { type Codec, convert, customise } from "../codec/codec.js";
import { tags } from "../codec/enum.js";
import { ValueError } from "../codec/errors.js";
import { mismatch } from "../json/expect.js";
import { ed25519 } from "./ed25519.js";
import type { Curve, Scheme } from "./scheme.js";

/** The key algorithms, in the order of their discriminants. */
export const ALGORITHMS = ["ed25519", "secp256k1", "bls_normal", "bls_small"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export const SCHEMES: Readonly<Record<Algorithm, Scheme>> = {
  ed25519: { publicPrefix: "ed0120", privatePrefix: "802620", keyLength: 32, signatureLength: 64 },
  secp256k1: { publicPrefix: "e70121", privatePrefix: "812620", keyLength: 33, signatureLength: 64 },
  bls_normal: { publicPrefix: "ea0130", privatePrefix: "892620", keyLength: 48, signatureLength: 96 },
  bls_small: { publicPrefix: "eb0160", privatePrefix: "8a2620", keyLength: 96, signatureLength: 48 },
};

export type OtherCurves = Partial<Record<Exclude<Algorithm, "ed25519">, Curve>>;

const curves: Partial<Record<Algorithm, Curve>> = { ed25519, ...OTHER_CURVES };

export function addCurves(others: OtherCurves): void {
  Object.assign(curves, others);
}

export function hasCurve(algorithm: Algorithm): boolean {
  return curves[algorithm] !== undefined;
}

export function curveOf(algorithm: Algorithm): Curve {
  const curve = curves[algorithm];
  if (curve !== undefined) return curve;
  throw new ValueError(`To make, sign with or verify ${algorithm} keys outside Node, add: import "hifumi/curves"`);
}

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
