import { compareText, type DataEvent, eventLevels, type TriggerId } from "../../../data-model/index.js";
import { MAX_TRIGGER_RUNS_PER_BLOCK, MAX_WAITING_RUNS } from "../limits.js";
import { bulkSteps, copySteps, type Meter } from "../world/meter.js";
import {
  dataTriggerCount,
  spentTriggers,
  type Turn,
  type Watcher,
  waitingRuns,
  wasmTriggers,
  watchers,
} from "../world/trigger-tables.js";
import type { World } from "../world/world.js";
import { addCause } from "./causes.js";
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
  /** The position of the first of them. */
  from: number;
}

/** How often a trigger has matched, and the position in the receipt of the first event that it matched. */
interface Tally {
  readonly times: number;
  readonly from: number;
}

function idSteps(triggers: readonly TriggerId[]): number {
  return triggers.reduce((steps, trigger) => steps + 1 + bulkSteps(trigger.length), 0);
}

/** The trigger matches of one transaction or run, or of one call that a module makes within it. */
export class Matches {
  readonly #world: World;
  readonly #order: RunOrder;
  readonly #parent: Matches | undefined;
  readonly #counts = new Map<TriggerId, Tally>();
  /** By a topic's row, which any change replaces, and then by an event's mask. */
  readonly #audiences = new Map<readonly Watcher[], Map<number, Audience>>();
  readonly #runs: TriggerId[] = [];
  readonly #overflowed: TriggerId[] = [];
  #forgotten: Set<TriggerId> | undefined;

  constructor(world: World, order: RunOrder, parent?: Matches) {
    this.#world = world;
    this.#order = order;
    this.#parent = parent;
  }

  get meter(): Meter {
    return this.#world.meter;
  }

  /** The matches of a layer above this one's. They are lost unless they are merged down. */
  above(layer: World): Matches {
    return new Matches(layer.chargedTo(this.#world.meter), this.#order, this);
  }

  mergeDown(): void {
    const parent = this.#parent as Matches;
    this.#countEvents();
    for (const trigger of this.#forgotten ?? []) parent.forget(trigger);
    for (const [trigger, { times, from }] of this.#counts) parent.#count(trigger, times, from);
    for (const trigger of this.#runs) parent.#runs.push(trigger);
  }

  /** Matches an event, which is at `position` in its receipt, with the data triggers, in id order. */
  notice(event: DataEvent, position: number): void {
    if (!this.#world.has(dataTriggerCount, null)) return;
    const audiences = [this.#audience(ANY_DATA, ALL_EVENTS)];
    for (const { subject, id, mask } of eventLevels(event)) {
      audiences.push(this.#audience(topicOf(subject, null), mask));
      if (id !== null) audiences.push(this.#audience(topicOf(subject, id), mask));
    }
    if (this.#room <= 0) {
      // These runs wait for later blocks, so only their number matters, and an event costs the same however many.
      for (const audience of audiences) if (audience !== undefined && audience.events++ === 0) audience.from = position;
      return;
    }
    const matched = audiences.flatMap((audience) => audience?.triggers ?? []);
    this.#world.meter.spend(idSteps(matched));
    for (const trigger of matched.sort(compareText)) this.add(trigger, 1, position);
  }

  /** `from` is the position in the receipt of the first event that it matched. */
  add(trigger: TriggerId, times: number, from: number): void {
    this.#count(trigger, times, from);
    for (let left = Math.min(times, this.#room); left > 0; left--) this.#runs.push(trigger);
  }

  forget(trigger: TriggerId): void {
    this.#countEvents();
    this.#counts.delete(trigger);
    if (this.#parent !== undefined) this.#forgotten = (this.#forgotten ?? new Set<TriggerId>()).add(trigger);
  }

  /** How many runs a by-call trigger is owed, these matches included. */
  backlog(trigger: TriggerId): number {
    return (this.#world.get(waitingRuns, trigger)?.count ?? 0) + this.#times(trigger);
  }

  /** Adds the matches to the world, as those of the block's `receipt`-th receipt. This is work, and so can still fail. */
  record(receipt: number): void {
    this.#countEvents();
    for (const [trigger, { times, from }] of this.#counts) {
      if (this.#world.has(spentTriggers, trigger)) continue;
      const waiting = this.#world.get(waitingRuns, trigger);
      const owed = (waiting?.count ?? 0) + times;
      if (owed > MAX_WAITING_RUNS) this.#overflowed.push(trigger);
      const count = Math.min(owed, MAX_WAITING_RUNS);
      this.#world.put(waitingRuns, trigger, { trigger, count, turn: waiting?.turn ?? this.#order.nextTurn() });
      const runs = count - (waiting?.count ?? 0);
      if (runs > 0 && this.#world.has(wasmTriggers, trigger)) {
        const cause = { height: this.#order.height, receipt, from, runs };
        addCause(this.#world, trigger, cause, () => this.#order.nextTurn());
      }
    }
  }

  /** Adds the matches to the block's order, once nothing can fail. */
  keep(): void {
    for (const trigger of this.#runs) this.#order.runs.push(trigger);
    for (const trigger of this.#overflowed) this.#order.overflowed.add(trigger);
  }

  /** How many more runs the block has room for. */
  get #room(): number {
    return (this.#parent === undefined ? this.#order.room : this.#parent.#room) - this.#runs.length;
  }

  #times(trigger: TriggerId): number {
    const below = this.#parent === undefined || this.#forgotten?.has(trigger) ? 0 : this.#parent.#times(trigger);
    return below + (this.#counts.get(trigger)?.times ?? 0);
  }

  #count(trigger: TriggerId, times: number, from: number): void {
    const tally = this.#counts.get(trigger);
    this.#counts.set(trigger, { times: (tally?.times ?? 0) + times, from: Math.min(tally?.from ?? from, from) });
  }

  #audience(topic: string, mask: number): Audience | undefined {
    const list = this.#world.get(watchers, topic);
    if (list === undefined) return undefined;
    const byMask = this.#audiences.get(list) ?? new Map<number, Audience>();
    const known = byMask.get(mask);
    if (known !== undefined) return known;
    this.#world.meter.spend(copySteps(list.length));
    const triggers = list.filter(({ event_set }) => (event_set & mask) !== 0).map(({ trigger }) => trigger);
    const audience = { triggers, events: 0, from: 0 };
    this.#audiences.set(list, byMask.set(mask, audience));
    return audience;
  }

  #countEvents(): void {
    for (const byMask of this.#audiences.values()) {
      for (const { triggers, events, from } of byMask.values()) {
        if (events === 0) continue;
        this.#world.meter.spend(idSteps(triggers));
        for (const trigger of triggers) this.add(trigger, events, from);
      }
    }
    this.#audiences.clear();
  }
}
