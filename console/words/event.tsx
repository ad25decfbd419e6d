// What an event says has happened, in one sentence.
import { type LedgerEvent, splitAssetId } from "hifumi/client";
import { type ModuleEvent, moduleEventOf } from "hifumi/data-model";
import type { VNode } from "vue";
import { Icon, type IconName } from "../ui/icon.js";
import { Amount } from "../ui/links.js";
import { Prose } from "../ui/text.js";
import { counted } from "./format.js";
import { emittedWords } from "./module.js";
import { Reason } from "./reason.js";
import {
  holder,
  isSubject,
  link,
  named,
  own,
  parameter,
  payload,
  permission,
  quantity,
  SUBJECTS,
  say,
  snippet,
} from "./sentence.js";

function subjectOf({ type }: LedgerEvent): string {
  return type.split(".", 1)[0] as string;
}

/** The events that several subjects have alike. */
function common(event: LedgerEvent): VNode {
  const subject = subjectOf(event);
  if (!isSubject(subject) || event.id === null) return own(event.type);
  const it = named(subject, event.id);
  if ("new_owner" in event) return say`${link("account", event.new_owner)} now owns ${it}`;
  if ("key" in event) {
    return event.type.endsWith("Inserted")
      ? say`Set ${snippet(event.key)} of ${it} to ${snippet(event.value.text)}`
      : say`Removed ${snippet(event.key)} from ${it}`;
  }
  const gained = /(Created|Added|Granted)$/.test(event.type);
  const right = "permission" in event ? permission(event.permission) : "role" in event && named("Role", event.role);
  if (right) return gained ? say`Granted ${right} to ${it}` : say`Revoked ${right} from ${it}`;
  return gained ? say`Registered ${it}` : say`Unregistered ${it}`;
}

function emitted(event: LedgerEvent): ModuleEvent | undefined {
  if (event.type !== "ExecuteTrigger") return undefined;
  const { id: trigger_id, authority, args } = event;
  return moduleEventOf({ kind: "ExecuteTrigger", value: { trigger_id, authority, args } });
}

function words(event: LedgerEvent): VNode {
  const ofModule = emitted(event);
  if (ofModule !== undefined) return emittedWords(ofModule);
  switch (event.type) {
    case "Asset.Added":
      return say`${quantity(event.amount, event.id, "+")} to ${holder(event.id)}`;
    case "Asset.Removed":
      return say`${quantity(event.amount, event.id, "−")} from ${holder(event.id)}`;
    case "Asset.Created":
      return say`${holder(event.id)} began to hold ${link("asset", splitAssetId(event.id).definition)}`;
    case "Asset.Deleted":
      return say`${holder(event.id)} no longer holds ${link("asset", splitAssetId(event.id).definition)}`;
    case "AssetDefinition.TotalQuantityChanged":
      return say`The supply of ${link("asset", event.id)} is now ${<Amount value={event.total_amount} />}`;
    case "AssetDefinition.MintabilityChanged":
      return say`No more ${link("asset", event.id)} can be minted`;
    case "Trigger.Extended":
      return say`Added ${own(counted(event.by, "run"))} to ${named("Trigger", event.id)}`;
    case "Trigger.Shortened":
      return say`Took ${own(counted(event.by, "run"))} from ${named("Trigger", event.id)}`;
    case "Configuration.Changed":
      return say`A parameter is now ${parameter(event.new_value)}`;
    case "Executor.Upgraded":
      return say`The executor was replaced`;
    case "ExecuteTrigger":
      return say`${link("account", event.authority)} called ${named("Trigger", event.id)}${payload(event.args)}`;
    case "TriggerCompleted.Success":
      return say`Trigger ${link("trigger", event.id)} ran`;
    case "TriggerCompleted.Failure":
      return say`Trigger ${link("trigger", event.id)} failed: ${<Prose text={event.reason} />}`;
    case "Transaction.Approved":
      return say`Transaction ${link("transaction", event.id)} was approved`;
    case "Transaction.Rejected":
      return say`Transaction ${link("transaction", event.id)} was rejected. ${<Reason reason={event.reason} />}`;
    case "Block.Applied":
      return say`Block ${link("block", event.header.height)} was committed`;
    case "Time":
      return say`The ledger’s clock moved on`;
    default:
      return common(event);
  }
}

const ICONS: Readonly<Record<string, IconName>> = {
  Asset: "asset",
  Block: "block",
  ExecuteTrigger: "trigger",
  Time: "clock",
  Transaction: "transaction",
  TriggerCompleted: "trigger",
};

export function EventIcon({ event }: { event: LedgerEvent }): VNode {
  const subject = subjectOf(event);
  const icon = isSubject(subject) ? SUBJECTS[subject][0] : (ICONS[subject] ?? "settings");
  const failed = event.type === "Transaction.Rejected" || event.type === "TriggerCompleted.Failure";
  return (
    <span class={["glyph", { bad: failed }]} title={event.type}>
      <Icon name={emitted(event) === undefined ? icon : "module"} />
    </span>
  );
}

export function EventWords({ event }: { event: LedgerEvent }): VNode {
  return <span class="sentence">{words(event)}</span>;
}
