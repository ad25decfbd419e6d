import {
  type Change,
  type Codec,
  EventBox,
  InstructionBox,
  type JsonObject,
  Metadata,
  type SignedTransaction,
  scale,
  stringifyJson,
  TransactionRejectionReason,
  TriggerId,
  toUtf8,
  WasmSmartContract,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { checked, type Instructions, invalid, type MetadataInput, parseId, parseMetadata } from "../input.js";
import { executable } from "../instructions/register.js";
import { resolveId, resolveInstructions } from "../names/resolve.js";
import { call, expectOk, problemDetail, readJson, SCALE, type Torii } from "../transport/torii.js";
import { refusal } from "./deliver.js";

/** Work to try as an account, which need not sign it. */
export interface DryRunRequest {
  readonly authority: string;
  /** Instructions, or a WebAssembly module. */
  readonly instructions: Instructions | Uint8Array;
  readonly metadata?: MetadataInput | undefined;
}

export interface DryRunOptions extends RequestOptions, Pick<DryRunRequest, "metadata"> {
  /** Tries the instructions as this account, in place of the client's. */
  readonly authority?: string | undefined;
}

interface Verdict {
  readonly status: "approved" | "rejected";
  readonly reason: TransactionRejectionReason | null;
  /** The reason in plain words. */
  readonly reason_text: string | null;
}

/** What a transaction would do if it were alone in the next block. */
export interface DryRunResult extends Verdict {
  /** The index of the instruction that failed, if one did. */
  readonly failed_instruction: number | null;
  /** The block that it was tried as. */
  readonly block_height: bigint;
  /** Its own events, or `null` if the events are too large to report. */
  readonly events: readonly EventBox[] | null;
  /** The trigger runs that it sets off in that block, or `null` when `events` is. */
  readonly triggers: readonly (Verdict & { readonly id: TriggerId; readonly events: readonly EventBox[] })[] | null;
  /** What it and those runs change, or `null` if that is too large to report. */
  readonly diff: readonly Change[] | null;
}

const VERDICT = {
  status: scale.tags("Verdict", ["approved", "rejected"]),
  reason: scale.option(TransactionRejectionReason),
  reason_text: scale.option(scale.text),
};

/** A change is plain JSON already. */
const asItIs = <T>(json: unknown): T => json as T;
const change = { ...scale.text, toJSON: asItIs, fromJSON: asItIs } as unknown as Codec<Change>;

/** It has a JSON form only. */
export const DryRunResult: Codec<DryRunResult> = scale.struct("dry run's result", {
  ...VERDICT,
  failed_instruction: scale.option(scale.u32),
  block_height: scale.u64,
  events: scale.option(scale.vec(EventBox)),
  triggers: scale.option(scale.vec(scale.struct("run", { id: TriggerId, ...VERDICT, events: scale.vec(EventBox) }))),
  diff: scale.option(scale.vec(change)),
});

async function unsignedBody(torii: Torii, request: DryRunRequest, options: RequestOptions): Promise<JsonObject> {
  const authority = await resolveId(torii, parseId("AccountId", request.authority), options);
  const work = executable(request.instructions);
  const { kind, value } =
    work.kind === "Wasm" ? work : executable(await resolveInstructions(torii, work.value, options));
  const list = scale.vec(InstructionBox);
  // Encoding checks what `toJSON` takes on trust.
  if (kind === "Instructions") checked("transaction", "Make instructions with the builders.", () => list.encode(value));
  return {
    authority,
    ...(kind === "Wasm" ? { wasm: WasmSmartContract.toJSON(value) } : { instructions: list.toJSON(value) }),
    metadata: Metadata.toJSON(parseMetadata(request.metadata)),
  };
}

export async function dryRun(
  torii: Torii,
  request: DryRunRequest | SignedTransaction,
  options: RequestOptions,
): Promise<DryRunResult> {
  if (typeof request !== "object" || request === null) {
    throw invalid("There is nothing to try", "Give { authority, instructions }, or a signed transaction.");
  }
  const [body, type] =
    "signature" in request
      ? [request.bytes, SCALE]
      : [toUtf8(stringifyJson(await unsignedBody(torii, request, options))), "application/json"];
  const reply = await call(torii, "v1/dry-run", { ...options, body, headers: { "content-type": type }, reads: true });
  if (reply.status === 400 || reply.status === 413) throw refusal(problemDetail(reply));
  return readJson(torii, DryRunResult, expectOk(torii, reply));
}
