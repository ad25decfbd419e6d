// Later Iroha gives 3 and 4 other meanings.
export const EXIT = { failed: 1, badArguments: 2, outcomeUnknown: 5 } as const;

/** Ends the program with a report that is fit to print as it is. */
export class Exit extends Error {
  readonly code: number;

  constructor(code: number, report: string) {
    super(report);
    this.code = code;
  }
}

/** A failure that the CLI finds by itself, with what to do about it. */
export class Refusal extends Error {
  readonly hint: string;

  constructor(message: string, hint: string) {
    super(message);
    this.hint = hint;
  }
}

/** Flags that do not go together. */
export class UsageError extends Error {}
