// Contracts and triggers. All that they ask of the host goes to the executor, as their authority's.
import {
  concatBytes,
  EventBox,
  type Hash,
  type QueryRequest,
  TransactionRejectionReason,
  TriggerId,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import type { Guests, StoredModule } from "../guests.js";
import { badModule, Refusal, tooComplex } from "../refusal.js";
import { ENTRY } from "./abi.js";
import { validateQuery } from "./executor.js";
import { hashed, load } from "./programs.js";
import { contextOf, onFault, run } from "./run.js";

function runAs(
  call: Call,
  role: "contract" | "trigger",
  module: StoredModule,
  context: Uint8Array,
  perform: Call["perform"],
): void {
  const { guests } = call;
  const checkQuery = guests.executor && ((request: QueryRequest) => validateQuery(call, request));
  onFault(
    () => {
      const entry = {
        program: load(guests, module, role),
        name: ENTRY[role],
        limits: guests.parameters.smart_contract,
        context,
      };
      run(call, entry, { writer: { call, perform }, checkQuery });
    },
    ({ text }) => new Refusal(TransactionRejectionReason.WasmExecution({ reason: `The ${role} failed: ${text}` })),
  );
}

export function runContract(call: Call, wasm: Uint8Array): void {
  const { guests } = call;
  let allowed = guests.parameters.transaction.max_instructions;
  runAs(call, "contract", hashed(guests, wasm), contextOf(call.caller, guests.stage.header()), (inner, instruction) => {
    if (allowed-- <= 0n) throw tooComplex();
    inner.perform(inner, instruction);
  });
}

export function runTrigger(call: Call, id: TriggerId, module: StoredModule, event: EventBox): void {
  const rest = contextOf(call.caller, call.guests.stage.header(), EventBox.encode(event));
  runAs(call, "trigger", module, concatBytes([TriggerId.encode(id), rest]), call.perform);
}

/** Refuses a module that could never run as a trigger. Gives its hash. */
export function admitTrigger(guests: Guests, wasm: Uint8Array): Hash {
  const module = hashed(guests, wasm);
  onFault(
    () => load(guests, module, "trigger"),
    ({ text }) => badModule(`Failed to preload wasm trigger: ${text}`),
  );
  return module.hash;
}
