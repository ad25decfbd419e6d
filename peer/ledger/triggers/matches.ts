import { compareText, type DataEvent, eventLevels, type TriggerId } from "../../../data-model/index.js";
import { MAX_TRIGGER_RUNS_PER_BLOCK, MAX_WAITING_RUNS } from "../limits.js";
import { bulkSteps, copySteps } from "../world/meter.js";
import {
  dataTriggerCount,
  spentTriggers,
  type Turn,
  type Watcher,
  waitingRuns,
  watchers,
} from "../world/trigger-tables.js";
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

/** The triggers of one topic that one kind of event matches, and how many such events are yet to be counted. */
interface Audience {
  readonly triggers: readonly TriggerId[];
  events: number;
}

function idSteps(triggers: readonly TriggerId[]): number {
  return triggers.reduce((steps, trigger) => steps + 1 + bulkSteps(trigger.length), 0);
}

/** The trigger matches of one transaction or run. */
export class Matches {
  readonly #world: World;
  readonly #order: RunOrder;
  readonly #counts = new Map<TriggerId, number>();
  /** By a topic's row, which any change replaces, and then by an event's mask. */
  readonly #audiences = new Map<readonly Watcher[], Map<number, Audience>>();
  readonly #runs: TriggerId[] = [];
  readonly #overflowed: TriggerId[] = [];

  constructor(world: World, order: RunOrder) {
    this.#world = world;
    this.#order = order;
  }

  /** Matches an event with the data triggers, in id order. */
  notice(event: DataEvent): void {
    if (!this.#world.has(dataTriggerCount, null)) return;
    const audiences = [this.#audience(ANY_DATA, ALL_EVENTS)];
    for (const { subject, id, mask } of eventLevels(event)) {
      audiences.push(this.#audience(topicOf(subject, null), mask));
      if (id !== null) audiences.push(this.#audience(topicOf(subject, id), mask));
    }
    if (this.#runs.length >= this.#order.room) {
      // These runs wait for later blocks, so only their number matters, and an event costs the same however many.
      for (const audience of audiences) if (audience !== undefined) audience.events++;
      return;
    }
    const matched = audiences.flatMap((audience) => audience?.triggers ?? []);
    this.#world.meter.spend(idSteps(matched));
    for (const trigger of matched.sort(compareText)) this.add(trigger, 1);
  }

  add(trigger: TriggerId, times: number): void {
    this.#counts.set(trigger, (this.#counts.get(trigger) ?? 0) + times);
    for (let i = 0; i < times && this.#runs.length < this.#order.room; i++) this.#runs.push(trigger);
  }

  forget(trigger: TriggerId): void {
    this.#countEvents();
    this.#counts.delete(trigger);
  }

  /** How many runs a by-call trigger is owed, these matches included. */
  backlog(trigger: TriggerId): number {
    return (this.#world.get(waitingRuns, trigger)?.count ?? 0) + (this.#counts.get(trigger) ?? 0);
  }

  /** Adds the matches to the world. This is work, and so can still fail. */
  record(): void {
    this.#countEvents();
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

  #audience(topic: string, mask: number): Audience | undefined {
    const list = this.#world.get(watchers, topic);
    if (list === undefined) return undefined;
    const byMask = this.#audiences.get(list) ?? new Map<number, Audience>();
    const known = byMask.get(mask);
    if (known !== undefined) return known;
    this.#world.meter.spend(copySteps(list.length));
    const triggers = list.filter(({ event_set }) => (event_set & mask) !== 0).map(({ trigger }) => trigger);
    const audience = { triggers, events: 0 };
    this.#audiences.set(list, byMask.set(mask, audience));
    return audience;
  }

  #countEvents(): void {
    for (const byMask of this.#audiences.values()) {
      for (const { triggers, events } of byMask.values()) {
        if (events === 0) continue;
        this.#world.meter.spend(idSteps(triggers));
        for (const trigger of triggers) this.add(trigger, events);
      }
    }
    this.#audiences.clear();
  }
}
