import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// Tests import the sources, also where they use a public name, and see the data model's helpers too.
// The programs that they start come from `dist/`.
const resolve = {
  alias: {
    "#primitives": source("data-model/crypto/primitives-node.ts"),
    "hifumi/client": source("client/node.ts"),
    "hifumi/data-model": source("data-model/index.ts"),
    "hifumi/peer": source("peer/index.ts"),
    "hifumi/testing": source("testing/index.ts"),
  },
};

// Deadlines that only a hang reaches, even on a busy machine.
const limits = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 60_000, interval: 20 } } };

const OWN_SCRIPT = ["conformance", "package", "limits"];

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
          exclude: OWN_SCRIPT.map((name) => `tests/${name}/**`),
        },
      },
      ...OWN_SCRIPT.map((name) => ({ resolve, test: { ...limits, name, include: [`tests/${name}/**/*.test.ts`] } })),
    ],
  },
});
