// Names on a local network.
import { type AccountId, type InstructionBox, Json, moduleInstruction } from "../../data-model/index.js";
import { WONDERLAND } from "../genesis/wonderland.js";
import type { Prepared } from "../module/prepared.js";

export const NAMES = "names";

/** Whether it is the module that we ship, and not a user's own of that name. */
export function isNames({ pin, bundle }: Prepared): boolean {
  return pin.name === NAMES && bundle === undefined;
}

/** Gives the account in `client.toml` its name, for ever. */
export function naming(account: AccountId): InstructionBox {
  return moduleInstruction(NAMES, "register", Json.of({ name: `alice@${WONDERLAND}`, account }));
}
