import {
  algorithmOf,
  type Codec,
  DecodeError,
  INVALID_QUERY_SIGNATURE,
  INVALID_TRANSACTION_SIGNATURE,
  NOT_A_KEY,
  type PublicKey,
  SignedQuery,
  SignedTransaction,
} from "../../data-model/index.js";
import { Overloaded } from "../torii/backend.js";
import { type Checks, runChecks, type Verdict } from "./checks.js";

/** The most list and map items in one transaction or query. Each becomes an object, so this bounds memory. */
export const MAX_ITEMS = 262_144;
/** The most distinct keys in one transaction or query, and the most of those that are not Ed25519. */
export const MAX_KEYS = 32_768;
export const MAX_SLOW_KEYS = 4096;
/** How much may wait for the worker threads before clients and gossip are refused. */
export const MAX_WAITING_CHECKS = 1024;
export const MAX_WAITING_BYTES = 64 * 1024 * 1024;

// So many Ed25519 keys take about a millisecond, which the main thread can spare.
const INLINE_KEYS = 16;
// No algorithm's signature is longer, so a cut one fails just as the whole would.
const SIGNATURE_CUT = 128;

/** Where checks run that would hold up the main thread. `urgent` ones go first. */
export interface SlowLane {
  run(checks: Checks, urgent: boolean): Promise<Verdict>;
}

function isSlow(key: PublicKey): boolean {
  return algorithmOf(key) !== "ed25519";
}

function decodeUnchecked<T>(codec: Codec<T>, bytes: Uint8Array): [T, Checks] {
  const keys = new Set<PublicKey>();
  let signed: Omit<Checks, "keys"> | undefined;
  const value = codec.decode(bytes, {
    maxItems: MAX_ITEMS,
    crypto: {
      key(key) {
        if (keys.add(key).size > MAX_KEYS) throw new DecodeError(`More than ${MAX_KEYS} different keys`);
        return true;
      },
      signature(signer, message, signature) {
        signed = { signer, message, signature: signature.subarray(0, SIGNATURE_CUT) };
        return true;
      },
    },
  });
  if (signed === undefined) throw new Error(`${codec.name} holds no signature`);
  keys.delete(signed.signer);
  return [value, { ...signed, keys: [...keys] }];
}

/** Decodes signed messages from outside. Ordinary Ed25519 ones are checked at once, and the rest off the main thread. */
export class Verifier {
  readonly #lane: SlowLane;
  #waitingChecks = 0;
  #waitingBytes = 0;

  constructor(lane: SlowLane) {
    this.#lane = lane;
  }

  /** Rejects with a `DecodeError`, or with `Overloaded` unless `urgent`, which is for a proposed block's. */
  transaction(bytes: Uint8Array, urgent = false): Promise<SignedTransaction> {
    return this.#decode(SignedTransaction, bytes, INVALID_TRANSACTION_SIGNATURE, urgent);
  }

  query(bytes: Uint8Array): Promise<SignedQuery> {
    return this.#decode(SignedQuery, bytes, INVALID_QUERY_SIGNATURE, false);
  }

  async #decode<T>(codec: Codec<T>, bytes: Uint8Array, badSignature: string, urgent: boolean): Promise<T> {
    const [value, checks] = decodeUnchecked(codec, bytes);
    const refuse = (reason: string): DecodeError => new DecodeError(reason).within(`${codec.name}::V1.0`);
    const slowKeys = checks.keys.filter(isSlow).length;
    if (slowKeys > MAX_SLOW_KEYS) throw refuse(`More than ${MAX_SLOW_KEYS} different secp256k1 and BLS keys`);
    const quick = slowKeys === 0 && checks.keys.length <= INLINE_KEYS && !isSlow(checks.signer);
    const verdict = quick ? runChecks(checks) : await this.#offload(checks, bytes.length, urgent);
    if (verdict !== "valid") throw refuse(verdict === "bad-key" ? NOT_A_KEY : badSignature);
    return value;
  }

  async #offload(checks: Checks, size: number, urgent: boolean): Promise<Verdict> {
    if (!urgent && (this.#waitingChecks >= MAX_WAITING_CHECKS || this.#waitingBytes >= MAX_WAITING_BYTES)) {
      throw new Overloaded("Too many signatures are waiting to be checked: try again shortly");
    }
    this.#waitingChecks++;
    this.#waitingBytes += size;
    try {
      return await this.#lane.run(checks, urgent);
    } finally {
      this.#waitingChecks--;
      this.#waitingBytes -= size;
    }
  }
}
