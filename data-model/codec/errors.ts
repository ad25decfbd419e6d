/** Bytes that are not the canonical SCALE form of the wanted type. */
export class DecodeError extends Error {
  override readonly name = "DecodeError";
  /** What is wrong, without the place. */
  readonly reason: string;
  /** The enclosing members, outermost first, such as `TransactionPayload::authority`. */
  readonly path: string[] = [];

  constructor(reason: string) {
    super(reason);
    this.reason = reason;
  }

  within(member: string): this {
    this.path.unshift(member);
    this.message = `${this.reason} (at ${this.path.join(" > ")})`;
    return this;
  }
}

/** A value, a text form or a JSON form that the wanted type cannot hold. */
export class ValueError extends Error {
  override readonly name = "ValueError";
  /** What is wrong, without the place. */
  readonly reason: string;
  /** The fields, variants and indexes that lead to the fault, outermost first. */
  readonly path: (string | number)[] = [];

  constructor(reason: string) {
    super(reason);
    this.reason = reason;
  }

  within(step: string | number): this {
    this.path.unshift(step);
    const place = this.path.map((part) => (typeof part === "number" ? `[${part}]` : `.${part}`)).join("");
    this.message = `${this.reason} (at ${place.replace(/^\./, "")})`;
    return this;
  }
}

/** Adds a step to the path of a `ValueError`; any other error passes through. */
export function at(error: unknown, step: string | number): unknown {
  return error instanceof ValueError ? error.within(step) : error;
}
