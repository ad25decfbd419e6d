// How a command fails, and how that is shown. `--help` loads this, so it must not load the data model.
import { escapeUnseen } from "../files/printable.js";

export type Format = "text" | "json";

/** Each format has the codes of the Iroha that prints it. 5 is free in both. */
const EXIT_CODES = {
  command: { text: 1, json: 1 },
  usage: { text: 2, json: 4 },
  config: { text: 1, json: 3 },
  input: { text: 1, json: 4 },
  unconfirmed: { text: 5, json: 5 },
} as const;

export type FailureKind = keyof typeof EXIT_CODES;

/** Every text in it is fit to print as it is. */
export interface Report {
  readonly kind: FailureKind;
  readonly message: string;
  readonly causes?: readonly string[] | undefined;
  readonly hint?: string | undefined;
  readonly hash?: string | undefined;
  /** The command line that tells what became of the transaction. */
  readonly check?: string | undefined;
}

/** Ends the program with a report. */
export class Exit extends Error {
  readonly report: Report;

  constructor(report: Report) {
    super(report.message);
    this.report = report;
  }
}

function asText({ kind, message, causes, hint, hash, check }: Report): string {
  if (kind === "usage") return `error: ${message}\n${hint}`;
  const last = check ? `To see: ${check}` : hash && `Hash: ${hash}`;
  const lines = [`Error: ${message}`, causes && `Causes: ${causes.join(" > ")}`, hint && `Hint: ${hint}`, last];
  return lines.filter(Boolean).join("\n");
}

export function exitCodeOf(kind: FailureKind, format: Format): number {
  return EXIT_CODES[kind][format];
}

export function formatReport(report: Report, format: Format): string {
  if (format === "text") return asText(report);
  const { kind, message, ...details } = report;
  const error = { kind: kind === "usage" ? "input" : kind, message, exit_code: exitCodeOf(kind, format), ...details };
  return escapeUnseen(JSON.stringify({ error }, null, 2));
}

/** A failure that the CLI finds by itself, with what to do about it. */
export class Refusal extends Error {
  readonly hint: string | undefined;

  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}

/** What stdin or a file holds cannot be used. */
export class BadInput extends Refusal {}

/** A transaction is applied, and stdout did not take its result. */
export class ResultLost extends Refusal {
  readonly hash: string;

  constructor(hash: string, reason: string) {
    super(`The transaction is applied, but its result could not be printed: ${reason}`, "Do not run the write again.");
    this.hash = hash;
  }
}

/** Flags that do not go together. */
export class UsageError extends Error {}
