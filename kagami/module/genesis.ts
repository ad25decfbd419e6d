// The modules that a genesis installs.
import { type InstructionBox, isJsonObject, moduleCallOf, SignedBlock, SYSTEM_MODULE } from "../../data-model/index.js";
import { checkGenesis, SHIPPED_MODULES } from "../../peer/index.js";
import { quoted } from "../words.js";
import { prepareModule } from "./prepare.js";
import { codeOf, type Prepared } from "./prepared.js";

/** The name and the hash of each module that these install. */
export function installedBy(instructions: readonly InstructionBox[]): { name: string; hash: string }[] {
  return instructions.map(moduleCallOf).flatMap((call) => {
    const params = call?.module === SYSTEM_MODULE && call.instruction === "install" ? call.params : null;
    const { name, hash } = isJsonObject(params) ? params : {};
    return typeof name === "string" && typeof hash === "string" ? { name, hash: hash.toLowerCase() } : [];
  });
}

/** `given`, and the shipped modules that the instructions install. Throws if they install another. */
export async function modulesFor(
  instructions: readonly InstructionBox[],
  given: readonly Prepared[],
): Promise<Prepared[]> {
  const modules = [...given];
  for (const { name, hash } of installedBy(instructions)) {
    const named = (): Prepared[] => modules.filter(({ pin }) => pin.name === name);
    if (named().length === 0 && SHIPPED_MODULES.includes(name)) modules.push(await prepareModule(name));
    if (named().length === 0)
      throw new Error(`The genesis installs the module ${quoted(name)}: give its code with --module`);
    if (!codeOf(named()).some(({ pin }) => pin.hash.toLowerCase() === hash)) {
      throw new Error(
        `The genesis installs other code for the module ${quoted(name)} than was given: its hash is ${quoted(hash)}`,
      );
    }
  }
  return modules;
}

export function genesisChecker(modules: readonly Prepared[]): (block: Uint8Array) => void {
  return (block) => {
    const verdict = checkGenesis(SignedBlock.decode(block), { modules: codeOf(modules) });
    if (!verdict.valid) throw new Error(`No peer would start with these modules: ${verdict.message}`);
  };
}
