import { decodePublicHex } from "#primitives";
import { BlockHeader } from "./block-header.js";
import { toHex } from "./bytes.js";
import { alias, type Codec, constrain, customise, type Infer } from "./codec/codec.js";
import { sortedMap, vec } from "./codec/collections.js";
import { versioned } from "./codec/enum.js";
import { nonZero, u64 } from "./codec/primitives.js";
import { pair, struct } from "./codec/struct.js";
import { digest, type Hash } from "./crypto/hash.js";
import { Signature } from "./crypto/signature.js";
import { TransactionRejectionReason } from "./failures.js";
import { foldTree } from "./merkle.js";
import { SignedTransaction } from "./transaction.js";

/**
 * A header's `transactions_hash`. Iroha hashes the bytewise sum of two children, which commutes,
 * so this root does not bind the order of transactions. A block's `Commitment` does.
 */
export function transactionsRoot(hashes: readonly Hash[]): Hash | null {
  const root = foldTree(hashes.map(decodePublicHex), (left, right) =>
    digest(left.map((x, i) => x + (right[i] as number))),
  );
  return root === undefined ? null : toHex(root);
}

const content = struct("SignedBlockV1", {
  signatures: vec(pair("BlockSignature", u64, alias("SignatureOf<BlockHeader>", Signature))),
  payload: struct("BlockPayload", { header: BlockHeader, transactions: vec(SignedTransaction) }),
  errors: sortedMap(u64, TransactionRejectionReason, (a, b) => Number(a - b)),
});

/** A block as clients see it. `errors` holds the rejected transactions' reasons by position. */
export interface SignedBlock extends Infer<typeof content> {}

function genesisFault({ payload: { transactions }, errors }: SignedBlock): string | undefined {
  if (errors.size > 0) return "Genesis transaction must not contain errors";
  const executables = transactions.map(({ payload }) => payload.instructions);
  if (executables.some(({ kind }) => kind === "Wasm")) return "Genesis transaction must contain instructions";
  const [first] = executables;
  if (first?.kind !== "Instructions") return "Genesis block must contain at least one transaction";
  if (first.value.length !== 1 || first.value[0]?.kind !== "Upgrade") {
    return "First transaction must contain single `Upgrade` instruction to set executor";
  }
  return transactions.length > 5 ? "Genesis block must have 1 to 5 transactions" : undefined;
}

// Iroha's Rust clients run these checks on every block that they receive.
function blockFault(block: SignedBlock): string | undefined {
  const { signatures, payload } = block;
  const { header, transactions } = payload;
  if (signatures.length === 0 && header.height > 1n) return "Block missing signatures";
  if (new Set(signatures.map(([index]) => index)).size < signatures.length) return "Duplicate signature in block";
  if (header.transactions_hash !== transactionsRoot(transactions.map(({ hash }) => hash))) {
    return "Transactions' hash incorrect";
  }
  if (transactions.some(({ payload }) => payload.creation_time_ms >= header.creation_time_ms)) {
    return "Transaction creation time is ahead of block creation time";
  }
  return header.height === 1n ? genesisFault(block) : undefined;
}

// Checked when read only: a peer writes just the blocks that it has validated.
const checked = constrain<SignedBlock>(content, blockFault);
export const SignedBlock: Codec<SignedBlock> = versioned("SignedBlock", customise(checked, { write: content.write }));

/** The first message on `/block/stream`: the first height wanted. */
export const BlockSubscriptionRequest: Codec<bigint> = alias("BlockSubscriptionRequest", nonZero(u64));

/** What `/block/stream` sends. */
export const BlockMessage: Codec<SignedBlock> = alias("BlockMessage", SignedBlock);
