// Every table of the world. Tags, keys and row types are the stored format.
import {
  Account,
  AccountId,
  Asset,
  AssetDefinition,
  type AssetDefinitionId,
  type AssetId,
  Domain,
  DomainId,
  ExecutorDataModel,
  Nft,
  NftId,
  Parameters,
  PeerId,
  Permission,
  Role,
  RoleId,
  scale,
  splitAssetId,
  Trigger,
  type TriggerId,
} from "../../../data-model/index.js";
import { accountKey, definitionKey, nftKey, permissionKey, textKey } from "./keys.js";
import { index, singleton, type Table, table } from "./table.js";

/** Absent until a parameter is first set; the defaults apply until then. */
export const parameters = singleton("P", Parameters);
/** In registration order. */
export const peers = singleton("V", scale.vec(PeerId));
export const executorModule = singleton("X", scale.bytes);
export const executorDataModel = singleton("M", ExecutorDataModel);

export const domains: Table<DomainId, Domain> = table("d", Domain, textKey);

/** One row for each domain, so that metrics need not scan the accounts. */
export const domainSizes = table(
  "D",
  scale.struct("DomainSize", { domain: DomainId, accounts: scale.u64 }),
  (id: DomainId) => textKey(id),
);

export const accounts: Table<AccountId, Account> = table("a", Account, accountKey);
export const definitions: Table<AssetDefinitionId, AssetDefinition> = table("f", AssetDefinition, definitionKey);

/** The accounts that have a balance of a definition. */
export const holders = table(
  "h",
  AccountId,
  ([definition, account]: readonly [AssetDefinitionId, AccountId]) => definitionKey(definition) + accountKey(account),
);

export const assets: Table<AssetId, Asset> = table(
  "b",
  Asset,
  (id: AssetId) => {
    const { account, definition } = splitAssetId(id);
    return accountKey(account) + definitionKey(definition);
  },
  [
    index(holders, { fixed: true }, ({ id }: Asset) => {
      const { account, definition } = splitAssetId(id);
      return [[[definition, account] as const, account]];
    }),
  ],
);

export const nftsByOwner = table(
  "o",
  NftId,
  ([owner, nft]: readonly [AccountId, NftId]) => accountKey(owner) + nftKey(nft),
);

export const nfts: Table<NftId, Nft> = table("n", Nft, nftKey, [
  index(nftsByOwner, { fixed: false }, ({ id, owned_by }: Nft) => [[[owned_by, id] as const, id]]),
]);

/** The tokens that each account holds directly. */
export const accountPermissions = table(
  "p",
  scale.struct("AccountPermission", { account: AccountId, permission: Permission }),
  ([account, permission]: readonly [AccountId, Permission]) => accountKey(account) + permissionKey(permission),
);

export const roles: Table<RoleId, Role> = table("r", Role, textKey);

export const roleHolders = table(
  "H",
  AccountId,
  ([role, account]: readonly [RoleId, AccountId]) => textKey(role) + accountKey(account),
);

export const accountRoles = table(
  "R",
  scale.struct("AccountRole", { account: AccountId, role: RoleId }),
  ([account, role]: readonly [AccountId, RoleId]) => accountKey(account) + textKey(role),
  [index(roleHolders, { fixed: true }, ({ account, role }) => [[[role, account] as const, account]])],
);

export const triggers: Table<TriggerId, Trigger> = table("t", Trigger, textKey);
