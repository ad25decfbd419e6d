// What a transaction or a run did, read from its events.
import {
  type AssetEvent,
  type AssetId,
  type DataEvent,
  type DomainId,
  domainOf,
  type EventBox,
  type EventLevel,
  eventLevels,
  splitAssetId,
} from "../../../data-model/index.js";

function assetEventOf(event: DataEvent): AssetEvent | undefined {
  if (event.kind !== "Domain" || event.value.kind !== "Account") return undefined;
  return event.value.value.kind === "Asset" ? event.value.value.value : undefined;
}

// No law is shown these, or it could keep a multisig account that owns its domain from switching it off.
function isProposal({ kind, value }: DataEvent): boolean {
  if (kind !== "Domain" || value.kind !== "Account") return false;
  const event = value.value;
  return (
    (event.kind === "MetadataInserted" || event.kind === "MetadataRemoved") && event.value.key.startsWith("multisig/")
  );
}

export function dataEventsOf(events: readonly EventBox[]): DataEvent[] {
  const data: DataEvent[] = [];
  for (const { kind, value } of events) if (kind === "Data") data.push(value);
  return data;
}

/** The domains whose laws are shown an event. A balance is in its holder's domain and in its definition's. */
export function domainsOf(event: DataEvent): DomainId[] {
  if (event.kind !== "Domain" || isProposal(event)) return [];
  const changed = assetEventOf(event)?.value;
  if (changed === undefined) return [(eventLevels(event)[0] as EventLevel).id as DomainId];
  const id: AssetId = typeof changed === "string" ? changed : "id" in changed ? changed.id : changed.asset;
  const { account, definition } = splitAssetId(id);
  return [domainOf(definition), domainOf(account)];
}
