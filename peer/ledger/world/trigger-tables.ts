// The tables that say which triggers run, and when. Tags, keys and row types are the stored format.
import { type AccountId, type Infer, scale, TriggerId } from "../../../data-model/index.js";
import { accountKey, textKey, u64Key } from "./keys.js";
import { bulkSteps } from "./meter.js";
import { index, singleton, type Table, table } from "./table.js";

/** Triggers with no repeats left, which the end of a block removes. */
export const spentTriggers: Table<TriggerId, TriggerId> = table("z", TriggerId, textKey);

const Watcher = scale.struct("Watcher", { trigger: TriggerId, event_set: scale.u32 });
export type Watcher = Infer<typeof Watcher>;

/** For each topic, its data or pre-commit triggers in id order. */
export const watchers = table("w", scale.vec(Watcher), textKey, { steps: (row, size) => bulkSteps(size) + row.length });

/** How many data triggers there are. Absent if none, and then events are not matched at all. */
export const dataTriggerCount = singleton("W", scale.u64);

/** How many data and pre-commit triggers each authority has. Absent if none. */
export const watcherCounts: Table<AccountId, bigint> = table("C", scale.u64, accountKey);

/** Present if the latest block had no room for some of its runs. */
export const runsOverdue = singleton("E", scale.bool);

const NextInstant = scale.struct("NextInstant", {
  trigger: TriggerId,
  at_ms: scale.u64,
  period_ms: scale.option(scale.u64),
});
export type NextInstant = Infer<typeof NextInstant>;

/** `schedules`, earliest first. */
export const agenda = table("S", NextInstant, ({ at_ms, trigger }: NextInstant) => u64Key(at_ms) + textKey(trigger));

/** Each scheduled trigger's first instant that no block has dealt with. */
export const schedules: Table<TriggerId, NextInstant> = table("s", NextInstant, textKey, {
  indexes: [index(agenda, { fixed: false }, (next) => [[next, next]])],
});

const Turn = scale.struct("Turn", { height: scale.u64, position: scale.u64 });
export type Turn = Infer<typeof Turn>;

const WaitingRuns = scale.struct("WaitingRuns", { trigger: TriggerId, count: scale.u32, turn: Turn });

/** The triggers of `waitingRuns`, in the order in which they are served. */
export const waitingLine = table("L", TriggerId, ({ height, position }: Turn) => u64Key(height) + u64Key(position));

/** Each trigger's matches that have not been run yet. */
export const waitingRuns: Table<TriggerId, Infer<typeof WaitingRuns>> = table("l", WaitingRuns, textKey, {
  indexes: [index(waitingLine, { fixed: false }, ({ trigger, turn }) => [[turn, trigger]])],
});
