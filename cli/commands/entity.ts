// The commands that several kinds of thing have in common.
import type { JsonValue, QueryName } from "../../data-model/index.js";
import type { Context } from "../context.js";
import { command, type Declaration, type Flag, group, required } from "../declare.js";
import { type IdKind, id } from "../values.js";

/** A kind of thing that has an id. */
export interface Entity<Name extends string = string> {
  /** As the SDK's builders name it. */
  readonly name: Name;
  readonly noun: string;
  readonly idKind: IdKind;
  /** An id for examples, as typed in a shell. */
  readonly sample: string;
  readonly query: QueryName;
}

type Owned = "domain" | "assetDefinition" | "nft";
type WithMetadata = Entity<Owned | "account" | "trigger">;

export function idFlag({ noun, idKind }: Entity): Flag<string> {
  return required("-i, --id <id>", `the ${noun}`, id(idKind));
}

export function accountFlag(spelling: string, description: string): Flag<string> {
  return required(`${spelling} <account>`, description, id("AccountId"));
}

/** The thing as JSON, or with `metadataKey` that one value of it. */
export async function lookUp(context: Context, entity: Entity, text: string, metadataKey?: string): Promise<JsonValue> {
  return (await import("../actions/queries.js")).findOne(context, entity, text, metadataKey);
}

export function get(entity: Entity): Declaration {
  return command("get", {
    summary: `show one ${entity.noun}`,
    flags: { id: idFlag(entity) },
    examples: [`% --id ${entity.sample}`],
    run: async ({ id }, context) => context.show(await lookUp(context, entity, id)),
  });
}

export function unregister(entity: WithMetadata | Entity<"role">): Declaration {
  return command("unregister", {
    summary: `remove the ${entity.noun}, with all that it contains`,
    flags: { id: idFlag(entity) },
    examples: [`% --id ${entity.sample}`],
    run: ({ id }, { sdk, write }) => write(sdk.unregister[entity.name](id)),
  });
}

export function transfer(entity: Entity<Owned>): Declaration {
  return command("transfer", {
    summary: `give the ${entity.noun} to a new owner`,
    flags: {
      id: idFlag(entity),
      from: accountFlag("-f, --from", "its owner"),
      to: accountFlag("-t, --to", "its new owner"),
    },
    examples: [`% --id ${entity.sample} --from "$ALICE" --to "$RABBIT"`],
    run: ({ id, from, to }, { sdk, write }) => write(sdk.transfer[entity.name](id, { from, to })),
  });
}

/** The three commands on metadata, with `suffix` after each name. */
export function metadataCommands(entity: WithMetadata, suffix = ""): Declaration[] {
  const flags = { id: idFlag(entity), key: required("-k, --key <key>", "the value's name", id("Name")) };
  const example = `% --id ${entity.sample} --key colours`;
  return [
    command(`get${suffix}`, {
      summary: "show the value under a key",
      flags,
      examples: [example],
      run: async ({ id, key }, context) => context.show(await lookUp(context, entity, id, key)),
    }),
    command(`set${suffix}`, {
      summary: "store the JSON5 value on stdin under a key",
      flags,
      examples: [`echo '["red", "white"]' | ${example}`],
      run: async ({ id, key }, { sdk, model, read, write }) =>
        write(sdk.setMetadata[entity.name](id, key, await read(model.Json, "a value"))),
    }),
    command(`remove${suffix}`, {
      summary: "remove a key and its value",
      flags,
      examples: [example],
      run: ({ id, key }, { sdk, write }) => write(sdk.removeMetadata[entity.name](id, key)),
    }),
  ];
}

export function meta(entity: WithMetadata): Declaration {
  return group(
    "meta",
    `the ${entity.noun}'s ${entity.name === "nft" ? "content" : "metadata"}`,
    metadataCommands(entity),
  );
}
