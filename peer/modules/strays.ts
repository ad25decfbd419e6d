// A promise that a module starts and does not return can fail after its call is over. That would end the process.
import { Refusal } from "../ledger/refusal.js";
import { ModuleError } from "./index.js";

export const REJECTION = Symbol.for("hifumi.rejection");

const bundles = new Set<string>();
let hasWarned = false;

function isFromModule(reason: unknown): boolean {
  if (reason instanceof Refusal || reason instanceof ModuleError || REJECTION in Object(reason)) return true;
  const frames = reason instanceof Error ? String(reason.stack) : "";
  return [...bundles].some((filename) => frames.includes(`${filename}:`));
}

function onUnhandled(reason: unknown): void {
  if (!isFromModule(reason)) {
    // As Node does when nobody listens.
    if (process.listenerCount("unhandledRejection") === 1) throw reason;
  } else if (!hasWarned) {
    hasWarned = true;
    const detail = reason instanceof Error ? reason.stack : undefined;
    process.emitWarning("A module started a promise, which failed and is ignored. Modules must not be async", {
      detail,
    });
  }
}

/** `filename` is what the stack traces of a bundle show. */
export function absorbStrays(filename?: string): void {
  if (filename !== undefined) bundles.add(filename);
  if (!process.listeners("unhandledRejection").includes(onUnhandled)) process.on("unhandledRejection", onUnhandled);
}
