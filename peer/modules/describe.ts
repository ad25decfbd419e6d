import { z } from "zod";
import { type JsonObject, type ModuleDescription, type ModulePin, moduleAccount } from "../../data-model/index.js";
import type { Definition } from "./definition.js";
import { ModuleError } from "./index.js";

const NO_PARAMS = z.object({});
/** A value of these could be stored, and would then fail its schema each time that it is read. */
const BEYOND_JSON = ["bigint", "date", "map", "set", "symbol", "file", "promise", "function"];

function requireJson({ zodSchema }: { zodSchema: z.core.$ZodType }): void {
  const { type } = zodSchema._zod.def;
  if (BEYOND_JSON.includes(type)) throw new Error(`JSON has no ${type}: use z.codec to make one from text or a number`);
}

/** Everything is described as JSON carries it, which is what its schema takes in. */
function jsonSchema(schema: z.ZodType): JsonObject {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    override: requireJson,
  });
  return JSON.parse(JSON.stringify(rest));
}

function described<Member extends object, Schemas>(
  kind: string,
  members: ReadonlyMap<string, Member>,
  schemas: (member: Member) => Schemas,
): Record<string, Schemas & { description?: string }> {
  const entries = [...members].map(([name, member]) => {
    const { description } = member as { description?: string };
    try {
      return [name, { ...(description && { description }), ...schemas(member) }];
    } catch (cause) {
      throw new ModuleError(`${kind}.${name}: ${(cause as Error).message}`, { cause });
    }
  });
  return Object.fromEntries(entries);
}

export function describeDefinition(definition: Definition, pin: ModulePin): ModuleDescription {
  const { description } = definition;
  const params = (member: { params?: z.ZodType | undefined }): { params: JsonObject } => ({
    params: jsonSchema(member.params ?? NO_PARAMS),
  });
  // Clients are not shown these two, but they are held to JSON as well.
  described("tasks", definition.tasks, params);
  described("laws", definition.laws, ({ state }) => state && jsonSchema(state.value));
  return {
    ...pin,
    ...(description && { description }),
    account: moduleAccount(pin.name),
    instructions: described("instructions", definition.instructions, params),
    stores: described("stores", definition.stores, ({ key, value }) => ({
      key: key ? jsonSchema(key) : null,
      value: jsonSchema(value),
    })),
    events: described("events", definition.events, (data) => ({ data: jsonSchema(data) })),
    endpoints: described("endpoints", definition.endpoints, (endpoint) => ({
      ...params(endpoint),
      result: jsonSchema(endpoint.result),
    })),
    permissions: described("permissions", definition.permissions, ({ payload }) => ({
      payload: jsonSchema(payload ?? z.null()),
    })),
    laws: described("laws", definition.laws, params),
  };
}
