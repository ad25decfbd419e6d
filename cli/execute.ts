// Runs one command: reads its flags, and words its failure.
import type { Command } from "commander";
import { ClientError, QueryError, TransactionError } from "../client/node.js";
import * as model from "../data-model/index.js";
import { fitToPrint, reasonOf } from "../kagami/failure.js";
import { type Context, createContext, type Globals } from "./context.js";
import { type Flag, wordsOf } from "./declare.js";
import { EXIT, Exit, Refusal, UsageError } from "./exit.js";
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

/** The SDK's hints name its own options. */
const OUR_TERMS: readonly (readonly [RegExp, string])[] = [
  [/timeoutMs/, "transaction.status_timeout_ms in client.toml"],
  [/Read faster, lower fetchSize, .*/, "Run it again."],
  [/fetchSize/, "--fetch-size"],
  [/Read faster, narrow the filter .*/, "Read the output faster, or redirect it to a file."],
  [/basicAuth \((.*)\)/, "$1"],
  [/submit error\.transaction, which is never applied twice|wait for its hash again/, "first see what became of it"],
];

function hintOf(error: unknown): string[] {
  if (!(error instanceof ClientError || error instanceof Refusal)) return [];
  return [`Hint: ${OUR_TERMS.reduce((hint, [term, ours]) => hint.replace(term, ours), error.hint)}`];
}

/** The message ends in the deepest cause. Scripts written for Iroha may match on those above it. */
function causesOf(error: unknown): string[] {
  let causes: string[] = [];
  if (error instanceof QueryError) causes = model.validationFailCauses(error.reason);
  if (error instanceof TransactionError && error.reason) causes = model.rejectionCauses(error.reason);
  return causes.length > 1 ? [`Causes: ${causes.slice(0, -1).join(" > ")}`] : [];
}

function failure(command: Command, error: unknown): Exit {
  const hash = error instanceof TransactionError ? error.hash : undefined;
  // `fitToPrint` cannot tell a hash from a private key, so the hash gets a line of its own.
  const reason = reasonOf(error).replace(`transaction ${hash}`, "the transaction");
  const headline = `Error: Failed to run the command \`${wordsOf(command).slice(1).join(" ")}\`:`;
  const lines = [headline + (reason.includes("\n") ? "\n" : " ") + reason, ...causesOf(error), ...hintOf(error)];
  const report = fitToPrint(lines.join("\n"));
  if (!(error instanceof TransactionError)) return new Exit(EXIT.failed, report);
  const shown = model.Hash.toJSON(error.hash);
  if (error.outcome === "not-applied") return new Exit(EXIT.failed, `${report}\nHash: ${shown}`);
  return new Exit(EXIT.outcomeUnknown, `${report}\nTo see: iroha transaction status --wait --hash ${shown}`);
}

export async function execute(
  command: Command,
  given: readonly Given[],
  run: (values: Record<string, unknown>, context: Context) => Promise<void>,
): Promise<void> {
  const values = Object.fromEntries(given.map((each) => [each.key, readFlag(command, each)]));
  let program = command;
  while (program.parent !== null) program = program.parent;
  const outputFormat = wordsOf(command)[1] === "ledger" ? "json" : "text";
  try {
    await run(values, createContext({ outputFormat, ...program.opts<Omit<Globals, "outputFormat">>() }));
  } catch (error) {
    if (error instanceof UsageError) command.error(`error: ${error.message}`);
    throw failure(command, error);
  }
}
