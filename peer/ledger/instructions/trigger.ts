import { wasmHost } from "#wasm-host";
import {
  DataEvent,
  type Directed,
  domainOf,
  EventBox,
  IdBox,
  type InstructionBox,
  InstructionExecutionError,
  InvalidParameterError,
  matchesFilter,
  type Payload,
  type Registration,
  type Trigger,
  TriggerEvent,
  type TriggerId,
  toUtf8,
} from "../../../data-model/index.js";
import { type Call, emit, type Instruction } from "../call.js";
import { findTrigger } from "../find.js";
import { MAX_TRIGGER_BYTES, MAX_TRIGGER_ID_BYTES, MAX_WAITING_RUNS } from "../limits.js";
import { requireOrdinaryExecution, requireOrdinaryTrigger } from "../modules/accounts.js";
import { holds, needs, ownsDomain, ownsTrigger, type Rule } from "../permissions/rights.js";
import { failed, overflow, repeated, requireAtMost, violation } from "../refusal.js";
import { addTrigger, removeTrigger, requireNonOwnerShare, scheduleOf, setRepeats } from "../triggers/registry.js";
import { bulkSteps } from "../world/meter.js";
import { triggers } from "../world/tables.js";
import { wasmTriggers } from "../world/trigger-tables.js";
import { metadataInstructions, requireShortKeys } from "./metadata.js";

const MAX_REPEATS = 0xffff_ffff;

function requireTriggerSize(bytes: number): void {
  requireAtMost(bytes, MAX_TRIGGER_BYTES, "bytes in one trigger");
}

export const registerTrigger: Instruction<Registration<Trigger>> = {
  authorize: needs("Can't register trigger owned by another account", (call, { object }) => {
    const { authority } = object.action;
    return ownsDomain(call, domainOf(authority)) || holds(call, "CanRegisterTrigger", { authority });
  }),
  apply(call, { object: trigger }) {
    const { world, earliestStartMs } = call;
    const { id, action } = trigger;
    if ((scheduleOf(action)?.start_ms ?? earliestStartMs) < earliestStartMs) {
      throw failed(InstructionExecutionError.InvalidParameter(InvalidParameterError.TimeTriggerInThePast));
    }
    if (world.has(triggers, id)) throw repeated("Register", IdBox.TriggerId(id));
    requireAtMost(toUtf8(id).length, MAX_TRIGGER_ID_BYTES, "bytes in a trigger's id");
    requireOrdinaryTrigger(call, id, action.authority);
    requireTriggerSize(addTrigger(world, trigger));
    requireShortKeys(action.metadata.keys());
    if (action.executable.kind === "Wasm") {
      world.put(wasmTriggers, id, wasmHost().admitTrigger(call.guests, action.executable.value));
    }
    if (!call.isGenesis && !ownsDomain(call, domainOf(action.authority))) requireNonOwnerShare(world, trigger);
    emit(call, DataEvent.Trigger(TriggerEvent.Created(id)));
  },
};

export const unregisterTrigger: Instruction<Registration<TriggerId>> = {
  authorize: needs(
    "Can't unregister trigger owned by another account",
    (call, { object: trigger }) => ownsTrigger(call, trigger) || holds(call, "CanUnregisterTrigger", { trigger }),
  ),
  apply(call, { object: id }) {
    const trigger = call.world.get(triggers, id);
    if (trigger === undefined) throw repeated("Unregister", IdBox.TriggerId(id));
    removeTrigger(call, trigger);
    emit(call, DataEvent.Trigger(TriggerEvent.Deleted(id)));
  },
};

function mayCount(verb: string): Rule<Directed<number, TriggerId>> {
  return needs(
    `Can't ${verb} execution count for trigger owned by another account`,
    (call, { destination: trigger }) => ownsTrigger(call, trigger) || holds(call, "CanModifyTrigger", { trigger }),
  );
}

function changeRepeats({ world }: Call, trigger: Trigger, change: number): void {
  const { repeats } = trigger.action;
  const count = repeats.kind === "Exactly" ? repeats.value + change : -1;
  if (count < 0 || count > MAX_REPEATS) throw overflow();
  setRepeats(world, trigger, count);
}

export const mintRepetitions: Instruction<Directed<number, TriggerId>> = {
  authorize: mayCount("mint"),
  apply(call, { object: by, destination: id }) {
    const trigger = findTrigger(call.world, id);
    if (scheduleOf(trigger.action)?.period_ms === null) throw overflow();
    changeRepeats(call, trigger, by);
    emit(call, DataEvent.Trigger(TriggerEvent.Extended({ trigger: id, by })));
  },
};

export const burnRepetitions: Instruction<Directed<number, TriggerId>> = {
  authorize: mayCount("burn"),
  apply(call, { object: by, destination: id }) {
    changeRepeats(call, findTrigger(call.world, id), -by);
    emit(call, DataEvent.Trigger(TriggerEvent.Shortened({ trigger: id, by })));
  },
};

export const executeTrigger: Instruction<Payload<InstructionBox, "ExecuteTrigger">> = {
  authorize: needs(
    "Can't execute trigger owned by another account",
    (call, { trigger }) => ownsTrigger(call, trigger) || holds(call, "CanExecuteTrigger", { trigger }),
  ),
  apply(call, { trigger: id, args }) {
    const { world, caller, events, matches } = call;
    requireOrdinaryExecution(call, id);
    const { filter, authority } = findTrigger(world, id).action;
    const event = EventBox.ExecuteTrigger({ trigger_id: id, authority: caller, args });
    const isMatch = matchesFilter(filter, event);
    if (filter.kind !== "ExecuteTrigger" || !(isMatch || authority === caller)) {
      throw violation("Trigger can't be executed manually");
    }
    world.meter.spend(bulkSteps(args.text.length + caller.length));
    events.push(event);
    if (!isMatch) return;
    requireAtMost(matches.backlog(id) + 1, MAX_WAITING_RUNS, "waiting runs of one trigger");
    matches.add(id, 1, events.length - 1);
  },
};

export const triggerMetadata = metadataInstructions(
  {
    table: triggers,
    find: findTrigger,
    read: ({ action }) => action.metadata,
    replace: ({ id, action }, metadata) => ({ id, action: { ...action, metadata } }),
    event: DataEvent.Trigger,
    requireSize: requireTriggerSize,
  },
  {
    set: "Can't set value to the metadata of another trigger",
    remove: "Can't remove value from the metadata of another trigger",
  },
  (call, trigger) => ownsTrigger(call, trigger) || holds(call, "CanModifyTriggerMetadata", { trigger }),
);
