// A transaction in two steps, for a key that is on another machine. Neither step needs a peer.
import {
  type SignedTransaction,
  type Signer,
  sealTransaction,
  splitAccountId,
  type TransactionPayload,
  transactionMessage,
  verifySignature,
} from "../../data-model/index.js";
import { ClientError } from "../errors.js";
import type { AccountText } from "../id-text.js";
import { checked, type Instructions, invalid, parseId, parseInteger, parseMetadata } from "../input.js";
import { executable } from "../instructions/register.js";
import { withoutNames } from "../names/replace.js";
import { signMessage } from "../session.js";
import { randomNonce, type SignOptions } from "./sign.js";

/** As long as a peer allows unless its `queue.transaction_time_to_live_ms` is raised. */
const DRAFT_TIME_TO_LIVE_MS = 86_400_000;

export interface DraftOptions<A extends string = string> extends Pick<SignOptions, "metadata"> {
  /** The network's chain id. */
  readonly chain: string;
  /** The account that will sign. */
  readonly authority: AccountText<A>;
  /** Its creation time, before which peers refuse it. The default is now. */
  readonly validFrom?: Date | number | bigint | undefined;
  /** How long it stays valid from then, signed or not. The default is 24 hours. */
  readonly timeToLiveMs?: number | bigint | undefined;
}

/**
 * An unsigned transaction, made without a key. Each has a random nonce, so two drafts are two transactions.
 *
 * @example
 * const draft = draftTransaction(payment, { chain, authority: rabbit });
 * const bytesToCarry = TransactionPayload.encode(draft);
 */
export function draftTransaction<A extends string>(
  work: Instructions | Uint8Array,
  { chain, authority, metadata, validFrom = Date.now(), timeToLiveMs = DRAFT_TIME_TO_LIVE_MS }: DraftOptions<A>,
): TransactionPayload {
  const draft = {
    chain,
    authority: parseId("AccountId", authority),
    creation_time_ms: parseInteger("validFrom", validFrom instanceof Date ? validFrom.getTime() : validFrom, 0n),
    instructions: executable(work),
    time_to_live_ms: parseInteger("timeToLiveMs", timeToLiveMs, 1n),
    nonce: randomNonce(),
    metadata: parseMetadata(metadata),
  };
  messageOf(withoutNames(draft));
  return draft;
}

function messageOf(draft: TransactionPayload): Uint8Array {
  const hint = "Make it with draftTransaction, from a chain id and the builders' instructions.";
  return checked("transaction", hint, () => transactionMessage(draft));
}

/**
 * Signs a draft as it is, and checks the signature, since no peer is near to do so.
 *
 * @example
 * const transaction = await signDraft(draftTransaction(payment, { chain, authority: rabbit }), signer);
 */
export async function signDraft(
  draft: TransactionPayload,
  signer: Signer,
  { signal }: Pick<SignOptions, "signal"> = {},
): Promise<SignedTransaction> {
  const message = messageOf(draft);
  const { signatory } = splitAccountId(draft.authority);
  if (parseId("PublicKey", signer?.publicKey) !== signatory) {
    const fault = `The transaction is for ${draft.authority}, but the signer's key is ${signer.publicKey}`;
    throw invalid(fault, "Sign with that account's key, or make the transaction anew for this one.");
  }
  const signature = await signMessage({ signer }, message, signal);
  if (verifySignature(signatory, message, signature)) return sealTransaction({ signature, payload: draft });
  const hint = "Check that the signer signs with the key that it names.";
  throw new ClientError("SIGNING_FAILED", "The signer's signature is not valid", { hint });
}
