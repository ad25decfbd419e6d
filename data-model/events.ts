import { BlockHeader } from "./block-header.js";
import { alias, type Codec, customise, type Infer } from "./codec/codec.js";
import { option } from "./codec/collections.js";
import { enumeration } from "./codec/enum.js";
import { nonZero, text, u32, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { TransactionHash } from "./crypto/hash.js";
import { Account, Asset, AssetDefinition, Domain, Nft, Permission, Role } from "./entities.js";
import { BlockStatus, TransactionStatus } from "./failures.js";
import { AccountId, AssetDefinitionId, AssetId, DomainId, NftId, PeerId, RoleId, TriggerId } from "./ids.js";
import { Json } from "./json/json.js";
import { Name } from "./name.js";
import { Numeric } from "./numeric.js";
import { ExecutorDataModel, Parameter } from "./parameters.js";

export interface MetadataChanged<Id> {
  readonly target: Id;
  readonly key: Name;
  readonly value: Json;
}

function metadataEvents<Id>(
  target: Codec<Id>,
): Record<"MetadataInserted" | "MetadataRemoved", Codec<MetadataChanged<Id>>> {
  const changed: Codec<MetadataChanged<Id>> = struct(`MetadataChanged<${target.name}>`, {
    target,
    key: Name,
    value: Json,
  });
  return { MetadataInserted: changed, MetadataRemoved: changed };
}

export const PeerEvent = enumeration("PeerEvent", { Added: PeerId, Removed: PeerId });
export type PeerEvent = Infer<typeof PeerEvent>;

const assetChanged = struct("AssetChanged", { asset: AssetId, amount: Numeric });
export const AssetEvent = enumeration("AssetEvent", {
  Created: Asset,
  Deleted: AssetId,
  Added: assetChanged,
  Removed: assetChanged,
});
export type AssetEvent = Infer<typeof AssetEvent>;

const accountPermission = struct("AccountPermissionChanged", { account: AccountId, permission: Permission });
const accountRole = struct("AccountRoleChanged", { account: AccountId, role: RoleId });
export const AccountEvent = enumeration("AccountEvent", {
  Created: Account,
  Deleted: AccountId,
  Asset: AssetEvent,
  PermissionAdded: accountPermission,
  PermissionRemoved: accountPermission,
  RoleGranted: accountRole,
  RoleRevoked: accountRole,
  ...metadataEvents(AccountId),
});
export type AccountEvent = Infer<typeof AccountEvent>;

export const AssetDefinitionEvent = enumeration("AssetDefinitionEvent", {
  Created: AssetDefinition,
  Deleted: AssetDefinitionId,
  ...metadataEvents(AssetDefinitionId),
  MintabilityChanged: AssetDefinitionId,
  TotalQuantityChanged: struct("AssetDefinitionTotalQuantityChanged", {
    asset_definition: AssetDefinitionId,
    total_amount: Numeric,
  }),
  OwnerChanged: struct("AssetDefinitionOwnerChanged", { asset_definition: AssetDefinitionId, new_owner: AccountId }),
});
export type AssetDefinitionEvent = Infer<typeof AssetDefinitionEvent>;

export const NftEvent = enumeration("NftEvent", {
  Created: Nft,
  Deleted: NftId,
  ...metadataEvents(NftId),
  OwnerChanged: struct("NftOwnerChanged", { nft: NftId, new_owner: AccountId }),
});
export type NftEvent = Infer<typeof NftEvent>;

export const DomainEvent = enumeration("DomainEvent", {
  Created: Domain,
  Deleted: DomainId,
  AssetDefinition: AssetDefinitionEvent,
  Nft: NftEvent,
  Account: AccountEvent,
  ...metadataEvents(DomainId),
  OwnerChanged: struct("DomainOwnerChanged", { domain: DomainId, new_owner: AccountId }),
});
export type DomainEvent = Infer<typeof DomainEvent>;

const repetitions = struct("TriggerNumberOfExecutionsChanged", { trigger: TriggerId, by: u32 });
export const TriggerEvent = enumeration("TriggerEvent", {
  Created: TriggerId,
  Deleted: TriggerId,
  Extended: repetitions,
  Shortened: repetitions,
  ...metadataEvents(TriggerId),
});
export type TriggerEvent = Infer<typeof TriggerEvent>;

const rolePermission = struct("RolePermissionChanged", { role: RoleId, permission: Permission });
export const RoleEvent = enumeration("RoleEvent", {
  Created: Role,
  Deleted: RoleId,
  PermissionAdded: rolePermission,
  PermissionRemoved: rolePermission,
});
export type RoleEvent = Infer<typeof RoleEvent>;

export const ConfigurationEvent = enumeration("ConfigurationEvent", {
  Changed: struct("ParameterChanged", { old_value: Parameter, new_value: Parameter }),
});
export type ConfigurationEvent = Infer<typeof ConfigurationEvent>;

const executorUpgrade = struct("ExecutorUpgrade", { new_data_model: ExecutorDataModel });
const executorEvent = enumeration("ExecutorEvent", { Upgraded: executorUpgrade });
export type ExecutorEvent = Infer<typeof executorEvent>;
export const ExecutorEvent = {
  ...executorEvent,
  // Its JSON form has no tag.
  ...customise<ExecutorEvent>(executorEvent, {
    toJSON: ({ value }) => executorUpgrade.toJSON(value),
    fromJSON: (json) => executorEvent.Upgraded(executorUpgrade.fromJSON(json)),
  }),
};

/** A change to the world. Events of accounts, assets, definitions and NFTs nest inside their domain's. */
export const DataEvent = enumeration("DataEvent", {
  Peer: PeerEvent,
  Domain: DomainEvent,
  Trigger: TriggerEvent,
  Role: RoleEvent,
  Configuration: ConfigurationEvent,
  Executor: ExecutorEvent,
});
export type DataEvent = Infer<typeof DataEvent>;

const transactionEvent = struct("TransactionEvent", {
  hash: TransactionHash,
  block_height: option(nonZero(u64)),
  status: TransactionStatus,
});
export interface TransactionEvent extends Infer<typeof transactionEvent> {}
export const TransactionEvent: Codec<TransactionEvent> = transactionEvent;

export const BlockEvent = struct("BlockEvent", { header: BlockHeader, status: BlockStatus });
export type BlockEvent = Infer<typeof BlockEvent>;

export const PipelineEventBox = enumeration("PipelineEventBox", { Transaction: TransactionEvent, Block: BlockEvent });
export type PipelineEventBox = Infer<typeof PipelineEventBox>;

/** The time from the previous block up to, but not including, this one. */
export const TimeEvent = struct("TimeEvent", { interval: struct("TimeInterval", { since_ms: u64, length_ms: u64 }) });
export type TimeEvent = Infer<typeof TimeEvent>;

export const ExecuteTriggerEvent = struct("ExecuteTriggerEvent", {
  trigger_id: TriggerId,
  authority: AccountId,
  args: Json,
});
export type ExecuteTriggerEvent = Infer<typeof ExecuteTriggerEvent>;

export const TriggerCompletedOutcome = enumeration("TriggerCompletedOutcome", { Success: null, Failure: text });
export type TriggerCompletedOutcome = Infer<typeof TriggerCompletedOutcome>;

export const TriggerCompletedEvent = struct("TriggerCompletedEvent", {
  trigger_id: TriggerId,
  outcome: TriggerCompletedOutcome,
});
export type TriggerCompletedEvent = Infer<typeof TriggerCompletedEvent>;

export const EventBox = enumeration("EventBox", {
  Pipeline: PipelineEventBox,
  Data: DataEvent,
  Time: TimeEvent,
  ExecuteTrigger: ExecuteTriggerEvent,
  TriggerCompleted: TriggerCompletedEvent,
});
export type EventBox = Infer<typeof EventBox>;

/** What `/events` sends. */
export const EventMessage: Codec<EventBox> = alias("EventMessage", EventBox);
