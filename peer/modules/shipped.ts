import type { Module } from "../../module/define.js";

/**
 * The modules that come with this package, each with every version that was ever released, oldest first. A chain
 * pins one by its name and version alone, so what a released version does must never change.
 * `tests/modules/shipped.test.ts` holds each to that.
 */
export const SHIPPED: Readonly<Record<string, readonly (() => Promise<{ readonly default: Module }>)[]>> = {
  names: [() => import("../../modules/names.js")],
  laws: [() => import("../../modules/laws.js")],
};
