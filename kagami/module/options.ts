// The flags by which commands are given modules.
import { type Command, InvalidArgumentError, Option } from "commander";
import { isJsonObject, type JsonObject, parseJson } from "../../data-model/index.js";
import { notEmpty } from "../arguments.js";
import { reasonOf } from "../failure.js";
import type { Prepared } from "./prepared.js";

export interface ModuleOptions {
  readonly module?: readonly string[];
  readonly moduleParams?: JsonObject;
}

export function moduleOption(purpose: string): Option {
  return new Option(
    "-m, --module <source>",
    `${purpose}: a folder, a .ts file, a built .mjs file, or a shipped module's name; may be repeated`,
  ).argParser((text, earlier: readonly string[] = []) => [...earlier, notEmpty(text)]);
}

function parseParams(text: string): JsonObject {
  const example = `Expected JSON such as '{"escrow": {"fee": "1"}}'.`;
  let json: ReturnType<typeof parseJson>;
  try {
    json = parseJson(text);
  } catch (error) {
    throw new InvalidArgumentError(`${reasonOf(error)}. ${example}`);
  }
  if (!isJsonObject(json)) throw new InvalidArgumentError(example);
  return json;
}

export function addModuleOptions(command: Command): Command {
  const params = new Option("--module-params <json>", "the parameters of the modules' genesis, by module name");
  return command.addOption(moduleOption("install a module in genesis")).addOption(params.argParser(parseParams));
}

/** `first` are installed before them, so that they can call on those. */
export async function modulesFrom(options: ModuleOptions, first: readonly string[] = []): Promise<Prepared[]> {
  const sources = [...first, ...(options.module ?? [])];
  if (sources.length === 0 && options.moduleParams === undefined) return [];
  // Loaded only here: it needs the peer.
  return (await import("./prepare.js")).prepareModules(sources, options.moduleParams);
}
