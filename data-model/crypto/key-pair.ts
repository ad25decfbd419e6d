import { randomBytes } from "@noble/hashes/utils.js";
import { fromHex } from "../bytes.js";
import { ValueError } from "../codec/errors.js";
import { isBytes } from "../json/expect.js";
import { toUtf8 } from "../text.js";
import { ALGORITHMS, type Algorithm, curveOf, knownAlgorithm, SCHEMES } from "./algorithm.js";
import { type KeyInput, multihashOf } from "./key-input.js";
import { formatKey, PREFIX_LENGTH, type PublicKey } from "./public-key.js";
import type { Curve } from "./scheme.js";
import type { Signature, Signer } from "./signature.js";

// Older releases of Iroha kept an Ed25519 key as 64 bytes: the secret, then the public key.
const LONG_ED25519 = "802640";

function privatePrefixOf(algorithm: Algorithm, bytes: number): string {
  return algorithm === "ed25519" && bytes > 32 ? LONG_ED25519 : SCHEMES[algorithm].privatePrefix;
}

function fromLongEd25519(payload: string): KeyPair {
  if (!/^[0-9a-f]{128}$/i.test(payload)) throw unparsable("a long Ed25519 payload must be 128 hex digits");
  const keyPair = KeyPair.fromSecret(fromHex(payload.slice(0, 64)));
  if (keyPair.publicKey.endsWith(payload.slice(64).toUpperCase())) return keyPair;
  throw unparsable("the second half of its payload is not the public key of the first");
}

function unparsable(reason: string): ValueError {
  return new ValueError(`Failed to parse private key: ${reason}`);
}

/**
 * A private key with its public key. Logging or serialising one shows only the public half.
 *
 * @example
 * const rabbit = KeyPair.random();
 * const id = `${rabbit.publicKey}@wonderland`;
 */
export class KeyPair implements Signer {
  readonly algorithm: Algorithm;
  readonly publicKey: PublicKey;
  readonly #secret: Uint8Array;
  readonly #signer: ReturnType<Curve["signer"]>;

  private constructor(algorithm: Algorithm, secret: Uint8Array) {
    const curve = curveOf(knownAlgorithm(algorithm));
    // Text of 32 characters would otherwise be read as 32 numbers, most of them zero.
    if (!isBytes(secret)) throw unparsable("its payload must be a Uint8Array");
    if (secret.length !== 32) throw unparsable(`its payload must be 32 bytes, not ${secret.length}`);
    this.algorithm = algorithm;
    this.#secret = Uint8Array.from(secret);
    try {
      this.#signer = curve.signer(this.#secret);
    } catch {
      throw unparsable(`it is out of range for ${algorithm}`);
    }
    this.publicKey = formatKey(SCHEMES[algorithm].publicPrefix, this.#signer.publicKey);
  }

  static random(algorithm: Algorithm = "ed25519"): KeyPair {
    return KeyPair.fromSeed(randomBytes(32), algorithm);
  }

  /** The pair that `kagami crypto --seed` gives. It is as secret as the seed. */
  static fromSeed(seed: string | Uint8Array, algorithm: Algorithm = "ed25519"): KeyPair {
    const bytes = typeof seed === "string" ? toUtf8(seed) : seed;
    if (!isBytes(bytes)) throw new ValueError("A seed must be text or a Uint8Array");
    return new KeyPair(algorithm, curveOf(knownAlgorithm(algorithm)).secretFromSeed(bytes));
  }

  /** From the bare 32 bytes of a private key. */
  static fromSecret(secret: Uint8Array, algorithm: Algorithm = "ed25519"): KeyPair {
    return new KeyPair(algorithm, secret);
  }

  /** From a private key as multihash text, such as `802620…`, or in a form of Iroha's older guides. */
  static fromPrivateKey(key: KeyInput): KeyPair {
    const text = multihashOf(key, privatePrefixOf, unparsable);
    const prefix = text.slice(0, PREFIX_LENGTH).toLowerCase();
    if (prefix === LONG_ED25519) return fromLongEd25519(text.slice(PREFIX_LENGTH));
    const algorithm = ALGORITHMS.find((name) => SCHEMES[name].privatePrefix === prefix);
    if (algorithm === undefined) {
      if (ALGORITHMS.some((name) => SCHEMES[name].publicPrefix === prefix)) throw unparsable("this is a public key");
      throw unparsable(`it must start with one of ${ALGORITHMS.map((name) => SCHEMES[name].privatePrefix).join(", ")}`);
    }
    const payload = text.slice(PREFIX_LENGTH);
    if (!/^[0-9a-fA-F]{64}$/.test(payload)) throw unparsable(`${prefix} must be followed by 64 hex digits`);
    return new KeyPair(algorithm, fromHex(payload));
  }

  sign(message: Uint8Array): Signature {
    return this.#signer.sign(message);
  }

  /** The private key as multihash text. */
  exposePrivateKey(): string {
    return formatKey(SCHEMES[this.algorithm].privatePrefix, this.#secret);
  }
}
