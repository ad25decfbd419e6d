// The functions of `module/context.ts`. They are made once for each module, and act on whichever call is running.
import type { z } from "zod";
import { type AccountId, InstructionBox, moduleAccount, type Permission, quote } from "../../data-model/index.js";
import type { StoreDeclaration, Task } from "../../module/context.js";
import type { Call } from "../ledger/call.js";
import { MAX_MODULE_KEY_BYTES, MAX_TRANSACTION_ITEMS } from "../ledger/limits.js";
import type { ModuleCode } from "../ledger/modules/code.js";
import { emitModuleEvent } from "../ledger/modules/events.js";
import { holdsPermission } from "../ledger/permissions/rights.js";
import { denseSteps } from "../ledger/world/meter.js";
import { type ScheduledTask, storeKey, tasks } from "../ledger/world/module-tables.js";
import { accounts } from "../ledger/world/tables.js";
import type { Definition } from "./definition.js";
import { currentFrame, inLedger, inModule, refuse, requirePower } from "./frame.js";
import { LEDGER } from "./reader.js";
import { openStore } from "./stores.js";
import { toJson } from "./values.js";

/** A whole JSON string that is an account's id in its canonical spelling. */
const ACCOUNT = /"(?:ed0120[0-9A-F]{64}|e70121[0-9A-F]{66}|ea0130[0-9A-F]{96}|eb0160[0-9A-F]{192})@(?:[^"\\]|\\.)+"/g;
const ISSUE_STEPS = 8;

/** Makes the context for the present call. */
export type ContextMaker = (more?: object) => object;

export interface Callee {
  readonly methods: Definition["methods"];
  readonly context: ContextMaker;
}

/** What other modules need to call each module. */
export const callees = new WeakMap<ModuleCode, Callee>();

export function declared<T>(members: ReadonlyMap<string, T>, name: string, kind: string): T {
  return members.get(name) ?? refuse(`the module has no ${kind} ${quote(String(name))}`);
}

export function storeOf(module: string, name: string, declaration: StoreDeclaration): object {
  return openStore({ label: `stores.${name}`, prefix: storeKey(module, name), power: "state" }, declaration);
}

function named<From, To>(
  members: ReadonlyMap<string, From>,
  make: (name: string, member: From) => To,
): Readonly<Record<string, To>> {
  return Object.freeze(Object.fromEntries(Array.from(members, ([name, member]) => [name, make(name, member)])));
}

function issue(instructions: readonly InstructionBox[], as: (call: Call) => Call): void {
  for (const given of instructions) {
    // Through its bytes, so that the ledger gets only what a transaction could have held.
    const bytes = InstructionBox.encode(given);
    inLedger(({ world }) => world.meter.spend(ISSUE_STEPS + denseSteps(bytes.length)));
    const instruction = InstructionBox.decode(bytes, { maxItems: MAX_TRANSACTION_ITEMS });
    inLedger((call) => call.perform(as(call), instruction));
  }
}

function methodsOf(callingModule: string, target: string): object {
  const code = inLedger(({ modules, world }) => modules.find(world, target));
  const { methods, context } = (code && callees.get(code)) ?? refuse(`no module ${quote(target)} is installed`);
  return named(methods, (name, method) => (...args: unknown[]) => {
    const { label, power, call, refusal } = currentFrame();
    const scope = { label: `${label}: ${target}/${name}`, power, call, refusal };
    const caller = (call as Partial<Call>).caller ?? moduleAccount(callingModule);
    return inLedger(() => inModule(scope, () => method(context({ callingModule, caller }), ...args)));
  });
}

function taskOf(module: string, task: string, schema: z.ZodType | undefined): Task<never> {
  const row = (time: number, params: unknown): ScheduledTask => {
    requirePower("state", "change its tasks");
    if (!Number.isSafeInteger(time) || time < 0) refuse(`tasks.${task}: a time is a whole number of milliseconds`);
    return { at_ms: BigInt(time), module, task, params: toJson(schema, params, `tasks.${task}`, MAX_MODULE_KEY_BYTES) };
  };
  return Object.freeze({
    schedule(time: number, params?: unknown) {
      const scheduled = row(time, params);
      inLedger(({ world }) => world.put(tasks, scheduled, scheduled));
    },
    cancel(time: number, params?: unknown) {
      const scheduled = row(time, params);
      inLedger(({ world }) => world.delete(tasks, scheduled));
    },
  });
}

export function contextMaker(definition: Definition): ContextMaker {
  const { name: module } = definition;
  const self = moduleAccount(module);
  const stores = named(definition.stores, (name, store) => storeOf(module, name, store as StoreDeclaration));
  const scheduling = named(definition.tasks, (name, { params }) => taskOf(module, name, params));

  const permission = (token: string, given: unknown): Permission => {
    const { payload } = declared(definition.permissions, token, "permission");
    return {
      name: `${module}/${token}`,
      payload: toJson(payload, given, `permissions.${token}`, MAX_MODULE_KEY_BYTES),
    };
  };
  const holds = (token: string, payload: unknown): boolean => {
    const wanted = permission(token, payload);
    return inLedger((call) => call.caller !== undefined && holdsPermission(call, wanted));
  };
  const emit = (name: string, data: unknown): void => {
    requirePower("state", "emit an event");
    const { text } = toJson(declared(definition.events, name, "event"), data, `events.${name}`);
    const mentioned = [...new Set(text.match(ACCOUNT))].map((id): AccountId => JSON.parse(id));
    inLedger((call) =>
      emitModuleEvent(
        call,
        module,
        name,
        text,
        mentioned.filter((id) => call.world.has(accounts, id)),
      ),
    );
  };
  const asSelf = (...instructions: InstructionBox[]): void => {
    requirePower("self", "issue instructions");
    issue(instructions, (call) => ({ ...call, caller: self, issuer: self }));
  };
  const asCaller = (...instructions: InstructionBox[]): void => {
    requirePower("caller", "act as the caller");
    issue(instructions, (call) => ({ ...call, issuer: self }));
  };
  const other = ({ name }: { name: string }): object => methodsOf(module, String(name));

  return (more) => {
    const { modules, timeMs, caller } = currentFrame().call as Call;
    const context = {
      height: modules.height,
      time: Number(timeMs),
      caller,
      self,
      ledger: LEDGER,
      stores,
      tasks: scheduling,
      permission,
      holds,
      emit,
      asSelf,
      asCaller,
      module: other,
    };
    return more === undefined ? context : Object.assign(context, more);
  };
}
