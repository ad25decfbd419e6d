// A transaction's way through files, for a key that stays off the network.
import { notEmpty } from "../../kagami/arguments.js";
import { command, type Declaration, optional, required, toggle } from "../declare.js";
import { parseDuration, parseMoment } from "../time.js";
import { id } from "../values.js";

const actions = (): Promise<typeof import("../actions/offline.js")> => import("../actions/offline.js");

const file = required("<file>", "the transaction's file, or - for stdin", notEmpty);

export const OUTPUT = {
  outFile: optional("-o, --out-file <path>", "where to write it (default: stdout)", notEmpty),
  force: toggle("--force", "replace the output file if it exists"),
};

export const CREATE_FLAGS = {
  authority: optional("--authority <account>", "who will sign (default: the config's account)", id("AccountId")),
  chain: optional("--chain <id>", "the network's chain id (default: the config's)", notEmpty),
  timeToLiveMs: optional("--ttl <span>", "how long it stays valid (default: 24h)", parseDuration),
  validFrom: optional("--valid-from <time>", "when that starts: 2040-01-31T09:00Z, or 3days from now", parseMoment),
  wasm: optional("-p, --path <path>", "run this WebAssembly module instead", notEmpty),
  ...OUTPUT,
};

export const SIGN_FLAGS = {
  file,
  keyFile: optional("--key-file <path>", "a file from `kagami crypto` (default: the config's key)", notEmpty),
  passphraseFile: optional("--passphrase-file <path>", "a file with that key's passphrase", notEmpty),
  ...OUTPUT,
};

export const OFFLINE: readonly Declaration[] = [
  command("create", {
    summary: "write an unsigned transaction of the JSON5 instructions on stdin",
    details: "It needs no peer and no private key, and with --authority and --chain no config.",
    flags: CREATE_FLAGS,
    examples: ['iroha -o asset transfer --id "rose##$ALICE" --to "$RABBIT" --quantity 1 | % --out-file unsigned.json'],
    run: async (values, context) => (await actions()).create(values, context),
  }),
  command("inspect", {
    summary: "show what a transaction's file would do, and check its signature",
    details: "It needs no peer and no config.",
    flags: { file },
    examples: ["% unsigned.json"],
    run: async ({ file }) => (await actions()).inspect(file),
  }),
  command("sign", {
    summary: "sign a transaction's file",
    details: "It needs no peer, and with --key-file no config.",
    flags: SIGN_FLAGS,
    examples: ["% unsigned.json --key-file alice.key --out-file signed.json"],
    run: async (values, context) => (await actions()).sign(values, context),
  }),
  command("send", {
    summary: "submit a signed transaction's file, and wait until it is final",
    details: "It needs no private key. Sending a file again is safe: a ledger applies it once only.",
    flags: { file },
    examples: ["% signed.json"],
    run: async ({ file }, context) => (await actions()).send(file, context),
  }),
];
