// Asks a peer whose names are. Nothing is remembered: a name may have changed hands since the last call.
import {
  type AccountId,
  type AccountName,
  domainOf,
  type InstructionBox,
  Json,
  type ModuleDescription,
  type PlainJson,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, parseStrictId, parseValue } from "../input.js";
import { callEndpoint, extensionsOf } from "../modules/endpoints.js";
import { misunderstood, type Torii } from "../transport/torii.js";
import { expectations, inPortions, NAMES_MODULE } from "./expect.js";
import { inModuleJson, mayNameAccounts, type Replacer, replaceNames } from "./replace.js";

/** An endpoint's result, or `undefined` on a network without Names. */
export async function askNames<T>(
  torii: Torii,
  endpoint: string,
  params: object,
  { signal, timeoutMs }: RequestOptions,
): Promise<T | undefined> {
  try {
    return (await callEndpoint(torii, "modules", NAMES_MODULE, endpoint, params, { signal, timeoutMs })) as T;
  } catch (error) {
    if (error instanceof ClientError && error.code === "NOT_FOUND") return undefined;
    throw error;
  }
}

/** What `resolve` or `reverse` says of each item, or `undefined` on a network without Names. */
export async function lookUp<K>(
  torii: Torii,
  [endpoint, from, to]: readonly [endpoint: string, from: string, to: string],
  items: Iterable<K>,
  options: RequestOptions,
): Promise<Map<K, PlainJson | undefined> | undefined> {
  const found = new Map<K, PlainJson | undefined>();
  for (const some of inPortions(items)) {
    const reply = await askNames<Record<string, PlainJson[]> | null>(torii, endpoint, { [from]: some }, options);
    if (reply === undefined) return undefined;
    for (const [index, item] of some.entries()) found.set(item, reply?.[to]?.[index]);
  }
  return found;
}

export function noNames(name: string): ClientError {
  const hint = "Give an account id, such as ed0120…@wonderland.";
  return invalid(`"${name}" is not an account id, and this network has no names`, hint);
}

async function unknownName(torii: Torii, name: AccountName, options: RequestOptions): Promise<ClientError> {
  const { status = "active" } = (await askNames<{ status: string } | null>(torii, "get", { name }, options)) ?? {};
  const message = status === "active" ? `No account has the name ${name}` : `The name ${name} is ${status}`;
  return new ClientError("UNKNOWN_NAME", message, { hint: "`iroha name list` shows a domain's names." });
}

/** The account of each name. It throws for the first that has none. */
export async function accountsOf(
  torii: Torii,
  names: ReadonlySet<AccountName>,
  options: RequestOptions,
): Promise<Map<AccountName, AccountId>> {
  const found = await lookUp(torii, ["resolve", "names", "accounts"], names, options);
  const accounts = new Map<AccountName, AccountId>();
  for (const name of names) {
    if (found === undefined) throw noNames(name);
    const answer = found.get(name);
    if (answer === null) throw await unknownName(torii, name, options);
    if (typeof answer !== "string" || !answer.endsWith(`@${domainOf(name)}`)) {
      throw misunderstood(torii, `no account of its domain for the name ${name}`);
    }
    accounts.set(name, parseStrictId("AccountId", answer));
  }
  return accounts;
}

/** Runs `replace` to learn what it asks, asks the peer that, and runs it with the answers, which it gives too. */
async function withAccounts<T>(
  torii: Torii,
  replace: (replacer: Replacer) => T,
  options: RequestOptions,
): Promise<[T, ReadonlyMap<AccountName, AccountId>]> {
  const names = new Set<AccountName>();
  let modules: readonly ModuleDescription[] | undefined;
  let needsModules = false;
  const note: Replacer = {
    accountOf(name) {
      names.add(name);
      return name;
    },
    describe(module) {
      needsModules = true;
      return modules?.find(({ name }) => name === module);
    },
  };
  const unchanged = replace(note);
  if (needsModules) {
    modules = (await extensionsOf(torii, { signal: options.signal, timeoutMs: options.timeoutMs })).modules;
    replace(note);
  }
  const accounts = await accountsOf(torii, names, options);
  const accountOf = (name: AccountName): AccountId => accounts.get(name) as AccountId;
  return [names.size === 0 ? unchanged : replace({ ...note, accountOf }), accounts];
}

export async function resolving<T>(
  torii: Torii,
  replace: (replacer: Replacer) => T,
  options: RequestOptions,
): Promise<T> {
  return (await withAccounts(torii, replace, options))[0];
}

/** Filters or a query, with ids in place of names. Without names it makes no request. */
export function resolveIn<T>(torii: Torii, value: T, options: RequestOptions): Promise<T> {
  return resolving(torii, (replacer) => replaceNames(value, replacer), options);
}

/** As `resolveIn`. If there were names, the instructions begin with a check that those still stand for these ids. */
export async function resolveInstructions(
  torii: Torii,
  instructions: readonly InstructionBox[],
  options: RequestOptions,
): Promise<readonly InstructionBox[]> {
  const [resolved, accounts] = await withAccounts(torii, (replacer) => replaceNames(instructions, replacer), options);
  return [...expectations(accounts), ...resolved];
}

/** Any kind of id: only an account's or a balance's can hold a name. */
export async function resolveId<T>(torii: Torii, id: T, options: RequestOptions): Promise<T> {
  return (await resolveIn(torii, { id }, options)).id;
}

/** The parameters of a module's endpoint, with ids in place of names. */
export async function resolveParams(
  torii: Torii,
  [module, endpoint]: readonly [string, string],
  params: unknown,
  options: RequestOptions,
): Promise<unknown> {
  const json = parseValue(params);
  if (module === NAMES_MODULE || !mayNameAccounts(json)) return json;
  const replace = (replacer: Replacer): unknown =>
    inModuleJson(Json.toJSON(json), replacer.describe(module)?.endpoints[endpoint]?.params, replacer);
  return resolving(torii, replace, options);
}
