// What the folders of a new contract and a new module have in common.
import { existsSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, resolve, sep } from "node:path";
import type { JsonValue } from "../data-model/index.js";
import { attempt } from "./failure.js";
import { builtFile, packageFile, shellCommand } from "./installation.js";
import { indented } from "./io.js";

/** How a project reaches this package. It cannot name it as a dependency, since it is not on npm. */
export interface Surroundings {
  /** Whether a folder around the project has the package installed. */
  readonly installed: boolean;
  /** The command, for an npm script. */
  readonly kagami: string;
  /** From the project to a file of the package. */
  pathTo(file: string): string;
}

function surroundingsOf(folder: string): Surroundings {
  const real = realpathSync(folder);
  const from = (target: string): string => {
    const path = relative(real, target).replaceAll(sep, "/");
    return /^\.\.\/|^\w:/.test(path) ? path : `./${path}`;
  };
  const folders = createRequire(join(real, "package.json")).resolve.paths("hifumi") ?? [];
  const installed = folders.some((modules) => existsSync(join(modules, ".bin", "kagami")));
  const kagami = installed ? "kagami" : shellCommand("node", from(builtFile("kagami/kagami.js")));
  return { installed, kagami, pathTo: (file) => from(packageFile(file)) };
}

/** Writes texts, and other values as JSON. It replaces nothing. */
export function writeProject(folder: string, filesFor: (around: Surroundings) => Record<string, JsonValue>): void {
  attempt(`Cannot make ${folder}`, () => mkdirSync(resolve(folder), { recursive: true }));
  const files = Object.entries(filesFor(surroundingsOf(folder)));
  const [taken] = files.find(([name]) => existsSync(join(folder, name))) ?? [];
  if (taken !== undefined) throw new Error(`${join(folder, taken)} exists: choose a new or empty folder`);
  for (const [name, content] of files) {
    const [path, text] = [join(folder, name), typeof content === "string" ? content : `${indented(content)}\n`];
    attempt(`Cannot write ${path}`, () => writeFileSync(path, text, { flag: "wx" }));
  }
}
