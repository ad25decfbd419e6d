import {
  type Hash,
  type SignedTransaction,
  sealTransaction,
  type TransactionPayload,
  toHex,
  transactionMessage,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { checked, type Instructions, type MetadataInput, parseInteger, parseMetadata } from "../input.js";
import { executable } from "../instructions/register.js";
import { mayHoldNames } from "../names/replace.js";
import { resolveInstructions } from "../names/resolve.js";
import { type Session, signMessage } from "../session.js";

export interface SignOptions {
  /** Stored with the transaction, such as an invoice number. */
  readonly metadata?: MetadataInput | undefined;
  /** Overrides how long the transaction stays valid. */
  readonly timeToLiveMs?: number | bigint | undefined;
  readonly signal?: AbortSignal | undefined;
}

export function randomNonce(): number {
  return crypto.getRandomValues(new Uint32Array(1))[0] || 1;
}

// Shared by all clients, since two of them may sign for one account.
let latest = { time: 0n, messages: new Set<Hash>() };

/** Whether this very payload was signed before. Equal payloads have equal times, so one millisecond is remembered. */
function isRepeat({ creation_time_ms: time }: TransactionPayload, message: Uint8Array): boolean {
  if (latest.time !== time) latest = { time, messages: new Set() };
  const before = latest.messages.size;
  return latest.messages.add(toHex(message)).size === before;
}

export async function sign(
  session: Session,
  instructions: Instructions | Uint8Array,
  { metadata, timeToLiveMs = session.timeToLiveMs, signal, timeoutMs }: SignOptions & RequestOptions,
): Promise<SignedTransaction> {
  const work = executable(instructions);
  let payload: TransactionPayload = {
    chain: session.chain,
    authority: session.account,
    creation_time_ms: BigInt(Date.now()),
    instructions: work,
    time_to_live_ms: parseInteger("timeToLiveMs", timeToLiveMs, 1n),
    nonce: session.nonce ? randomNonce() : null,
    metadata: parseMetadata(metadata),
  };
  if (work.kind === "Instructions" && mayHoldNames(work.value)) {
    const resolved = await resolveInstructions(session.torii, work.value, { signal, timeoutMs });
    payload = { ...payload, instructions: executable(resolved), creation_time_ms: BigInt(Date.now()) };
  }
  let message = checked("transaction", "Make instructions with the builders.", () => transactionMessage(payload));
  while (isRepeat(payload, message)) {
    payload = { ...payload, nonce: randomNonce() };
    message = transactionMessage(payload);
  }
  return sealTransaction({ signature: await signMessage(session, message, signal), payload });
}
