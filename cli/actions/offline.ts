import { draftTransaction, readKeyFile, type Signer, signDraft } from "../../client/node.js";
import { Hash, hashOf, type JsonObject, quote, SignedTransaction, TransactionPayload } from "../../data-model/index.js";
import { warn } from "../../kagami/failure.js";
import { checkOutput, writeOutput } from "../../kagami/io.js";
import { OWNER_ONLY } from "../../kagami/secret-file.js";
import type { CREATE_FLAGS, SIGN_FLAGS } from "../commands/offline.js";
import type { Context } from "../context.js";
import type { ValuesOf } from "../declare.js";
import { Refusal, UsageError } from "../exit.js";
import { jsonText, show } from "../io/output.js";
import { readTransactionFile, type TransactionFile } from "../io/transaction-file.js";
import { formatDuration, formatMoment } from "../time.js";
import { dryRun } from "./dry-run.js";
import { submitSigned } from "./submit.js";

/** The default of a peer's `queue.transaction_time_to_live_ms`, which it counts from a transaction's creation time. */
const USUAL_PEER_LIMIT_MS = 86_400_000n;

/** By this machine's clock, which off the network may well be wrong. So it decides nothing. */
function validity({ creation_time_ms: from, time_to_live_ms: span }: TransactionPayload): JsonObject {
  const now = BigInt(Date.now());
  const until = span === null ? null : from + span;
  return {
    valid_from: formatMoment(from),
    valid_until: until === null ? null : formatMoment(until),
    validity: now < from ? "not-yet-valid" : until !== null && now > until ? "expired" : "valid",
  };
}

function summary({ payload, signed }: TransactionFile): JsonObject {
  return {
    signed: signed !== undefined,
    hash: signed ? Hash.toJSON(signed.hash) : null,
    payload_hash: Hash.toJSON(hashOf(TransactionPayload.encode(payload))),
    ...validity(payload),
  };
}

function save(file: TransactionFile, { outFile, force }: { outFile: string | undefined; force: boolean }): void {
  const json = file.signed ? SignedTransaction.toJSON(file.signed) : TransactionPayload.toJSON(file.payload);
  // Whoever can read a signed one can send it.
  writeOutput(`${jsonText(json)}\n`, outFile, force, file.signed ? OWNER_ONLY : undefined);
  if (outFile !== undefined) show(summary(file));
}

function refuseGlobals({ globals }: Context, ...names: readonly ("input" | "output" | "metadata")[]): void {
  const given = names.find((name) => globals[name] !== undefined);
  if (given !== undefined) throw new UsageError(`--${given} before the command does not apply to a transaction's file`);
}

function refuseDryRun({ globals }: Context): void {
  if (globals.dryRun)
    throw new UsageError("this command submits nothing: try the file with `--dry-run transaction send`");
}

async function requireChain({ chain }: TransactionPayload, { config, globals }: Context): Promise<void> {
  const ours = (await config()).options.chain;
  if (chain === ours) return;
  const fault = `The transaction is for the chain ${quote(chain)}, but ${globals.config} is for ${quote(ours)}`;
  throw new Refusal(fault, "Name that network's config with --config, or create the transaction anew.");
}

export async function create(values: ValuesOf<typeof CREATE_FLAGS>, context: Context): Promise<void> {
  refuseGlobals(context, "input", "output");
  refuseDryRun(context);
  const { wasm, timeToLiveMs, validFrom } = values;
  const work = await (wasm === undefined ? context.readInstructions() : context.readWasm(wasm));
  const payload = draftTransaction(work, {
    chain: values.chain ?? (await context.config()).options.chain,
    authority: values.authority ?? (await context.config()).account,
    metadata: await context.metadata(),
    timeToLiveMs,
    validFrom,
  });
  if (timeToLiveMs !== undefined && timeToLiveMs > USUAL_PEER_LIMIT_MS) {
    const limit = `${formatDuration(USUAL_PEER_LIMIT_MS)} unless their queue.transaction_time_to_live_ms is raised`;
    warn(`Peers refuse a transaction older than ${limit}. To send it later, give --valid-from`);
  }
  if (validity(payload).validity === "expired") warn("By this machine's clock, the transaction has expired already");
  save({ payload }, values);
}

export async function inspect(path: string): Promise<void> {
  const file = await readTransactionFile(path);
  show({ ...summary(file), payload: TransactionPayload.toJSON(file.payload) });
}

async function signerFor(
  payload: TransactionPayload,
  { keyFile, passphraseFile }: ValuesOf<typeof SIGN_FLAGS>,
  context: Context,
): Promise<Signer> {
  if (keyFile !== undefined) {
    return readKeyFile(keyFile, { passphraseFile: passphraseFile ?? context.globals.passphraseFile });
  }
  const { options } = await context.config(passphraseFile);
  await requireChain(payload, context);
  return options.signer;
}

export async function sign(values: ValuesOf<typeof SIGN_FLAGS>, context: Context): Promise<void> {
  refuseGlobals(context, "input", "output", "metadata");
  refuseDryRun(context);
  const { payload, signed } = await readTransactionFile(values.file);
  if (signed) throw new Refusal("The transaction is signed already", "Submit it with `transaction send`.");
  // Before a person is asked for a passphrase.
  if (values.outFile !== undefined) checkOutput(values.outFile, values.force);
  const signer = await signerFor(payload, values, context);
  const { validity: state, valid_until } = validity(payload);
  if (state === "expired") warn(`By this machine's clock, the transaction expired at ${valid_until}`);
  save({ payload, signed: await signDraft(payload, signer) }, values);
}

/** So that a person can see what a file does before it is signed. */
async function tryDraft(payload: TransactionPayload, context: Context): Promise<void> {
  await requireChain(payload, context);
  const { authority, instructions, metadata } = payload;
  await dryRun(context, instructions.value, { authority, metadata });
}

export async function send(path: string, context: Context): Promise<void> {
  refuseGlobals(context, "input", "output", "metadata");
  const { payload, signed } = await readTransactionFile(path);
  if (!signed && context.globals.dryRun) return tryDraft(payload, context);
  if (!signed) throw new Refusal("The transaction is not signed", "Sign it with `transaction sign`.");
  await requireChain(payload, context);
  const { validity: state, valid_from, valid_until } = validity(payload);
  if (state !== "valid") warn(`The transaction is valid from ${valid_from} until ${valid_until}, which is not now`);
  await submitSigned(context, signed, { first: false });
}
