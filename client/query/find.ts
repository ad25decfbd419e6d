import {
  type Account,
  type Asset,
  type AssetDefinition,
  type CommittedTransaction,
  type Domain,
  type ExecutorDataModel,
  type Nft,
  Numeric,
  type Parameters,
  type Role,
  type Trigger,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { QueryError } from "../errors.js";
import type { AccountText, DefinitionText, IdKind, IdText } from "../id-text.js";
import { parseId } from "../input.js";
import { holding } from "../instructions/assets.js";
import { type Proposal, proposalsIn } from "../instructions/multisig.js";
import type { Session } from "../session.js";
import { createQuery, type Query } from "./query.js";
import { askSingular } from "./request.js";

type ById<K extends IdKind, Row> = <T extends string>(
  id: IdText<K, T>,
  options?: RequestOptions,
) => Promise<Row | null>;

/**
 * Reads the ledger. A plural gives a query to refine or loop over; a singular gives one thing, or `null`.
 *
 * @example
 * const domains = await client.find.domains().all();
 * const garden = await client.find.domain("garden");
 */
export interface Find {
  domains(): Query<"FindDomains">;
  accounts(): Query<"FindAccounts">;
  assetDefinitions(): Query<"FindAssetsDefinitions">;
  /** Balances: one row for each account and asset definition. */
  assets(): Query<"FindAssets">;
  /** In `where` and `select`, an NFT's `accountId` is its owner and its `metadata` is its content. */
  nfts(): Query<"FindNfts">;
  roles(): Query<"FindRoles">;
  roleIds(): Query<"FindRoleIds">;
  triggers(): Query<"FindTriggers">;
  triggerIds(): Query<"FindActiveTriggerIds">;
  /** The public keys of the peers that vote. */
  peers(): Query<"FindPeers">;
  /** Newest first, rejected ones included. */
  transactions(): Query<"FindTransactions">;
  /** Newest first. */
  blocks(): Query<"FindBlocks">;
  /** Newest first. */
  blockHeaders(): Query<"FindBlockHeaders">;

  assetsOf<T extends string>(account: AccountText<T>): Query<"FindAssets">;
  /**
   * @example
   * const ids = await client.find.nftsOf(rabbit).select((nft) => nft.id).all();
   */
  nftsOf<T extends string>(owner: AccountText<T>): Query<"FindNfts">;
  rolesOf<T extends string>(account: AccountText<T>): Query<"FindRolesByAccountId">;
  /** The tokens that an account holds itself, without those of its roles. */
  permissionsOf<T extends string>(account: AccountText<T>): Query<"FindPermissionsByAccountId">;
  /** The accounts that have a balance of an asset definition. */
  holdersOf<T extends string>(definition: DefinitionText<T>): Query<"FindAccountsWithAsset">;
  /** A multisig account's proposals, oldest first. An expired one stays until someone approves it. */
  proposalsOf<T extends string>(account: AccountText<T>, options?: RequestOptions): Promise<Proposal[]>;

  readonly domain: ById<"DomainId", Domain>;
  readonly account: ById<"AccountId", Account>;
  readonly assetDefinition: ById<"AssetDefinitionId", AssetDefinition>;
  readonly asset: ById<"AssetId", Asset>;
  readonly nft: ById<"NftId", Nft>;
  readonly role: ById<"RoleId", Role>;
  readonly trigger: ById<"TriggerId", Trigger>;
  /** A transaction in a block, by its hash. */
  readonly transaction: ById<"Hash", CommittedTransaction>;
  /**
   * How much an account holds, by default the client's own. Zero if the ledger has no such balance.
   *
   * @example
   * console.log(`${await client.find.balance("rose#wonderland", rabbit)} roses`);
   */
  balance<D extends string, A extends string = string>(
    definition: DefinitionText<D>,
    account?: AccountText<A>,
    options?: RequestOptions,
  ): Promise<Numeric>;

  parameters(options?: RequestOptions): Promise<Parameters>;
  executorDataModel(options?: RequestOptions): Promise<ExecutorDataModel>;
}

function byId<K extends IdKind, Row>(
  kind: K,
  matching: (id: string) => { first(options?: RequestOptions): Promise<Row | null> },
): ById<K, Row> {
  return async (id, options) => matching(parseId(kind, id)).first(options);
}

export function createFind(session: Session): Find {
  const find: Find = {
    domains: () => createQuery(session, "FindDomains", null),
    accounts: () => createQuery(session, "FindAccounts", null),
    assetDefinitions: () => createQuery(session, "FindAssetsDefinitions", null),
    assets: () => createQuery(session, "FindAssets", null),
    nfts: () => createQuery(session, "FindNfts", null),
    roles: () => createQuery(session, "FindRoles", null),
    roleIds: () => createQuery(session, "FindRoleIds", null),
    triggers: () => createQuery(session, "FindTriggers", null),
    triggerIds: () => createQuery(session, "FindActiveTriggerIds", null),
    peers: () => createQuery(session, "FindPeers", null),
    transactions: () => createQuery(session, "FindTransactions", null),
    blocks: () => createQuery(session, "FindBlocks", null),
    blockHeaders: () => createQuery(session, "FindBlockHeaders", null),

    assetsOf: (account) => find.assets().where(({ id }) => id.account.equals(parseId("AccountId", account))),
    nftsOf: (owner) => find.nfts().where(({ accountId }) => accountId.equals(parseId("AccountId", owner))),
    rolesOf: (account) => createQuery(session, "FindRolesByAccountId", { id: parseId("AccountId", account) }),
    permissionsOf: (id) => createQuery(session, "FindPermissionsByAccountId", { id: parseId("AccountId", id) }),
    holdersOf: (id) =>
      createQuery(session, "FindAccountsWithAsset", { asset_definition: parseId("AssetDefinitionId", id) }),
    async proposalsOf(text, options) {
      const id = parseId("AccountId", text);
      const account = await find.account(id, options);
      if (account !== null) return proposalsIn(account);
      throw new QueryError({ kind: "QueryFailed", value: { kind: "Find", value: { kind: "Account", value: id } } });
    },

    domain: byId("DomainId", (id) => find.domains().where((row) => row.id.equals(id))),
    account: byId("AccountId", (id) => find.accounts().where((row) => row.id.equals(id))),
    assetDefinition: byId("AssetDefinitionId", (id) => find.assetDefinitions().where((row) => row.id.equals(id))),
    asset: byId("AssetId", (id) => find.assets().where((row) => row.id.equals(id))),
    nft: byId("NftId", (id) => find.nfts().where((row) => row.id.equals(id))),
    role: byId("RoleId", (id) => find.roles().where((row) => row.id.equals(id))),
    trigger: byId("TriggerId", (id) => find.triggers().where((row) => row.id.equals(id))),
    transaction: byId("Hash", (hash) => find.transactions().where((row) => row.value.hash.equals(hash))),
    async balance(definition, account, options) {
      const asset = await find.asset(holding(definition, account ?? session.account), options);
      return asset?.value ?? Numeric.ZERO;
    },

    parameters: (options = {}) => askSingular(session, "Parameters", options),
    executorDataModel: (options = {}) => askSingular(session, "ExecutorDataModel", options),
  };
  return find;
}
