// The one transaction that this tab has under way. It is signed once, and until its outcome is known no other is.
// Its bytes, which hold no secret, are kept over a reload, so that a reload cannot lead to paying twice.
import {
  type Client,
  type InstructionBox,
  SignedTransaction,
  TransactionError,
  type TransactionRejectionReason,
} from "hifumi/client";
import { fromHex, toHex } from "hifumi/data-model";
import { shallowRef, watch } from "vue";
import { messageOf } from "../ui/states.js";
import { beats } from "./pulse.js";
import { reader } from "./reader.js";
import { CHAIN, PEER_URL } from "./site.js";
import { recall, remember } from "./storage.js";

type Phase =
  | { readonly phase: "sending" | "unknown" }
  | { readonly phase: "approved"; readonly height: bigint }
  | { readonly phase: "rejected"; readonly reason: TransactionRejectionReason }
  | { readonly phase: "dropped"; readonly message: string };

export type Submission = Phase & { readonly transaction: SignedTransaction };

const STORED = `submission ${PEER_URL.pathname}`;

function restored(): Submission | undefined {
  try {
    const transaction = SignedTransaction.decode(fromHex(recall("sessionStorage", STORED) ?? ""), { trusted: true });
    return transaction.payload.chain === CHAIN ? { phase: "unknown", transaction } : undefined;
  } catch {
    return undefined;
  }
}

export const submission = shallowRef(restored());

export function isOpen(value: Submission | undefined): boolean {
  return value?.phase === "sending" || value?.phase === "unknown";
}

function set(next: Submission | undefined): void {
  remember("sessionStorage", STORED, next && isOpen(next) ? toHex(next.transaction.bytes) : null);
  submission.value = next;
}

/** News of a transaction that is settled or dismissed comes too late. */
function settle(transaction: SignedTransaction, phase: Phase): void {
  if (submission.value?.transaction === transaction && isOpen(submission.value)) set({ ...phase, transaction });
}

export function expiryOf({ payload }: SignedTransaction): bigint {
  return payload.creation_time_ms + (payload.time_to_live_ms ?? 0n);
}

async function deliver(client: Client, transaction: SignedTransaction, neverSent: boolean): Promise<void> {
  set({ phase: "sending", transaction });
  try {
    settle(transaction, { phase: "approved", height: (await client.submit(transaction, { neverSent })).block_height });
  } catch (error) {
    if (!(error instanceof TransactionError) || error.outcome === "unknown") settle(transaction, { phase: "unknown" });
    else if (error.reason !== undefined) settle(transaction, { phase: "rejected", reason: error.reason });
    else settle(transaction, { phase: "dropped", message: messageOf(error) });
  }
}

export async function submit(client: Client, instructions: readonly InstructionBox[]): Promise<void> {
  const transaction = await client.sign(instructions);
  // Asked only now, since two presses may both get as far as signing.
  if (submission.value === undefined) await deliver(client, transaction, true);
}

/** The same bytes, which a ledger applies once only. */
export async function sendAgain(client: Client): Promise<void> {
  if (submission.value?.phase === "unknown") await deliver(client, submission.value.transaction, false);
}

export function dismiss(): void {
  set(undefined);
}

async function lookUp(transaction: SignedTransaction): Promise<void> {
  // In this order: a block past its expiry, and then no trace of it, prove that it will never be applied.
  const [newest] = (await reader.value.blocks().page({ limit: 1 })).items;
  const found = await reader.value.transaction(transaction.hash);
  if (found?.reason) settle(transaction, { phase: "rejected", reason: found.reason });
  else if (found?.block_height) settle(transaction, { phase: "approved", height: found.block_height });
  else if (newest !== undefined && newest.time_ms > expiryOf(transaction)) {
    settle(transaction, { phase: "dropped", message: "It expired before it reached a block." });
  }
}

watch(beats, () => {
  // A look that fails is repeated at the next beat.
  if (submission.value?.phase === "unknown") lookUp(submission.value.transaction).catch(() => undefined);
});
