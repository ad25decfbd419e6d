// npm run simulate -- [--seeds 10000] [--first 1] [--threads N]   runs seeds, and stops at the first that fails
// npm run simulate -- --seed N                                    replays one, and prints all that happens in it
// npm run simulate -- --planted                                   checks that each planted bug is caught
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";
import { PLANTED_BUGS } from "./planted-bugs.mjs";

const root = fileURLToPath(new URL("../..", import.meta.url));
const text = { type: "string" };
const { values } = parseArgs({
  options: { seeds: text, first: text, seed: text, threads: text, planted: { type: "boolean" } },
});

function number(name, fallback) {
  const value = Number(values[name] ?? fallback);
  if (!Number.isSafeInteger(value) || value < 1) throw new Error(`--${name} takes a whole number above 0`);
  return value;
}

const plant = ({ file, find, replace }) => ({
  name: "plant",
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (path !== join(root, file)) return undefined;
      const parts = readFileSync(path, "utf8").split(find);
      if (parts.length !== 2) throw new Error(`${file} must hold this exactly once: ${find}`);
      return { contents: parts.join(replace), loader: "ts" };
    });
  },
});

/** Gives each outcome to `onOutcome`, and returns the lowest failing seed's. */
async function runSeeds({ first, count, trace = false, bug = undefined }, onOutcome = () => undefined) {
  // Beside the dependencies, so that the bundle finds them.
  mkdirSync(join(root, "node_modules/.cache"), { recursive: true });
  const folder = mkdtempSync(join(root, "node_modules/.cache/simulate-"));
  const failures = [];
  let next = first;
  const work = async (worker) => {
    while (next < first + count && failures.length === 0) {
      worker.postMessage({ seed: next++, trace });
      const [outcome] = await once(worker, "message");
      onOutcome(outcome);
      if (outcome.failure !== undefined) failures.push(outcome);
    }
    await worker.terminate();
  };
  try {
    const outfile = join(folder, "worker.mjs");
    await build({
      entryPoints: [join(root, "tests/simulation/worker.ts")],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      packages: "external",
      ignoreAnnotations: true,
      alias: {
        "#primitives": join(root, "data-model/crypto/primitives-node.ts"),
        "#wasm-host": join(root, "peer/ledger/wasm/index.ts"),
      },
      plugins: bug === undefined ? [] : [plant(bug)],
    });
    const threads = Math.min(number("threads", availableParallelism()), count);
    await Promise.all(Array.from({ length: threads }, () => work(new Worker(outfile))));
  } finally {
    rmSync(folder, { recursive: true });
  }
  return failures.sort((a, b) => a.seed - b.seed)[0];
}

async function catchPlanted() {
  let passed = true;
  for (const [name, bug] of Object.entries(PLANTED_BUGS)) {
    const found = await runSeeds({ first: 1, count: number("seeds", 1000), bug });
    const caught = found !== undefined && bug.caughtBy.test(found.failure);
    console.log(`${caught ? "caught" : "MISSED"}  ${name}${found ? `: seed ${found.seed}, ${found.failure}` : ""}`);
    passed &&= caught;
  }
  return passed;
}

async function search(first, count, trace) {
  const totals = { seeds: 0, steps: 0, blocks: 0, transactions: 0, changedMembers: 0 };
  const recoveries = [];
  const failed = await runSeeds({ first, count, trace }, ({ result, lines }) => {
    if (trace) console.log(lines.join("\n"));
    if (result === undefined) return;
    for (const name of Object.keys(totals)) totals[name] += Number(result[name] ?? 1);
    recoveries.push(result.recoveryMs);
    if (totals.seeds % 500 === 0) console.log(`${totals.seeds} of ${count} seeds`);
  });
  recoveries.sort((a, b) => a - b);
  const { seeds, steps, blocks, transactions, changedMembers } = totals;
  console.log(`${seeds} seeds passed: ${steps} steps, ${blocks} blocks, ${transactions} transactions`);
  console.log(`${changedMembers} of them changed the peer set`);
  if (seeds > 0)
    console.log(
      `Two commits after healing took ${recoveries[seeds >> 1]} ms at the median, and ${recoveries.at(-1)} ms at most`,
    );
  if (failed !== undefined)
    console.log(`Seed ${failed.seed} failed: ${failed.failure}\nReplay it: npm run simulate -- --seed ${failed.seed}`);
  return failed === undefined;
}

const replay = values.seed !== undefined;
const [first, count] = replay ? [number("seed"), 1] : [number("first", 1), number("seeds", 10_000)];
process.exitCode = (await (values.planted ? catchPlanted() : search(first, count, replay))) ? 0 : 1;
