// Runs a module's tests with Node's own runner, which on Node 20 reads no TypeScript.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Plugin } from "esbuild";
import { attempt } from "../failure.js";
import { interruption } from "../localnet/supervise.js";
import { build, savedText } from "./bundle.js";

const SUFFIX = ".test.ts";

/** The tests get this package, and its zod, whether or not the project can find them. */
const ownImports: Plugin = {
  name: "own-imports",
  setup(build) {
    build.onResolve({ filter: /^(hifumi\/|zod$)/ }, ({ path }) => ({
      path: import.meta.resolve(path),
      external: true,
    }));
  },
};

function testsIn(folder: string): string[] {
  return attempt(`Cannot read ${folder}`, () => readdirSync(folder, { withFileTypes: true })).flatMap((entry) => {
    if (entry.name.startsWith(".") || entry.name === "node_modules") return [];
    const path = join(folder, entry.name);
    return entry.isDirectory() ? testsIn(path) : entry.name.endsWith(SUFFIX) ? path : [];
  });
}

/** `path` is a folder, or one test file. Resolves with whether all passed. */
export async function runTests(path: string): Promise<boolean> {
  const [folder, sources] = path.endsWith(SUFFIX) ? [dirname(path), [path]] : [path, testsIn(path)];
  if (sources.length === 0) throw new Error(`${folder} has no file whose name ends in ${SUFFIX}`);
  const signal = interruption();
  const built: string[] = [];
  try {
    for (const source of sources) {
      // Beside its source, where its paths and packages are.
      const outfile = resolve(dirname(source), `.${basename(source, ".ts")}.${process.pid}.mjs`);
      const [text = ""] = await build(source, {
        entryPoints: [resolve(source)],
        outfile,
        platform: "node",
        target: "node20",
        packages: "external",
        sourcemap: "inline",
        plugins: [ownImports, savedText],
      });
      built.push(outfile);
      attempt(`Cannot write ${outfile}`, () => writeFileSync(outfile, text));
    }
    const flags = ["--enable-source-maps", "--test", "--test-reporter=spec"];
    const runner = spawn(process.execPath, [...flags, ...built], { cwd: folder, stdio: "inherit" });
    signal.addEventListener("abort", () => runner.kill());
    const [code] = await once(runner, "exit");
    return code === 0;
  } finally {
    for (const file of built) rmSync(file, { force: true });
  }
}
