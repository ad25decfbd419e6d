// A module's view of the ledger's own tables.
import {
  AccountId,
  AssetDefinitionId,
  assetId,
  DomainId,
  Json,
  NftId,
  Numeric,
  Permission,
  RoleId,
  type TextCodec,
} from "../../data-model/index.js";
import type { LedgerReader } from "../../module/context.js";
import { hasRole, holdsPermission } from "../ledger/permissions/rights.js";
import { mapCopySteps } from "../ledger/world/meter.js";
import type { Table } from "../ledger/world/table.js";
import { accounts, assets, definitions, domains, nfts } from "../ledger/world/tables.js";
import { inLedger } from "./frame.js";

/** Rows and events are shared with the cache and the receipts, so a module gets frozen copies. */
export function copyOf<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Numeric.is(value) || Json.is(value)) return Object.freeze(value);
  if (value instanceof Uint8Array) return Uint8Array.from(value) as T;
  if (Array.isArray(value)) return Object.freeze(value.map(copyOf)) as T;
  if (value instanceof Map) {
    inLedger(({ world }) => world.meter.spend(mapCopySteps(value.size)));
    return new Map(Array.from(value, ([key, member]) => [key, copyOf(member)])) as T;
  }
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copyOf(member)]))) as T;
}

function finder<Id extends string, Row>(table: Table<Id, Row>, codec: TextCodec<Id>): (id: Id) => Row | undefined {
  return (text) => {
    const id = codec.parse(text);
    return copyOf(inLedger(({ world }) => world.get(table, id)));
  };
}

export const LEDGER: LedgerReader = Object.freeze<LedgerReader>({
  balance(definition, account) {
    const id = assetId(AssetDefinitionId.parse(definition), AccountId.parse(account));
    return copyOf(inLedger(({ world }) => world.get(assets, id)?.value ?? Numeric.ZERO));
  },
  account: finder(accounts, AccountId),
  domain: finder(domains, DomainId),
  assetDefinition: finder(definitions, AssetDefinitionId),
  nft: finder(nfts, NftId),
  hasRole(account, role) {
    const [caller, id] = [AccountId.parse(account), RoleId.parse(role)];
    return inLedger(({ world }) => hasRole({ world, caller }, id));
  },
  holds(account, given) {
    const [caller, permission] = [AccountId.parse(account), Permission.decode(Permission.encode(given))];
    return inLedger(({ world }) => holdsPermission({ world, caller }, permission));
  },
});
