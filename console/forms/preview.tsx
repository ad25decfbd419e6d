// What a dry run found, for a person to read before they sign.
import { type DryRunResult, flattenEvent, type InstructionBox, splitAssetId } from "hifumi/client";
import { type Change, moduleCallOf } from "hifumi/data-model";
import type { VNode } from "vue";
import { EventList } from "../ui/events.js";
import { Growing } from "../ui/growing.js";
import { Icon } from "../ui/icon.js";
import { Link } from "../ui/links.js";
import { Source } from "../ui/metadata.js";
import { Facts, Notice } from "../ui/parts.js";
import { accountsIn } from "../words/data.js";
import { counted } from "../words/format.js";
import { InstructionWords } from "../words/instruction.js";
import { entryWords } from "../words/module.js";
import { Reason } from "../words/reason.js";

export interface Trial {
  /** The last is what was asked for. Any before it check that its names still stand for the same accounts. */
  readonly instructions: readonly InstructionBox[];
  readonly result: DryRunResult;
}

/** They are shown whole, since a key can be made that matches another's two ends, and a name can change hands. */
function recipientsOf(instruction: InstructionBox): string[] {
  const { kind, value } = instruction;
  if (kind === "Transfer") return [value.value.destination];
  if (kind === "Mint" && value.kind === "Asset") return [splitAssetId(value.value.destination).account];
  if (kind === "Register" && value.kind === "Account") return [value.value.object.id];
  return [...new Set(accountsIn(moduleCallOf(instruction)?.params ?? null))];
}

function writeLines(writes: readonly Change[]): VNode {
  return (
    <ol class="lines">
      {writes.map((change) => (
        <li>
          <span class="glyph">
            <Icon name="module" />
          </span>
          <span class="sentence">{entryWords(change)}</span>
        </li>
      ))}
    </ol>
  );
}

export function Preview({ trial: { instructions, result } }: { trial: Trial }): VNode {
  const instruction = instructions.at(-1) as InstructionBox;
  const call = moduleCallOf(instruction);
  const recipients = recipientsOf(instruction).map((id) => (
    <p>
      <Link kind="account" id={id} full />
    </p>
  ));
  const writes = result.diff?.filter(({ kind }) => kind === "module_entry") ?? [];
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
          ["You ask", [<InstructionWords instruction={instruction} />, call && <Source json={() => call.params} />]],
          recipients.length > 0 && [recipients.length === 1 ? "Account" : "Accounts", recipients],
        ]}
      />
      {result.events !== null && result.events.length > 0 && (
        <>
          <h3>What would happen</h3>
          <EventList events={result.events.map(flattenEvent)} />
        </>
      )}
      {writes.length > 0 && (
        <>
          <h3>What modules would store</h3>
          <Growing items={writes} show={writeLines} />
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
