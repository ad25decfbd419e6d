// The part of a block that follows its transactions.

import { wasmHost } from "#wasm-host";
import {
  EventBox,
  instructionErrorCauses,
  quote,
  ReceiptSubject,
  rejectionCauses,
  type TransactionRejectionReason,
  TriggerCompletedOutcome,
  type TriggerId,
  validationFailCauses,
} from "../../../data-model/index.js";
import type { Call, Effects, Workspace } from "../call.js";
import type { Draft } from "../draft.js";
import { findTrigger } from "../find.js";
import { requireWorkingExecutor } from "../instructions/executor.js";
import {
  type AttemptBudget,
  BLOCK_SWEEP_BUDGET,
  BLOCK_TRIGGERS_BUDGET,
  MAX_WAITING_RUNS,
  TRIGGER_RUN_BUDGET,
} from "../limits.js";
import { enforceLaws } from "../modules/laws.js";
import { revokeHolding } from "../permissions/holdings.js";
import { violation } from "../refusal.js";
import { Meter } from "../world/meter.js";
import { holdingsBySubject, triggers } from "../world/tables.js";
import { subjectKey } from "../world/token-subjects.js";
import { runsOverdue, spentTriggers, waitingLine, waitingRuns } from "../world/trigger-tables.js";
import type { World } from "../world/world.js";
import { Archive, abandonCauses } from "./causes.js";
import type { RunOrder } from "./matches.js";
import { type ModuleRun, takeModuleRun } from "./module-runs.js";
import { removeTrigger, setRepeats } from "./registry.js";

const SWEEP_BATCH = 1024;
/** Iroha's text, which is all that subscribers are told. The run's receipt has the cause. */
const MODULE_FAILED = "Call to the function exported from module failed";

/** Puts the runs that earlier blocks left at the head of this one's. The triggers take turns, so none starves another. */
export function queueLeftovers(world: World, order: RunOrder): void {
  let owed = world
    .list(waitingLine, "", (_, count) => count < order.room)
    .flatMap((trigger) => world.get(waitingRuns, trigger) ?? []);
  for (let round = 1; owed.length > 0 && order.room > 0; round++) {
    for (const { trigger } of owed.slice(0, order.room)) order.runs.push(trigger);
    owed = owed.filter(({ count }) => count > round);
  }
}

/** Takes one of a trigger's waiting runs, and says whether to make it. */
function takeRun(world: World, order: RunOrder, trigger: TriggerId): boolean {
  const waiting = world.get(waitingRuns, trigger);
  if (waiting === undefined) return false;
  const isSpent = world.has(spentTriggers, trigger);
  if (waiting.count === 1 || isSpent) world.delete(waitingRuns, trigger);
  else {
    const turn = waiting.turn.height < order.height ? order.nextTurn() : waiting.turn;
    world.put(waitingRuns, trigger, { trigger, count: waiting.count - 1, turn });
  }
  if (isSpent) abandonCauses(world, trigger);
  return !isSpent;
}

function headline(reason: TransactionRejectionReason): string {
  if (reason.kind === "WasmExecution") return MODULE_FAILED;
  if (reason.kind !== "Validation") return rejectionCauses(reason)[0] as string;
  const fail = reason.value;
  return (
    fail.kind === "InstructionFailed" ? instructionErrorCauses(fail.value) : validationFailCauses(fail)
  )[0] as string;
}

/** A run of a trigger, or of a module's task or hook, under the laws. `work` returns its call. Returns whether it was kept. */
export function attemptRun(
  draft: Draft,
  id: TriggerId,
  budget: AttemptBudget,
  total: Meter,
  work: (workspace: Workspace) => Call,
): boolean {
  const completed = (rejection: TransactionRejectionReason | null): EventBox => {
    const outcome = rejection ? TriggerCompletedOutcome.Failure(headline(rejection)) : TriggerCompletedOutcome.Success;
    return EventBox.TriggerCompleted({ trigger_id: id, outcome });
  };
  return draft.attempt({ subject: ReceiptSubject.Trigger(id), budget, total, completed }, (workspace) => {
    const call = work(workspace);
    enforceLaws(call);
    requireWorkingExecutor(call);
  });
}

function runTrigger(draft: Draft, id: TriggerId, total: Meter, run: ModuleRun | undefined): void {
  attemptRun(draft, id, TRIGGER_RUN_BUDGET, total, (effects) => {
    const { authority, executable } = findTrigger(effects.world, id).action;
    const call = draft.call(effects, authority);
    if (executable.kind === "Instructions") for (const instruction of executable.value) call.perform(call, instruction);
    else if (run === undefined) throw violation("The event of this run is lost");
    else wasmHost().runTrigger(call, run);
    // A trigger that has replaced itself does not use up a repeat of its successor.
    const after = effects.world.get(triggers, id);
    if (after?.action.executable === executable && after.action.repeats.kind === "Exactly") {
      setRepeats(effects.world, after, Math.max(0, after.action.repeats.value - 1));
    }
    return call;
  });
}

/** Makes the block's runs, as far as its budget goes. Matches that they raise wait for the next block. */
export function runTriggers(draft: Draft): void {
  const { order } = draft;
  const total = new Meter();
  const world = draft.world(total);
  const archive = new Archive(draft.stage.chain, order.height, draft.receipts);
  let overdue = order.room === 0;
  for (const id of order.runs.slice()) {
    if (!total.isWithin(BLOCK_TRIGGERS_BUDGET)) {
      overdue = true;
      break;
    }
    if (takeRun(world, order, id)) runTrigger(draft, id, total, takeModuleRun(world, archive, id));
  }
  if (overdue) draft.world().put(runsOverdue, null, true);
  else draft.world().delete(runsOverdue, null);
  for (const id of order.overflowed) {
    const msg = `Trigger ${quote(id)} has ${MAX_WAITING_RUNS} runs waiting, so its further matches are dropped`;
    draft.logs.push({ level: "WARN", msg });
  }
}

/** Removes triggers with no repeats left. One that has more tokens than a block can revoke goes in a later block. */
export function sweepSpent(effects: Effects): void {
  const { world } = effects;
  const hasBudget = (): boolean => world.meter.isWithin(BLOCK_SWEEP_BUDGET);
  const batch = (_: unknown, count: number): boolean => count < SWEEP_BATCH;
  for (const id of world.list(spentTriggers, "", batch)) {
    const holdings = world.list(holdingsBySubject, subjectKey({ kind: "Trigger", value: id }), batch);
    for (const holding of holdings) {
      revokeHolding(effects, holding);
      if (!hasBudget()) return;
    }
    if (holdings.length < SWEEP_BATCH) removeTrigger(effects, findTrigger(world, id));
    if (!hasBudget()) return;
  }
}
