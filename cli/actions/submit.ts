import { Hash, type InstructionBox, type JsonObject, SignedTransaction } from "../../data-model/index.js";
import { reasonOf } from "../../kagami/failure.js";
import { printAndWait } from "../../kagami/io.js";
import type { Context } from "../context.js";
import { ResultLost } from "../exit.js";
import { jsonText } from "../io/output.js";
import { dryRun } from "./dry-run.js";

const STOPS = ["SIGINT", "SIGTERM"] as const;

/** Sends a transaction, waits until it is final, and prints the result. `first`: no copy of it can exist elsewhere. */
export async function submitSigned(
  context: Context,
  signed: SignedTransaction,
  { first, facts }: { readonly first: boolean; readonly facts?: JsonObject | undefined },
): Promise<void> {
  if (context.globals.dryRun) return dryRun(context, signed, {}, facts);
  const client = await context.client();
  // Once the transaction may have left, an interruption must still tell its hash.
  const interruption = new AbortController();
  const stop = (): void => interruption.abort();
  for (const name of STOPS) process.once(name, stop);
  const receipt = await client.submit(signed, { signal: interruption.signal, neverSent: first }).finally(() => {
    for (const name of STOPS) process.off(name, stop);
  });
  const [hash, transaction] = [Hash.toJSON(signed.hash), SignedTransaction.toJSON(signed)];
  const details = jsonText(transaction);
  context.mention(transaction);
  const failure = await printAndWait(
    context.globals.outputFormat === "json"
      ? jsonText({ hash, block_height: receipt.block_height, ...facts, transaction })
      : [
          "Transaction Submitted. Details:",
          process.stdout.isTTY ? withShortModules(details) : details,
          "Hash:",
          jsonText(hash),
        ].join("\n"),
  );
  // An ordinary failure would tell a script that it may pay again. A reader that has left wants no result.
  if (failure !== undefined && failure.code !== "EPIPE") throw new ResultLost(signed.hash, reasonOf(failure));
}

export async function submit(
  context: Context,
  work: readonly InstructionBox[] | Uint8Array,
  facts?: JsonObject,
): Promise<void> {
  const client = await context.client();
  const metadata = await context.metadata();
  if (context.globals.dryRun) return dryRun(context, work, { metadata }, facts);
  const signed = await client.sign(work, { metadata });
  await submitSigned(context, signed, { first: true, facts });
}

/** For a terminal, of which a module's base64 would fill many screens. */
export function withShortModules(json: string): string {
  return json.replace(/^( *"wasm": "[^"\\]{64})[^"\\]{64}[^"\\]*"/gim, '$1…"');
}
