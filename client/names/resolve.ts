// Asks a peer whose names are. Nothing is remembered: a name may have changed hands since the last call.
import {
  type AccountId,
  type AccountName,
  domainOf,
  Json,
  type ModuleDescription,
  type PlainJson,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, parseStrictId, parseValue } from "../input.js";
import { callEndpoint, extensionsOf } from "../modules/endpoints.js";
import { misunderstood, type Torii } from "../transport/torii.js";
import { inModuleJson, mayNameAccounts, NAMES_MODULE, type Replacer, replaceNames } from "./replace.js";

/** The most that the module's endpoints take at once. */
const LOOKUPS_AT_ONCE = 500;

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
  items: readonly K[],
  options: RequestOptions,
): Promise<Map<K, PlainJson | undefined> | undefined> {
  const found = new Map<K, PlainJson | undefined>();
  for (let start = 0; start < items.length; start += LOOKUPS_AT_ONCE) {
    const some = items.slice(start, start + LOOKUPS_AT_ONCE);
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

function checkedAccount(torii: Torii, name: AccountName, answer: PlainJson | undefined): AccountId {
  if (answer === null) {
    const hint = "Check its spelling, and that it has not expired. `iroha name list` shows a domain's names.";
    throw new ClientError("UNKNOWN_NAME", `No account has the name ${name}`, { hint });
  }
  if (typeof answer === "string" && answer.endsWith(`@${domainOf(name)}`)) return parseStrictId("AccountId", answer);
  throw misunderstood(torii, `no account of its domain for the name ${name}`);
}

/** Runs `replace` to learn what it asks, asks the peer that, and runs it with the answers. */
export async function resolving<T>(
  torii: Torii,
  replace: (replacer: Replacer) => T,
  options: RequestOptions,
): Promise<T> {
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
  if (names.size === 0) return unchanged;
  const found = await lookUp(torii, ["resolve", "names", "accounts"], [...names], options);
  if (found === undefined) throw noNames([...names][0] as string);
  return replace({ ...note, accountOf: (name) => checkedAccount(torii, name, found.get(name)) });
}

/** Instructions, filters or a query, with ids in place of names. Without names it makes no request. */
export function resolveIn<T>(torii: Torii, value: T, options: RequestOptions): Promise<T> {
  return resolving(torii, (replacer) => replaceNames(value, replacer), options);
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
