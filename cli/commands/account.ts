import { command, group, required } from "../declare.js";
import { id, namelessAccount } from "../values.js";
import { type Entity, get, idFlag, meta, unregister } from "./entity.js";
import { IN_WONDERLAND, list, showList } from "./list.js";
import { permissions } from "./permission.js";

const ACCOUNT: Entity<"account"> = {
  name: "account",
  noun: "account",
  idKind: "AccountId",
  sample: '"$RABBIT"',
  query: "FindAccounts",
};

const holding = {
  flags: { id: idFlag(ACCOUNT), role: required("-r, --role <role>", "the role", id("RoleId")) },
  examples: [`% --id ${ACCOUNT.sample} --role GARDENER`],
};

const roles = group("role", "the account's roles", [
  command("list", {
    summary: "list them",
    flags: { id: idFlag(ACCOUNT) },
    examples: [`% --id ${ACCOUNT.sample}`],
    run: (args, context) => showList(context, { query: "FindRolesByAccountId", arguments: args }),
  }),
  command("grant", {
    summary: "give it a role",
    ...holding,
    run: ({ id, role }, { sdk, write }) => write(sdk.grant.role(role, { to: id })),
  }),
  command("revoke", {
    summary: "take a role from it",
    ...holding,
    run: ({ id, role }, { sdk, write }) => write(sdk.revoke.role(role, { from: id })),
  }),
]);

export const account = group("account", "accounts, with their roles and permissions", [
  list("accounts", ACCOUNT.query, IN_WONDERLAND),
  get(ACCOUNT),
  command("register", {
    summary: "create an account",
    details: "Its id is a public key, such as one from `kagami crypto`, then @ and a domain.",
    flags: { id: required("-i, --id <id>", "the account", namelessAccount) },
    examples: ['% --id "$PUBLIC_KEY@wonderland"'],
    run: ({ id }, { sdk, write }) => write(sdk.register.account(id)),
  }),
  unregister(ACCOUNT),
  roles,
  permissions(ACCOUNT, (id, context) => showList(context, { query: "FindPermissionsByAccountId", arguments: { id } })),
  meta(ACCOUNT),
]);
