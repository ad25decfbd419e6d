// Adds and removes triggers, with the rows by which events and time find them.
import { type Action, compareText, Repeats, type Schedule, type Trigger } from "../../../data-model/index.js";
import type { Effects } from "../call.js";
import { MAX_TRIGGERS_PER_TOPIC, NON_OWNER_WATCHERS } from "../limits.js";
import { revokeTokensOf } from "../permissions/holdings.js";
import { requireAtMost } from "../refusal.js";
import type { Table } from "../world/table.js";
import { triggers, triggersByAuthority } from "../world/tables.js";
import {
  dataTriggerCount,
  schedules,
  waitingRuns,
  wasmTriggers,
  watcherCounts,
  watchers,
} from "../world/trigger-tables.js";
import type { World } from "../world/world.js";
import { abandonCauses } from "./causes.js";
import { interestOf } from "./topics.js";

const SAME_TOPIC = "triggers whose filters name the same subject and id";

export function scheduleOf({ filter }: Action): Schedule | undefined {
  return filter.kind === "Time" && filter.value.kind === "Schedule" ? filter.value.value : undefined;
}

function count<Id>(world: World, table: Table<Id, bigint>, id: Id, change: bigint): void {
  const total = (world.get(table, id) ?? 0n) + change;
  if (total === 0n) world.delete(table, id);
  else world.put(table, id, total);
}

function setWatching(world: World, { id, action: { filter, authority } }: Trigger, watching: boolean): void {
  const interest = interestOf(filter);
  if (interest === undefined) return;
  const { topic, event_set } = interest;
  const list = (world.get(watchers, topic) ?? []).filter(({ trigger }) => trigger !== id);
  if (watching) list.push({ trigger: id, event_set });
  requireAtMost(list.length, MAX_TRIGGERS_PER_TOPIC, SAME_TOPIC);
  list.sort((a, b) => compareText(a.trigger, b.trigger));
  if (list.length === 0) world.delete(watchers, topic);
  else world.put(watchers, topic, list);
  const change = watching ? 1n : -1n;
  count(world, watcherCounts, authority, change);
  if (filter.kind === "Data") count(world, dataTriggerCount, null, change);
}

/** Refuses a trigger, just added, that only the owner of its authority's domain would have room for. */
export function requireNonOwnerShare(world: World, { action: { filter, authority } }: Trigger): void {
  const interest = interestOf(filter);
  if (interest === undefined) return;
  const { perAuthority, perAuthorityAndTopic, perTopic } = NON_OWNER_WATCHERS;
  const unless = ", unless the owner of the authority's domain registers them";
  const all = Number(world.get(watcherCounts, authority));
  requireAtMost(all, perAuthority, `data and pre-commit triggers of one authority${unless}`);
  const list = world.get(watchers, interest.topic) ?? [];
  requireAtMost(list.length, perTopic, SAME_TOPIC + unless);
  const own = list.filter(({ trigger }) => world.has(triggersByAuthority, [authority, trigger]));
  requireAtMost(own.length, perAuthorityAndTopic, `${SAME_TOPIC} for one authority${unless}`);
}

/** Returns the trigger's size in bytes. */
export function addTrigger(world: World, trigger: Trigger): number {
  const { id, action } = trigger;
  const schedule = scheduleOf(action);
  if (schedule) world.put(schedules, id, { trigger: id, at_ms: schedule.start_ms, period_ms: schedule.period_ms });
  setWatching(world, trigger, true);
  return world.put(triggers, id, trigger);
}

/** Removes a trigger with its tokens and waiting runs, so that none passes to a later trigger of that id. */
export function removeTrigger(effects: Effects, trigger: Trigger): void {
  const { world, matches } = effects;
  const { id } = trigger;
  revokeTokensOf(effects, { kind: "Trigger", value: id });
  setWatching(world, trigger, false);
  world.delete(schedules, id);
  world.delete(waitingRuns, id);
  world.delete(triggers, id);
  if (trigger.action.executable.kind === "Wasm") {
    world.delete(wasmTriggers, id);
    abandonCauses(world, id);
  }
  matches.forget(id);
}

export function setRepeats(world: World, { id, action }: Trigger, count: number): void {
  world.amend(triggers, id, { id, action: { ...action, repeats: Repeats.Exactly(count) } }, 0);
}
