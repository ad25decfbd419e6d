// The body of a dry run.
import { z } from "zod";
import {
  AccountId,
  type ChainId,
  type Codec,
  Executable,
  InstructionBox,
  Metadata,
  sealTransaction,
  WasmSmartContract,
  withoutCurveChecks,
} from "../../../../data-model/index.js";
import { transactionBytes } from "../bodies.js";
import { badBody } from "../problems.js";
import { named, wire } from "../schemas.js";

/** As long as an Ed25519 signature, so that the transaction has the size of a real one. */
const NO_SIGNATURE = new Uint8Array(64);

/** Keys are checked later, as those of a real transaction are. */
function unchecked<T>(codec: Codec<T>): z.ZodType<T> {
  return wire(codec, (json) => withoutCurveChecks(() => codec.fromJSON(json)));
}

const unsigned = named(
  "DryRunRequest",
  z.strictObject({
    authority: unchecked(AccountId),
    instructions: z.array(unchecked(InstructionBox)).min(1).optional(),
    wasm: unchecked(WasmSmartContract).optional(),
    metadata: unchecked(Metadata).optional(),
  }),
  "Work to try as an account, which need not sign it: `instructions`, or a module as `wasm`.",
);

export const BODY = {
  json: z.union([unsigned, transactionBytes]),
  scale: "A SignedTransaction",
  example: {
    authority: "ed0120CE7FA46C9DCE7EA4B125E2E36BDB63EA33073E7590AC92816AE1E861B7048B03@wonderland",
    instructions: [{ Log: { level: "INFO", msg: "Hello" } }],
  },
};

/** The transaction that the account would sign now, encoded. */
export function unsignedBytes(request: z.output<typeof unsigned>, chain: ChainId, nowMs: number): Uint8Array {
  const { authority, instructions, wasm, metadata = new Map() } = request;
  const work = instructions ? Executable.Instructions(instructions) : wasm && Executable.Wasm(wasm);
  if (work === undefined || (instructions && wasm)) throw badBody("It must have either `instructions` or `wasm`");
  const times = { creation_time_ms: BigInt(nowMs), time_to_live_ms: null };
  const payload = { chain, authority, instructions: work, ...times, nonce: null, metadata };
  return sealTransaction({ signature: NO_SIGNATURE, payload }).bytes;
}
