// From what a user names as a module to what a network needs of it.
import { existsSync } from "node:fs";
import { loadModules, type ModuleCode, SHIPPED_MODULES } from "../../peer/index.js";
import { reasonOf } from "../failure.js";
import { readBytes } from "../io.js";
import { quoted } from "../words.js";
import { bundleModule, sourceIn } from "./bundle.js";
import type { Prepared } from "./prepared.js";

export async function loaded(source: Parameters<typeof loadModules>[0][number]): Promise<Prepared> {
  const code = await loadModules([source]);
  return { code, pin: (code[0] as ModuleCode).pin };
}

/** The line of the bundle that threw. Its number would not help, since a source's lines move in it. */
function lineAt(error: unknown, bundle: Uint8Array, label: string): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const frames = error.stack?.split("\n    at ").slice(1) ?? [];
  const [, number] = frames.map((frame) => frame.split(`${label}:`)).find((parts) => parts.length === 2) ?? [];
  if (number === undefined) return lineAt(error.cause, bundle, label);
  return new TextDecoder().decode(bundle).split("\n")[Number.parseInt(number, 10) - 1]?.trim().slice(0, 200);
}

/** Loads a bundle as a peer would, which runs its top level. */
export async function judgeBundle(bundle: Uint8Array, label: string): Promise<Prepared> {
  try {
    return { ...(await loaded({ name: label, bytes: bundle })), bundle };
  } catch (cause) {
    const line = lineAt(cause, bundle, label);
    throw line === undefined ? cause : new Error(`${reasonOf(cause)}\n  at: ${line}`, { cause });
  }
}

/** `source` is the name of a shipped module, a built `.mjs` file, or what `kagami module build` takes. */
export async function prepareModule(source: string): Promise<Prepared> {
  if (SHIPPED_MODULES.includes(source)) return loaded(source);
  if (/^\w+$/.test(source) && !existsSync(source)) {
    throw new Error(
      `There is no folder ${source}, and the modules that come with Hifumi are: ${SHIPPED_MODULES.join(", ")}`,
    );
  }
  return judgeBundle(/\.mjs$/i.test(source) ? readBytes(source) : await bundleModule(sourceIn(source)), source);
}

/** In order, and each once. `params` holds those of their `genesis`, by name. */
export async function prepareModules(
  sources: readonly string[],
  params: Readonly<Record<string, unknown>> = {},
): Promise<Prepared[]> {
  const byName = new Map<string, Prepared>();
  for (const source of sources) {
    const module = await prepareModule(source);
    const { name, hash } = module.pin;
    if ((byName.get(name)?.pin.hash ?? hash) !== hash)
      throw new Error(`Two different modules are named ${quoted(name)}`);
    byName.set(name, { ...module, params: Object.hasOwn(params, name) ? params[name] : undefined });
  }
  const stray = Object.keys(params).find((name) => !byName.has(name));
  if (stray !== undefined) throw new Error(`There are parameters for ${quoted(stray)}, which is not among the modules`);
  return [...byName.values()];
}
