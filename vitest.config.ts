import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// Tests import the sources, also where they use a public name, and see the data model's helpers too.
// The programs that they start come from `dist/`.
const resolve = {
  alias: {
    "#primitives": source("data-model/crypto/primitives-node.ts"),
    "#curves": source("data-model/crypto/curves.ts"),
    "#wasm-host": source("peer/ledger/wasm/index.ts"),
    "hifumi/client": source("client/node.ts"),
    "hifumi/data-model": source("data-model/index.ts"),
    "hifumi/modules": source("modules"),
    "hifumi/module": source("module/index.ts"),
    "hifumi/peer": source("peer/index.ts"),
    "hifumi/plugin": source("plugin/index.ts"),
    "hifumi/testing": source("testing/index.ts"),
  },
};

// Deadlines that only a hang reaches, even on a busy machine.
const limits = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 60_000, interval: 20 } } };

// They spend most of their time on starting programs, or on thousands of transactions.
const SLOW_PROCESSES = [
  "processes/*",
  "contract/*",
  "cli/{ledger,load,usage}",
  "client/{access,bulk}",
  "events/reconnect",
  "examples/examples",
  "kagami/{crypto,localnet,store}",
  "modules/{kagami,served}",
  "plugins/processes",
  "proofs/network",
  "testing/network",
];

// The tests that have a script of their own, and are left out of `npm test`.
const OWN_SCRIPT = {
  conformance: "tests/conformance/**/*.test.ts",
  processes: `tests/{${SLOW_PROCESSES.join(",")}}.test.ts`,
  browser: "tests/browser/**/*.test.ts",
  package: "tests/package/**/*.test.ts",
  limits: "tests/limits/**/*.test.ts",
  docs: "tests/{docs/commands,kagami/swarm-run}.test.ts",
};

export default defineConfig({
  test: {
    // Many tests wait for peers, so even two cores keep two files busy.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        resolve,
        test: {
          ...limits,
          name: "main",
          include: ["tests/**/*.test.ts"],
          exclude: Object.values(OWN_SCRIPT),
        },
      },
      ...Object.entries(OWN_SCRIPT).map(([name, files]) => ({ resolve, test: { ...limits, name, include: [files] } })),
    ],
  },
});
