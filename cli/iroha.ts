#!/usr/bin/env node
import { runProgram } from "../kagami/failure.js";
import { run } from "./program.js";

await runProgram(async () => {
  process.exitCode ||= await run(process.argv.slice(2));
});
