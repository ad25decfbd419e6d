import { Amount } from "./amount";
import { Permission } from "./entities";
import { domainOf } from "./ids";
import { Json } from "./json";
import { readAccountId, readDefinitionId, readNftId, readPublicKey } from "./wire/ids";
import { Reader } from "./wire/scale";
import { readAmount, readJson, readPermission } from "./wire/values";

/** What set a trigger off, as flat as the SDK's events. A field that its type lacks is empty, zero or `null`. */
export class Event {
  /** `ExecuteTrigger`, `Time`, or a change such as `Asset.Added` or `Domain.MetadataInserted`. */
  type: string = "";
  /** The id of what was called or changed. */
  id: string = "";
  /** `ExecuteTrigger`: the account that called. */
  authority: string = "";
  /** `ExecuteTrigger`: what it passed. */
  args: Json = Json.fromText("null");
  /** `Asset.*`: whose balance, and of what. */
  account: string = "";
  definition: string = "";
  /** `Asset.Added` and `.Removed`: the change. `Asset.Created` and `AssetDefinition.TotalQuantityChanged`: the total. */
  amount: Amount = Amount.of(0);
  /** `*.MetadataInserted` and `*.MetadataRemoved`. */
  key: string = "";
  value: Json = Json.fromText("null");
  /** `*.OwnerChanged`. */
  new_owner: string = "";
  /** `Account.RoleGranted`, `Account.RoleRevoked` and `Role.Permission*`. */
  role: string = "";
  /** `*.PermissionAdded` and `*.PermissionRemoved`. */
  permission: Permission = new Permission();
  /** `Time`: the span since the block before, in milliseconds. */
  since_ms: u64 = 0;
  length_ms: u64 = 0;
}

/** The variants of each enum on the way down from `EventBox`. */
function variantsOf(subject: string): string {
  const metadata = "MetadataInserted MetadataRemoved";
  if (subject == "Data") return "Peer Domain Trigger Role Configuration Executor";
  if (subject == "Peer") return "Added Removed";
  if (subject == "Domain") return `Created Deleted AssetDefinition Nft Account ${metadata} OwnerChanged`;
  if (subject == "Nft") return `Created Deleted ${metadata} OwnerChanged`;
  if (subject == "Asset") return "Created Deleted Added Removed";
  if (subject == "Trigger") return `Created Deleted Extended Shortened ${metadata}`;
  if (subject == "Role") return "Created Deleted PermissionAdded PermissionRemoved";
  if (subject == "Configuration") return "Changed";
  if (subject == "Executor") return "Upgraded";
  if (subject == "Account") {
    return `Created Deleted Asset PermissionAdded PermissionRemoved RoleGranted RoleRevoked ${metadata}`;
  }
  if (subject == "AssetDefinition") {
    return `Created Deleted ${metadata} MintabilityChanged TotalQuantityChanged OwnerChanged`;
  }
  return "";
}

export function readEvent(reader: Reader): Event {
  const event = new Event();
  let subject = "";
  let kind = "Pipeline Data Time ExecuteTrigger TriggerCompleted".split(" ")[reader.byte()];
  for (let variants = variantsOf(kind); variants != ""; variants = variantsOf(kind)) {
    subject = kind;
    kind = variants.split(" ")[reader.byte()];
  }
  event.type = subject == "" ? kind : `${subject}.${kind}`;
  if (kind == "Time") {
    event.since_ms = reader.u64();
    event.length_ms = reader.u64();
  } else if (kind == "ExecuteTrigger") {
    event.id = reader.text();
    event.authority = readAccountId(reader);
    event.args = readJson(reader);
  } else if (subject != "" && subject != "Configuration" && subject != "Executor") {
    readChange(reader, event, subject, kind);
  }
  return event;
}

/** Each change starts with the id of its subject. */
function readChange(reader: Reader, event: Event, subject: string, kind: string): void {
  if (subject == "Asset") {
    event.account = readAccountId(reader);
    event.definition = readDefinitionId(reader);
    const isLocal = domainOf(event.definition) == domainOf(event.account);
    const definition = isLocal ? event.definition.slice(0, event.definition.indexOf("#") + 1) : event.definition;
    event.id = `${definition}#${event.account}`;
    if (kind != "Deleted") event.amount = readAmount(reader);
    return;
  }
  if (subject == "Peer") event.id = readPublicKey(reader);
  else if (subject == "Account") event.id = readAccountId(reader);
  else if (subject == "AssetDefinition") event.id = readDefinitionId(reader);
  else event.id = subject == "Nft" ? readNftId(reader) : reader.text();

  if (subject == "Role" && kind.startsWith("Permission")) event.role = event.id;
  if (kind.startsWith("Metadata")) {
    event.key = reader.text();
    event.value = readJson(reader);
  } else if (kind.startsWith("Permission")) event.permission = readPermission(reader);
  else if (kind.startsWith("Role")) event.role = reader.text();
  else if (kind == "OwnerChanged") event.new_owner = readAccountId(reader);
  else if (kind == "TotalQuantityChanged") event.amount = readAmount(reader);
}
