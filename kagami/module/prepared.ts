// A module that is ready for a network.
import { type InstructionBox, installModule, type ModulePin } from "../../data-model/index.js";
import type { ModuleCode } from "../../peer/index.js";

export interface Prepared {
  /** For a module that we ship, its earlier versions too. */
  readonly code: readonly ModuleCode[];
  readonly pin: ModulePin;
  /** Absent for a module that we ship. */
  readonly bundle?: Uint8Array;
  /** For its `genesis`. */
  readonly params?: unknown;
}

/** A name for a bundle's file that no other code has. */
export function bundleName({ name, version, hash }: ModulePin): string {
  return `${name}-${version}-${hash.slice(0, 8).toLowerCase()}.mjs`;
}

export function installations(modules: readonly Prepared[]): InstructionBox[] {
  return modules.map(({ pin, params }) => installModule(pin, params));
}

/** The peers' `modules` setting, given the folder that has the bundles. */
export function modulesSetting(modules: readonly Prepared[], folder: string): string[] {
  return modules.map(({ pin, bundle }) => (bundle ? `${folder}/${bundleName(pin)}` : pin.name));
}

/** The bundles, each with its file's name. */
export function bundlesOf(modules: readonly Prepared[]): [name: string, bytes: Uint8Array][] {
  return modules.flatMap(({ pin, bundle }) => (bundle ? [[bundleName(pin), bundle]] : []));
}

export function codeOf(modules: readonly Prepared[]): ModuleCode[] {
  return modules.flatMap(({ code }) => code);
}
