import { equalBytes } from "./bytes.js";
import {
  type DataEventFilter,
  type EventFilterBox,
  EventSets,
  type PipelineEventFilterBox,
  type Schedule,
} from "./event-filters.js";
import type {
  AccountEvent,
  AssetDefinitionEvent,
  AssetEvent,
  DataEvent,
  DomainEvent,
  EventBox,
  NftEvent,
  PipelineEventBox,
  RoleEvent,
  TimeEvent,
  TriggerEvent,
} from "./events.js";
import { TransactionStatus } from "./failures.js";
import { type AccountId, type AssetDefinitionId, type AssetId, domainOf, type NftId, splitAssetId } from "./ids.js";

/** One nesting level of a data event, which is what a filter on that subject looks at. */
export interface EventLevel {
  readonly subject: keyof typeof EventSets;
  /** `null` for configuration and executor events. */
  readonly id: string | null;
  /** The event's bit in the subject's event set. */
  readonly mask: number;
}

function level(subject: EventLevel["subject"], id: string | null, flag: string): EventLevel {
  const flags: readonly string[] = EventSets[subject].flags;
  return { subject, id, mask: 1 << flags.indexOf(flag) };
}

function assetOf({ value }: AssetEvent): AssetId {
  if (typeof value === "string") return value;
  return "id" in value ? value.id : value.asset;
}

function accountOf({ kind, value }: AccountEvent): AccountId {
  if (kind === "Asset") return splitAssetId(assetOf(value)).account;
  if (typeof value === "string") return value;
  return "id" in value ? value.id : "target" in value ? value.target : value.account;
}

function definitionOf({ value }: AssetDefinitionEvent): AssetDefinitionId {
  if (typeof value === "string") return value;
  return "id" in value ? value.id : "target" in value ? value.target : value.asset_definition;
}

function nftOf({ value }: NftEvent): NftId {
  if (typeof value === "string") return value;
  return "id" in value ? value.id : "target" in value ? value.target : value.nft;
}

function triggerOf({ value }: TriggerEvent): string {
  if (typeof value === "string") return value;
  return "target" in value ? value.target : value.trigger;
}

function roleOf({ value }: RoleEvent): string {
  if (typeof value === "string") return value;
  return "id" in value ? value.id : value.role;
}

function domainLevels({ kind, value }: DomainEvent): EventLevel[] {
  if (kind === "Account") {
    const id = accountOf(value);
    const outer = level("Domain", domainOf(id), "AnyAccount");
    if (value.kind !== "Asset") return [outer, level("Account", id, value.kind)];
    return [outer, level("Account", id, "AnyAsset"), level("Asset", assetOf(value.value), value.value.kind)];
  }
  if (kind === "AssetDefinition" || kind === "Nft") {
    const id = kind === "Nft" ? nftOf(value) : definitionOf(value);
    return [level("Domain", domainOf(id), `Any${kind}`), level(kind, id, value.kind)];
  }
  if (typeof value === "string") return [level("Domain", value, kind)];
  return [level("Domain", "id" in value ? value.id : "target" in value ? value.target : value.domain, kind)];
}

/** The levels of a data event, outermost first. An asset's event is in its holder's domain. */
export function eventLevels({ kind, value }: DataEvent): EventLevel[] {
  switch (kind) {
    case "Domain":
      return domainLevels(value);
    case "Peer":
      return [level(kind, value.value, value.kind)];
    case "Trigger":
      return [level(kind, triggerOf(value), value.kind)];
    case "Role":
      return [level(kind, roleOf(value), value.kind)];
    default:
      return [level(kind, null, value.kind)];
  }
}

function agrees<T>(wanted: T | null, actual: T): boolean {
  return wanted === null || wanted === actual;
}

function matchesData(filter: DataEventFilter, event: DataEvent): boolean {
  if (filter.kind === "Any") return true;
  const found = eventLevels(event).find(({ subject }) => subject === filter.kind);
  if (found === undefined || (filter.value.event_set & found.mask) === 0) return false;
  return !("id_matcher" in filter.value) || agrees<string | null>(filter.value.id_matcher, found.id);
}

// A reason can be large, and each filter meets many events, as each event meets many filters.
const encodedStatuses = new WeakMap<TransactionStatus, Uint8Array>();

function encoded(status: TransactionStatus): Uint8Array {
  const bytes = encodedStatuses.get(status) ?? TransactionStatus.encode(status);
  encodedStatuses.set(status, bytes);
  return bytes;
}

function matchesPipeline(filter: PipelineEventFilterBox, event: PipelineEventBox): boolean {
  if (filter.kind === "Block" && event.kind === "Block") {
    const { height, status } = filter.value;
    return agrees(height, event.value.header.height) && agrees(status?.kind ?? null, event.value.status.kind);
  }
  if (filter.kind === "Transaction" && event.kind === "Transaction") {
    const { hash, block_height, status } = filter.value;
    if (!agrees(hash, event.value.hash) || !agrees(block_height, event.value.block_height ?? "none")) return false;
    if (!agrees(status?.kind ?? null, event.value.status.kind)) return false;
    if (status?.kind !== "Rejected") return true;
    return equalBytes(encoded(status), encoded(event.value.status));
  }
  return false;
}

/** How many of a schedule's instants fall in a time event's interval. */
export function scheduleMatches({ start_ms, period_ms }: Schedule, { interval }: TimeEvent): bigint {
  const instantsBefore = (time: bigint): bigint => {
    if (time <= start_ms) return 0n;
    return period_ms === null ? 1n : (time - start_ms + period_ms - 1n) / period_ms;
  };
  return instantsBefore(interval.since_ms + interval.length_ms) - instantsBefore(interval.since_ms);
}

/** Whether a subscriber or a trigger with this filter gets this event. */
export function matchesFilter(filter: EventFilterBox, event: EventBox): boolean {
  switch (filter.kind) {
    case "Data":
      return event.kind === "Data" && matchesData(filter.value, event.value);
    case "Pipeline":
      return event.kind === "Pipeline" && matchesPipeline(filter.value, event.value);
    case "Time":
      if (event.kind !== "Time") return false;
      return filter.value.kind === "PreCommit" || scheduleMatches(filter.value.value, event.value) > 0n;
    case "ExecuteTrigger":
      if (event.kind !== "ExecuteTrigger") return false;
      return (
        agrees(filter.value.trigger_id, event.value.trigger_id) && agrees(filter.value.authority, event.value.authority)
      );
    case "TriggerCompleted":
      if (event.kind !== "TriggerCompleted") return false;
      return (
        agrees(filter.value.trigger_id, event.value.trigger_id) &&
        agrees(filter.value.outcome_type, event.value.outcome.kind)
      );
  }
}
