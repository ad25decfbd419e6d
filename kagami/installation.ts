import { createRequire } from "node:module";
import { dirname, join } from "node:path";

// By the package's name, which leads to the same place from an installed copy, from `dist/` and from the sources.
const require = createRequire(import.meta.url);
const manifest = require.resolve("hifumi/package.json");

export const VERSION: string = require(manifest).version;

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
