import { notEmpty } from "../../kagami/arguments.js";
import type { Context } from "../context.js";
import { command, group, optional, required } from "../declare.js";
import { Refusal } from "../exit.js";
import { parseDuration } from "../time.js";
import { anyText, id, namelessAccount } from "../values.js";

const name = required("<name>", "such as rabbit@wonderland", (text, model) => {
  if (model.isAccountName(text.trim())) return model.canonicalName(text.trim());
  throw new Error(model.NAME_RULE);
});
const to = required("-t, --to <account>", "the id of an account in the name's domain", namelessAccount);
const key = required("-k, --key <key>", "such as url", notEmpty);
const term = (text: string): bigint | null => (text.trim().toLowerCase() === "forever" ? null : parseDuration(text));

function showPlain({ model, show }: Context, value: unknown): void {
  show(model.Json.toJSON(model.Json.of(value)));
}

const record = group("record", "the name's text records", [
  command("set", {
    summary: "publish a text under a key",
    flags: { name, key, value: required("-v, --value <text>", "the text", anyText) },
    examples: ["% alice@wonderland --key url --value https://example.com"],
    run: ({ name, key, value }, { sdk, write }) => write(sdk.names.setRecord(name, key, value)),
  }),
  command("remove", {
    summary: "remove a key and its text",
    flags: { name, key },
    examples: ["% alice@wonderland --key url"],
    run: ({ name, key }, { sdk, write }) => write(sdk.names.removeRecord(name, key)),
  }),
]);

export const names = group("name", "names, which every command takes in place of account ids", [
  command("list", {
    summary: "show a domain's names",
    flags: { domain: required("-d, --domain <domain>", "the domain", id("DomainId")) },
    examples: ["% --domain wonderland"],
    run: async ({ domain }, context) => showPlain(context, await (await context.client()).names.list(domain)),
  }),
  command("get", {
    summary: "show a name's account, status, expiry and text records",
    flags: { name },
    examples: ["% alice@wonderland"],
    async run({ name }, context) {
      const found = await (await context.client()).names.get(name);
      if (found === null) throw new Refusal(`There is no name ${name}`, "`name list` shows a domain's names.");
      showPlain(context, found);
    },
  }),
  command("resolve", {
    summary: "show the id of the account that has a name now",
    flags: { name },
    examples: ["% alice@wonderland"],
    run: async ({ name }, { client, show }) => show(await (await client()).names.resolve(name)),
  }),
  command("of", {
    summary: "show an account's name",
    flags: { account: required("<account>", "the account", id("AccountId")) },
    examples: ['% "$ALICE"'],
    async run({ account }, { client, show }) {
      const found = (await (await client()).names.of([account])).get(account);
      if (found === undefined)
        throw new Refusal("That account has no name", "On a network with Names, its domain's owner can give it one.");
      show(found);
    },
  }),
  command("register", {
    summary: "name an account of a domain that you own",
    flags: {
      name,
      to,
      termMs: optional("--term <span>", "how long it lasts, such as 365days (default: forever)", term),
    },
    examples: ['% rabbit@wonderland --to "$RABBIT" --term 365days'],
    run: ({ name, ...options }, { sdk, write }) => write(sdk.names.register(name, options)),
  }),
  command("renew", {
    summary: "start a name's term anew",
    flags: { name, termMs: optional("--term <span>", "another term, or forever: for the domain's owner only", term) },
    examples: ["% rabbit@wonderland"],
    run: ({ name, termMs }, { sdk, write }) => write(sdk.names.renew(name, { termMs })),
  }),
  command("transfer", {
    summary: "hand your name to another account of its domain",
    flags: { name, to },
    examples: ['% alice@wonderland --to "$PUBLIC_KEY@wonderland"'],
    run: ({ name, to }, { sdk, write }) => write(sdk.names.transfer(name, { to })),
  }),
  command("release", {
    summary: "end a name, which no other account can get until its grace period is over",
    flags: { name },
    examples: ["% rabbit@wonderland"],
    run: ({ name }, { sdk, write }) => write(sdk.names.release(name)),
  }),
  record,
]);
