import {
  BUILTIN_EXECUTOR,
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
import { emit, type Instruction, type LogEntry } from "../call.js";
import { holds, needs } from "../permissions/rights.js";
import { badModule } from "../refusal.js";
import { bulkSteps } from "../world/meter.js";
import { executorDataModel, executorModule } from "../world/tables.js";
import { textSize } from "../world/world.js";

const BUILTIN_DATA_MODEL: ExecutorDataModel = {
  parameters: new Map(),
  instructions: [],
  permissions: Object.keys(TOKENS).sort(compareText),
  schema: Json.of(schemaOf(Object.values(TOKENS))),
};

export const upgrade: Instruction<Payload<InstructionBox, "Upgrade">> = {
  authorize: needs("Can't upgrade executor", (call) => holds(call, "CanUpgradeExecutor", null)),
  apply(call, { executor }) {
    if (!isBuiltinExecutor(executor.wasm)) {
      throw badModule('Migration failed: this version runs no WebAssembly, so the executor must be "builtin"');
    }
    call.world.put(executorModule, null, BUILTIN_EXECUTOR);
    call.world.put(executorDataModel, null, BUILTIN_DATA_MODEL);
    emit(call, DataEvent.Executor(ExecutorEvent.Upgraded({ new_data_model: BUILTIN_DATA_MODEL })));
  },
};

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
