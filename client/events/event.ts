// On the wire an asset's event lies four enums deep. Subscribers get it as one flat object instead.
import {
  type AccountEvent,
  type AccountId,
  type AssetDefinitionEvent,
  type AssetDefinitionId,
  type AssetEvent,
  type AssetId,
  type BlockHeader,
  type BlockStatus,
  blockHash,
  type ConfigurationEvent,
  type DataEvent,
  type DomainEvent,
  type DomainId,
  type EventBox,
  type EventLevel,
  type ExecutorEvent,
  eventLevels,
  type Hash,
  type Json,
  type NftEvent,
  type NftId,
  type PeerEvent,
  type PeerId,
  type PipelineEventBox,
  type RoleEvent,
  type RoleId,
  type TimeEvent,
  type TransactionRejectionReason,
  type TriggerEvent,
  type TriggerId,
} from "../../data-model/index.js";

type Flat<Type extends string, Id, Details = unknown> = Type extends unknown
  ? { readonly type: Type; readonly id: Id } & Details extends infer Event
    ? { readonly [K in keyof Event]: Event[K] }
    : never
  : never;

type Nested = "Account" | "Asset" | "AssetDefinition" | "Nft";

type Changes<Subject extends string, Id, Wire> = Wire extends { kind: infer Kind extends string; value: infer Value }
  ? Kind extends Nested
    ? never
    : Flat<`${Subject}.${Kind}`, Id, [Value] extends [string] ? unknown : Value>
  : never;

/** A change to the ledger's state. */
export type ChangeEvent =
  | Changes<"Domain", DomainId, DomainEvent>
  | Changes<"Account", AccountId, AccountEvent>
  | Changes<"Asset", AssetId, AssetEvent>
  | Changes<"AssetDefinition", AssetDefinitionId, AssetDefinitionEvent>
  | Changes<"Nft", NftId, NftEvent>
  | Changes<"Role", RoleId, RoleEvent>
  | Changes<"Trigger", TriggerId, TriggerEvent>
  | Changes<"Peer", PeerId, PeerEvent>
  | Changes<"Configuration", null, ConfigurationEvent>
  | Changes<"Executor", null, ExecutorEvent>;

/**
 * Anything that a subscription can bring. `type` tells which, `id` is what it happened to,
 * and the other fields are those of Iroha's event.
 *
 * @example
 * for await (const event of await client.events(on.asset())) {
 *   if (event.type === "Asset.Added") console.log(`${event.id} grew by ${event.amount}`);
 * }
 */
export type LedgerEvent =
  | ChangeEvent
  | Flat<`Transaction.${"Queued" | "Expired"}`, Hash, { readonly block_height: null }>
  | Flat<"Transaction.Approved", Hash, { readonly block_height: bigint }>
  | Flat<"Transaction.Rejected", Hash, { readonly block_height: bigint; readonly reason: TransactionRejectionReason }>
  | Flat<`Block.${BlockStatus["kind"]}`, Hash, { readonly header: BlockHeader }>
  | Flat<"Time", null, TimeEvent>
  | Flat<"ExecuteTrigger", TriggerId, { readonly authority: AccountId; readonly args: Json }>
  | Flat<"TriggerCompleted.Success", TriggerId>
  | Flat<"TriggerCompleted.Failure", TriggerId, { readonly reason: string }>;

export type EventType = LedgerEvent["type"];

interface Tagged {
  readonly kind: string;
  readonly value: unknown;
}

function flatChange(event: DataEvent): object {
  const levels = eventLevels(event);
  const { subject, id } = levels.at(-1) as EventLevel;
  const { kind, value } = levels.reduce<Tagged>((outer) => outer.value as Tagged, event);
  return { type: `${subject}.${kind}`, id, ...(typeof value === "object" && value) };
}

function flatPipeline({ kind, value }: PipelineEventBox): object {
  const type = `${kind}.${value.status.kind}`;
  if (kind === "Block") return { type, id: blockHash(value.header), header: value.header };
  const { hash, block_height, status } = value;
  return { type, id: hash, block_height, ...(status.kind === "Rejected" && { reason: status.value }) };
}

function flat({ kind, value }: EventBox): object {
  switch (kind) {
    case "Data":
      return flatChange(value);
    case "Pipeline":
      return flatPipeline(value);
    case "Time":
      return { type: kind, id: null, ...value };
    case "ExecuteTrigger":
      return { type: kind, id: value.trigger_id, authority: value.authority, args: value.args };
    case "TriggerCompleted": {
      const { trigger_id: id, outcome } = value;
      return { type: `${kind}.${outcome.kind}`, id, ...(outcome.kind === "Failure" && { reason: outcome.value }) };
    }
  }
}

/** The flat form of one of Iroha's events, such as those in a transaction's report. */
export function flattenEvent(event: EventBox): LedgerEvent {
  return flat(event) as LedgerEvent;
}
