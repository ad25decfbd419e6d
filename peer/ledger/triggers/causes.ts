// A module is shown the event that set it off. Receipts hold all events already, so a waiting run only points at one.
import { type EventBox, eventLevels, matchesFilter, type Trigger, type TriggerId } from "../../../data-model/index.js";
import { BLOCK_SWEEP_BUDGET } from "../limits.js";
import { sizeOf } from "../query/effort.js";
import type { ChainReader } from "../storage.js";
import { bulkSteps, type Meter } from "../world/meter.js";
import { abandonedQueues, type Cause, causeQueues, causes, type Turn } from "../world/trigger-tables.js";
import type { World } from "../world/world.js";

/** A store reads all the receipts of a block to find one. */
const OTHER_BLOCK_STEPS = 2000;
const SWEPT_QUEUES = 256;

/** The events of the receipts that one block's runs point at. It pays for reading each old receipt once. */
export class Archive {
  readonly #chain: ChainReader;
  readonly #height: bigint;
  readonly #current: readonly { readonly events: readonly EventBox[] }[];
  readonly #read = new Map<string, readonly EventBox[]>();
  #lastHeight = 0n;

  /** `current` are the receipts so far of the block at `height`. */
  constructor(chain: ChainReader, height: bigint, current: readonly { readonly events: readonly EventBox[] }[]) {
    this.#chain = chain;
    this.#height = height;
    this.#current = current;
  }

  eventsOf({ height, receipt }: Cause, meter: Meter): readonly EventBox[] {
    if (height === this.#height) return this.#current[receipt]?.events ?? [];
    const key = `${height} ${receipt}`;
    const known = this.#read.get(key);
    if (known !== undefined) return known;
    const { events } = this.#chain.receipt(Number(height), receipt);
    meter.spend((height === this.#lastHeight ? 1 : OTHER_BLOCK_STEPS) + bulkSteps(sizeOf(events)));
    this.#lastHeight = height;
    this.#read.set(key, events);
    return events;
  }
}

export function addCause(world: World, trigger: TriggerId, cause: Cause, newId: () => Turn): void {
  const queue = world.get(causeQueues, trigger) ?? { id: newId(), first: 0n, next: 0n };
  world.put(causes, [queue.id, queue.next], cause);
  world.put(causeQueues, trigger, { ...queue, next: queue.next + 1n });
}

function setsOff({ id, action: { filter } }: Trigger, event: EventBox, meter: Meter): boolean {
  const levels = event.kind === "Data" ? eventLevels(event.value) : [];
  meter.spend(levels.reduce((steps, level) => steps + bulkSteps(level.id?.length ?? 0), 1));
  // A schedule that is catching up is shown the block in which it does so.
  if (filter.kind === "Time") return event.kind === "Time";
  return (event.kind !== "ExecuteTrigger" || event.value.trigger_id === id) && matchesFilter(filter, event);
}

/** Takes the event for the oldest waiting run of a WebAssembly trigger. */
export function takeCause(world: World, archive: Archive, trigger: Trigger): EventBox | undefined {
  const queue = world.get(causeQueues, trigger.id);
  const cause = queue && world.get(causes, [queue.id, queue.first]);
  if (queue === undefined || cause === undefined) return undefined;
  const events = archive.eventsOf(cause, world.meter);
  let at = cause.from;
  while (at < events.length && !setsOff(trigger, events[at] as EventBox, world.meter)) at++;
  const event = events[at];
  if (cause.runs > 1) {
    const from = event?.kind === "Time" ? at : at + 1;
    world.put(causes, [queue.id, queue.first], { ...cause, from, runs: cause.runs - 1 });
    return event;
  }
  world.delete(causes, [queue.id, queue.first]);
  if (queue.first + 1n === queue.next) world.delete(causeQueues, trigger.id);
  else world.put(causeQueues, trigger.id, { ...queue, first: queue.first + 1n });
  return event;
}

/** For a dry run, which leaves out the runs that earlier blocks left, and so must not show their events to its own. */
export function skipEarlierCauses(world: World, trigger: TriggerId, height: bigint): void {
  const queue = world.get(causeQueues, trigger);
  if (queue === undefined) return;
  let first = queue.next;
  while (first > queue.first && world.get(causes, [queue.id, first - 1n])?.height === height) first--;
  world.put(causeQueues, trigger, { ...queue, first });
}

/** Costs the same however many runs wait, so that a trigger can always be removed. */
export function abandonCauses(world: World, trigger: TriggerId): void {
  const queue = world.get(causeQueues, trigger);
  if (queue === undefined) return;
  world.delete(causeQueues, trigger);
  world.put(abandonedQueues, queue.id, queue);
}

export function sweepCauses(world: World): void {
  for (const queue of world.list(abandonedQueues, "", (_, count) => count < SWEPT_QUEUES)) {
    for (let first = queue.first; first < queue.next; first++) {
      if (!world.meter.isWithin(BLOCK_SWEEP_BUDGET)) {
        world.put(abandonedQueues, queue.id, { ...queue, first });
        return;
      }
      world.delete(causes, [queue.id, first]);
    }
    world.delete(abandonedQueues, queue.id);
  }
}
