// A bundle is ESM, but is not imported: it could then import anything, and would not find this package from where it lies.
import { compileFunction } from "node:vm";
import { quote } from "../../data-model/index.js";
import { confineTo, guardGlobals } from "./confine.js";
import { ModuleError } from "./index.js";

const IMPORT =
  /^import\s*(?:([\w$]+)\s*,?\s*)?(?:\*\s*as\s+([\w$]+)\s*|\{([^}]*)\}\s*)?(?:from\s*)?["']([^"'\n]+)["'];?/gm;
const EXPORT_LIST = /^export\s*\{([^}]*)\};?/gm;
const EXPORT_DEFAULT = /^export\s+default\s/gm;
const [IMPORTS, EXPORTS] = ["__hifumiImports", "__hifumiExports"];

export function importsOf(source: string): string[] {
  return [...new Set(Array.from(source.matchAll(IMPORT), (match) => match[4] as string))];
}

function onSameLines(original: string, replacement: string): string {
  return replacement.replace(/\s+/g, " ") + "\n".repeat(original.split("\n").length - 1);
}

/** The body of a function that does what the bundle does, with every line in its place. */
function asFunctionBody(source: string): string {
  const body = source
    .replace(IMPORT, (all, first?: string, whole?: string, list?: string, from?: string) => {
      const patterns = [first && `{ default: ${first} }`, whole, list && `{ ${list.replace(/\s+as\s+/g, ": ")} }`];
      const bindings = patterns.map((pattern) =>
        pattern ? `const ${pattern} = ${IMPORTS}[${JSON.stringify(from)}];` : "",
      );
      return onSameLines(all, bindings.join(""));
    })
    .replace(EXPORT_LIST, (all, list: string) => {
      const local = /([\w$]+)\s+as\s+default\b/.exec(list)?.[1];
      return onSameLines(all, local === undefined ? "" : `${EXPORTS}.default = ${local};`);
    })
    .replace(EXPORT_DEFAULT, `${EXPORTS}.default = `);
  return `"use strict";${body}`;
}

function object(what: string): never {
  throw new ModuleError(`It uses ${what} while it loads, which can differ between peers`);
}

/** Runs a bundle, and returns its default export. `imports` has all that `importsOf` lists. */
export function evaluateBundle(source: string, filename: string, imports: Readonly<Record<string, object>>): unknown {
  const exported: { default?: unknown } = {};
  guardGlobals();
  const before = confineTo(object);
  try {
    // The last is in scope only to hide the global of that name.
    compileFunction(asFunctionBody(source), [IMPORTS, EXPORTS, "process"], { filename })(imports, exported);
  } catch (cause) {
    if (cause instanceof ModuleError) throw cause;
    const advice = cause instanceof SyntaxError ? ". Make the bundle with `kagami module build`" : "";
    throw new ModuleError(`It fails to load: ${quote(String(cause), 300)}${advice}`, { cause });
  } finally {
    confineTo(before);
  }
  if (exported.default === undefined) throw new ModuleError("It has no default export");
  return exported.default;
}
