// Nothing that this file imports may load the SDK or the data model: they take most of a start, and help needs neither.

import { Command, CommanderError } from "commander";
import { fitToPrint } from "../kagami/failure.js";
import { VERSION } from "../kagami/installation.js";
import { addMarkdownHelp } from "../kagami/markdown-help.js";
import { account } from "./commands/account.js";
import { asset } from "./commands/asset.js";
import { domain } from "./commands/domain.js";
import { module, plugin } from "./commands/module.js";
import { multisig } from "./commands/multisig.js";
import { names } from "./commands/name.js";
import { executor, parameter, peer } from "./commands/network.js";
import { nft } from "./commands/nft.js";
import { query } from "./commands/query.js";
import { role } from "./commands/role.js";
import { blocks, events } from "./commands/streams.js";
import { transaction } from "./commands/transaction.js";
import { trigger } from "./commands/trigger.js";
import { type Declaration, examplesText, group } from "./declare.js";
import { Exit, exitCodeOf, formatReport, type Report } from "./exit.js";
import { addGlobals, globalsOf } from "./globals.js";
import { load } from "./load/command.js";

const GROUPS: readonly Declaration[] = [
  domain,
  account,
  names,
  asset,
  nft,
  role,
  trigger,
  multisig,
  transaction,
  query,
  events,
  blocks,
  peer,
  parameter,
  executor,
  module,
  plugin,
];

const TOP_LEVEL: readonly Declaration[] = [
  ...GROUPS,
  load,
  group(
    "ledger",
    "the same commands as later Iroha spells them, with one JSON value as a write's output or an error",
    GROUPS,
  ),
];

const EXAMPLES = [
  "iroha domain register --id looking_glass",
  "iroha --config net/client.toml asset list all --verbose",
  "iroha -o domain register --id garden | iroha -i asset definition register --id 'tea#garden'",
  "iroha transaction create --help",
];

/** Adds where a flag belongs, if commander met one of the program's own after the command. */
function usageReport(program: Command, error: CommanderError): Report {
  const message = error.message.replace(/^error: /, "");
  const flag = /^unknown option '([^'=]+)/.exec(message)?.[1];
  const isGlobal = flag !== undefined && program.options.some(({ short, long }) => flag === short || flag === long);
  const explained = isGlobal
    ? `unknown option '${flag}'\n(It goes before the command, right after \`iroha\`.)`
    : message;
  return { kind: "usage", message: fitToPrint(explained), hint: "Add --help to see the usage." };
}

function createProgram(): Command {
  const program = new Command("iroha")
    .description("Reads and changes a ledger through one of its peers")
    // Iroha's version comes first, for scripts that check it.
    .version(`iroha version=2.0.0-rc.2.1 hifumi=${VERSION}`)
    .addHelpText("after", examplesText(EXAMPLES))
    .enablePositionalOptions()
    // `run` prints the error, in the format that is wanted.
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  addGlobals(program);
  for (const declare of TOP_LEVEL) declare(program);
  addMarkdownHelp(program);
  return program;
}

/** Runs one command line, and gives its exit code. */
export async function run(args: readonly string[]): Promise<number> {
  const program = createProgram();
  try {
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (!(error instanceof CommanderError || error instanceof Exit)) throw error;
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const { outputFormat } = globalsOf(program);
    const report = error instanceof Exit ? error.report : usageReport(program, error);
    // A group without a command has printed its help instead.
    const isHelp = error instanceof CommanderError && error.code === "commander.help";
    if (!isHelp) process.stderr.write(`${formatReport(report, outputFormat)}\n`);
    return exitCodeOf(report.kind, outputFormat);
  }
}
