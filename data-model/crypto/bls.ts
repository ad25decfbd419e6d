import type { BlsSigs } from "@noble/curves/abstract/bls.js";
import type { WeierstrassPoint } from "@noble/curves/abstract/weierstrass.js";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bytesToNumberBE, numberToBytesLE } from "@noble/curves/utils.js";
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, equalBytes } from "../bytes.js";
import { toUtf8 } from "../text.js";
import { type Curve, holds } from "./scheme.js";

// Iroha's BLS library hashes to the curve with this one byte as the domain separation tag,
// and puts what looks like the tag in front of the message.
const DST = Uint8Array.of(1);

interface Group<F> {
  fromBytes(bytes: Uint8Array): WeierstrassPoint<F>;
}

// The identity verifies for any signer, and a second spelling of a signature would give
// a transaction a second hash, under which it could be replayed.
function canonicalPoint<F>(group: Group<F>, bytes: Uint8Array): WeierstrassPoint<F> {
  const point = group.fromBytes(bytes);
  point.assertValidity();
  if (point.is0() || !equalBytes(point.toBytes(true), bytes)) throw new RangeError("Not a canonical BLS point");
  return point;
}

function operations<K, S>(
  bls: BlsSigs<K, S>,
  keys: Group<K>,
  signatures: Group<S>,
  signatureGroup: "G1" | "G2",
): Curve {
  const context = toUtf8(`BLS_SIG_BLS12381${signatureGroup}_XMD:SHA-256_SSWU_RO_NUL_for signing messages`);
  const hash = (message: Uint8Array): WeierstrassPoint<S> => bls.hash(concatBytes([context, message]), DST);
  return {
    isKey: (publicKey) => holds(() => canonicalPoint(keys, publicKey) !== undefined),
    verify: (publicKey, message, signature) =>
      holds(() => bls.verify(canonicalPoint(signatures, signature), hash(message), canonicalPoint(keys, publicKey))),
    signer(littleEndian) {
      const secret = littleEndian.toReversed();
      if (!bls12_381.fields.Fr.isValidNot0(bytesToNumberBE(secret))) throw new RangeError("Scalar out of range");
      return {
        publicKey: bls.getPublicKey(secret).toBytes(true),
        sign: (message) => bls.sign(hash(message), secret).toBytes(true),
      };
    },
    secretFromSeed,
  };
}

function secretFromSeed(seed: Uint8Array): Uint8Array {
  const salt = toUtf8("BLS-SIG-KEYGEN-SALT-");
  const material = hkdf(sha256, concatBytes([seed, Uint8Array.of(0)]), salt, Uint8Array.of(0, 32), 32);
  // RFC 9380's expand_message_xmd to 48 bytes with an empty tag, but for a zero pad of 48 bytes instead of 64.
  const start = sha256(concatBytes([new Uint8Array(48), material, Uint8Array.of(0, 48, 0, 0)]));
  const first = sha256(concatBytes([start, Uint8Array.of(1, 0)]));
  const second = sha256(concatBytes([start.map((byte, i) => byte ^ (first[i] as number)), Uint8Array.of(2, 0)]));
  const wide = bytesToNumberBE(concatBytes([first, second.subarray(0, 16)]));
  return numberToBytesLE(wide % bls12_381.fields.Fr.ORDER, 32);
}

export const blsNormal: Curve = operations(bls12_381.longSignatures, bls12_381.G1.Point, bls12_381.G2.Point, "G2");
export const blsSmall: Curve = operations(bls12_381.shortSignatures, bls12_381.G2.Point, bls12_381.G1.Point, "G1");
