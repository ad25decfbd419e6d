import { type AccountId, type AccountName, type InstructionBox, moduleInstruction } from "../../data-model/index.js";

export const NAMES_MODULE = "names";

/** The most that the module takes at once. */
const NAMES_AT_ONCE = 500;

export function inPortions<T>(items: Iterable<T>): T[][] {
  const all = [...items];
  return Array.from({ length: Math.ceil(all.length / NAMES_AT_ONCE) }, (_, index) =>
    all.slice(index * NAMES_AT_ONCE, (index + 1) * NAMES_AT_ONCE),
  );
}

/**
 * Instructions that reject their transaction unless each name stands for its account. One peer says whose a name is,
 * and may be behind or lie; these are judged by all of them, in the block.
 */
export function expectations(accounts: Iterable<readonly [AccountName, AccountId]>): InstructionBox[] {
  return inPortions(accounts).map((some) =>
    moduleInstruction(NAMES_MODULE, "expect", { names: some.map(([name, account]) => ({ name, account })) }),
  );
}
