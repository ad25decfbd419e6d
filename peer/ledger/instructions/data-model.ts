import { DEFAULT_PARAMETERS, type ExecutorDataModel, Json } from "../../../data-model/index.js";
import { MAX_DATA_MODEL_BYTES } from "../limits.js";
import { requireAtMost } from "../refusal.js";
import { executorDataModel, parameters } from "../world/tables.js";
import type { World } from "../world/world.js";
import { storeParameters } from "./parameter.js";

export const NO_DATA_MODEL: ExecutorDataModel = {
  parameters: new Map(),
  instructions: [],
  permissions: [],
  schema: Json.of(null),
};

/** Custom parameters that only the old model declares go, and those that only the new one does take its values. */
export function setDataModel(world: World, model: ExecutorDataModel): void {
  const old = (world.get(executorDataModel, null) ?? NO_DATA_MODEL).parameters;
  requireAtMost(world.put(executorDataModel, null, model), MAX_DATA_MODEL_BYTES, "bytes in an executor's data model");
  if (old.size + model.parameters.size === 0) return;
  const all = world.get(parameters, null) ?? DEFAULT_PARAMETERS;
  world.meter.spend(all.custom.size + old.size + model.parameters.size);
  const custom = new Map(all.custom);
  for (const id of old.keys()) if (!model.parameters.has(id)) custom.delete(id);
  for (const [id, initial] of model.parameters) if (!old.has(id)) custom.set(id, initial);
  storeParameters(world, { ...all, custom });
}
