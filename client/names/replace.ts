// Finds the names that stand where accounts belong. Text that only looks like one, in a message or in metadata, stays.
import {
  type AccountId,
  type AccountName,
  canonicalName,
  InstructionBox,
  isAccountName,
  isJsonObject,
  Json,
  type JsonObject,
  type JsonValue,
  keepingNames,
  type ModuleDescription,
  parseJson,
  SYSTEM_MODULE,
  TOKENS,
  ValueError,
} from "../../data-model/index.js";
import { invalid } from "../input.js";
import { NAMES_MODULE } from "./expect.js";
import { mapAccounts } from "./schema.js";

export interface Replacer {
  accountOf(name: AccountName): AccountId;
  /** Asked only if something in a module's JSON looks like a name. */
  describe(module: string): ModuleDescription | undefined;
}

/** The fields of instructions, filters, queries and tokens in which text with an `@` is an account or a balance. */
const ID_FIELDS = new Set(
  "id object source destination authority account asset owner grant_to id_matcher operand".split(" "),
);

/** In JSON text: a string, or the end of a balance's id, that may be a name. */
const NAME_IN_JSON = /["#][\w-]{1,32}@[\w.-]{1,64}"/;

function inId(id: string, { accountOf }: Replacer): string {
  // Most are ids, whose key alone is longer than any name.
  if (id.indexOf("@") - id.lastIndexOf("#") > 64) return id;
  const start = id.lastIndexOf("#") + 1;
  const account = id.slice(start);
  return isAccountName(account) ? id.slice(0, start) + accountOf(canonicalName(account)) : id;
}

/** Copies only if a member changes, so that what has no names stays the very same object. */
function mapMembers<T extends object>(tree: T, map: (member: T[keyof T], key: string) => unknown): T {
  let copy: T | undefined;
  for (const key in tree) {
    const member = map(tree[key], key);
    if (member === tree[key]) continue;
    copy ??= (Array.isArray(tree) ? [...tree] : { ...tree }) as T;
    copy[key] = member as T[typeof key];
  }
  return copy ?? tree;
}

/** JSON for a module, with the schema that says where its accounts are. */
export function inModuleJson(json: JsonValue, schema: JsonValue | undefined, replacer: Replacer): JsonValue {
  return mapAccounts(json, schema, (text) => (isAccountName(text) ? replacer.accountOf(canonicalName(text)) : text));
}

export function mayNameAccounts({ text }: Json): boolean {
  return NAME_IN_JSON.test(text);
}

function inModuleCall(call: JsonObject, replacer: Replacer): JsonObject {
  const { module, instruction, params = null } = call;
  // Its parameters are names as such, and accounts that have none.
  if (module === NAMES_MODULE) return call;
  if (module !== SYSTEM_MODULE) {
    const schema = replacer.describe(`${module}`)?.instructions[`${instruction}`]?.params;
    return { ...call, params: inModuleJson(params, schema, replacer) };
  }
  if (instruction !== "enableLaw" || !isJsonObject(params)) return call;
  const schema = replacer.describe(`${params.module}`)?.laws[`${params.law}`]?.params;
  return { ...call, params: { ...params, params: inModuleJson(params.params ?? {}, schema, replacer) } };
}

function inSignatories(weights: JsonObject, replacer: Replacer): JsonObject {
  const entries = Object.entries(weights).map(([account, weight]) => [inId(account, replacer), weight]);
  const replaced = Object.fromEntries(entries);
  if (Object.keys(replaced).length === entries.length) return replaced;
  throw invalid("An account is a signatory twice, by its name and by its id", "Use a Map to give it more weight.");
}

function inProposed(json: JsonValue, replacer: Replacer): JsonValue {
  try {
    const instruction = keepingNames(() => InstructionBox.fromJSON(json));
    return InstructionBox.toJSON(replaceNames(instruction, replacer));
  } catch (error) {
    // The ledger will say what is wrong with it.
    if (error instanceof ValueError) return json;
    throw error;
  }
}

function inMultisig(body: JsonObject, replacer: Replacer): JsonObject {
  return mapMembers(body, (member, key) => {
    if (key === "account" && typeof member === "string") return inId(member, replacer);
    if (key === "instructions" && Array.isArray(member)) return member.map((item) => inProposed(item, replacer));
    if (key !== "spec" || !isJsonObject(member) || !isJsonObject(member.signatories)) return member;
    return { ...member, signatories: inSignatories(member.signatories, replacer) };
  });
}

function inCustom(json: JsonValue, replacer: Replacer): JsonValue {
  if (!isJsonObject(json)) return json;
  if (typeof json.module === "string" && typeof json.instruction === "string") return inModuleCall(json, replacer);
  return mapMembers(json, (body, kind) =>
    /^(Register|Propose|Approve)$/.test(kind) && isJsonObject(body) ? inMultisig(body, replacer) : body,
  );
}

function inToken(name: string, json: JsonValue, replacer: Replacer): JsonValue {
  if (Object.hasOwn(TOKENS, name)) return replaceNames(json, replacer);
  const [module = "", token] = name.split("/");
  if (token === undefined) return json;
  return inModuleJson(json, replacer.describe(module)?.permissions[token]?.payload, replacer);
}

/** The payload of a permission, which has a name, or of a `Custom` instruction. Without names it keeps its spelling. */
function inPayload(payload: Json, name: unknown, replacer: Replacer): Json {
  if (!mayNameAccounts(payload)) return payload;
  let found = false;
  const accountOf: Replacer["accountOf"] = (each) => {
    found = true;
    return replacer.accountOf(each);
  };
  const [json, noting] = [parseJson(payload.text), { ...replacer, accountOf }];
  const replaced = typeof name === "string" ? inToken(name, json, noting) : inCustom(json, noting);
  return found ? Json.of(replaced) : payload;
}

/** Instructions, filters or a query, with ids in place of names. */
export function replaceNames<T>(value: T, replacer: Replacer, field = ""): T {
  if (typeof value === "string") return ID_FIELDS.has(field) ? (inId(value, replacer) as T) : value;
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  const { id, name, path, test } = value as Record<string, unknown>;
  // A test of text, such as `name.contains("a@b")`.
  if (test !== undefined && Array.isArray(path) && path.at(-1) === "Name") return value;
  return mapMembers(value, (member, key) => {
    if (!Json.is(member)) return replaceNames(member, replacer, Array.isArray(value) ? field : key);
    // A payload beside an id is a custom parameter's value.
    return key === "payload" && id === undefined ? inPayload(member, name, replacer) : member;
  });
}

/** Whether instructions may have a name in an account's place. If not, they can be signed without a peer. */
export function mayHoldNames(value: unknown): boolean {
  let asked = false;
  replaceNames(value, {
    accountOf(name) {
      asked = true;
      return name;
    },
    describe() {
      asked = true;
      return undefined;
    },
  });
  return asked;
}

/** For work that is done without a peer. */
export function withoutNames<T>(value: T): T {
  return replaceNames(value, {
    accountOf(name) {
      const hint = "Give the account's id, or first put the instructions through client.names.resolveIn.";
      throw invalid(`${name} is a name, and only a peer can say which account has it`, hint);
    },
    describe: () => undefined,
  });
}
