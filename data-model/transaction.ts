import { alias, type Codec, constrain, defineCodec, type Infer } from "./codec/codec.js";
import { option } from "./codec/collections.js";
import { versioned } from "./codec/enum.js";
import { nonZero, u32, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { BlockHash, digest, type Hash, hashOf } from "./crypto/hash.js";
import type { KeyPair } from "./crypto/key-pair.js";
import { Signature } from "./crypto/signature.js";
import { type Signed, signedBy } from "./crypto/signed.js";
import { Metadata } from "./entities.js";
import { TransactionRejectionReason } from "./failures.js";
import { AccountId } from "./ids.js";
import { Executable } from "./instructions.js";
import { isBytes, mismatch } from "./json/expect.js";
import { ChainId } from "./name.js";

export const INVALID_TRANSACTION_SIGNATURE = "Transaction signature is invalid";

const payload = struct("TransactionPayload", {
  chain: ChainId,
  authority: AccountId,
  creation_time_ms: u64,
  instructions: Executable,
  time_to_live_ms: option(nonZero(u64)),
  nonce: option(nonZero(u32)),
  metadata: Metadata,
});
export interface TransactionPayload extends Infer<typeof payload> {}
export const TransactionPayload: Codec<TransactionPayload> = payload;

const signature = alias("TransactionSignature", alias("SignatureOf<TransactionPayload>", Signature));
const wire = versioned(
  "SignedTransaction",
  constrain(
    signedBy("SignedTransactionV1", { signature, payload: TransactionPayload }, INVALID_TRANSACTION_SIGNATURE),
    ({ payload: { instructions } }) =>
      instructions.kind === "Instructions" && instructions.value.length === 0 ? "Transaction is empty" : undefined,
  ),
);

/** A transaction keeps its bytes, so that it is never encoded twice. */
export interface SignedTransaction extends Signed<TransactionPayload> {
  readonly bytes: Uint8Array;
  readonly hash: Hash;
}

function withBytes({ signature, payload }: Signed<TransactionPayload>, bytes: Uint8Array): SignedTransaction {
  return { signature, payload, bytes, hash: hashOf(bytes) };
}

/** The 32 bytes that a transaction's authority signs. */
export function transactionMessage(value: TransactionPayload): Uint8Array {
  return digest(TransactionPayload.encode(value));
}

/** Joins a payload with a signature over its `transactionMessage`. The signature is not checked. */
export function sealTransaction(signed: Signed<TransactionPayload>): SignedTransaction {
  return withBytes(signed, wire.encode(signed));
}

export function signTransaction(value: TransactionPayload, keyPair: KeyPair): SignedTransaction {
  return sealTransaction({ signature: keyPair.sign(transactionMessage(value)), payload: value });
}

export const SignedTransaction: Codec<SignedTransaction> = defineCodec<SignedTransaction>(wire, {
  read(reader) {
    const start = reader.offset;
    return withBytes(wire.read(reader), reader.since(start));
  },
  write(writer, transaction) {
    if (!isBytes(transaction?.bytes))
      throw mismatch("a transaction from signTransaction or sealTransaction", transaction);
    writer.bytes(transaction.bytes);
  },
  toJSON: wire.toJSON,
  fromJSON: (json) => sealTransaction(wire.fromJSON(json)),
});

const committed = struct("CommittedTransaction", {
  block_hash: BlockHash,
  value: SignedTransaction,
  error: option(TransactionRejectionReason),
});
/** A transaction in a block. `error` is `null` if it was approved. */
export interface CommittedTransaction extends Infer<typeof committed> {}
export const CommittedTransaction: Codec<CommittedTransaction> = committed;
