// Runs one command: reads its flags, and reports its failure.
import { type Command, CommanderError } from "commander";
import * as model from "../data-model/index.js";
import { reasonOf } from "../kagami/failure.js";
import { notingNames, readWithIds } from "./actions/names.js";
import { type Context, createContext } from "./context.js";
import { type Flag, wordsOf } from "./declare.js";
import { Exit, UsageError } from "./exit.js";
import { explain } from "./explain.js";
import { globalsOf } from "./globals.js";
import { fromJson5 } from "./io/convert.js";

interface Given {
  readonly key: string;
  readonly flag: Flag<unknown>;
  texts(): string[];
}

function readFlag(command: Command, { flag, texts }: Given): unknown {
  try {
    return flag.read(texts(), { ...model, fromJson5 });
  } catch (error) {
    const shown = texts().length === 1 ? ` ${model.quote(texts().join(""), 200)}` : "";
    return command.error(`error: invalid value${shown} for '${flag.spelling}': ${reasonOf(error)}`);
  }
}

export async function execute(
  command: Command,
  given: readonly Given[],
  run: (values: Record<string, unknown>, context: Context) => Promise<void>,
): Promise<void> {
  const readFlags = (): Record<string, unknown> =>
    Object.fromEntries(given.map((each) => [each.key, readFlag(command, each)]));
  const noted = notingNames(readFlags);
  let program = command;
  while (program.parent !== null) program = program.parent;
  const globals = globalsOf(program);
  try {
    const context = createContext(globals);
    const { value: values, checks } = await readWithIds(context, noted, readFlags);
    context.checkFirst(checks);
    await run(values, context);
    await context.showNames();
  } catch (error) {
    if (error instanceof CommanderError) throw error;
    if (error instanceof UsageError) command.error(`error: ${error.message}`);
    throw new Exit(explain(error, wordsOf(command).slice(1).join(" "), globals.config));
  }
}
