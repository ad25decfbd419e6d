import type { EventBox, Hash, TriggerId } from "../../../data-model/index.js";
import { findTrigger } from "../find.js";
import type { StoredModule } from "../guests.js";
import { WARM_MODULES } from "../limits.js";
import { copySteps } from "../world/meter.js";
import { warmModules, wasmTriggers } from "../world/trigger-tables.js";
import type { World } from "../world/world.js";
import { type Archive, takeCause } from "./causes.js";

/** One run of a WebAssembly trigger. */
export interface ModuleRun {
  readonly trigger: TriggerId;
  readonly module: StoredModule;
  readonly event: EventBox;
  /** Whether an earlier run has paid for compiling the module. */
  readonly isWarm: boolean;
}

/**
 * Compiling a trigger can cost half a block's budget, so if each block paid anew, few would fit in one. No price may
 * depend on a peer's own cache, so the world says what is cached, and peers keep at least that.
 */
function warmUp(world: World, hash: Hash, bytes: number): boolean {
  const warm = world.get(warmModules, null) ?? [];
  world.meter.spend(copySteps(warm.length));
  if (warm.some((module) => module.hash === hash)) return true;
  const kept = [...warm, { hash, bytes }].slice(-WARM_MODULES.modules);
  while (kept.reduce((sum, module) => sum + module.bytes, 0) > WARM_MODULES.bytes) kept.shift();
  world.put(warmModules, null, kept);
  return false;
}

/** Takes what a trigger's next run needs, if it is a module. That is used up even if the run fails. */
export function takeModuleRun(world: World, archive: Archive, id: TriggerId): ModuleRun | undefined {
  const hash = world.get(wasmTriggers, id);
  if (hash === undefined) return undefined;
  const trigger = findTrigger(world, id);
  const { kind, value } = trigger.action.executable;
  const event = takeCause(world, archive, trigger);
  if (kind !== "Wasm" || event === undefined) return undefined;
  return { trigger: id, module: { hash, bytes: () => value }, event, isWarm: warmUp(world, hash, value.length) };
}
