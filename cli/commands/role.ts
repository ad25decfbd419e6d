import type { JsonValue } from "../../data-model/index.js";
import { command, group } from "../declare.js";
import { type Entity, get, idFlag, lookUp, unregister } from "./entity.js";
import { list, named } from "./list.js";
import { permissions } from "./permission.js";

const ROLE: Entity<"role"> = { name: "role", noun: "role", idKind: "RoleId", sample: "GARDENER", query: "FindRoles" };

export const role = group("role", "roles: named sets of permissions", [
  list("roles", ROLE.query, named("GARDEN")),
  get(ROLE),
  command("register", {
    summary: "create an empty role that you hold",
    flags: { id: idFlag(ROLE) },
    examples: [`% --id ${ROLE.sample}`],
    run: async ({ id }, { sdk, config, write }) => write(sdk.register.role(id, { grantTo: (await config()).account })),
  }),
  unregister(ROLE),
  permissions(ROLE, async (id, context) => {
    const held = ((await lookUp(context, ROLE, id)) as { readonly permissions: readonly JsonValue[] }).permissions;
    // Iroha prints these one after another, and not as an array.
    for (const value of context.globals.outputFormat === "json" ? [held] : held) context.show(value);
  }),
]);
