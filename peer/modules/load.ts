import { readFile, stat } from "node:fs/promises";
import * as zod from "zod";
import { hashOf, quote } from "../../data-model/index.js";
import type { Module } from "../../module/define.js";
import * as library from "../../module/index.js";
import type { ModuleCode } from "../ledger/modules/code.js";
import { importsOf, prepareBundle } from "./bundle.js";
import { compileBundle, compileModule } from "./compile.js";
import { isShippedName, ModuleError, type ModuleSource } from "./index.js";
import { SHIPPED } from "./shipped.js";

const MAX_BUNDLE_BYTES = 16 << 20;
const SHIPPED_PREFIX = "hifumi/modules/";

function versionsOf(name: string): Promise<{ readonly default: Module }[]> {
  const versions = Object.hasOwn(SHIPPED, name) ? SHIPPED[name] : undefined;
  if (versions !== undefined) return Promise.all(versions.map((load) => load()));
  const known = Object.keys(SHIPPED).join(", ");
  throw new ModuleError(`Only these come with Hifumi: ${known}. For a bundle, write a path such as ./${name}.mjs`);
}

async function imported(specifier: string): Promise<object> {
  if (specifier === "hifumi/module") return library;
  if (specifier === "zod") return zod;
  if (specifier.startsWith(SHIPPED_PREFIX)) {
    const name = specifier.slice(SHIPPED_PREFIX.length);
    await versionsOf(name);
    // The name is all that `context.module` needs. The rest would differ between peers of different releases.
    return { default: Object.freeze({ name }) };
  }
  throw new ModuleError(
    `It imports ${quote(specifier)}, but a bundle may import only hifumi/module, ${SHIPPED_PREFIX}* and zod`,
  );
}

async function readBundle(path: string): Promise<Buffer> {
  try {
    const file = await stat(path);
    if (!file.isFile()) throw new ModuleError("It is not a file. `kagami module build` makes a bundle from a folder");
    if (file.size > MAX_BUNDLE_BYTES) throw new ModuleError(`It is larger than ${MAX_BUNDLE_BYTES} bytes`);
    return await readFile(path);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw code === undefined
      ? cause
      : new ModuleError(code === "ENOENT" ? "There is no such file" : message, { cause });
  }
}

async function loadBundle(path: string, bytes: Uint8Array): Promise<ModuleCode> {
  if (bytes.includes(0)) throw new ModuleError("It is not UTF-8 text");
  const source = new TextDecoder().decode(bytes);
  const imports: Record<string, object> = {};
  for (const specifier of importsOf(source)) imports[specifier] = await imported(specifier);
  return compileBundle(prepareBundle(source, path, imports), hashOf(bytes));
}

/** Latest version first. */
export async function loadModule(source: ModuleSource): Promise<ModuleCode[]> {
  try {
    if (typeof source !== "string")
      return ["bytes" in source ? await loadBundle(source.name, source.bytes) : compileModule(source)];
    if (!isShippedName(source)) return [await loadBundle(source, await readBundle(source))];
    return (await versionsOf(source)).map((version) => compileModule(version.default)).reverse();
  } catch (cause) {
    if (!(cause instanceof ModuleError)) throw cause;
    throw new ModuleError(`Cannot load module ${typeof source === "string" ? source : source.name}: ${cause.message}`, {
      cause,
    });
  }
}
