// Commands are declared as data, so that one declaration serves both `iroha X` and `iroha ledger X`.
import { Argument, type Command, Option } from "commander";
import type { Codec } from "../data-model/index.js";
import type { Context } from "./context.js";

export type Model = typeof import("../data-model/index.js");

/** The data model, and a reader of its values as JSON5. They are loaded only once a command runs. */
export type Readers = Model & { fromJson5<T>(codec: Codec<T>, text: string): T };

/** Turns typed text into a value, or throws. */
export type Parse<T> = (text: string, model: Readers) => T;

export interface Flag<T> {
  /** As in the help: `-i, --id <id>`, or `<height>` for an argument that has no flag. */
  readonly spelling: string;
  readonly description: string;
  readonly required: boolean;
  /** Gets each text that was given for it. */
  read(texts: readonly string[], model: Readers): T;
}

function once<T>(parse: Parse<T>): Flag<T | undefined>["read"] {
  return ([text, again], model) => {
    if (again !== undefined) throw new Error("it is given more than once");
    return text === undefined ? undefined : parse(text, model);
  };
}

export function required<T>(spelling: string, description: string, parse: Parse<T>): Flag<T> {
  return { spelling, description, required: true, read: once(parse) as Flag<T>["read"] };
}

export function optional<T>(spelling: string, description: string, parse: Parse<T>): Flag<T | undefined> {
  return { spelling, description, required: false, read: once(parse) };
}

export function several<T>(spelling: string, description: string, parse: Parse<T>): Flag<T[]> {
  return { spelling, description, required: true, read: (texts, model) => texts.map((text) => parse(text, model)) };
}

export function any<T>(spelling: string, description: string, parse: Parse<T>): Flag<T[] | undefined> {
  const { read } = several(spelling, description, parse);
  return {
    spelling,
    description,
    required: false,
    read: (texts, model) => (texts.length > 0 ? read(texts, model) : undefined),
  };
}

export function toggle(spelling: string, description: string): Flag<boolean> {
  return { spelling, description, required: false, read: (texts) => texts.length > 0 };
}

export type Flags = Readonly<Record<string, Flag<unknown>>>;
export type ValuesOf<F> = { readonly [K in keyof F]: F[K] extends Flag<infer T> ? T : never };

export interface CommandSpec<F extends Flags> {
  readonly summary: string;
  /** What the command's own help says beyond the summary. */
  readonly details?: string;
  readonly flags?: F;
  /** Whole command lines, in which `%` stands for the command's own words. */
  readonly examples?: readonly string[];
  run(values: ValuesOf<F>, context: Context): Promise<void>;
}

/** Adds a command to its parent. */
export type Declaration = (parent: Command) => void;

export function wordsOf(command: Command): string[] {
  return command.parent === null ? [command.name()] : [...wordsOf(command.parent), command.name()];
}

export function examplesText(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

/** Returns a reader of the texts that the flag was given. */
function addFlag(target: Command, { spelling, description, required }: Flag<unknown>): () => string[] {
  if (spelling.startsWith("<")) {
    const index = target.addArgument(new Argument(spelling, description)).registeredArguments.length - 1;
    return () => [target.processedArgs[index]];
  }
  const option = new Option(spelling, description)
    .makeOptionMandatory(required)
    .argParser((text: string | undefined, earlier: string[] = []) => [...earlier, text ?? ""]);
  target.addOption(option);
  // A group may take a flag on behalf of its commands. The program's own flags mean something else.
  const holders = target.parent?.parent ? [target.parent, target] : [target];
  return () => holders.flatMap((holder) => holder.getOptionValue(option.attributeName()) ?? []);
}

/** Spells out what must be given, which the list of options does not show. */
function usageOf(flags: readonly Flag<unknown>[]): string {
  const needed = flags.filter((flag) => flag.required).map(({ spelling }) => spelling.replace(/^-\w, /, ""));
  return [...needed, ...(needed.length < flags.length ? ["[options]"] : [])].join(" ");
}

export function command<F extends Flags = Record<never, never>>(name: string, spec: CommandSpec<F>): Declaration {
  return (parent) => {
    const { summary, details, flags = {}, examples = ["%"] } = spec;
    const self = parent.command(name).summary(summary);
    self.description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.${details ? ` ${details}` : ""}`);
    self.addHelpText("after", () => examplesText(examples.map((line) => line.replace("%", wordsOf(self).join(" ")))));
    const given = Object.entries<Flag<unknown>>(flags).map(([key, flag]) => ({
      key,
      flag,
      texts: addFlag(self, flag),
    }));
    self.usage(usageOf(Object.values(flags)));
    self.action(async () => {
      const { execute } = await import("./execute.js");
      await execute(self, given, (values, context) => spec.run(values as ValuesOf<F>, context));
    });
  };
}

/** `shared` are flags of its commands that may also stand before their name. */
export function group(name: string, summary: string, members: readonly Declaration[], shared: Flags = {}): Declaration {
  return (parent) => {
    const self = parent.command(name).description(summary);
    for (const flag of Object.values(shared)) addFlag(self, flag);
    for (const declare of members) declare(self);
  };
}
