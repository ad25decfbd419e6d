// The flags before the command.
import { type Command, Option } from "commander";
import { notEmpty } from "../kagami/arguments.js";
import type { Format } from "./exit.js";

export const DEFAULT_CONFIG = "client.toml";

export interface Globals {
  readonly config: string;
  readonly metadata?: string;
  readonly input?: boolean;
  readonly output?: boolean;
  readonly dryRun?: boolean;
  readonly verbose?: boolean;
  readonly names?: boolean;
  readonly outputFormat: Format;
  readonly passphraseFile?: string;
}

export function addGlobals(program: Command): void {
  const format = new Option("--output-format <format>", "of writes and errors; json is the default under `ledger`");
  program
    .option("-c, --config <path>", "the peer and the account", notEmpty, DEFAULT_CONFIG)
    .option("-m, --metadata <path>", "a JSON5 object to store with the transaction", notEmpty)
    .option("-i, --input", "put the JSON5 instructions on stdin before the command's own")
    .option("-o, --output", "print the instructions, and submit nothing")
    .addOption(new Option("--dry-run", "print what a write would do, and submit nothing").conflicts("output"))
    .option("-v, --verbose", "show the configuration on stderr, without its secrets")
    .option("--names", "list on stderr the names of the accounts in the result, as on a terminal")
    .addOption(format.choices(["text", "json"]))
    .option("--machine", "make json the default format of every command")
    .option("--language <code>", "accepted for later Iroha's scripts; messages are always in English")
    .option("--passphrase-file <path>", "a file with the passphrase of an encrypted key", notEmpty);
}

/** What has been parsed so far. */
export function globalsOf(program: Command): Globals {
  const { machine, ...given } = program.opts<Omit<Globals, "outputFormat"> & { machine?: boolean }>();
  return { outputFormat: machine || program.args[0] === "ledger" ? "json" : "text", ...given };
}
