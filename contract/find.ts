// The queries, with the names of the SDK's. Each filter here is one that the ledger has an index for.
import { Amount } from "./amount";
import { Account, Asset, AssetDefinition, Domain, Metadata, Nft, Permission } from "./entities";
import { Query } from "./query";
import { writeAccountId, writeAssetId, writeDefinitionId, writeNftId } from "./wire/ids";
import { Reader, Writer } from "./wire/scale";
import {
  readAccount,
  readAsset,
  readDefinition,
  readDomain,
  readMetadata,
  readName,
  readNft,
  readPermission,
} from "./wire/values";

/** The variants of `QueryBox`. */
enum Rows {
  Domains,
  Accounts,
  Assets,
  Definitions,
  Nfts,
  RoleIds = 6,
  PermissionsOf,
  RolesOf,
  Holders,
  Triggers = 12,
}

// The fields on the way from a row to the id that a predicate tests, as their projections number them.
const ID: u8[] = [1];
const DOMAIN_OF_ID: u8[] = [1, 1];
const ACCOUNT_OF_ASSET: u8[] = [1, 1];
const DEFINITION_OF_ASSET: u8[] = [1, 2];
const OWNER_OF_NFT: u8[] = [3];

function queryOf(rows: Rows): Writer {
  return new Writer().byte(rows);
}

/** Adds an empty `And`, which every row passes. */
function every(request: Writer): Writer {
  return request.byte(2).count(0);
}

/** Starts a test that the id at `path` equals the one that is written next. */
function where(rows: Rows, path: u8[]): Writer {
  return queryOf(rows).byte(0).raw(path.dataStart, path.length).byte(0).byte(0);
}

/** Adds the selector of whole rows. */
function whole<Row>(request: Writer, read: (reader: Reader) => Row): Query<Row> {
  return new Query<Row>(request.count(1).byte(0), read);
}

function inDomain(rows: Rows, domain: string | null): Writer {
  return domain === null ? every(queryOf(rows)) : where(rows, DOMAIN_OF_ID).text(domain);
}

/** Reads the ledger as it is now, with what this module has done so far. */
export namespace find {
  export function domains(): Query<Domain> {
    return whole<Domain>(every(queryOf(Rows.Domains)), readDomain);
  }

  /** All of them, or those of one domain. */
  export function accounts(domain: string | null = null): Query<Account> {
    return whole<Account>(inDomain(Rows.Accounts, domain), readAccount);
  }

  /** All of them, or those of one domain. */
  export function assetDefinitions(domain: string | null = null): Query<AssetDefinition> {
    return whole<AssetDefinition>(inDomain(Rows.Definitions, domain), readDefinition);
  }

  /** All of them, or those of one domain. */
  export function nfts(domain: string | null = null): Query<Nft> {
    return whole<Nft>(inDomain(Rows.Nfts, domain), readNft);
  }

  /** All balances, or those of one definition. */
  export function assets(definition: string | null = null): Query<Asset> {
    if (definition === null) return whole<Asset>(every(queryOf(Rows.Assets)), readAsset);
    return whole<Asset>(writeDefinitionId(where(Rows.Assets, DEFINITION_OF_ASSET), definition), readAsset);
  }

  export function roleIds(): Query<string> {
    return whole<string>(every(queryOf(Rows.RoleIds)), readName);
  }

  export function assetsOf(account: string): Query<Asset> {
    return whole<Asset>(writeAccountId(where(Rows.Assets, ACCOUNT_OF_ASSET), account), readAsset);
  }

  export function nftsOf(owner: string): Query<Nft> {
    return whole<Nft>(writeAccountId(where(Rows.Nfts, OWNER_OF_NFT), owner), readNft);
  }

  export function rolesOf(account: string): Query<string> {
    return whole<string>(every(writeAccountId(queryOf(Rows.RolesOf), account)), readName);
  }

  /** The account's own, without those of its roles. */
  export function permissionsOf(account: string): Query<Permission> {
    return whole<Permission>(every(writeAccountId(queryOf(Rows.PermissionsOf), account)), readPermission);
  }

  export function holdersOf(definition: string): Query<Account> {
    return whole<Account>(every(writeDefinitionId(queryOf(Rows.Holders), definition)), readAccount);
  }

  export function domain(id: string): Domain | null {
    return whole<Domain>(where(Rows.Domains, ID).text(id), readDomain).first();
  }

  export function account(id: string): Account | null {
    return whole<Account>(writeAccountId(where(Rows.Accounts, ID), id), readAccount).first();
  }

  export function assetDefinition(id: string): AssetDefinition | null {
    return whole<AssetDefinition>(writeDefinitionId(where(Rows.Definitions, ID), id), readDefinition).first();
  }

  export function nft(id: string): Nft | null {
    return whole<Nft>(writeNftId(where(Rows.Nfts, ID), id), readNft).first();
  }

  /** Zero if the account has none. */
  export function balance(definition: string, account: string): Amount {
    const asset = whole<Asset>(writeAssetId(where(Rows.Assets, ID), definition, account), readAsset).first();
    return asset === null ? Amount.of(0) : asset.value;
  }

  /** Where a trigger can keep its settings, and its state between runs. Empty if there is no such trigger. */
  export function triggerMetadata(id: string): Metadata {
    // The selector of its action's metadata.
    const request = where(Rows.Triggers, ID).text(id).count(1).byte(2).byte(1).byte(0);
    const metadata = new Query<Metadata>(request, readMetadata).first();
    return metadata === null ? new Map() : metadata;
  }
}
