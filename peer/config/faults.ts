import { hideKeys } from "../../files/printable.js";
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

/** One line for a terminal or a log, without private keys. */
export function fitToPrint(line: string): string {
  return printable(hideKeys(line));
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
