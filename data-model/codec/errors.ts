import { abridge } from "../text.js";

/** Bytes that are not the canonical SCALE form of the wanted type. */
export class DecodeError extends Error {
  override readonly name = "DecodeError";
  /** What is wrong, without the place. */
  readonly reason: string;
  /** The enclosing members, outermost first, such as `TransactionPayload::authority`. */
  readonly path: string[] = [];
  #place = "";

  constructor(reason: string) {
    super(reason);
    this.reason = reason;
  }

  within(member: string): this {
    this.path.unshift(member);
    this.#place = this.#place === "" ? member : `${member} > ${this.#place}`;
    this.message = `${this.reason} (at ${this.#place})`;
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
  #place = "";

  constructor(reason: string) {
    super(reason);
    this.reason = reason;
  }

  within(step: string | number): this {
    // A step may be a map's key, which is a user's text.
    const shown = typeof step === "number" ? step : abridge(step);
    const isWord = typeof shown === "string" && /^\w+$/.test(shown);
    const place = (isWord ? shown : `[${JSON.stringify(shown)}]`) + this.#place;
    this.path.unshift(shown);
    this.#place = isWord ? `.${place}` : place;
    this.message = `${this.reason} (at ${place})`;
    return this;
  }
}

/** Adds a step to the path of a `ValueError`; any other error passes through. */
export function at(error: unknown, step: string | number): unknown {
  return error instanceof ValueError ? error.within(step) : error;
}
