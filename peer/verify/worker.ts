import { parentPort } from "node:worker_threads";
import { type Checks, runChecks } from "./checks.js";
import { type Packed, verifyPacked } from "./packed.js";

parentPort?.on("message", (job: Checks | Packed) =>
  parentPort?.postMessage(job instanceof Uint8Array ? verifyPacked(job) : runChecks(job)),
);
