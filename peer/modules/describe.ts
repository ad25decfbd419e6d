import { z } from "zod";
import { type JsonObject, type ModuleDescription, type ModulePin, moduleAccount } from "../../data-model/index.js";
import type { Definition } from "./definition.js";

const NO_PARAMS = z.object({});

/** Everything is described as JSON carries it, which is what its schema takes in. */
function jsonSchema(schema: z.ZodType): JsonObject {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return JSON.parse(JSON.stringify(rest));
}

function described<Member extends { description?: string | undefined }, Schemas>(
  members: ReadonlyMap<string, Member>,
  schemas: (member: Member) => Schemas,
): Record<string, Schemas & { description?: string }> {
  const entries = [...members].map(([name, member]) => {
    const { description } = member;
    return [name, { ...(description && { description }), ...schemas(member) }];
  });
  return Object.fromEntries(entries);
}

export function describeDefinition(definition: Definition, pin: ModulePin): ModuleDescription {
  const { description } = definition;
  const params = (member: { params?: z.ZodType | undefined }): { params: JsonObject } => ({
    params: jsonSchema(member.params ?? NO_PARAMS),
  });
  return {
    ...pin,
    ...(description && { description }),
    account: moduleAccount(pin.name),
    instructions: described(definition.instructions, params),
    stores: described(definition.stores, ({ key, value }) => ({
      key: key ? jsonSchema(key) : null,
      value: jsonSchema(value),
    })),
    events: described(definition.events, (data) => ({ data: jsonSchema(data) })),
    endpoints: described(definition.endpoints, (endpoint) => ({
      ...params(endpoint),
      result: jsonSchema(endpoint.result),
    })),
    permissions: described(definition.permissions, ({ payload }) => ({ payload: jsonSchema(payload ?? z.null()) })),
    laws: described(definition.laws, params),
  };
}
