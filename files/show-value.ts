import { quote } from "../data-model/index.js";
import { hideKeys } from "./printable.js";

/** A setting's value as it was written. A table is not shown: in older guides a private key is one. */
export function showValue(value: unknown): string {
  // Shorter runs too, since a key with a slip in it falls into pieces.
  if (typeof value === "string") return quote(hideKeys(value, /[0-9a-f]{16,}/gi), 320);
  if (Array.isArray(value)) return `[${value.map(showValue).join(", ")}]`;
  if (value instanceof Date) return "a date";
  return typeof value === "object" ? "a table" : String(value);
}
