import { wholeNumber } from "../../kagami/arguments.js";
import { command, group, optional, required, several } from "../declare.js";
import { UsageError } from "../exit.js";
import { parseDuration } from "../time.js";
import { hash, id, namelessAccount } from "../values.js";
import { accountFlag } from "./entity.js";

const account = accountFlag("-a, --account", "the multisig account");
const TTL = "-t, --transaction-ttl <span>";

const register = command("register", {
  summary: "create an account that its signatories control",
  details: "Its own key could still sign alone, so make a new key for its id, and throw the private half away.",
  flags: {
    account: required("-a, --account <account>", "the multisig account", namelessAccount),
    signatories: several("-s, --signatories <accounts...>", "two or more accounts", id("AccountId")),
    weights: several("-w, --weights <weights...>", "the weight of each, in the same order", wholeNumber(0, 255)),
    quorum: required("-q, --quorum <weight>", "the weight that runs a proposal", wholeNumber(1, 65_535)),
    timeToLiveMs: optional(TTL, "the longest that a proposal stays open (default: 1h)", parseDuration),
  },
  examples: ['% --account "$TREASURY" --signatories "$ALICE" "$RABBIT" --weights 1 1 --quorum 2'],
  run({ account, signatories, weights, ...spec }, { sdk, write }) {
    if (new Set(signatories).size < signatories.length) throw new UsageError("a signatory is named twice");
    if (signatories.length < 2) throw new UsageError("there must be two signatories or more");
    if (signatories.length !== weights.length) {
      throw new UsageError(`there are ${signatories.length} signatories, but ${weights.length} weights`);
    }
    const weighed = new Map(signatories.map((signatory, index) => [signatory, weights[index] as number]));
    return write(sdk.multisig.register(account, { signatories: weighed, ...spec }));
  },
});

const propose = command("propose", {
  summary: "propose the JSON5 instructions on stdin, and approve them",
  details: "It prints the hash by which the others approve. It runs nothing, even if your weight is the quorum.",
  flags: {
    account,
    timeToLiveMs: optional(TTL, "how long it stays open (default: the account's longest)", parseDuration),
  },
  examples: ['iroha -o transaction ping --msg agreed | % --account "$TREASURY"'],
  async run({ account, timeToLiveMs }, { sdk, model, globals, readInstructions, write }) {
    const instructions = await readInstructions();
    const known = sdk.multisig.hash(instructions);
    if (globals.output || globals.dryRun) process.stderr.write(`Instructions hash: ${known}\n`);
    else if (globals.outputFormat === "text") process.stdout.write(`${known}\n`);
    const proposal = sdk.multisig.propose(account, instructions, { timeToLiveMs });
    await write(proposal, { instructions_hash: model.Hash.toJSON(known) });
  },
});

export const multisig = group("multisig", "accounts that act when enough signatories agree", [
  group("list", "list proposals", [
    command("all", {
      summary: "show the proposals that you have a say in, by the hash that you approve",
      run: async (_, { client, show }) =>
        show(await (await import("../actions/proposals.js")).pendingProposals(await client())),
    }),
  ]),
  register,
  propose,
  command("approve", {
    summary: "approve a proposal, which runs once it has its quorum",
    flags: { account, hash: required("-i, --instructions-hash <hash>", "from `multisig list all`", hash) },
    examples: ['% --account "$TREASURY" --instructions-hash "$HASH"'],
    async run({ account, hash }, { sdk, globals, client, write }) {
      if (!globals.output) await (await import("../actions/proposals.js")).warnIfExpired(await client(), account, hash);
      await write(sdk.multisig.approve(account, hash));
    },
  }),
]);
