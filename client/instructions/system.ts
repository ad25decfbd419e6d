import { InstructionBox, Level, Parameter, type Parameters } from "../../data-model/index.js";
import type { IdText, TriggerText } from "../id-text.js";
import { checked, parseId, parseInteger, parseValue } from "../input.js";

type Group = Exclude<keyof Parameters, "custom">;

/** A built-in parameter, named by its place in `find.parameters()`. */
export type ParameterName = { [G in Group]: `${G}.${keyof Parameters[G] & string}` }[Group];

function pascalCase(snakeCase: string): string {
  return snakeCase.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
}

/**
 * Changes a setting of the whole network.
 *
 * @example
 * setParameter("block.max_transactions", 1024);
 */
export function setParameter(name: ParameterName, value: number | bigint): InstructionBox {
  const [group = "", field = ""] = name.split(".").map(pascalCase);
  const json = { [group]: { [field]: parseInteger(name, value, 0n) } };
  const hint = "Name a parameter as in block.max_transactions. Only those under sumeragi may be 0.";
  return InstructionBox.SetParameter(checked(name, hint, () => Parameter.fromJSON(json)));
}

/** Stores a JSON value as a setting of the network, for triggers and custom executors to read. */
export function setCustomParameter<T extends string>(
  id: IdText<"CustomParameterId", T>,
  value: unknown,
): InstructionBox {
  const parameter = { id: parseId("CustomParameterId", id), payload: parseValue(value) };
  return InstructionBox.SetParameter(Parameter.Custom(parameter));
}

/**
 * Calls a trigger. It runs at the end of the same block, and its failure does not reject the call.
 *
 * @example
 * executeTrigger("water_roses");
 */
export function executeTrigger<T extends string>(id: TriggerText<T>, args: unknown = null): InstructionBox {
  return InstructionBox.ExecuteTrigger({ trigger: parseId("TriggerId", id), args: parseValue(args) });
}

/** Writes a line to each peer's log, and changes nothing. Any account may. */
export function log(message: string, level: Level = "INFO"): InstructionBox {
  const known = checked("level", "Leave it out for INFO.", () => Level.fromJSON(level));
  return InstructionBox.Log({ level: known, msg: message });
}

/** An instruction that only a custom executor understands. */
export function custom(payload: unknown): InstructionBox {
  return InstructionBox.Custom({ payload: parseValue(payload) });
}

/** Replaces the executor with a WebAssembly module. */
export function upgrade(wasm: Uint8Array): InstructionBox {
  return InstructionBox.Upgrade({ executor: { wasm } });
}
