import type { z } from "zod";

/** A reason to end the process that needs no stack trace. */
export class Fault extends Error {}

export function textOf(error: unknown): string {
  if (error instanceof Fault) return error.message;
  return error instanceof Error ? (error.stack ?? error.message) : String(error);
}

/** The first fault, with its field's path. */
export function firstIssue({ issues: [issue] }: z.ZodError): string {
  const path = issue?.path.map(String).join(".");
  return path ? `${path}: ${issue?.message}` : `${issue?.message}`;
}
