import {
  type AccountId,
  type Codec,
  DecodeError,
  INVALID_QUERY_SIGNATURE,
  INVALID_READ_PROOF_SIGNATURE,
  INVALID_TRANSACTION_SIGNATURE,
  isUsableKey,
  NOT_A_KEY,
  type PublicKey,
  ReadProof,
  SignedQuery,
  SignedTransaction,
} from "../../data-model/index.js";
import { MAX_TRANSACTION_ITEMS } from "../ledger/limits.js";
import { Overloaded } from "../torii/backend.js";
import { Batcher, type FastLane } from "./batcher.js";
import {
  type Checks,
  KEY_COSTS,
  keyCost,
  runChecks,
  type SignatureCheck,
  SLICE_COST,
  slices,
  type Verdict,
  verdictOn,
} from "./checks.js";

/** The most list and map items in one query. */
export const MAX_QUERY_ITEMS = 16_384;
/** What the different keys of one transaction or query may cost, the signer's too: 4,096 pairs of Ed25519 keys fit. */
export const MAX_KEY_COST = 8500;
/** How much may wait for the worker threads before clients and gossip are refused. */
export const MAX_WAITING_CHECKS = 1024;
export const MAX_WAITING_BYTES = 64 * 1024 * 1024;
/** Past this cost of waiting keys, only messages whose keys fit one slice are taken. */
export const MAX_WAITING_COST = 131_072;

// So many Ed25519 keys take about a millisecond, which the main thread can spare.
const INLINE_KEYS = 16;
// No algorithm's signature is longer, so a cut one fails just as the whole would.
const SIGNATURE_CUT = 128;

/** Where checks run that would hold up the main thread. `urgent` ones go first, and the rest in turn. */
export interface SlowLane {
  run(checks: Checks, urgent: boolean): Promise<Verdict>;
}

interface SignedType<T> {
  readonly codec: Codec<T>;
  readonly maxItems: number;
  readonly badSignature: string;
}

const TRANSACTION = {
  codec: SignedTransaction,
  maxItems: MAX_TRANSACTION_ITEMS,
  badSignature: INVALID_TRANSACTION_SIGNATURE,
};
const QUERY = { codec: SignedQuery, maxItems: MAX_QUERY_ITEMS, badSignature: INVALID_QUERY_SIGNATURE };
const READ_PROOF = { codec: ReadProof, maxItems: 0, badSignature: INVALID_READ_PROOF_SIGNATURE };

const TOO_MANY_KEYS =
  `More than ${MAX_KEY_COST} different keys, counting ${KEY_COSTS.secp256k1} for a secp256k1 key ` +
  `and ${KEY_COSTS.bls_normal} for a BLS key: split the work into smaller parts`;

function refusal({ codec }: SignedType<unknown>, reason: string): DecodeError {
  return new DecodeError(reason).within(`${codec.name}::V1.0`);
}

function requireValid(type: SignedType<unknown>, verdict: Verdict): void {
  if (verdict !== "valid") throw refusal(type, verdict === "bad-key" ? NOT_A_KEY : type.badSignature);
}

interface Unchecked<T> {
  readonly value: T;
  readonly signed: SignatureCheck;
  /** Every key in it, the signer's too, with an account that it names by that key. */
  readonly keys: ReadonlyMap<PublicKey, AccountId | undefined>;
  /** Whether they are few, and all Ed25519. */
  readonly isLight: boolean;
}

function decodeUnchecked<T>({ codec, maxItems }: SignedType<T>, bytes: Uint8Array): Unchecked<T> {
  const keys = new Map<PublicKey, AccountId | undefined>();
  let cost = 0;
  let signed: SignatureCheck | undefined;
  const value = codec.decode(bytes, {
    maxItems,
    crypto: {
      key(key, account) {
        if (keys.has(key)) return true;
        cost += keyCost(key);
        if (cost > MAX_KEY_COST) throw new DecodeError(TOO_MANY_KEYS);
        keys.set(key, account as AccountId | undefined);
        return true;
      },
      signature(signer, message, signature) {
        signed = {
          signer,
          message,
          signature: signature.length > SIGNATURE_CUT ? signature.subarray(0, SIGNATURE_CUT) : signature,
        };
        return true;
      },
    },
  });
  if (signed === undefined) throw new Error(`${codec.name} holds no signature`);
  return { value, signed, keys, isLight: cost === keys.size * KEY_COSTS.ed25519 && keys.size <= 1 + INLINE_KEYS };
}

