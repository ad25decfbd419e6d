import { notEmpty } from "../../kagami/arguments.js";
import { command, group, optional, required, toggle } from "../declare.js";
import { UsageError } from "../exit.js";
import { anyText, hash, oneOf } from "../values.js";
import { OFFLINE } from "./offline.js";
import { TRANSACTION_PROOFS } from "./proofs.js";

const hashFlag = required("-H, --hash <hash>", "the transaction's hash", hash);

export const transaction = group("transaction", "whole transactions: look up, submit, sign offline", [
  command("get", {
    summary: "show a transaction that is in a block",
    flags: { hash: hashFlag },
    examples: ['% --hash "$HASH"'],
    run: async ({ hash }, context) =>
      context.show(await (await import("../actions/lookup.js")).committedTransaction(context, hash)),
  }),
  command("status", {
    summary: "show whether a transaction is queued, approved, rejected or expired",
    flags: { hash: hashFlag, wait: toggle("-w, --wait", "first wait until it has left the queue") },
    examples: ['% --hash "$HASH" --wait'],
    run: async ({ hash, wait }, context) =>
      context.show(await (await import("../actions/lookup.js")).transactionStatus(context, hash, wait)),
  }),
  command("ping", {
    summary: "submit a transaction that only writes a line to each peer's log",
    flags: {
      message: required("-m, --msg <text>", "the line", anyText),
      level: optional(
        "-l, --log-level <level>",
        "TRACE, DEBUG, INFO (the default), WARN or ERROR",
        oneOf("TRACE", "DEBUG", "INFO", "WARN", "ERROR"),
      ),
    },
    examples: ["% --msg hello"],
    run: ({ message, level }, { sdk, write }) => write(sdk.log(message, level)),
  }),
  command("stdin", {
    summary: "submit the JSON5 array of instructions on stdin as one transaction",
    examples: [`echo '[{Log: {level: "INFO", msg: "hello"}}]' | %`],
    run: async (_, { readInstructions, write }) => write(await readInstructions()),
  }),
  command("wasm", {
    summary: "submit a WebAssembly module as a transaction",
    flags: { path: optional("-p, --path <path>", "a .wasm or .wat file (default: stdin)", notEmpty) },
    examples: ["% --path contract.wasm"],
    async run({ path }, context) {
      if (context.globals.input || context.globals.output) {
        throw new UsageError("WebAssembly is no list of instructions: leave out --input and --output");
      }
      await (await import("../actions/submit.js")).submit(context, await context.readWasm(path));
    },
  }),
  ...OFFLINE,
  ...TRANSACTION_PROOFS,
]);
