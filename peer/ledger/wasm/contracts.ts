// Contracts and triggers. All that they ask of the host goes to the executor, as their authority's.
import {
  concatBytes,
  EventBox,
  type Hash,
  type QueryRequest,
  quote,
  TransactionRejectionReason,
  TriggerId,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import type { Guests } from "../guests.js";
import { FREE_EXECUTOR_STARTS, FUEL_PER_STEP } from "../limits.js";
import { sizeOf } from "../query/effort.js";
import { badModule, Refusal, tooComplex } from "../refusal.js";
import type { ModuleRun } from "../triggers/module-runs.js";
import { bulkSteps } from "../world/meter.js";
import { ENTRY } from "./abi.js";
import { validateQuery } from "./executor.js";
import type { Fault } from "./fault.js";
import { logLine } from "./imports.js";
import type { Entry } from "./instance.js";
import { hashed, load, loadResident } from "./programs.js";
import { contextOf, onFault, run } from "./run.js";

function failureOf(role: "contract" | "trigger"): (fault: Fault) => Refusal {
  return ({ text }) => new Refusal(TransactionRejectionReason.WasmExecution({ reason: `The ${role} failed: ${text}` }));
}

function runChecked(call: Call, entry: Omit<Entry, "imports" | "limits">, perform: Call["perform"]): void {
  const { executor, parameters } = call.guests;
  const checkQuery = executor && ((request: QueryRequest) => validateQuery(call, request));
  run(call, { ...entry, limits: parameters.smart_contract }, { writer: { call, perform }, checkQuery });
}

/** Starting Iroha's own executor costs so much that a contract could not otherwise send all that Iroha lets it. */
function freeStartSteps({ executor }: Guests): number {
  const fuel = executor === undefined ? 0 : loadResident(executor, "executor").instantiateFuel;
  return Math.min(Math.floor(fuel / FUEL_PER_STEP), FREE_EXECUTOR_STARTS.steps);
}

export function runContract(call: Call, wasm: Uint8Array): void {
  const { guests } = call;
  const allowed = guests.parameters.transaction.max_instructions;
  let sent = 0;
  const perform: Call["perform"] = (inner, instruction) => {
    if (++sent > allowed) throw tooComplex();
    if (sent <= FREE_EXECUTOR_STARTS.count) guests.exempt(freeStartSteps(guests));
    inner.perform(inner, instruction);
  };
  onFault(() => {
    const program = load(guests, hashed(guests, wasm), "contract");
    runChecked(
      call,
      { program, name: ENTRY.contract, context: contextOf(call.caller, guests.stage.header()) },
      perform,
    );
  }, failureOf("contract"));
}

export function runTrigger(call: Call, { trigger, module, event, isWarm }: ModuleRun): void {
  const { guests, caller } = call;
  // Before the module runs, since it may trap before it has taken its context.
  guests.meter.spend(bulkSteps(sizeOf(event)));
  const context = concatBytes([
    TriggerId.encode(trigger),
    contextOf(caller, guests.stage.header(), EventBox.encode(event)),
  ]);
  const failure = (fault: Fault): Refusal => {
    // Its caller has been approved, and subscribers are told no cause.
    logLine(guests, { level: "WARN", msg: `Trigger ${quote(trigger)} failed: ${fault.text}` });
    return failureOf("trigger")(fault);
  };
  onFault(() => {
    if (!isWarm) load(guests, module, "trigger");
    runChecked(call, { program: loadResident(module, "trigger"), name: ENTRY.trigger, context }, call.perform);
  }, failure);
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
