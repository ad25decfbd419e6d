// From a module's TypeScript to the one file that peers load, and whose hash the chain pins.
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, extname, join, relative, sep } from "node:path";
import type { BuildFailure, BuildOptions, Loader, OnLoadResult, Plugin } from "esbuild";
import { decodeTextFile } from "../../data-model/index.js";
import { attempt, reasonOf } from "../failure.js";

export const SOURCE = "module.ts";

/** The peer provides these. */
const PROVIDED = /^(zod|hifumi\/module|hifumi\/modules\/[^/]+)$/;
const LOADERS: Record<string, Loader> = { ".ts": "ts", ".mts": "ts", ".cts": "ts", ".json": "json" };

function load(path: string): OnLoadResult {
  try {
    const contents = decodeTextFile(readFileSync(path));
    return { contents, loader: LOADERS[extname(path).toLowerCase()] ?? "js", resolveDir: dirname(path) };
  } catch (error) {
    return { errors: [{ text: `Cannot read ${path}: ${reasonOf(error)}` }] };
  }
}

/** Reads each source as it was saved, so that its encoding and line ends do not reach the result. */
export const savedText: Plugin = {
  name: "saved-text",
  setup(build) {
    build.onLoad({ filter: /\.([cm]?[jt]s|json)$/i, namespace: "file" }, ({ path }) => load(path));
  },
};

/** esbuild names the variables of an `index.ts` after its folder, and the name of the module's own is no source. */
function namelessFolder(folder: string): Plugin {
  const namespace = "source";
  return {
    name: "nameless-folder",
    setup(build) {
      build.onResolve({ filter: /^\./ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData === namespace) return undefined;
        const found = await build.resolve(path, { kind, resolveDir, pluginData: namespace });
        const within = relative(folder, found.path).replaceAll(sep, "/");
        return found.path && /^(\.\.\/)*index\.[^/]+$/.test(within) ? { path: within, namespace } : undefined;
      });
      build.onLoad({ filter: /./, namespace }, ({ path }) => load(join(folder, path)));
    },
  };
}

const peerImports: Plugin = {
  name: "peer-imports",
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, ({ path }) => {
      if (PROVIDED.test(path)) return { path, external: true };
      const refusal = (why: string) => ({ errors: [{ text: `A module cannot import "${path}": ${why}` }] });
      if (isBuiltin(path)) return refusal("every peer must get the same result, so it does no I/O");
      return /^(hifumi|zod)(\/|$)/.test(path) ? refusal('import from "hifumi/module"') : undefined;
    });
  },
};

/** Runs esbuild, and turns its errors into one that shows each in its line. */
export async function build(what: string, options: BuildOptions): Promise<string[]> {
  const esbuild = await import("esbuild");
  try {
    // With no tsconfig.json, which differs from one machine to the next.
    const fixed = { bundle: true, format: "esm", write: false, logLevel: "silent", tsconfigRaw: "{}" } as const;
    const { outputFiles } = await esbuild.build({ ...options, ...fixed });
    return outputFiles.map(({ text }) => text);
  } catch (cause) {
    const { errors } = cause as Partial<BuildFailure>;
    if (!errors) throw cause;
    // Some notes advise settings of esbuild's, which are not the user's to change.
    const first = errors
      .slice(0, 10)
      .map((error) => ({ ...error, notes: error.notes.filter((note) => note.location) }));
    const shown = await esbuild.formatMessages(first, { kind: "error" });
    throw new Error(`${what} does not build:\n\n${shown.join("").trimEnd()}`, { cause });
  }
}

/** `path` is a file, or a folder with a `module.ts`. */
export function sourceIn(path: string): string {
  if (!attempt(`Cannot read ${path}`, () => statSync(path)).isDirectory()) {
    if (/\.[cm]?[jt]s$/i.test(path)) return path;
    if (/\.(?:wasm|wat)$/i.test(path)) {
      throw new Error(`${path} is WebAssembly, not a TypeScript module: \`kagami wasm check\` says what it can run as`);
    }
    throw new Error(`${path} is no module: name a .ts file, or a folder with a ${SOURCE}`);
  }
  if (existsSync(join(path, SOURCE))) return join(path, SOURCE);
  throw new Error(`${path} has no ${SOURCE}: start one with \`kagami module new\`, or name a .ts file`);
}

/** The same sources give the same bytes, in any folder on any machine. */
export async function bundleModule(source: string): Promise<Uint8Array> {
  const path = attempt(`Cannot read ${source}`, () => realpathSync(source));
  const folder = dirname(path);
  const [bundled = ""] = await build(source, {
    entryPoints: [`./${basename(path)}`],
    absWorkingDir: folder,
    platform: "neutral",
    mainFields: ["module", "main"],
    target: "es2023",
    legalComments: "inline",
    plugins: [peerImports, namelessFolder(folder), savedText],
  });
  // esbuild labels a package's code with its path, which says how far up npm happened to put it.
  return new TextEncoder().encode(bundled.replace(/^(\/\/ | {2}")(\.\.\/)+node_modules\//gm, "$1node_modules/"));
}
