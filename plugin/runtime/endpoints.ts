import { z } from "zod";
import { Json, type JsonObject, quote } from "../../data-model/index.js";
import type { Endpoint, EndpointContext, Plugin } from "../index.js";
import { Fault, firstIssue, textOf } from "./faults.js";
import { type Answer, type EndpointFacts, MAX_RESULT_BYTES } from "./protocol.js";

const NO_PARAMS = z.strictObject({});

function schemaOf(type: z.ZodType, io: "input" | "output"): JsonObject {
  const { $schema: _, ...schema } = z.toJSONSchema(type, { io, unrepresentable: "any" });
  return schema as JsonObject;
}

export class Endpoints {
  readonly #byName: ReadonlyMap<string, Endpoint<unknown>>;
  readonly #context: EndpointContext<unknown>;

  constructor({ endpoints = {} }: Plugin, context: EndpointContext<unknown>) {
    this.#byName = new Map(Object.entries(endpoints));
    this.#context = context;
    for (const [name, endpoint] of this.#byName) {
      if (!/^[a-zA-Z][a-zA-Z0-9]*$/.test(name))
        throw new Fault(`An endpoint's name must be letters and digits, not ${quote(name)}`);
      if (typeof endpoint?.handler !== "function") throw new Fault(`The endpoint ${name} has no \`handler\` function`);
    }
  }

  describe(): EndpointFacts[] {
    return [...this.#byName].map(([name, { description = null, params = NO_PARAMS, result = z.unknown() }]) => ({
      name,
      description,
      params: schemaOf(params, "input"),
      result: schemaOf(result, "output"),
    }));
  }

  /** Never rejects. What a handler throws may hold a secret, so it goes to the log and not to the client. */
  async call(name: string, paramsText: string): Promise<Answer> {
    const endpoint = this.#byName.get(name);
    if (endpoint === undefined) return { outcome: "unknown", text: `The plugin has no endpoint ${quote(name)}` };
    try {
      const params = (endpoint.params ?? NO_PARAMS).safeParse(Json.fromText(paramsText).value);
      if (!params.success) return { outcome: "params", text: firstIssue(params.error).slice(0, 1000) };
      const result = await endpoint.handler(params.data, this.#context);
      const { text } = Json.of((endpoint.result ? endpoint.result.parse(result) : result) ?? null);
      if (Buffer.byteLength(text) <= MAX_RESULT_BYTES) return { outcome: "result", text };
      return { outcome: "failed", text: `The result is larger than the limit of ${MAX_RESULT_BYTES} bytes` };
    } catch (error) {
      this.#context.log.warn(`The endpoint ${name} failed: ${textOf(error)}`);
      return { outcome: "failed", text: "The plugin failed to answer; the peer's log has the cause" };
    }
  }
}
