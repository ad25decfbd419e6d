// Runs the seeds that it is sent. `simulate.mjs` bundles this file with the sources, with a planted bug or without.
import "./remember-signatures.js";
import { parentPort } from "node:worker_threads";
import { runSeed } from "./run-seed.js";

parentPort.on("message", async ({ seed, trace }) => {
  const lines = [];
  const outcome = await runSeed(seed, trace ? (line) => lines.push(line) : undefined).then(
    (result) => ({ result }),
    (error) => ({ failure: error.name === "Violation" ? error.message : `Unexpected ${error.stack}` }),
  );
  parentPort.postMessage({ seed, lines, ...outcome });
});
