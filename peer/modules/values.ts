// Values on their way into and out of a module's schemas. All of this runs within `inModule`.
import type { z } from "zod";
import { Json, quote, ValueError } from "../../data-model/index.js";
import { payForKeys } from "../ledger/json-cost.js";
import { MAX_MODULE_PARAMS_VALUES, MAX_MODULE_VALUE_BYTES, MAX_REASON_CHARACTERS } from "../ledger/limits.js";
import { denseSteps, Meter } from "../ledger/world/meter.js";
import { textSize } from "../ledger/world/world.js";
import { inLedger, inSchema, refuse } from "./frame.js";

/** Stands for zod's own wording, which can change with its version and its locale. */
const UNWORDED = "\u0000";
/** Only the first fault is told, so zod need not look for all. */
const IN_OUR_WORDS = { error: (): string => UNWORDED, abortEarly: true };
const UNITS: Readonly<Record<string, string>> = { string: " characters", array: " items" };
const SHOWN_STEPS = 32;
/** For each value of a client's, since one that fails its schema costs far more than one that passes. */
const VALUE_STEPS = 4;

function bound(words: string, limit: unknown, origin: string): string {
  return `expected ${words} ${String(limit)}${UNITS[origin] ?? ""}`;
}

function wording(issue: z.core.$ZodIssue): string {
  if (issue.message !== UNWORDED) return issue.message.slice(0, MAX_REASON_CHARACTERS).toWellFormed();
  switch (issue.code) {
    case "invalid_type":
      return `expected ${issue.expected}`;
    case "too_big":
      return bound(issue.inclusive ? "at most" : "less than", issue.maximum, issue.origin);
    case "too_small":
      return bound(issue.inclusive ? "at least" : "more than", issue.minimum, issue.origin);
    case "invalid_value":
      return `expected one of ${issue.values.map(String).join(", ")}`;
    case "invalid_format":
      return `it does not have the expected form (${issue.format})`;
    case "unrecognized_keys":
      return `unknown field ${quote(issue.keys[0] ?? "")}`;
    case "not_multiple_of":
      return `expected a multiple of ${issue.divisor}`;
    case "invalid_key":
      return "it is not a valid key";
    case "invalid_union":
      return "it has none of the allowed forms";
    default:
      return "it is not a valid value";
  }
}

function pathOf(root: string, path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey): string =>
    typeof key === "number" ? `[${key}]` : `.${/^\w{1,64}$/.test(String(key)) ? String(key) : quote(String(key))}`;
  return root + path.slice(0, SHOWN_STEPS).map(step).join("");
}

function dataOf(root: string, result: z.ZodSafeParseResult<unknown>): unknown {
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  return refuse(
    issue === undefined ? `${root}: it is not a valid value` : `${pathOf(root, issue.path)}: ${wording(issue)}`,
  );
}

/** What a schema makes of plain JSON. `root` begins the path in a refusal. */
export function parsed(schema: z.ZodType, json: unknown, root: string): unknown {
  return inSchema(() => dataOf(root, schema.safeParse(json, IN_OUR_WORDS)));
}

function countValues(json: unknown): number {
  if (typeof json !== "object" || json === null) return 1;
  return Object.values(json).reduce((count: number, member) => count + countValues(member), 1);
}

/** The same for JSON that a client has given. */
export function admitted(schema: z.ZodType, json: unknown, root: string): unknown {
  const count = countValues(json);
  if (count > MAX_MODULE_PARAMS_VALUES)
    refuse(`${root}: it holds ${count} values, and the limit is ${MAX_MODULE_PARAMS_VALUES}`);
  inLedger(({ world }) => world.meter.spend(VALUE_STEPS * count));
  return parsed(schema, json, root);
}

/** The opposite: the plain JSON for a value of a schema. */
export function encoded(schema: z.ZodType, value: unknown, root: string): unknown {
  return inSchema(() => dataOf(root, schema.safeEncode(value, IN_OUR_WORDS)));
}

function charge(meter: Meter, text: string): void {
  meter.spend(1 + 2 * denseSteps(text.length));
  payForKeys(meter, text);
}

/** Pays for checking JSON text against a schema. */
export function payFor(text: string): void {
  inLedger(({ world }) => charge(world.meter, text));
}

/** The most that `payFor` takes. */
export function priceOf(text: string): number {
  const meter = new Meter();
  charge(meter, text);
  return meter.steps;
}

/** A value in the one spelling that is stored. */
export function toJson(
  schema: z.ZodType | undefined,
  value: unknown,
  root: string,
  limit = MAX_MODULE_VALUE_BYTES,
): Json {
  const plain = schema === undefined ? null : encoded(schema, value, root);
  let json: Json;
  try {
    json = Json.of(plain);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return refuse(`${pathOf(root, error.path)}: ${error.reason}`);
  }
  if (json.text.length * 3 > limit && textSize(json.text) > limit)
    refuse(`${root}: it is over the limit of ${limit} bytes`);
  payFor(json.text);
  return json;
}

export function frozen<T>(value: T): T {
  if (typeof value !== "object" || value === null || Object.isFrozen(value) || ArrayBuffer.isView(value)) return value;
  for (const member of Object.values(Object.freeze(value))) frozen(member);
  return value;
}

export function fromJson(schema: z.ZodType | undefined, { text }: Json, root: string): unknown {
  if (schema === undefined) return undefined;
  payFor(text);
  return frozen(parsed(schema, JSON.parse(text), root));
}