export interface Shortcuts {
  readonly fastLane?: FastLane;
  /** A registered account's key has passed its curve check, which costs as much as a signature's. */
  readonly isRegistered?: (account: AccountId) => boolean;
}

/** Decodes signed messages from outside. Ordinary Ed25519 ones are checked in batches, and the rest in the slow lane. */
export class Verifier {
  readonly #lane: SlowLane;
  readonly #batcher: Batcher;
  readonly #isRegistered: (account: AccountId) => boolean;
  #waitingChecks = 0;
  #waitingBytes = 0;
  #waitingCost = 0;

  constructor(lane: SlowLane, { fastLane, isRegistered = () => false }: Shortcuts = {}) {
    this.#lane = lane;
    this.#batcher = new Batcher(fastLane);
    this.#isRegistered = isRegistered;
  }

  /**
   * Rejects with a `DecodeError` or with `Overloaded`. A proposed block's transaction comes with `isWanted`:
   * it goes first, and is given up, as `Overloaded`, only when that turns false.
   */
  transaction(bytes: Uint8Array, isWanted?: () => boolean): Promise<SignedTransaction> {
    return this.#decode(TRANSACTION, bytes, isWanted);
  }

  /** Checks all but the signature. The result is for a dry run, and must never reach the queue. */
  async unsigned(bytes: Uint8Array): Promise<SignedTransaction> {
    const { value, keys, isLight } = decodeUnchecked(TRANSACTION, bytes);
    if (!isLight) return this.#offload(TRANSACTION, bytes, { keys: [...keys.keys()] });
    requireValid(TRANSACTION, runChecks({ keys: [...keys.keys()] }));
    return value;
  }

  query(bytes: Uint8Array): Promise<SignedQuery> {
    return this.#decode(QUERY, bytes);
  }

  readProof(bytes: Uint8Array): Promise<ReadProof> {
    return this.#decode(READ_PROOF, bytes);
  }

  async #decode<T>(type: SignedType<T>, bytes: Uint8Array, isWanted?: () => boolean): Promise<T> {
    const { value, signed, keys, isLight } = decodeUnchecked(type, bytes);
    if (!isLight) {
      const others = [...keys.keys()].filter((key) => key !== signed.signer);
      return this.#offload(type, bytes, { signed, keys: others }, isWanted);
    }
    const isUsable = (key: PublicKey): boolean => this.#vouches(keys.get(key)) || isUsableKey(key);
    requireValid(type, verdictOn(signed.signer, await this.#batcher.verify(signed), keys.keys(), isUsable));
    return value;
  }

  #vouches(account: AccountId | undefined): boolean {
    return account !== undefined && this.#isRegistered(account);
  }

  // Only the bytes wait, and are decoded again: their value can take thirty times the memory.
  async #offload<T>(type: SignedType<T>, bytes: Uint8Array, checks: Checks, isWanted?: () => boolean): Promise<T> {
    const urgent = isWanted !== undefined;
    const cost = checks.keys.reduce((sum, key) => sum + keyCost(key), 0);
    const isFull =
      this.#waitingChecks >= MAX_WAITING_CHECKS ||
      this.#waitingBytes >= MAX_WAITING_BYTES ||
      (this.#waitingCost >= MAX_WAITING_COST && cost > SLICE_COST);
    if (isFull && !urgent) throw new Overloaded("Too many signatures are waiting to be checked: try again shortly");
    this.#waitingChecks++;
    this.#waitingBytes += bytes.length;
    this.#waitingCost += cost;
    try {
      // One slice at a time, so that a message with thousands of keys holds up no other.
      for (const slice of slices(checks)) {
        if (isWanted?.() === false) throw new Overloaded("The check is no longer wanted");
        requireValid(type, await this.#lane.run(slice, urgent));
      }
    } finally {
      this.#waitingChecks--;
      this.#waitingBytes -= bytes.length;
      this.#waitingCost -= cost;
    }
    return type.codec.decode(bytes, { trusted: true });
  }
}
