// What a dry run found, for a person to read before they sign.
import { type DryRunResult, flattenEvent, type InstructionBox, splitAssetId } from "hifumi/client";
import type { VNode } from "vue";
import { EventList } from "../ui/events.js";
import { Link } from "../ui/links.js";
import { Facts, Notice } from "../ui/parts.js";
import { counted } from "../words/format.js";
import { InstructionWords } from "../words/instruction.js";
import { Reason } from "../words/reason.js";

export interface Trial {
  readonly instruction: InstructionBox;
  readonly result: DryRunResult;
}

/** It is shown whole, since a key can be made that matches another's two ends. */
function recipientOf({ kind, value }: InstructionBox): string | undefined {
  if (kind === "Transfer") return value.value.destination;
  if (kind === "Mint" && value.kind === "Asset") return splitAssetId(value.value.destination).account;
  return kind === "Register" && value.kind === "Account" ? value.value.object.id : undefined;
}

export function Preview({ trial: { instruction, result } }: { trial: Trial }): VNode {
  const recipient = recipientOf(instruction);
  const triggers = result.triggers ?? [];
  return (
    <div class="form">
      {result.reason === null ? (
        <Notice tone="good" title="This would be approved">
          <p>As the ledger stands now. Nothing is signed or changed yet.</p>
        </Notice>
      ) : (
        <Notice tone="bad" title="This would be rejected">
          <Reason reason={result.reason} />
        </Notice>
      )}
      <Facts
        rows={[
          ["You ask", <InstructionWords instruction={instruction} />],
          recipient !== undefined && ["Account", <Link kind="account" id={recipient} full />],
        ]}
      />
      {result.reason === null && result.events !== null && (
        <>
          <h3>What would happen</h3>
          <EventList events={result.events.map(flattenEvent)} />
        </>
      )}
      {triggers.length > 0 && (
        <>
          <h3>Then, in {counted(triggers.length, "trigger run")}</h3>
          <EventList events={triggers.flatMap(({ events }) => events).map(flattenEvent)} />
        </>
      )}
    </div>
  );
}
