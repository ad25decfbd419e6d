import { parentPort } from "node:worker_threads";
import { type Checks, runChecks } from "./checks.js";

parentPort?.on("message", (checks: Checks) => parentPort?.postMessage(runChecks(checks)));
