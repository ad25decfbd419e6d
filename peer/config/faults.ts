import { getSystemErrorMap } from "node:util";
import { ValueError } from "../../data-model/index.js";
import { printable } from "../logging/fields.js";

/** Where a value came from. */
export type Origin =
  | { readonly kind: "file"; readonly path: string }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "default" };

export function describeOrigin(origin: Origin): string {
  if (origin.kind === "default") return "by default";
  return origin.kind === "file" ? `in ${origin.path}` : `from the variable ${origin.name}`;
}

/** Why a file could not be read, without the system call's name. */
export function describeReadFailure(error: unknown): string {
  if (error instanceof ValueError) return error.message;
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

// People paste private keys under the wrong key, so any long run of hex digits but a public key is withheld.
function withoutSecrets(fault: string): string {
  return fault.replace(/[0-9a-f]{48,}/gi, (hex) => (/^(ed0120|e70121|ea0130|eb0160)/i.test(hex) ? hex : "[hidden]"));
}

/** Settings that a peer cannot start with. The message lists every fault and is fit to print as it is. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
  /** One line for each fault. */
  readonly faults: readonly string[];

  constructor(faults: readonly string[]) {
    const lines = faults.map((fault) => printable(withoutSecrets(fault)));
    super(["Configuration error", ...lines].join("\n  - "));
    this.faults = lines;
  }
}
