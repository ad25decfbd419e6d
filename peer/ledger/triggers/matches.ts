import { compareText, type DataEvent, eventLevels, type TriggerId } from "../../../data-model/index.js";
import { MAX_TRIGGER_RUNS_PER_BLOCK, MAX_WAITING_RUNS } from "../limits.js";
import { copySteps } from "../world/meter.js";
import { dataTriggerCount, spentTriggers, type Turn, waitingRuns, watchers } from "../world/trigger-tables.js";
import type { World } from "../world/world.js";
import { ALL_EVENTS, ANY_DATA, topicOf } from "./topics.js";

/** The order of one block's trigger runs. How many runs each trigger is owed is in the world. */
export class RunOrder {
  readonly height: bigint;
  readonly runs: TriggerId[] = [];
  /** Triggers that had no room for a match. */
  readonly overflowed = new Set<TriggerId>();
  #turns = 0n;

  constructor(height: bigint) {
    this.height = height;
  }

  get room(): number {
    return MAX_TRIGGER_RUNS_PER_BLOCK - this.runs.length;
  }

  /** A place at the back of the line. */
  nextTurn(): Turn {
    return { height: this.height, position: this.#turns++ };
  }
}

/** The trigger matches of one transaction or run. */
export class Matches {
  readonly #world: World;
  readonly #order: RunOrder;
  readonly #counts = new Map<TriggerId, number>();
  readonly #runs: TriggerId[] = [];
  readonly #overflowed: TriggerId[] = [];

  constructor(world: World, order: RunOrder) {
    this.#world = world;
    this.#order = order;
  }

  /** Matches an event with the data triggers, in id order. */
  notice(event: DataEvent): void {
    if (!this.#world.has(dataTriggerCount, null)) return;
    const matched = this.#watching(ANY_DATA, ALL_EVENTS);
    for (const { subject, id, mask } of eventLevels(event)) {
      matched.push(...this.#watching(topicOf(subject, null), mask));
      if (id !== null) matched.push(...this.#watching(topicOf(subject, id), mask));
    }
    if (this.#runs.length < this.#order.room) {
      this.#world.meter.spend(matched.length);
      matched.sort(compareText);
    }
    for (const trigger of matched) this.add(trigger, 1);
  }

  add(trigger: TriggerId, times: number): void {
    this.#counts.set(trigger, (this.#counts.get(trigger) ?? 0) + times);
    for (let i = 0; i < times && this.#runs.length < this.#order.room; i++) this.#runs.push(trigger);
  }

  forget(trigger: TriggerId): void {
    this.#counts.delete(trigger);
  }

  /** How many runs a trigger is owed, these matches included. */
  backlog(trigger: TriggerId): number {
    return (this.#world.get(waitingRuns, trigger)?.count ?? 0) + (this.#counts.get(trigger) ?? 0);
  }

  /** Adds the matches to the world. This is work, and so can still fail. */
  record(): void {
    for (const [trigger, times] of this.#counts) {
      if (this.#world.has(spentTriggers, trigger)) continue;
      const waiting = this.#world.get(waitingRuns, trigger);
      const owed = (waiting?.count ?? 0) + times;
      if (owed > MAX_WAITING_RUNS) this.#overflowed.push(trigger);
      const count = Math.min(owed, MAX_WAITING_RUNS);
      this.#world.put(waitingRuns, trigger, { trigger, count, turn: waiting?.turn ?? this.#order.nextTurn() });
    }
  }

  /** Adds the matches to the block's order, once nothing can fail. */
  keep(): void {
    for (const trigger of this.#runs) this.#order.runs.push(trigger);
    for (const trigger of this.#overflowed) this.#order.overflowed.add(trigger);
  }

  #watching(topic: string, mask: number): TriggerId[] {
    const list = this.#world.get(watchers, topic) ?? [];
    this.#world.meter.spend(copySteps(list.length));
    return list.filter(({ event_set }) => (event_set & mask) !== 0).map(({ trigger }) => trigger);
  }
}
