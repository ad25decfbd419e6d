// One call of a module's code: what it may do, and how all that it throws becomes a refusal.
import { types } from "node:util";
import type { Call } from "../ledger/call.js";
import { LOOP_COST, MAX_MODULE_NESTING, MAX_REASON_CHARACTERS } from "../ledger/limits.js";
import type { Reading } from "../ledger/modules/code.js";
import { type Refusal, tooComplex, violation } from "../ledger/refusal.js";
import { confineTo } from "./confine.js";
import { ModuleError } from "./index.js";
import { REJECTION } from "./strays.js";

/** Each includes those before it: to read, to change the module's state, to act as its account, and as the caller. */
export const POWERS = { read: 0, state: 1, self: 2, caller: 3 } as const;
export type Power = keyof typeof POWERS;

const CALL_STEPS = 4;
const LOGGED_CHARACTERS = 2048;

export interface Scope {
  /** Begins each reason, as `hello/create` does. */
  readonly label: string;
  readonly power: Power;
  /** Is a `Call`, but in an endpoint. */
  readonly call: Reading;
  /** The default makes an `InvariantViolation`. */
  readonly refusal?: ((text: string) => Refusal) | undefined;
}

export interface Frame extends Scope {
  /** The first failure of anything that the code asked for. It stands even if the code catches it. */
  failure?: unknown;
  /** Those that it has not paid for. */
  turns: number;
  isInSchema: boolean;
}

let current: Frame | undefined;

export function currentFrame(): Frame {
  if (current === undefined) throw new ModuleError("A module's context cannot be used after its function has returned");
  return current;
}

/** Ends the present call for good, with a reason of the ledger's own wording. */
export function refuse(text: string): never {
  const frame = currentFrame();
  frame.failure ??= (frame.refusal ?? violation)(`${frame.label}: ${text}`);
  throw frame.failure;
}

function object(what: string): never {
  return refuse(`it used ${what}, which can differ between peers`);
}

export function requirePower(power: Power, act: string): void {
  if (POWERS[currentFrame().power] < POWERS[power]) refuse(`it cannot ${act} here`);
}

// Node has no other mark for this.
function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** Does the ledger's part of what a module asked for. Its arguments must be checked: any error here is the peer's own. */
export function inLedger<T>(work: (call: Call) => T): T {
  const frame = currentFrame();
  if (frame.failure !== undefined) throw frame.failure;
  const before = confineTo(undefined);
  try {
    return work(frame.call as Call);
  } catch (error) {
    // Also a full stack, which may have cut the work short anywhere.
    frame.failure ??= error;
    throw error;
  } finally {
    confineTo(before);
  }
}

/** Counts one turn of a loop. After a failure it ends every loop, so that none can catch that and go on. */
export function countTurn(): void {
  if (current === undefined || (++current.turns < LOOP_COST.turns && current.failure === undefined)) return;
  current.turns = 0;
  inLedger(({ world }) => world.meter.spend(LOOP_COST.steps));
}

/** A call of a bundle's function counts as a turn, but not within a schema: zod calls some only on their first use. */
export function countCall(): void {
  if (current?.isInSchema === false) countTurn();
}

export function inSchema<T>(work: () => T): T {
  const frame = currentFrame();
  const before = frame.isInSchema;
  frame.isInSchema = true;
  try {
    return work();
  } finally {
    frame.isInSchema = before;
  }
}

function textOf(thrown: unknown): string {
  try {
    return String((thrown as Error | undefined)?.stack ?? thrown).slice(0, LOGGED_CHARACTERS);
  } catch {
    return "It cannot be shown";
  }
}

function failureFor(frame: Frame, thrown: unknown): unknown {
  const { label, call, failure, refusal = violation } = frame;
  // How far it got depends on this machine's stack, so it ends as if it had gone on to the end of its budget.
  if (isStackOverflow(failure ?? thrown)) return call.world.meter.exhaust();
  if (failure !== undefined) return failure;
  const reason = (thrown as Record<symbol, unknown> | null | undefined)?.[REJECTION];
  if (typeof reason === "string") return refusal(`${label}: ${reason.slice(0, MAX_REASON_CHARACTERS).toWellFormed()}`);
  call.modules.logs.push({ level: "WARN", msg: `${label} threw: ${textOf(thrown)}` });
  return refusal(`${label}: it threw an exception, which is in the peer's log`);
}

/** Passes on what a function of a module returned, unless that is a promise. */
export function settled<T>(result: T): T {
  if (typeof result !== "object" || !types.isPromise(result)) return result;
  // Left alone, its later failure would end the process.
  result.catch(() => undefined);
  return refuse("it is async, and a module's functions must not be");
}

/** Runs code of a module, its schemas included. */
export function inModule<T>(scope: Scope, code: () => T): T {
  const { modules, world } = scope.call;
  if (modules.nesting >= MAX_MODULE_NESTING) throw tooComplex();
  world.meter.spend(CALL_STEPS);
  const outer = current;
  const frame: Frame = {
    label: scope.label,
    power: scope.power,
    call: scope.call,
    refusal: scope.refusal,
    failure: undefined,
    turns: 0,
    isInSchema: false,
  };
  const before = confineTo(object);
  current = frame;
  modules.nesting++;
  try {
    const result = settled(code());
    if (frame.failure !== undefined) throw frame.failure;
    return result;
  } catch (thrown) {
    confineTo(undefined);
    throw failureFor(frame, thrown);
  } finally {
    modules.nesting--;
    current = outer;
    confineTo(before);
  }
}
