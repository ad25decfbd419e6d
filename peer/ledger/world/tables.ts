// The tables of the world, but for those in `trigger-tables.ts`. Tags, keys and row types are the stored format.
import {
  Account,
  AccountId,
  Asset,
  AssetDefinition,
  AssetDefinitionId,
  type AssetId,
  type Codec,
  Domain,
  DomainId,
  ExecutorDataModel,
  Hash,
  type Infer,
  type Metadata,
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
  TriggerId,
} from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { accountKey, definitionKey, nftKey, permissionKey, textKey } from "./keys.js";
import { bulkSteps, denseSteps } from "./meter.js";
import { type Index, index, rememberingKeys, singleton, type Table, table } from "./table.js";
import { subjectKeysOf } from "./token-subjects.js";
import { spentTriggers } from "./trigger-tables.js";

function dense(_: unknown, size: number): number {
  return denseSteps(size);
}

function withMetadata({ metadata }: { readonly metadata: Metadata }, size: number): number {
  return bulkSteps(size) + metadata.size;
}

function byOwner<Id>(tag: string, id: Codec<Id>, key: (id: Id) => Key): Table<readonly [AccountId, Id], Id> {
  return table(tag, id, ([owner, owned]) => accountKey(owner) + key(owned));
}

function ownerIndex<Id>(
  target: Table<readonly [AccountId, Id], Id>,
): Index<{ readonly id: Id; readonly owned_by: AccountId }> {
  return index(target, { fixed: false }, ({ id, owned_by }) => [[[owned_by, id] as const, id]]);
}

/** Absent until a parameter is first set; the defaults apply until then. */
export const parameters = singleton("P", Parameters, { steps: dense });
/** In registration order. */
export const peers = singleton("V", scale.vec(PeerId));
export const executorModule = singleton("X", scale.bytes);
/** Present only while the executor is a custom one. */
export const executorHash = singleton("x", Hash);
export const executorDataModel = singleton("M", ExecutorDataModel);

export const domainsByOwner = byOwner<DomainId>("O", DomainId, textKey);
export const domains: Table<DomainId, Domain> = table("d", Domain, textKey, {
  steps: withMetadata,
  indexes: [ownerIndex(domainsByOwner)],
});

/** One row for each domain, so that metrics need not scan the accounts. */
export const domainSizes = table(
  "D",
  scale.struct("DomainSize", { domain: DomainId, accounts: scale.u64 }),
  (id: DomainId) => textKey(id),
);

export const accounts: Table<AccountId, Account> = rememberingKeys(
  table("a", Account, accountKey, { steps: withMetadata }),
);

export const definitionsByOwner = byOwner("F", AssetDefinitionId, definitionKey);
export const definitions: Table<AssetDefinitionId, AssetDefinition> = rememberingKeys(
  table("f", AssetDefinition, definitionKey, {
    steps: withMetadata,
    indexes: [ownerIndex(definitionsByOwner)],
  }),
);

/** The accounts that have a balance of a definition. */
export const holders = table(
  "h",
  AccountId,
  ([definition, account]: readonly [AssetDefinitionId, AccountId]) => definitionKey(definition) + accountKey(account),
);

export const assets: Table<AssetId, Asset> = rememberingKeys(
  table(
    "b",
    Asset,
    (id: AssetId) => {
      const { account, definition } = splitAssetId(id);
      return accountKey(account) + definitionKey(definition);
    },
    {
      indexes: [
        index(holders, { fixed: true }, ({ id }: Asset) => {
          const { account, definition } = splitAssetId(id);
          return [[[definition, account] as const, account]];
        }),
      ],
    },
  ),
);

export const nftsByOwner = byOwner("o", NftId, nftKey);
export const nfts: Table<NftId, Nft> = table("n", Nft, nftKey, {
  steps: ({ content }, size) => withMetadata({ metadata: content }, size),
  indexes: [ownerIndex(nftsByOwner)],
});

const Holding = scale.struct("Holding", {
  holder: scale.enumeration("Holder", { Account: AccountId, Role: RoleId }),
  permission: Permission,
});
/** A token with the account or the role that has it. */
export type Holding = Infer<typeof Holding>;

/** Orders accounts before roles, then by id, then by token. */
export function holdingKey({ holder, permission }: Holding): Key {
  const owner = holder.kind === "Account" ? `a${accountKey(holder.value)}` : `r${textKey(holder.value)}`;
  return owner + permissionKey(permission);
}

/** The tokens that name each thing, under that thing's key from `token-subjects.ts`. */
export const holdingsBySubject = table(
  "u",
  Holding,
  ([subject, holding]: readonly [Key, Holding]) => subject + holdingKey(holding),
);

function subjectIndex<Row>(holdingOf: (row: Row) => Holding): Index<Row> {
  return index(holdingsBySubject, { fixed: true }, (row: Row) => {
    const holding = holdingOf(row);
    return subjectKeysOf(holding.permission).map((subject) => [[subject, holding] as const, holding]);
  });
}

/** The tokens that each account holds directly. */
export const accountPermissions = table(
  "p",
  scale.struct("AccountPermission", { account: AccountId, permission: Permission }),
  ([account, permission]: readonly [AccountId, Permission]) => accountKey(account) + permissionKey(permission),
  {
    indexes: [subjectIndex(({ account, permission }) => ({ holder: { kind: "Account", value: account }, permission }))],
  },
);

export const roles: Table<RoleId, Role> = table("r", Role, textKey, { steps: dense });

/** The roles that have each token. */
export const rolesByPermission = table(
  "Q",
  RoleId,
  ([permission, role]: readonly [Permission, RoleId]) => permissionKey(permission) + textKey(role),
);

/** The tokens of `roles` again, a row for each, so that a check need not read whole roles. */
export const rolePermissions = table(
  "q",
  scale.struct("RolePermission", { role: RoleId, permission: Permission }),
  ([role, permission]: readonly [RoleId, Permission]) => textKey(role) + permissionKey(permission),
  {
    indexes: [
      subjectIndex(({ role, permission }) => ({ holder: { kind: "Role", value: role }, permission })),
      index(rolesByPermission, { fixed: true }, ({ role, permission }) => [[[permission, role] as const, role]]),
    ],
  },
);

export const roleHolders = table(
  "H",
  AccountId,
  ([role, account]: readonly [RoleId, AccountId]) => textKey(role) + accountKey(account),
);

export const accountRoles = table(
  "R",
  scale.struct("AccountRole", { account: AccountId, role: RoleId }),
  ([account, role]: readonly [AccountId, RoleId]) => accountKey(account) + textKey(role),
  { indexes: [index(roleHolders, { fixed: true }, ({ account, role }) => [[[role, account] as const, account]])] },
);

export const triggersByAuthority = byOwner<TriggerId>("A", TriggerId, textKey);
export const triggers: Table<TriggerId, Trigger> = table("t", Trigger, textKey, {
  steps({ action: { executable } }, size) {
    const moduleBytes = executable.kind === "Wasm" ? executable.value.length : 0;
    return bulkSteps(moduleBytes) + denseSteps(size - moduleBytes);
  },
  indexes: [
    index(triggersByAuthority, { fixed: false }, ({ id, action }) => [[[action.authority, id] as const, id]]),
    index(spentTriggers, { fixed: false }, ({ id, action: { repeats } }) =>
      repeats.kind === "Exactly" && repeats.value === 0 ? [[id, id]] : [],
    ),
  ],
});
