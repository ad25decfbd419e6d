// Words the failure of a command.
import { ClientError, QueryError, TransactionError } from "../client/node.js";
import { Hash, rejectionCauses, validationFailCauses } from "../data-model/index.js";
import { escapeUnseen } from "../files/printable.js";
import { fitToPrint, reasonOf } from "../kagami/failure.js";
import { shellCommand } from "../kagami/installation.js";
import { BadInput, type FailureKind, Refusal, type Report, ResultLost } from "./exit.js";
import { DEFAULT_CONFIG } from "./globals.js";
import { formatMoment } from "./time.js";

/** The SDK's hints name its own options. */
const OUR_TERMS: readonly (readonly [RegExp, string])[] = [
  [/timeoutMs/, "transaction.status_timeout_ms in client.toml"],
  [/Read faster, lower fetchSize, .*/, "Run it again."],
  [/fetchSize/, "--fetch-size"],
  [/Read faster, narrow the filter .*/, "Read the output faster, or redirect it to a file."],
  [/basicAuth \((.*)\)/, "$1"],
  [/submit error\.transaction, which is never applied twice|wait for its hash again/, "first see what became of it"],
];

function kindOf(error: unknown): FailureKind {
  if (error instanceof ResultLost) return "unconfirmed";
  if (error instanceof TransactionError) return error.outcome === "unknown" ? "unconfirmed" : "command";
  const code = error instanceof ClientError ? error.code : undefined;
  if (code === "INVALID_CONFIG") return "config";
  return error instanceof BadInput || code === "INVALID_ARGUMENT" ? "input" : "command";
}

/** Without this a person could never tell when a transaction that no peer knows is safe to make again. */
function lastChance(error: unknown): string {
  const payload = error instanceof TransactionError && error.outcome === "unknown" && error.transaction?.payload;
  if (!payload || payload.time_to_live_ms === null) return "";
  return ` It is valid until ${formatMoment(payload.creation_time_ms + payload.time_to_live_ms)}.`;
}

function hintOf(error: unknown): string | undefined {
  if (!(error instanceof ClientError || error instanceof Refusal) || error.hint === undefined) return undefined;
  return fitToPrint(OUR_TERMS.reduce((hint, [term, ours]) => hint.replace(term, ours), error.hint) + lastChance(error));
}

/** The message ends in the deepest cause. Scripts written for Iroha may match on those above it. */
function causesOf(error: unknown): string[] | undefined {
  let causes: string[] = [];
  if (error instanceof QueryError) causes = validationFailCauses(error.reason);
  if (error instanceof TransactionError && error.reason) causes = rejectionCauses(error.reason);
  return causes.length > 1 ? causes.slice(0, -1).map(fitToPrint) : undefined;
}

/** It names the config, since another one's peer would not know a transaction that is applied. */
function statusCommand(hash: string, config: string): string {
  const where = config === DEFAULT_CONFIG ? [] : ["--config", config];
  return escapeUnseen(shellCommand("iroha", ...where, "transaction", "status", "--wait", "--hash", hash));
}

/** `words` are the command's, and `config` is the path of its client.toml. */
export function explain(error: unknown, words: string, config: string): Report {
  const kind = kindOf(error);
  const known = error instanceof TransactionError || error instanceof ResultLost ? error.hash : undefined;
  const hash = known && (Hash.toJSON(known) as string);
  // `fitToPrint` cannot tell a hash from a private key, so the hash stands apart.
  const reason = reasonOf(error).replace(`transaction ${known}`, "the transaction");
  return {
    kind,
    message: fitToPrint(`Failed to run the command \`${words}\`:${reason.includes("\n") ? "\n" : " "}${reason}`),
    causes: causesOf(error),
    hint: hintOf(error),
    hash,
    check: hash && kind === "unconfirmed" ? statusCommand(hash, config) : undefined,
  };
}
