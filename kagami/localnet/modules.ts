// The modules that a local network has unless it is told otherwise.
import { type AccountId, type InstructionBox, Json, moduleInstruction } from "../../data-model/index.js";
import { WONDERLAND } from "../genesis/wonderland.js";
import type { Prepared } from "../module/prepared.js";

const NAMES = "names";
export const DEFAULT_MODULES = [NAMES, "laws"] as const;

/** Whether it is the module that we ship, and not a user's own of that name. */
export function isNames({ pin, bundle }: Prepared): boolean {
  return pin.name === NAMES && bundle === undefined;
}

/** Gives the account in `client.toml` its name, for ever. */
export function naming(account: AccountId): InstructionBox {
  return moduleInstruction(NAMES, "register", Json.of({ name: `alice@${WONDERLAND}`, account }));
}
