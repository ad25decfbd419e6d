// The OpenAPI 3.1 document of declared routes.
import { z } from "zod";
import type { Described } from "../../../../data-model/index.js";
import { READ_PROOF_HEADER } from "../../access/readers.js";
import type { DescribedRoute, Documentation, Shape } from "../route.js";
import { CODEC_KEY, CODECS, FOREIGN_KEY, named } from "../schemas.js";
import { componentsOf } from "./foreign.js";
import { JsonSchemas, reference } from "./json-schema.js";
import type { JsonSchema } from "./own-forms.js";

const DESCRIPTION = `A Hifumi peer's ledger, as JSON.

- A list answers \`{items, total, next}\`. Pass \`next\` as \`cursor\` to get the following page.
- Amounts are strings. An enum is \`"Tag"\`, or \`{"Tag": value}\` if it has a value. Times are milliseconds since 1970.
- In a URL, write an id's \`#\` as \`%23\`.
- Errors are RFC 9457 problem details.`;

const Problem = named(
  "Problem",
  z.object({
    type: z.string(),
    title: z.string(),
    status: z.int().min(400).max(599),
    detail: z.string().describe("The cause, in words."),
    parameter: z.string().optional().describe("The parameter at fault, if one is."),
  }),
  "RFC 9457 problem details.",
);

const StreamMessage = named(
  "StreamMessage",
  z.object({ id: z.string().optional(), event: z.string().optional(), data: z.string().describe("A JSON object.") }),
  "One message of a stream of Server-Sent Events.",
);

const ANY_ROUTE = {
  400: "A parameter is unknown, repeated or not valid.",
  408: "The request, or its reply, took too long.",
  503: "The peer is busy. Try again after `Retry-After`.",
};
// These come before routing, and are plain text if the URL arrived in an earlier packet.
const OVERSIZED = { 414: "The URL is too long.", 431: "The headers are too large." };
const WITH_BODY = { 400: "The body or a parameter is not valid.", 413: "The body is too large." };
const GUARDED = {
  401: "This peer lets only accounts read, and the read proof is missing or not valid.",
  403: "The read proof's account is not registered, or this peer's operator has switched the route off.",
};

/** Turns zod's schemas into the document's, and collects the named ones beside those of the data model. */
class Components extends JsonSchemas {
  describe(schema: z.ZodType): JsonSchema {
    const { $schema: _, $defs = {}, ...root } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
    for (const [name, definition] of Object.entries($defs)) this.#add(name, definition);
    const name = schema.meta()?.id;
    if (name === undefined || name in $defs) return this.#resolved(root) as JsonSchema;
    this.#add(name, root);
    return reference(name);
  }

  #add(name: string, definition: object | boolean): void {
    const { id: _, ...rest } = this.#resolved(definition) as JsonSchema;
    const known = this.components[name];
    if (known !== undefined && JSON.stringify(known) !== JSON.stringify(rest)) {
      throw new Error(`Two schemas are named ${name}`);
    }
    this.components[name] = rest;
  }

  #adopt(text: string): JsonSchema {
    const [name, schema] = JSON.parse(text) as [string, JsonSchema];
    Object.assign(this.components, componentsOf(name, schema));
    return reference(name);
  }

  #resolved(node: unknown): unknown {
    if (Array.isArray(node)) return node.map((item) => this.#resolved(item));
    if (typeof node !== "object" || node === null) return node;
    if (FOREIGN_KEY in node) return this.#adopt(node[FOREIGN_KEY] as string);
    const { [CODEC_KEY]: codec, ...rest } = node as Record<string, unknown>;
    const members = Object.entries(rest).map(([key, value]) => [
      key,
      key === "$ref" ? String(value).replace("#/$defs/", "#/components/schemas/") : this.#resolved(value),
    ]);
    return {
      ...(codec !== undefined && this.of(CODECS[codec as number] as Described)),
      ...Object.fromEntries(members),
    };
  }
}

function parameters(components: Components, place: string, shape: Shape = {}): object[] {
  return Object.entries(shape).map(([name, declared]) => {
    const { description, ...schema } = components.describe(declared);
    // zod leaves these two out for a schema that transforms its input.
    const { default: fallback, examples } = declared.meta() ?? {};
    const required = !declared.safeParse(undefined).success;
    return { name, in: place, description, required, schema: { ...schema, default: fallback, examples } };
  });
}

function requestBody(components: Components, { body }: DescribedRoute): object | undefined {
  if (body === undefined) return undefined;
  return {
    required: body.absent === undefined,
    // In words only: a second media type breaks generated clients, and those have no use for SCALE.
    description: body.scale && `JSON, or the SCALE bytes of: ${body.scale}`,
    content: { "application/json": { schema: components.describe(body.json), example: body.example } },
  };
}

function responses(statuses: object, content: object): object {
  return Object.fromEntries(
    Object.entries(statuses).map(([status, description]) => [status, { description, content }]),
  );
}

function operation(components: Components, route: DescribedRoute, docs: Documentation): object {
  const isGuarded = route.audience !== "anyone";
  const statuses = { ...ANY_ROUTE, ...(route.body && WITH_BODY), ...(isGuarded && GUARDED), ...docs.problems };
  const problem = { "application/problem+json": { schema: components.describe(Problem) } };
  const { replyType = "application/json" } = docs;
  // OpenAPI 3.1 leaves it open whether a stream's schema is that of its text or of one message, and tools differ.
  const shape = replyType === "text/event-stream" ? z.union([docs.reply, StreamMessage]) : docs.reply;
  const reply = { [replyType]: { schema: components.describe(shape) } };
  return {
    operationId: docs.operation,
    tags: [docs.tag],
    summary: docs.summary,
    description: docs.description,
    security: isGuarded ? [{}, { readProof: [] }] : [],
    parameters: [
      ...parameters(components, "path", route.params),
      ...parameters(components, "query", route.query === "ignored" ? {} : route.query),
      ...parameters(components, "header", route.headers),
    ],
    requestBody: requestBody(components, route),
    responses: {
      200: { description: "OK", content: reply },
      ...responses(statuses, problem),
      ...responses(OVERSIZED, { ...problem, "text/plain": { schema: { type: "string" } } }),
    },
  };
}

export function openApiDocument(routes: readonly DescribedRoute[], version: string): object {
  const components = new Components();
  const paths: Record<string, object> = {};
  for (const route of routes) {
    if (route.docs === null) continue;
    paths[route.path] = {
      ...paths[route.path],
      [route.method.toLowerCase()]: operation(components, route, route.docs),
    };
  }
  const readProof = {
    type: "apiKey",
    in: "header",
    name: READ_PROOF_HEADER,
    description:
      'A signed claim to a registered account, from `iroha peer read-proof`. Needed only where `torii.read_access` is `"accounts"`.',
  };
  const schemas = Object.entries(components.components).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    openapi: "3.1.0",
    info: {
      title: "Hifumi",
      version,
      description: DESCRIPTION,
      license: { name: "Apache-2.0" },
    },
    tags: [...new Set(routes.flatMap(({ docs }) => docs?.tag ?? []))].map((name) => ({ name })),
    paths,
    components: { schemas: Object.fromEntries(schemas), securitySchemes: { readProof } },
  };
}
