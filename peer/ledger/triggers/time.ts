import { compareText, scheduleMatches, type TimeEvent } from "../../../data-model/index.js";
import type { Effects } from "../call.js";
import { findTrigger } from "../find.js";
import { BLOCK_SCHEDULES_BUDGET, MAX_SCHEDULES_PER_BLOCK, MAX_WAITING_RUNS } from "../limits.js";
import { agenda, type NextInstant, schedules, watchers } from "../world/trigger-tables.js";
import type { World } from "../world/world.js";
import { PRE_COMMIT } from "./topics.js";

const END_OF_TIME_MS = 1n << 64n;

/** Moves a schedule on to `timeMs`, and returns how many runs the instants that it passed are owed. */
function passInstants(world: World, { trigger, at_ms, period_ms }: NextInstant, timeMs: bigint): number {
  const sinceEver: TimeEvent = { interval: { since_ms: 0n, length_ms: timeMs } };
  const passed = scheduleMatches({ start_ms: at_ms, period_ms }, sinceEver);
  const next = period_ms === null ? END_OF_TIME_MS : at_ms + passed * period_ms;
  if (next >= END_OF_TIME_MS) world.delete(schedules, trigger);
  else world.put(schedules, trigger, { trigger, at_ms: next, period_ms });
  const { repeats } = findTrigger(world, trigger).action;
  // One above the limit, so that the loss is reported.
  const most = Math.min(repeats.kind === "Exactly" ? repeats.value : Number.POSITIVE_INFINITY, MAX_WAITING_RUNS + 1);
  return passed < most ? Number(passed) : most;
}

/** Matches the time triggers, in id order. A schedule that this block has no budget for catches up in a later one. */
export function matchTime({ world, matches }: Effects, timeMs: bigint): void {
  const owed = (world.get(watchers, PRE_COMMIT) ?? []).map(({ trigger }) => ({ trigger, times: 1 }));
  for (const next of world.list(agenda, "", ({ at_ms }, count) => at_ms < timeMs && count < MAX_SCHEDULES_PER_BLOCK)) {
    owed.push({ trigger: next.trigger, times: passInstants(world, next, timeMs) });
    if (!world.meter.isWithin(BLOCK_SCHEDULES_BUDGET)) break;
  }
  owed.sort((a, b) => compareText(a.trigger, b.trigger));
  for (const { trigger, times } of owed) if (times > 0) matches.add(trigger, times, 0);
}
