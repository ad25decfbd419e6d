// The tables that say which triggers run, and when. Tags, keys and row types are the stored format.
import { type AccountId, Hash, type Infer, scale, TriggerId } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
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

function turnKey({ height, position }: Turn): Key {
  return u64Key(height) + u64Key(position);
}

const WaitingRuns = scale.struct("WaitingRuns", { trigger: TriggerId, count: scale.u32, turn: Turn });

/** The triggers of `waitingRuns`, in the order in which they are served. */
export const waitingLine = table("L", TriggerId, turnKey);

/** Each trigger's matches that have not been run yet. */
export const waitingRuns: Table<TriggerId, Infer<typeof WaitingRuns>> = table("l", WaitingRuns, textKey, {
  indexes: [index(waitingLine, { fixed: false }, ({ trigger, turn }) => [[turn, trigger]])],
});

/** The hash of each WebAssembly trigger's module. */
export const wasmTriggers: Table<TriggerId, Hash> = table("T", Hash, textKey);

/** The modules of triggers that every peer keeps compiled, oldest first. */
export const warmModules = singleton("K", scale.vec(scale.struct("WarmModule", { hash: Hash, bytes: scale.u32 })));

const Cause = scale.struct("Cause", { height: scale.u64, receipt: scale.u32, from: scale.u32, runs: scale.u32 });
/** The next `runs` events that a trigger matches in one receipt, from the event at `from` on. */
export type Cause = Infer<typeof Cause>;

const CauseQueue = scale.struct("CauseQueue", { id: Turn, first: scale.u64, next: scale.u64 });
/** The positions from `first` up to `next` under one id in `causes`. */
export type CauseQueue = Infer<typeof CauseQueue>;

export const causes = table("v", Cause, ([id, position]: readonly [Turn, bigint]) => turnKey(id) + u64Key(position));

/** For each WebAssembly trigger with waiting runs, the events that they are to be shown. */
export const causeQueues: Table<TriggerId, CauseQueue> = table("e", CauseQueue, textKey);

/** The queues of runs that were called off, which the end of a block removes. */
export const abandonedQueues = table("Z", CauseQueue, turnKey);
