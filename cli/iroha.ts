#!/usr/bin/env node
import { runProgram } from "../kagami/failure.js";
import { run } from "./program.js";

await runProgram(async () => {
  const code = await run(process.argv.slice(2));
  if (code !== 0) process.exitCode = code;
});
