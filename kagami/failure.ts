import { getSystemErrorMap } from "node:util";
import { escapeUnseen, hideKeys } from "../files/printable.js";

/** What went wrong, in words: a failed system call gives its cause without its code and name. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? error.message;
}

/** Runs `work`. If it fails, the error says first what was being done. */
export function attempt<T>(context: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new Error(`${context}: ${reasonOf(cause)}`, { cause });
  }
}

/** A message may quote what was typed. That must not show a misplaced private key, or steer the terminal. */
export function fitToPrint(message: string): string {
  return escapeUnseen(hideKeys(message).replace(/[^\P{Cc}\n]/gu, "\uFFFD"));
}

export function warn(message: string): void {
  process.stderr.write(`Warning: ${fitToPrint(message)}\n`);
}

function fail(error: unknown): void {
  process.stderr.write(`Error: ${fitToPrint(error instanceof Error ? error.message : String(error))}\n`);
  process.exitCode ||= 1;
}

/** Runs a program, and turns a failure into one message and exit code 1. The process ends once its output is out. */
export async function runProgram(main: () => Promise<void>): Promise<void> {
  process.stderr.on("error", () => undefined);
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early.
    if (error.code !== "EPIPE") fail(`Cannot write to stdout: ${reasonOf(error)}`);
  });
  await main().catch(fail);
}
