// What flags can hold.
import type { Hash, Infer, Numeric, PublicKey } from "../data-model/index.js";
import type { Model, Parse } from "./declare.js";

export type IdKind = "DomainId" | "AccountId" | "AssetDefinitionId" | "AssetId" | "NftId" | "RoleId" | "TriggerId";
export type IdOf<K extends IdKind | "Name"> = Infer<Model[K]>;

export function id<K extends IdKind | "Name">(kind: K): Parse<IdOf<K>> {
  return (text, model) => {
    if (kind === "NftId" && !text.includes("$")) {
      throw new Error("expected name$domain; put it in single quotes, or the shell takes $domain for a variable");
    }
    return model[kind].parse(text) as IdOf<K>;
  };
}

/** Where no name can stand: for an account that is new, or is about to get its name. */
export const namelessAccount: Parse<IdOf<"AccountId">> = (text, model) =>
  model.withNames(undefined, () => model.AccountId.parse(text));

export const publicKey: Parse<PublicKey> = (text, model) => model.PublicKey.from(text);

/** A write prints its hash in quotes, and those may be pasted with it. */
export const hash: Parse<Hash> = (text, model) => {
  const digits = text.trim().replace(/^"(.*)"$/, "$1");
  if (!/^[0-9a-f]{64}$/i.test(digits)) throw new Error(`expected 64 hex digits, found ${digits.length} characters`);
  if (/[02468ace]$/i.test(digits)) throw new Error("no hash ends in an even digit, so it is mistyped or is no hash");
  return model.Hash.parse(digits);
};

/** Exact: digits that do not fit are refused, not rounded. */
export const amount: Parse<Numeric> = (text, model) => model.Numeric.from(text.trim());

export const anyText: Parse<string> = (text) => text;

export function integer(least: bigint, most: bigint = 2n ** 64n - 1n): Parse<bigint> {
  return (text) => {
    if (/^\s*\d+\s*$/.test(text) && BigInt(text) >= least && BigInt(text) <= most) return BigInt(text);
    throw new Error(`expected a whole number from ${least} to ${most}`);
  };
}

export const MAX_U32 = 2 ** 32 - 1;

/** One of some words, in any letter case. */
export function oneOf<const W extends string>(...words: readonly W[]): Parse<W> {
  return (text) => {
    const word = words.find((known) => known.toLowerCase() === text.trim().toLowerCase());
    if (word === undefined) throw new Error(`expected one of ${words.join(", ")}`);
    return word;
  };
}
