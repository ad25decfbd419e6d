import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join, resolve } from "node:path";

// By the package's name, which leads to the same place from an installed copy, from `dist/` and from the sources.
const require = createRequire(import.meta.url);
const manifest = require.resolve("hifumi/package.json");

export const VERSION: string = require(manifest).version;
export const DEV_DEPENDENCIES: Record<"@types/node" | "typescript", string> = require(manifest).devDependencies;
const PROGRAMS: Record<Program, string> = require(manifest).bin;

type Program = "iroha" | "kagami";

/** The path of a file in the package, such as `contract/index.ts`. */
export function packageFile(path: string): string {
  return join(dirname(manifest), path);
}

/** The path of a compiled file, such as `peer/irohad.js`. */
export function builtFile(path: string): string {
  return packageFile(join("dist", path));
}

/** A command as it can be pasted into a POSIX shell. */
export function shellCommand(...words: string[]): string {
  return words
    .map((word) => (/^(?!=)[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(" ");
}

/** A command that runs one of our programs from here. `npx` would fetch another's package of that name if it lacked ours. */
export function ownCommand(program: Program, ...args: string[]): string {
  const script = packageFile(PROGRAMS[program]);
  const has = (folder: string): boolean =>
    existsSync(join(folder, program)) && realpathSync(join(folder, program)) === script;
  // npm adds its own folders to the PATH of what it runs, and the user's shell does not have those.
  const path = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.endsWith(".bin"));
  if (path.some(has)) return shellCommand(program, ...args);
  const installs = createRequire(resolve("package.json")).resolve.paths("hifumi") ?? [];
  const isLocal = resolve("package.json") === manifest || installs.some((folder) => has(join(folder, ".bin")));
  return isLocal ? shellCommand("npx", program, ...args) : shellCommand("node", script, ...args);
}
