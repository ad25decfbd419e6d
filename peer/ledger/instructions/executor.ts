import { wasmHost } from "#wasm-host";
import {
  compareText,
  DataEvent,
  type ExecutorDataModel,
  ExecutorEvent,
  type InstructionBox,
  isBuiltinExecutor,
  Json,
  type Payload,
  schemaOf,
  TOKENS,
} from "../../../data-model/index.js";
import { type Call, emit, type Instruction, type LogEntry } from "../call.js";
import { executorIn } from "../guests.js";
import { revokeTokensUnder } from "../permissions/holdings.js";
import { holds, needs } from "../permissions/rights.js";
import { bulkSteps } from "../world/meter.js";
import { pins } from "../world/module-tables.js";
import { executorDataModel, executorHash, executorModule } from "../world/tables.js";
import { FOREIGN_TOKENS, moduleTokenName } from "../world/token-subjects.js";
import { textSize } from "../world/world.js";
import { NO_DATA_MODEL, setDataModel } from "./data-model.js";

const BUILTIN_DATA_MODEL: ExecutorDataModel = {
  parameters: new Map(),
  instructions: [],
  permissions: Object.keys(TOKENS).sort(compareText),
  schema: Json.of(schemaOf(Object.values(TOKENS))),
};

/** Tokens that only a custom executor knows would otherwise stay for good, since nobody could revoke them. */
function returnToBuiltin(call: Call): void {
  revokeTokensUnder(call, FOREIGN_TOKENS, (permission) =>
    call.world.has(pins, moduleTokenName(permission)?.module ?? ""),
  );
  setDataModel(call.world, BUILTIN_DATA_MODEL);
  call.world.delete(executorHash, null);
}

export const upgrade: Instruction<Payload<InstructionBox, "Upgrade">> = {
  authorize: needs("Can't upgrade executor", (call) => holds(call, "CanUpgradeExecutor", null)),
  apply(call, { executor: { wasm } }) {
    const { world } = call;
    if (isBuiltinExecutor(wasm)) returnToBuiltin(call);
    else world.put(executorHash, null, wasmHost().migrate(call, wasm));
    world.put(executorModule, null, wasm);
    call.guests.hasTouchedExecutor = true;
    const new_data_model = world.get(executorDataModel, null) ?? NO_DATA_MODEL;
    emit(call, DataEvent.Executor(ExecutorEvent.Upgraded({ new_data_model })));
  },
};

/** At the end of a transaction or run. Every later change passes through the executor, so none could mend one that fails. */
export function requireWorkingExecutor(call: Call): void {
  if (!call.guests.hasTouchedExecutor || call.isGenesis) return;
  const executor = executorIn(call.world);
  if (executor !== undefined) wasmHost().rehearseReturn(call, executor);
}

export const log: Instruction<LogEntry> = {
  authorize() {
    // Anyone may.
  },
  apply({ world, logs }, entry) {
    const size = textSize(entry.msg);
    world.meter.spend(1 + bulkSteps(size), size);
    logs.push(entry);
  },
};
