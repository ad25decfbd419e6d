import { alias, type Codec, constrain, convert, type Infer, lazy } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { bitmap, enumeration, tags } from "./codec/enum.js";
import { nonZero, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { TransactionHash } from "./crypto/hash.js";
import { BlockStatus, TransactionStatus } from "./failures.js";
import { AccountId, AssetDefinitionId, AssetId, DomainId, NftId, PeerId, RoleId, TriggerId } from "./ids.js";

const LIFE = ["Created", "Deleted"] as const;
const METADATA = ["MetadataInserted", "MetadataRemoved"] as const;
const PERMISSIONS = ["PermissionAdded", "PermissionRemoved"] as const;

/** For each subject, its kinds of event. `AnyAsset` and the like stand for all events nested under that name. */
export const EventSets = {
  Peer: bitmap("PeerEventSet", ["Added", "Removed"]),
  Domain: bitmap("DomainEventSet", [
    ...LIFE,
    "AnyAssetDefinition",
    "AnyNft",
    "AnyAccount",
    ...METADATA,
    "OwnerChanged",
  ]),
  Account: bitmap("AccountEventSet", [...LIFE, "AnyAsset", ...PERMISSIONS, "RoleGranted", "RoleRevoked", ...METADATA]),
  Asset: bitmap("AssetEventSet", [...LIFE, "Added", "Removed"]),
  AssetDefinition: bitmap("AssetDefinitionEventSet", [
    ...LIFE,
    ...METADATA,
    "MintabilityChanged",
    "TotalQuantityChanged",
    "OwnerChanged",
  ]),
  Nft: bitmap("NftEventSet", [...LIFE, ...METADATA, "OwnerChanged"]),
  Trigger: bitmap("TriggerEventSet", [...LIFE, "Extended", "Shortened", ...METADATA]),
  Role: bitmap("RoleEventSet", [...LIFE, ...PERMISSIONS]),
  Configuration: bitmap("ConfigurationEventSet", ["Changed"]),
  Executor: bitmap("ExecutorEventSet", ["Upgraded"]),
} as const;

export interface SubjectFilter<Id> {
  /** `null` matches every id. */
  readonly id_matcher: Id | null;
  /** A value of the subject's entry in `EventSets`. */
  readonly event_set: number;
}

function subjectFilter<Id>(subject: keyof typeof EventSets, id: Codec<Id>): Codec<SubjectFilter<Id>> {
  return struct(`${subject}EventFilter`, { id_matcher: option(id), event_set: EventSets[subject] });
}

export const DataEventFilter = enumeration("DataEventFilter", {
  Any: null,
  Peer: subjectFilter("Peer", PeerId),
  Domain: subjectFilter("Domain", DomainId),
  Account: subjectFilter("Account", AccountId),
  Asset: subjectFilter("Asset", AssetId),
  AssetDefinition: subjectFilter("AssetDefinition", AssetDefinitionId),
  Nft: subjectFilter("Nft", NftId),
  Trigger: subjectFilter("Trigger", TriggerId),
  Role: subjectFilter("Role", RoleId),
  Configuration: struct("ConfigurationEventFilter", { event_set: EventSets.Configuration }),
  Executor: struct("ExecutorEventFilter", { event_set: EventSets.Executor }),
});
export type DataEventFilter = Infer<typeof DataEventFilter>;

const height = option(nonZero(u64));

// An option of an option has three states: `null` is any height, and "none" is an event without one.
const heightOrNone = convert<bigint | null, bigint | "none">(
  height,
  (value) => value ?? "none",
  (value) => (value === "none" ? null : value),
);

export const TransactionEventFilter = struct("TransactionEventFilter", {
  hash: option(TransactionHash),
  block_height: option(heightOrNone),
  status: option(lazy<TransactionStatus>("TransactionStatus", () => TransactionStatus)),
});
export type TransactionEventFilter = Infer<typeof TransactionEventFilter>;

export const BlockEventFilter = struct("BlockEventFilter", {
  height,
  status: option(lazy<BlockStatus>("BlockStatus", () => BlockStatus)),
});
export type BlockEventFilter = Infer<typeof BlockEventFilter>;

export const PipelineEventFilterBox = enumeration("PipelineEventFilterBox", {
  Transaction: TransactionEventFilter,
  Block: BlockEventFilter,
});
export type PipelineEventFilterBox = Infer<typeof PipelineEventFilterBox>;

/** The instants `start_ms + k * period_ms`, or just `start_ms`. */
export const Schedule = constrain(struct("Schedule", { start_ms: u64, period_ms: option(u64) }), ({ period_ms }) =>
  period_ms === 0n ? "A schedule's period must be at least 1 ms" : undefined,
);
export type Schedule = Infer<typeof Schedule>;

export const ExecutionTime = enumeration("ExecutionTime", { PreCommit: null, Schedule });
export type ExecutionTime = Infer<typeof ExecutionTime>;

export const ExecuteTriggerEventFilter = struct("ExecuteTriggerEventFilter", {
  trigger_id: option(TriggerId),
  authority: option(AccountId),
});
export type ExecuteTriggerEventFilter = Infer<typeof ExecuteTriggerEventFilter>;

export const TriggerCompletedEventFilter = struct("TriggerCompletedEventFilter", {
  trigger_id: option(TriggerId),
  outcome_type: option(tags("TriggerCompletedOutcomeType", ["Success", "Failure"])),
});
export type TriggerCompletedEventFilter = Infer<typeof TriggerCompletedEventFilter>;

export const EventFilterBox = enumeration("EventFilterBox", {
  Pipeline: PipelineEventFilterBox,
  Data: DataEventFilter,
  Time: alias("TimeEventFilter", ExecutionTime),
  ExecuteTrigger: ExecuteTriggerEventFilter,
  TriggerCompleted: TriggerCompletedEventFilter,
});
export type EventFilterBox = Infer<typeof EventFilterBox>;

/** The first message on `/events`. */
export const EventSubscriptionRequest: Codec<readonly EventFilterBox[]> = alias(
  "EventSubscriptionRequest",
  vec(EventFilterBox),
);
