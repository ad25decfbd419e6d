// A bundle is ESM, but is not imported: it could then import anything, and would not find this package from where it lies.
import { compileFunction } from "node:vm";
import { quote } from "../../data-model/index.js";
import { confineTo, guardGlobals } from "./confine.js";
import { countCall, countTurn } from "./frame.js";
import { ModuleError } from "./index.js";
import { scan } from "./scan.js";
import { absorbStrays } from "./strays.js";
import { watchVariables } from "./variables.js";

const IMPORT =
  /^import\s*(?:([\w$]+)\s*,?\s*)?(?:\*\s*as\s+([\w$]+)\s*|\{([^}]*)\}\s*)?(?:from\s*)?["']([^"'\n]+)["'];?/gm;
const EXPORT_LIST = /^export\s*\{([^}]*)\};?/gm;
const EXPORT_DEFAULT = /^export\s+default\s/gm;
const [IMPORTS, EXPORTS, TURN, CALL] = ["__hifumiImports", "__hifumiExports", "__hifumiTurn", "__hifumiCall"];
const MAX_LOADING_TURNS = 10_000_000;

export function importsOf(source: string): string[] {
  return [...new Set(Array.from(source.matchAll(IMPORT), (match) => match[4] as string))];
}

/** As ESM does. It would otherwise be `undefined` until a transaction came upon it. */
function requireExports(source: string, imports: Readonly<Record<string, object>>): void {
  for (const [, first, , list = "", from = ""] of source.matchAll(IMPORT)) {
    const names = [first && "default", ...list.split(",").map((item) => /[\w$]+/.exec(item)?.[0])];
    const absent = names.find((name) => name !== undefined && !(name in (imports[from] as object)));
    if (absent !== undefined) throw new ModuleError(`It imports ${quote(absent)}, which ${from} does not export`);
  }
}

function onSameLines(original: string, replacement: string): string {
  return replacement.replace(/\s+/g, " ") + "\n".repeat(original.split("\n").length - 1);
}

/** The body of a function that does what the bundle does, with every line in its place. */
function asFunctionBody(source: string): string {
  const { source: counted, variables } = scan(source, TURN, CALL);
  const body = counted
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
  const values = variables.map((name) => `typeof ${name} === "undefined" ? undefined : ${name}`);
  return `"use strict";${body}\n;return () => [${values.join()}];`;
}

function object(what: string): never {
  throw new ModuleError(`It uses ${what} while it loads, which can differ between peers`);
}

function loading<T>(work: () => T): T {
  guardGlobals();
  const before = confineTo(object);
  try {
    return work();
  } catch (cause) {
    if (cause instanceof ModuleError) throw cause;
    const advice = cause instanceof SyntaxError ? ". Make the bundle with `kagami module build`" : "";
    throw new ModuleError(`It fails to load: ${quote(String(cause), 300)}${advice}`, { cause });
  } finally {
    confineTo(before);
  }
}

export interface Instance {
  /** The default export. */
  readonly definition: unknown;
  /** Whether its top-level variables are no longer as they were when it had loaded. */
  readonly hasChanged: () => boolean;
}

/** Gives a function that runs a bundle afresh. `imports` has all that `importsOf` lists. */
export function prepareBundle(
  source: string,
  filename: string,
  imports: Readonly<Record<string, object>>,
): () => Instance {
  requireExports(source, imports);
  // The last is in scope only to hide the global of that name.
  const run = loading(() =>
    compileFunction(asFunctionBody(source), [IMPORTS, EXPORTS, TURN, CALL, "process"], { filename }),
  );
  absorbStrays(filename);
  return () => {
    const exported: { default?: unknown } = {};
    let turnsLeft: number | undefined = MAX_LOADING_TURNS;
    const counter = (count: () => void) => (): boolean => {
      if (turnsLeft === undefined) count();
      else if (--turnsLeft < 0) throw new ModuleError(`Its loops turn over ${MAX_LOADING_TURNS} times while it loads`);
      return true;
    };
    const hasChanged = loading(() => watchVariables(run(imports, exported, counter(countTurn), counter(countCall))));
    turnsLeft = undefined;
    if (exported.default === undefined) throw new ModuleError("It has no default export");
    return { definition: exported.default, hasChanged };
  };
}
