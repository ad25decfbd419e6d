import type { EventEmitter } from "node:events";
import type { Command } from "commander";

/** Text as Markdown that shows just that text, on one line. Code spans in it stay code spans. */
function prose(text: string): string {
  return text
    .trim()
    .replace(/\s+/g, " ")
    .replace(/`[^`]+`|[\\`*_[\]<>|&~$]|^[#+=-]|(?<=^\d+)[.)]/g, (found) => (found.length > 1 ? found : `\\${found}`));
}

function fenceFor(text: string, least: number): string {
  return "`".repeat(Math.max(least, ...(text.match(/`+/g) ?? []).map(({ length }) => length + 1)));
}

function code(text: string): string {
  const fence = fenceFor(text, 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : fence + text + fence;
}

function verbatim(text: string): string {
  const fence = fenceFor(text, 3);
  return `${fence}text\n${text}\n${fence}`;
}

function list(title: string, items: readonly (readonly [term: string, description: string])[]): string[] {
  const lines = items.map(([term, description]) => `- ${code(term)}${description && `: ${prose(description)}`}`);
  return lines.length === 0 ? [] : [`**${title}**`, lines.join("\n")];
}

/** What `addHelpText("after", …)` gave, such as examples. Commander keeps that in listeners only. */
function closingText(command: Command): string[] {
  let text = "";
  const write = (part: string): void => {
    text += part;
  };
  (command as unknown as EventEmitter).emit("afterHelp", { error: false, command, write });
  return text.trim() === "" ? [] : [verbatim(text.replace(/^\n+/, "").trimEnd())];
}

function sections(command: Command, path: string): string[] {
  const help = command.createHelp();
  // Commander's own `help` command is visible, but is not among these.
  const children = help.visibleCommands(command).filter((child) => command.commands.includes(child));
  const options = help.visibleOptions(command).filter((option) => command.options.includes(option));
  return [
    `${path.includes(" ") ? "##" : "#"} ${code(path)}`,
    prose(help.commandDescription(command)),
    verbatim(help.commandUsage(command)),
    ...list(
      "Arguments",
      help.visibleArguments(command).map((argument) => [argument.name(), help.argumentDescription(argument)]),
    ),
    ...list(
      "Options",
      options.map((option) => [option.flags, help.optionDescription(option) + (option.mandatory ? " (required)" : "")]),
    ),
    ...list(
      "Commands",
      children.map((child) => [child.name(), help.subcommandDescription(child)]),
    ),
    ...closingText(command),
    ...children.flatMap((child) => sections(child, `${path} ${child.name()}`)),
  ];
}

/** The help of a program and of all its visible commands, as one Markdown page without a final line end. */
export function markdownHelp(program: Command): string {
  return sections(program, program.name())
    .filter((section) => section !== "")
    .join("\n\n");
}

/** Gives a program the command `markdown-help`. */
export function addMarkdownHelp(program: Command): void {
  program
    .command("markdown-help")
    .description("print the help of every command as Markdown")
    .action(() => void process.stdout.write(`${markdownHelp(program)}\n`));
}
