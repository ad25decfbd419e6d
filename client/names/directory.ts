import { type AccountId, type AccountName, type InstructionBox, isAccountName } from "../../data-model/index.js";
import type { EndpointsOf } from "../../module/infer.js";
import type Names from "../../modules/names.js";
import type { RequestOptions } from "../deadline.js";
import type { AccountText, DomainText } from "../id-text.js";
import { type Instructions, invalid, parseId, parseInstructions, parseStrictId } from "../input.js";
import { parseName } from "../instructions/names.js";
import type { Torii } from "../transport/torii.js";
import { accountsOf, askNames, lookUp, noNames, resolveId, resolveInstructions } from "./resolve.js";

type Results = { [K in "get" | "list"]: EndpointsOf<typeof Names>[K]["result"] };

/** A name as the ledger has it. Only an `active` one stands for its account. */
export type NameEntry = Results["list"]["items"][number];

/**
 * Looks names up. Other calls need none of this: they take a name wherever they take an account id.
 *
 * @example
 * const account = await client.names.resolve("alice@wonderland");
 * const name = (await client.names.of([account])).get(account);
 */
export interface NameDirectory {
  /** The account that has a name now, or the error `UNKNOWN_NAME`. An id comes back without a request. */
  resolve<T extends string>(nameOrId: AccountText<T>, options?: RequestOptions): Promise<AccountId>;
  /** The account of each name, by the name's one spelling. If one has none, the error `UNKNOWN_NAME`. */
  resolveAll(names: Iterable<string>, options?: RequestOptions): Promise<Map<AccountName, AccountId>>;
  /**
   * The instructions as they would be signed now: with ids in place of names, after a check that the names stand for
   * those accounts. For a draft, or for a trigger or a proposal that is to make that check whenever it runs.
   */
  resolveIn(instructions: Instructions, options?: RequestOptions): Promise<readonly InstructionBox[]>;
  /** The names of those accounts that have one. On a network without Names, none has. */
  of(accounts: Iterable<string>, options?: RequestOptions): Promise<Map<AccountId, string>>;
  /** A name with its text records, also while it is only reserved, or `null`. */
  get(name: string, options?: RequestOptions): Promise<Results["get"]>;
  /** All of a domain's names, in alphabetical order. */
  list<T extends string>(domain: DomainText<T>, options?: RequestOptions): Promise<NameEntry[]>;
}

export function directoryFor(torii: Torii): NameDirectory {
  return {
    resolve: async (text, options = {}) => resolveId(torii, parseId("AccountId", text), options),
    resolveAll: async (names, options = {}) => accountsOf(torii, new Set(Array.from(names, parseName)), options),
    resolveIn: async (instructions, options = {}) =>
      resolveInstructions(torii, parseInstructions(instructions), options),
    async of(accounts, options = {}) {
      const ids = new Set(Array.from(accounts, (account) => parseStrictId("AccountId", account)));
      const found = (await lookUp(torii, ["reverse", "accounts", "names"], ids, options)) ?? [];
      return new Map([...found].filter((entry): entry is [AccountId, string] => isAccountName(entry[1])));
    },
    async get(text, options = {}) {
      const name = parseName(text);
      const record = await askNames<Results["get"]>(torii, "get", { name }, options);
      if (record === undefined) throw noNames(name);
      return record;
    },
    async list(text, options = {}) {
      const domain = parseId("DomainId", text);
      const entries: NameEntry[] = [];
      let after: string | undefined;
      do {
        const page = await askNames<Results["list"]>(torii, "list", { domain, after }, options);
        if (page === undefined) throw invalid("This network has no names", "Have its operators install Names.");
        entries.push(...page.items);
        after = page.next ?? undefined;
      } while (after !== undefined);
      return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
    },
  };
}
