import {
  ConfigurationEvent,
  DataEvent,
  DEFAULT_PARAMETERS,
  Json,
  Parameter,
  type Parameters,
} from "../../../data-model/index.js";
import { emit, type Instruction } from "../call.js";
import { MAX_PARAMETERS_BYTES } from "../limits.js";
import { holds, needs } from "../permissions/rights.js";
import { requireAtMost } from "../refusal.js";
import { parameters } from "../world/tables.js";
import type { World } from "../world/world.js";

const GROUPS = {
  Sumeragi: "sumeragi",
  Block: "block",
  Transaction: "transaction",
  SmartContract: "smart_contract",
  Executor: "executor",
} as const;

const FIELDS = {
  BlockTimeMs: "block_time_ms",
  CommitTimeMs: "commit_time_ms",
  MaxClockDriftMs: "max_clock_drift_ms",
  MaxTransactions: "max_transactions",
  MaxInstructions: "max_instructions",
  SmartContractSize: "smart_contract_size",
  Fuel: "fuel",
  Memory: "memory",
} as const;

/** The parameters with one of them set, and what that one was before. */
function withParameter(all: Parameters, { kind, value }: Parameter): [Parameters, Parameter] {
  if (kind === "Custom") {
    const old = all.custom.get(value.id) ?? { id: value.id, payload: Json.of(null) };
    return [{ ...all, custom: new Map(all.custom).set(value.id, value) }, Parameter.Custom(old)];
  }
  const group: Readonly<Record<string, bigint>> = all[GROUPS[kind]];
  const field = FIELDS[value.kind];
  const old = { kind, value: { kind: value.kind, value: group[field] } } as Parameter;
  return [{ ...all, [GROUPS[kind]]: { ...group, [field]: value.value } }, old];
}

export function storeParameters(world: World, all: Parameters): void {
  requireAtMost(world.put(parameters, null, all), MAX_PARAMETERS_BYTES, "bytes in all parameters");
}

export const setParameter: Instruction<Parameter> = {
  authorize: needs("Can't set executor configuration parameters without permission", (call) =>
    holds(call, "CanSetParameters", null),
  ),
  apply(call, new_value) {
    const [all, old_value] = withParameter(call.world.get(parameters, null) ?? DEFAULT_PARAMETERS, new_value);
    storeParameters(call.world, all);
    if (new_value.kind === "Executor" && old_value.kind === "Executor") {
      call.guests.hasTouchedExecutor ||= new_value.value.value < old_value.value.value;
    }
    emit(call, DataEvent.Configuration(ConfigurationEvent.Changed({ old_value, new_value })));
  },
};
