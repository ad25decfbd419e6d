/** A module that no peer will run. The message is the same on every peer, and reads on from "the module is refused:". */
export class ModuleRefused extends Error {
  override readonly name = "ModuleRefused";
}

export function unsupported(feature: string): ModuleRefused {
  return new ModuleRefused(`it uses ${feature}, which this ledger does not support`);
}

/** Returns `amount`, or refuses it. `what` is a plural, such as "locals in one function". */
export function atMost(amount: number, limit: number, what: string): number {
  if (amount > limit) throw new ModuleRefused(`it has ${amount} ${what}, and the limit is ${limit}`);
  return amount;
}

/** A module's own text, short and in printable ASCII. */
export function quoted(text: string): string {
  return `"${text.slice(0, 64).replace(/[^ -~]|"/g, "?")}${text.length > 64 ? "..." : ""}"`;
}
