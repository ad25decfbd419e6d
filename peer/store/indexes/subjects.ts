// Which accounts, asset definitions and NFTs an event is about.
import {
  type AccountEvent,
  type AssetDefinitionEvent,
  type AssetEvent,
  type AssetId,
  type DomainEvent,
  domainOf,
  type EventBox,
  moduleEventOf,
  type NftEvent,
  splitAssetId,
} from "../../../data-model/index.js";
import type { Subject } from "../../ledger/storage.js";

export function domainEventOf(event: EventBox | undefined): DomainEvent | undefined {
  return event?.kind === "Data" && event.value.kind === "Domain" ? event.value.value : undefined;
}

function assetOf({ kind, value }: AssetEvent): AssetId {
  return kind === "Created" ? value.id : kind === "Deleted" ? value : value.asset;
}

function ofAccount({ kind, value }: AccountEvent): Subject[] {
  switch (kind) {
    case "Asset": {
      const { account, definition } = splitAssetId(assetOf(value));
      return [account, definition];
    }
    case "Created":
      return [value.id];
    case "Deleted":
      return [value];
    case "MetadataInserted":
    case "MetadataRemoved":
      return [value.target];
    default:
      return [value.account];
  }
}

function ofOwned({ kind, value }: AssetDefinitionEvent | NftEvent): Subject[] {
  switch (kind) {
    case "Created":
      return [value.id, value.owned_by];
    case "OwnerChanged":
      return ["nft" in value ? value.nft : value.asset_definition, value.new_owner];
    case "TotalQuantityChanged":
      return [value.asset_definition];
    case "MetadataInserted":
    case "MetadataRemoved":
      return [value.target];
    default:
      return [value];
  }
}

/** The subjects that an event names. */
export function namedBy(event: EventBox): Subject[] {
  if (event.kind === "ExecuteTrigger") return [event.value.authority, ...(moduleEventOf(event)?.accounts ?? [])];
  const inner = domainEventOf(event);
  switch (inner?.kind) {
    case "Account":
      return ofAccount(inner.value);
    case "AssetDefinition":
    case "Nft":
      return ofOwned(inner.value);
    case "Created":
      return [inner.value.owned_by];
    case "OwnerChanged":
      return [inner.value.new_owner];
    default:
      return [];
  }
}

/** Things go with their domain, and have no event of their own then. */
function endsDomainOf(subject: Subject, event: EventBox): boolean {
  const inner = domainEventOf(event);
  return inner?.kind === "Deleted" && inner.value === domainOf(subject);
}

function balanceEvent(event: EventBox | undefined): AssetEvent["kind"] | undefined {
  const inner = domainEventOf(event);
  return inner?.kind === "Account" && inner.value.kind === "Asset" ? inner.value.value.kind : undefined;
}

/** The event on the other side of a transfer. Only a transfer adds to a balance right after it has taken from one. */
function otherHalf(events: readonly EventBox[], at: number): EventBox | undefined {
  const kind = balanceEvent(events[at]);
  if (kind === "Removed" && balanceEvent(events[at + 1]) === "Added") return events[at + 1];
  return kind === "Added" && balanceEvent(events[at - 1]) === "Removed" ? events[at - 1] : undefined;
}

/** The events of a receipt that concern a subject. `noted` has the numbers of those that do so without naming it. */
export function concerning(subject: Subject, events: readonly EventBox[], noted: ReadonlySet<number>): EventBox[] {
  const names = (event: EventBox | undefined): boolean => event !== undefined && namedBy(event).includes(subject);
  return events.filter(
    (event, at) => noted.has(at) || names(event) || endsDomainOf(subject, event) || names(otherHalf(events, at)),
  );
}
