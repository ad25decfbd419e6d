import { Hash, type InstructionBox, type JsonObject, SignedTransaction } from "../../data-model/index.js";
import { print } from "../../kagami/io.js";
import type { Context } from "../context.js";
import { jsonText, show } from "../io/output.js";

const STOPS = ["SIGINT", "SIGTERM"] as const;

/** Sends a transaction, waits until it is final, and prints the result. `first`: no copy of it can exist elsewhere. */
export async function submitSigned(
  context: Context,
  signed: SignedTransaction,
  { first, facts }: { readonly first: boolean; readonly facts?: JsonObject | undefined },
): Promise<void> {
  const client = await context.client();
  // Once the transaction may have left, an interruption must still tell its hash.
  const interruption = new AbortController();
  const stop = (): void => interruption.abort();
  for (const name of STOPS) process.once(name, stop);
  const receipt = await client.submit(signed, { signal: interruption.signal, neverSent: first }).finally(() => {
    for (const name of STOPS) process.off(name, stop);
  });
  const [hash, transaction] = [Hash.toJSON(signed.hash), SignedTransaction.toJSON(signed)];
  if (context.globals.outputFormat === "json")
    show({ hash, block_height: receipt.block_height, ...facts, transaction });
  else print("Transaction Submitted. Details:", jsonText(transaction), "Hash:", jsonText(hash));
}

export async function submit(
  context: Context,
  work: readonly InstructionBox[] | Uint8Array,
  facts?: JsonObject,
): Promise<void> {
  const client = await context.client();
  const signed = await client.sign(work, { metadata: await context.metadata() });
  await submitSigned(context, signed, { first: true, facts });
}
