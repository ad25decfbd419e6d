type Write = (fields: Record<string, unknown>, message: string) => void;

/** What each part of a peer logs through. A `pino` logger is one. Outside text belongs in the fields. */
export interface Log {
  readonly trace: Write;
  readonly debug: Write;
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}
