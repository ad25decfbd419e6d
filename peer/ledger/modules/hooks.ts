// The code of modules that no instruction calls: hooks and tasks.
import {
  type InstructionBox,
  isJsonObject,
  type JsonValue,
  MultisigInstructionBox,
  type SignedTransaction,
  SYSTEM_MODULE,
  ValueError,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import type { Draft } from "../draft.js";
import { parseMetered, payForKeys } from "../json-cost.js";
import {
  type AttemptBudget,
  BLOCK_HOOK_BUDGET,
  BLOCK_TASKS_BUDGET,
  MAX_MULTISIG_LEVELS,
  MAX_TASKS_PER_BLOCK,
  TASK_BUDGET,
} from "../limits.js";
import { findEntry, hasEntry } from "../multisig/entries.js";
import { attemptRun } from "../triggers/runs.js";
import { Meter } from "../world/meter.js";
import { tasks } from "../world/module-tables.js";
import { accounts } from "../world/tables.js";
import type { World } from "../world/world.js";
import type { ModuleCode } from "./code.js";

function member(json: JsonValue | undefined, name: string): JsonValue | undefined {
  return json !== undefined && isJsonObject(json) ? json[name] : undefined;
}

/** The instructions, as JSON, that a payload proposes to a multisig account or approves. */
function proposed(world: World, payload: JsonValue | undefined): JsonValue | undefined {
  if (payload === undefined || member(payload, "Approve") === undefined) {
    return member(member(payload, "Propose"), "instructions");
  }
  payForKeys(world.meter, payload);
  try {
    const { kind, value } = MultisigInstructionBox.fromJSON(payload);
    const isOpen = kind === "Approve" && world.has(accounts, value.account) && hasEntry(world, value);
    return isOpen ? findEntry(world, value).instructions : undefined;
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

function governs(world: World, payload: JsonValue | undefined, levels: number): boolean {
  if (member(payload, "module") !== undefined) return member(payload, "module") === SYSTEM_MODULE;
  const inner = levels > 0 ? proposed(world, payload) : undefined;
  if (!Array.isArray(inner) || inner.length === 0) return false;
  return inner.every((one) => governs(world, member(member(one, "Custom"), "payload"), levels - 1));
}

/** Whether all that these do is to install modules and to switch laws, directly or through multisig accounts. */
function onlyGovern(world: World, instructions: readonly InstructionBox[]): boolean {
  const governing = ({ kind, value }: InstructionBox): boolean =>
    kind === "Custom" && governs(world, parseMetered(world.meter, value.payload.text), MAX_MULTISIG_LEVELS);
  return instructions.length > 0 && instructions.every(governing);
}

const NONE: readonly ModuleCode[] = [];

function hasTransactionHook({ hooks }: ModuleCode): boolean {
  return hooks.has("beforeTransaction") || hooks.has("afterTransaction");
}

/** The modules whose hooks a transaction goes through. A broken hook must not be able to stop its own repair. */
export function hookedModules(call: Call, { payload: { instructions } }: SignedTransaction): readonly ModuleCode[] {
  const { installed } = call.modules;
  if (call.isGenesis || !installed.some(hasTransactionHook)) return NONE;
  const isExempt = instructions.kind === "Instructions" && onlyGovern(call.world, instructions.value);
  return isExempt ? NONE : installed.filter(hasTransactionHook);
}

function runAs(
  draft: Draft,
  code: ModuleCode,
  name: string,
  budget: AttemptBudget,
  total: Meter,
  work: (call: Call) => void,
): boolean {
  return attemptRun(draft, `${code.pin.name}/${name}`, budget, total, (workspace) => {
    const call = draft.call(workspace, code.account);
    work(call);
    return call;
  });
}

/** A hook leaves a receipt only if it fails or raises an event. */
export function runBlockHooks(draft: Draft, hook: "beforeBlock" | "afterBlock"): void {
  for (const code of draft.modules.installed) {
    if (!code.hooks.has(hook)) continue;
    const kept = runAs(draft, code, hook, BLOCK_HOOK_BUDGET, new Meter(), (call) => code.hook(call, hook));
    if (kept && draft.receipts.at(-1)?.events.length === 1) draft.takeReceipts(1);
  }
}

/** Runs the tasks that are due, earliest first, as far as the block's budget goes. Each runs once, however it ends. */
export function runTasks(draft: Draft, timeMs: bigint): void {
  const total = new Meter();
  const world = draft.world(total);
  const due = draft.world().list(tasks, "", ({ at_ms }, count) => at_ms <= timeMs && count < MAX_TASKS_PER_BLOCK);
  for (const scheduled of due) {
    if (!total.isWithin(BLOCK_TASKS_BUDGET)) return;
    // An earlier task may have cancelled it.
    if (!world.has(tasks, scheduled)) continue;
    world.delete(tasks, scheduled);
    const { module, task, params } = scheduled;
    const code = draft.modules.find(world, module) as ModuleCode;
    runAs(draft, code, task, TASK_BUDGET, total, (call) => code.runTask(call, task, params));
  }
}
