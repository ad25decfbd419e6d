import { type AccountId, EventBox, Json, moduleAccount } from "../../../data-model/index.js";
import type { Effects } from "../call.js";
import { bulkSteps } from "../world/meter.js";

/** `moduleEventOf` reads these. `data` is JSON text. */
export function emitModuleEvent(
  { world, events }: Effects,
  module: string,
  name: string,
  data: string,
  accounts: readonly AccountId[] = [],
): void {
  const args = Json.fromText(`{"accounts":${JSON.stringify(accounts)},"data":${data}}`);
  world.meter.spend(2 + bulkSteps(args.text.length));
  events.push(EventBox.ExecuteTrigger({ trigger_id: `${module}/${name}`, authority: moduleAccount(module), args }));
}
