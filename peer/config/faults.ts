import { quote } from "../../data-model/index.js";
import { printable } from "../logging/fields.js";

/** Where a value came from. */
export type Origin =
  | { readonly kind: "file"; readonly path: string; readonly line: number | undefined }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "default" };

export function describeOrigin(origin: Origin): string {
  if (origin.kind === "default") return "by default";
  if (origin.kind === "variable") return `from the variable ${origin.name}`;
  return `in ${origin.path}${origin.line === undefined ? "" : `:${origin.line}`}`;
}

// People paste private keys under the wrong key, so any long run of hex digits but a public key is withheld.
function withoutKeys(text: string, runs: RegExp): string {
  return text.replace(runs, (hex) => (/^(ed0120|e701[24]1|ea0130|eb0160)/i.test(hex) ? hex : "[hidden]"));
}

/** A value as it was written. A table is not shown: in older guides a private key is one. */
export function showValue(value: unknown): string {
  // Shorter runs too, since a key with a slip in it falls into pieces.
  if (typeof value === "string") return quote(withoutKeys(value, /[0-9a-f]{16,}/gi), 320);
  if (Array.isArray(value)) return `[${value.map(showValue).join(", ")}]`;
  if (value instanceof Date) return "a date";
  return typeof value === "object" ? "a table" : String(value);
}

/** One line for a terminal or a log, without private keys. */
export function fitToPrint(line: string): string {
  return printable(withoutKeys(line, /[0-9a-f]{48,}/gi));
}

/** Settings that a peer cannot start with. The message lists every fault and is fit to print as it is. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
  /** One line for each fault. */
  readonly faults: readonly string[];

  constructor(faults: readonly string[]) {
    // A file that is extended twice has its faults once.
    const lines = [...new Set(faults)].map(fitToPrint);
    super(["Configuration error", ...lines].join("\n  - "));
    this.faults = lines;
  }
}
