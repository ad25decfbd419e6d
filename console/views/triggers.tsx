import type { Trigger as TriggerValue } from "hifumi/client";
import { EventFilterBox, type Repeats } from "hifumi/data-model";
import type { VNode, VNodeChild } from "vue";
import { pathTo } from "../paths.js";
import { modules } from "../state/modules.js";
import { reader } from "../state/reader.js";
import { Link } from "../ui/links.js";
import { MetadataCard, Source } from "../ui/metadata.js";
import { Paged } from "../ui/paged.js";
import { Action, Card, Facts } from "../ui/parts.js";
import { Empty } from "../ui/states.js";
import { type Column, table } from "../ui/table.js";
import { dateTime, duration, number } from "../words/format.js";
import { isSubject, link, named, own, SUBJECTS, say } from "../words/sentence.js";
import { listPage, nothing, type OneProps, onePage } from "./frames.js";
import { Instructions } from "./transactions.js";

function occasion({ kind, value }: EventFilterBox): VNodeChild {
  if (kind === "ExecuteTrigger") return "When it is called";
  if (kind === "Time") {
    if (value.kind === "PreCommit") return "In every block";
    const { start_ms, period_ms } = value.value;
    return period_ms === null
      ? `At ${dateTime(start_ms)}`
      : `Every ${duration(period_ms, 4)} from ${dateTime(start_ms)}`;
  }
  if (kind !== "Data") return "Never";
  if (value.kind === "Any") return "On any change";
  const id = "id_matcher" in value.value ? value.value.id_matcher : null;
  if (!isSubject(value.kind)) return value.kind === "Asset" ? "On a change to a balance" : "On a change to the network";
  return say`On a change to ${id === null ? own(`any ${SUBJECTS[value.kind][1]}`) : named(value.kind, id)}`;
}

function runsLeft(repeats: Repeats): string {
  return repeats.kind === "Exactly" ? number(repeats.value) : "No limit";
}

const COLUMNS: readonly Column<TriggerValue>[] = [
  { title: "Trigger", cell: ({ id }) => <Link kind="trigger" id={id} /> },
  { title: "Runs", narrow: "bare line", cell: ({ action }) => occasion(action.filter) },
  { title: "As", narrow: "line", cell: ({ action }) => <Link kind="account" id={action.authority} /> },
  { title: "Runs left", layout: "tight end", cell: ({ action }) => runsLeft(action.repeats) },
];

export function Triggers(): VNode {
  return listPage(
    "trigger",
    "What the ledger runs by itself: on a call, on a schedule, or after a change.",
    <Card>
      <Paged
        of="triggers"
        noun={["trigger"]}
        list={() => reader.value.triggers()}
        show={(items) => table(COLUMNS, items, ({ id }) => id)}
        empty={nothing("trigger", "No triggers")}
      />
    </Card>,
  );
}

function details({ action: { filter, repeats, authority, executable, metadata } }: TriggerValue): VNodeChild {
  return [
    <Card>
      <Facts
        rows={[
          ["Runs", [occasion(filter), <Source json={() => EventFilterBox.toJSON(filter)} />]],
          ["Runs left", runsLeft(repeats)],
          ["With the rights of", <Link kind="account" id={authority} full />],
        ]}
      />
    </Card>,
    <Card title="Instructions">
      <Instructions executable={executable} />
    </Card>,
    <MetadataCard metadata={metadata} />,
  ];
}

export function Trigger({ id }: OneProps): VNode {
  const module = modules.value.find(({ name }) => id.startsWith(`${name}/`));
  const instead = module && (
    <Card>
      <Empty icon="module" title="This is a module’s own work">
        <p>The tasks and hooks of {link("module", module.name)} run as triggers do, with the rights of its account.</p>
        <Action to={pathTo("account", module.account)} icon="right" text="Its runs" />
      </Empty>
    </Card>
  );
  return onePage({
    kind: "trigger",
    id,
    load: (signal) => reader.value.trigger(id, { signal }),
    show: details,
    instead,
  });
}
