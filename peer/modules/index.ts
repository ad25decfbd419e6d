// The way into this folder, which is otherwise loaded only by a peer that has modules.
import type { Module } from "../../module/define.js";
import type { ModuleCode } from "../ledger/modules/code.js";
import { SHIPPED } from "./shipped.js";

/** The names of the modules that come with this package. */
export const SHIPPED_MODULES: readonly string[] = Object.keys(SHIPPED);

/** The path of a bundle, the name of a module that comes with this package, a bundle's bytes, or a definition. */
export type ModuleSource = string | { readonly name: string; readonly bytes: Uint8Array } | Module;

/** A module cannot be used. The message says why, and is fit to print. */
export class ModuleError extends Error {
  override readonly name = "ModuleError";
}

/** A path has a dot or a slash. */
export function isShippedName(source: string): boolean {
  return !/[./\\]/.test(source);
}

/**
 * Loads modules, and so runs their code. The name of one that comes with this package gives all its versions, the
 * latest first. Rejects with a `ModuleError`.
 */
export async function loadModules(sources: readonly ModuleSource[]): Promise<ModuleCode[]> {
  if (sources.length === 0) return [];
  const { loadModule } = await import("./load.js");
  const loaded: ModuleCode[] = [];
  for (const source of sources) loaded.push(...(await loadModule(source)));
  return loaded;
}
