// How many rows the world has under each prefix that a list is filtered by. A diff does not say whether a row is new,
// but a row of the world's own indexes is written only when it comes or goes, so the counts follow those.
import { domainOf, KeyReader } from "../../../data-model/index.js";
import type { Key } from "../../ledger/storage.js";
import { accountKey, definitionKey, textKey } from "../../ledger/world/keys.js";
import * as tables from "../../ledger/world/tables.js";
import { count, toBytes } from "../records.js";
import type { Batch } from "./batch.js";

const { accounts, assets, domainSizes, holders, roles, roleHolders } = tables;

function ownedInDomain(all: Key, byOwner: Key): (key: KeyReader) => Key[] {
  return (key) => {
    const [owner, domain] = [accountKey(key.account()), textKey(key.text())];
    return [all, all + domain, byOwner + owner, byOwner + owner + domain];
  };
}

function owned(all: Key, byOwner: Key): (key: KeyReader) => Key[] {
  return (key) => [all, byOwner + accountKey(key.account())];
}

/** By a row's tag, the prefixes that gain a row when it comes. */
const PREFIXES: ReadonlyMap<Key, (key: KeyReader) => Key[]> = new Map([
  [tables.domainsByOwner.tag, owned(tables.domains.tag, tables.domainsByOwner.tag)],
  [tables.triggersByAuthority.tag, owned(tables.triggers.tag, tables.triggersByAuthority.tag)],
  [tables.definitionsByOwner.tag, ownedInDomain(tables.definitions.tag, tables.definitionsByOwner.tag)],
  [tables.nftsByOwner.tag, ownedInDomain(tables.nfts.tag, tables.nftsByOwner.tag)],
  [tables.accountPermissions.tag, (key) => [tables.accountPermissions.tag + accountKey(key.account())]],
  [
    holders.tag,
    (key) => {
      const [definition, account] = [key.definition(), key.account()];
      const [issuer, home] = [textKey(domainOf(definition)), textKey(domainOf(account))];
      const [held, holding] = [holders.tag + definitionKey(definition), assets.tag + accountKey(account)];
      return [assets.tag, assets.tag + home, holding, holding + issuer, holders.tag + issuer, held, held + home];
    },
  ],
  [
    roleHolders.tag,
    (key) => {
      const [role, account] = [roleHolders.tag + textKey(key.text()), key.account()];
      return [role, role + textKey(domainOf(account)), tables.accountRoles.tag + accountKey(account)];
    },
  ],
]);

/** For the two tables that have no such index: the change from what was last remembered of `key`. */
function changeTo(batch: Batch, key: Key, now: number): number {
  const remembered = batch.recall(key);
  const change = now - (remembered === undefined ? 0 : count.decode(remembered));
  if (change !== 0) batch.remember(key, now === 0 ? null : count.encode(now));
  return change;
}

/** Counts one entry of a diff. */
export function countRow(batch: Batch, key: Key, value: Uint8Array | null): void {
  const tag = key.charAt(0);
  const prefixes = PREFIXES.get(tag);
  if (prefixes !== undefined) {
    for (const prefix of prefixes(new KeyReader(toBytes(key)))) batch.count(prefix, value === null ? -1 : 1);
  } else if (tag === roles.tag) {
    batch.count(roles.tag, changeTo(batch, key, Number(value !== null)));
  } else if (tag === domainSizes.tag) {
    const change = changeTo(batch, key, Number(value && domainSizes.codec.decode(value).accounts));
    for (const prefix of [accounts.tag, accounts.tag + key.slice(1)]) batch.count(prefix, change);
  }
}
