// A definition as the peer sees it: without its inferred types, and checked, since a bundle may hold anything.
import { z } from "zod";
import { type Codec, ModuleName, ModuleVersion, ValueError } from "../../data-model/index.js";
import { ModuleError } from "./index.js";

type Handler = (context: object, ...args: unknown[]) => unknown;

function isHandler(value: unknown): boolean {
  return typeof value === "function" && Object.prototype.toString.call(value) === "[object Function]";
}

const handler = z.custom<Handler>(isHandler, "expected a function that is not async");
const rule = z.custom<"anyone" | Handler>(
  (value) => value === "anyone" || isHandler(value),
  'expected "anyone", or a function that is not async',
);
const schema = z.custom<z.ZodType>(
  (value) => typeof (value as z.ZodType | undefined)?.safeEncode === "function",
  "expected a zod schema",
);
const description = z.string().optional();
const store = z.strictObject({ description, key: schema.optional(), value: schema });

function checkedBy(codec: Codec<string>): z.ZodString {
  return z.string().superRefine((text, context) => {
    try {
      codec.fromJSON(text);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      context.addIssue(error.reason);
    }
  });
}

/** As a `Map`, so that no name from a client can find what objects inherit. */
function members<T extends z.ZodType>(member: T) {
  const name = z.string().regex(/^[a-zA-Z]\w{0,63}$/);
  const error = (issue: { code: string }): string | undefined =>
    issue.code === "invalid_key" ? "a name is a letter and then up to 63 letters, digits and underscores" : undefined;
  return z
    .record(name, member, { error })
    .optional()
    .transform((record) => new Map(Object.entries(record ?? {}) as [string, z.output<T>][]));
}

const Definition = z.strictObject({
  name: checkedBy(ModuleName),
  version: checkedBy(ModuleVersion),
  description,
  stores: members(store),
  events: members(schema),
  permissions: members(z.strictObject({ description, payload: schema.optional(), mayGrant: rule.optional() })),
  tasks: members(z.strictObject({ params: schema.optional(), run: handler })),
  instructions: members(z.strictObject({ description, params: schema.optional(), allow: rule, run: handler })),
  endpoints: members(z.strictObject({ description, params: schema.optional(), result: schema, run: handler })),
  laws: members(
    z.strictObject({
      description,
      params: schema.optional(),
      state: store.optional(),
      validate: handler.optional(),
      check: handler,
    }),
  ),
  mayDeposit: rule.optional(),
  methods: members(handler),
  genesis: z.strictObject({ params: schema.optional(), run: handler }).optional(),
  migrate: handler.optional(),
  beforeTransaction: handler.optional(),
  afterTransaction: handler.optional(),
  beforeBlock: handler.optional(),
  afterBlock: handler.optional(),
});
export type Definition = z.output<typeof Definition>;

export function checkDefinition(value: unknown): Definition {
  const { data, error } = Definition.safeParse(value);
  if (data !== undefined) return data;
  const faults = error.issues.map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message));
  throw new ModuleError(`It is not a module as \`defineModule\` makes one: ${faults.join("; ")}`);
}
