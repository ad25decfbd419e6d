// Nothing that this file imports may load the SDK or the data model: they take most of a start, and help needs neither.
import { Command, CommanderError, Option } from "commander";
import { notEmpty } from "../kagami/arguments.js";
import { fitToPrint } from "../kagami/failure.js";
import { VERSION } from "../kagami/installation.js";
import { addMarkdownHelp } from "../kagami/markdown-help.js";
import { account } from "./commands/account.js";
import { asset } from "./commands/asset.js";
import { domain } from "./commands/domain.js";
import { multisig } from "./commands/multisig.js";
import { executor, parameter, peer } from "./commands/network.js";
import { nft } from "./commands/nft.js";
import { query } from "./commands/query.js";
import { role } from "./commands/role.js";
import { blocks, events } from "./commands/streams.js";
import { transaction } from "./commands/transaction.js";
import { trigger } from "./commands/trigger.js";
import { type Declaration, examplesText, group } from "./declare.js";
import { EXIT, Exit } from "./exit.js";
import { load } from "./load/command.js";

const GROUPS: readonly Declaration[] = [
  domain,
  account,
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
];

const TOP_LEVEL: readonly Declaration[] = [
  ...GROUPS,
  load,
  group("ledger", "the same commands as later Iroha spells them, with one JSON value as a write's output", GROUPS),
];

const EXAMPLES = [
  "iroha domain register --id looking_glass",
  "iroha --config net/client.toml asset list all --verbose",
  "iroha -o domain register --id garden | iroha -i asset definition register --id 'tea#garden'",
  "iroha transaction create --help",
];

/** Adds where a flag belongs, if commander met one of the program's own after the command. */
function explained(program: Command, message: string): string {
  const flag = /^error: unknown option '([^'=]+)/.exec(message)?.[1];
  if (!program.options.some(({ short, long }) => flag !== undefined && (flag === short || flag === long)))
    return message;
  return `error: unknown option '${flag}'\n(It goes before the command, right after \`iroha\`.)\n`;
}

export function createProgram(): Command {
  const program: Command = new Command("iroha")
    .description("Reads and changes a ledger through one of its peers")
    // Iroha's version comes first, for scripts that check it.
    .version(`iroha version=2.0.0-rc.2.1 hifumi=${VERSION}`)
    .option("-c, --config <path>", "the peer and the account", notEmpty, "client.toml")
    .option("-m, --metadata <path>", "a JSON5 object to store with the transaction", notEmpty)
    .option("-i, --input", "put the JSON5 instructions on stdin before the command's own")
    .option("-o, --output", "print the instructions, and submit nothing")
    .option("-v, --verbose", "show the configuration on stderr, without its secrets")
    .addOption(
      new Option("--output-format <format>", "of a write: text, or json as under `ledger`").choices(["text", "json"]),
    )
    .option("--passphrase-file <path>", "a file with the passphrase of an encrypted key", notEmpty)
    .addHelpText("after", examplesText(EXAMPLES))
    .enablePositionalOptions()
    .configureOutput({ outputError: (message, write) => write(fitToPrint(explained(program, message))) })
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();
  for (const declare of TOP_LEVEL) declare(program);
  addMarkdownHelp(program);
  return program;
}

/** Runs one command line, and gives its exit code. */
export async function run(args: readonly string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badArguments;
    if (!(error instanceof Exit)) throw error;
    process.stderr.write(`${error.message}\n`);
    return error.code;
  }
}
