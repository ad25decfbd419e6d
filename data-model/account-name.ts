// How a name such as `alice@wonderland` is spelt. No account id is spelt so: a key has 70 characters or more.
import type { AccountId } from "./ids.js";

/** A name in its one spelling, with small letters before the `@`. */
export type AccountName = `${string}@${string}`;

// Whatever begins as a public key does is a damaged key, and must never find an account.
const NAME = /^(?!e[0-9a-f]01[0-9a-f]{2})[a-z](?:[a-z0-9_-]{0,30}[a-z0-9])?@[a-z0-9_.-]{1,64}$/i;

export const NAME_RULE =
  "A name is up to 32 ASCII letters, digits, _ and -, from a letter to a letter or a digit, that do not begin like a " +
  "public key; then @ and a domain of up to 64 ASCII letters, digits, _, - and .";

/** Whether text is spelt as a name, in any letter case. It says nothing of whether an account has that name. */
export function isAccountName(text: unknown): boolean {
  return typeof text === "string" && NAME.test(text);
}

/** The one spelling of a name. A domain's letter case counts, as it does in every id. */
export function canonicalName(name: string): AccountName {
  const at = name.indexOf("@");
  return `${name.slice(0, at).toLowerCase()}@${name.slice(at + 1)}`;
}

type AccountOf = (name: AccountName) => AccountId;

let current: AccountOf | undefined;

/** What `AccountId.parse` gives for a name. Outside `withNames` that is nothing, so a peer never takes one. */
export function namedAccount(text: string): AccountId | undefined {
  return current !== undefined && isAccountName(text) ? current(canonicalName(text)) : undefined;
}

/** While `read` runs, a name parses as an account id, and gives what `accountOf` makes of it. */
export function withNames<T>(accountOf: AccountOf | undefined, read: () => T): T {
  const before = current;
  current = accountOf;
  try {
    return read();
  } finally {
    current = before;
  }
}

const itself = (name: AccountName): AccountId => name;

/** Leaves names where account ids belong. What `read` gives cannot be encoded until they are replaced. */
export function keepingNames<T>(read: () => T): T {
  return withNames(itself, read);
}
