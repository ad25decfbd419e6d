// The installed modules. Accounts, triggers and forms are all shown with their help, so they are fetched once for all.
import type { ModuleDescription } from "hifumi/client";
import { shallowRef, watch } from "vue";
import { beats, pulse } from "./pulse.js";
import { isLocked, reader } from "./reader.js";

/** Modules are seldom installed, and their descriptions are long. */
const REFRESH_MS = 30_000;

export const modules = shallowRef<readonly ModuleDescription[]>([]);
const NEVER = { height: 0, at: Number.NEGATIVE_INFINITY };
let asked = NEVER;

export async function loadModules(signal?: AbortSignal): Promise<readonly ModuleDescription[]> {
  const { height } = pulse.value;
  const loaded = await reader.value.modules({ signal });
  asked = { height, at: performance.now() };
  if (loaded.map(({ hash }) => hash).join() !== modules.value.map(({ hash }) => hash).join()) modules.value = loaded;
  return modules.value;
}

export async function loadModule(name: string, signal?: AbortSignal): Promise<ModuleDescription | null> {
  return (await loadModules(signal)).find((module) => module.name === name) ?? null;
}

watch(beats, () => {
  if (asked.height === pulse.value.height || performance.now() - asked.at < REFRESH_MS) return;
  // A failure is tried again at the next beat.
  loadModules().catch(() => undefined);
});
watch(isLocked, () => {
  [modules.value, asked] = [[], NEVER];
});
