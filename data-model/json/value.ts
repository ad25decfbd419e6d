/** How deep arrays and objects may nest in a value that the ledger stores. */
export const MAX_JSON_DEPTH = 128;

/**
 * A JSON number that is not an integer of 64 bits, as normalised text. It is no `number`, because
 * `1.0` and `1` are different text to the ledger and an amount must never pass through a float.
 */
export class JsonFloat {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toJSON(): number {
    return Number(this.text);
  }
}

export interface JsonObject {
  readonly [key: string]: JsonValue;
}

/** A JSON document without loss: integers beyond 2^53 are `bigint`. */
export type JsonValue = null | boolean | number | bigint | string | JsonFloat | readonly JsonValue[] | JsonObject;
