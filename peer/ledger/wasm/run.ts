import { AccountId, BlockHeader, concatBytes } from "../../../data-model/index.js";
import type { Guests } from "../guests.js";
import type { World } from "../world/world.js";
import { Fault } from "./fault.js";
import { type Powers, Services } from "./imports.js";
import { type Entry, enter } from "./instance.js";

/** The start of every context but a trigger's. */
export function contextOf(authority: AccountId, header: BlockHeader, ...rest: Uint8Array[]): Uint8Array {
  return concatBytes([AccountId.encode(authority), BlockHeader.encode(header), ...rest]);
}

/** Calls an entry point over a world. Throws a `Fault`, or a `Refusal` once a budget is spent. */
export function run(
  { guests, world }: { readonly guests: Guests; readonly world: World },
  entry: Omit<Entry, "imports">,
  powers: Powers,
): Uint8Array | undefined {
  const services = new Services(guests, world, powers);
  return onFault(
    () => enter(guests, { ...entry, imports: services.imports }),
    (fault) => services.explain(fault),
  );
}

/** Does `work`, and throws what `outcome` makes of a module's fault. */
export function onFault<T>(work: () => T, outcome: (fault: Fault) => unknown): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Fault ? outcome(error) : error;
  }
}
