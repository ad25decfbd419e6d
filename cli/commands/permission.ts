import type { Permission } from "../../data-model/index.js";
import type { Context } from "../context.js";
import { command, type Declaration, group } from "../declare.js";
import { type Entity, idFlag } from "./entity.js";

const SAMPLE = `echo '{name: "CanRegisterNft", payload: {domain: "wonderland"}}'`;

/** The `permission` commands of an account or of a role. */
export function permissions(
  holder: Entity<"account" | "role">,
  show: (id: string, context: Context) => Promise<void>,
): Declaration {
  const flags = { id: idFlag(holder) };
  const example = `% --id ${holder.sample}`;
  const builder = holder.name === "role" ? "rolePermission" : "permission";
  const token = ({ model, read }: Context): Promise<Permission> => read(model.Permission, "a permission");
  return group("permission", `the ${holder.noun}'s own permissions`, [
    command("list", { summary: "show them", flags, examples: [example], run: ({ id }, context) => show(id, context) }),
    command("grant", {
      summary: "give it the JSON5 permission on stdin",
      flags,
      examples: [`${SAMPLE} | ${example}`],
      run: async ({ id }, context) => context.write(context.sdk.grant[builder](await token(context), { to: id })),
    }),
    command("revoke", {
      summary: "take from it the JSON5 permission on stdin",
      flags,
      examples: [`${SAMPLE} | ${example}`],
      run: async ({ id }, context) => context.write(context.sdk.revoke[builder](await token(context), { from: id })),
    }),
  ]);
}
