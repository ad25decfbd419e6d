// Which range of which table holds the rows that a list's filters ask for. Every combination has one.
import {
  AccountId,
  type AssetDefinitionId,
  type DomainId,
  domainOf,
  type RoleId,
} from "../../../../data-model/index.js";
import type { Key } from "../../../ledger/storage.js";
import { accountKey, definitionKey, textKey } from "../../../ledger/world/keys.js";
import type { Table } from "../../../ledger/world/table.js";
import * as tables from "../../../ledger/world/tables.js";

type AnyTable = Table<never, unknown>;

export interface Selection {
  readonly table: AnyTable;
  readonly prefix: Key;
  /** The prefix is a whole key. */
  readonly single?: boolean;
  /** If `table` is an index: the key of the row that one of its entries stands for. */
  rowKey?(key: Key, value: Uint8Array): Key;
}

function inDomain(domain: DomainId | undefined): Key {
  return domain === undefined ? "" : textKey(domain);
}

/** Through an index whose keys are `head` and then the row's key. */
function behind(table: AnyTable, head: Key, rest: Key = ""): Selection {
  return { table, prefix: head + rest, rowKey: (key) => key.slice(head.length) };
}

/** For a table with an index by account. `domain` needs a table whose keys begin with one. */
export function owned(table: AnyTable, byOwner: AnyTable, owner?: AccountId, domain?: DomainId): Selection {
  return owner === undefined
    ? { table, prefix: inDomain(domain) }
    : behind(byOwner, accountKey(owner), inDomain(domain));
}

export function accountsWith(role?: RoleId, domain?: DomainId): Selection {
  return role === undefined
    ? { table: tables.accounts, prefix: inDomain(domain) }
    : behind(tables.roleHolders, textKey(role), inDomain(domain));
}

function holdersUnder(prefix: Key): Selection {
  return {
    table: tables.holders,
    prefix,
    rowKey(key, value) {
      const holder = accountKey(AccountId.decode(value, { trusted: true }));
      return holder + key.slice(0, -holder.length);
    },
  };
}

/** `domain` is the definition's. `null` is for filters that contradict each other. */
export function assetsWith(account?: AccountId, definition?: AssetDefinitionId, domain?: DomainId): Selection | null {
  if (definition !== undefined && domain !== undefined && domainOf(definition) !== domain) return null;
  const what = definition === undefined ? inDomain(domain) : definitionKey(definition);
  if (account === undefined) return what === "" ? { table: tables.assets, prefix: "" } : holdersUnder(what);
  return { table: tables.assets, prefix: accountKey(account) + what, single: definition !== undefined };
}
