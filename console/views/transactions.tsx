import { flattenEvent, type TransactionView } from "hifumi/client";
import { describeRejection, type Executable, InstructionBox } from "hifumi/data-model";
import type { VNode, VNodeChild } from "vue";
import { queryText, withQuery } from "../paths.js";
import { reader } from "../state/reader.js";
import { EventList } from "../ui/events.js";
import { Growing } from "../ui/growing.js";
import { Id, Link } from "../ui/links.js";
import { MetadataCard, Source } from "../ui/metadata.js";
import { Tabs } from "../ui/page.js";
import { Paged } from "../ui/paged.js";
import { Badge, Card, Facts, Notice, When } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { Prose } from "../ui/text.js";
import { InstructionWords, Summary } from "../words/instruction.js";
import { Reason } from "../words/reason.js";
import { accountFilter, type ListProps, listPage, nothing, type OneProps, onePage } from "./frames.js";

const STATUSES = {
  approved: ["good", "Approved"],
  rejected: ["bad", "Rejected"],
  queued: ["warn", "Queued"],
  expired: ["plain", "Expired"],
} as const;

function Status({ status }: Pick<TransactionView, "status">): VNode {
  return <Badge tone={STATUSES[status][0]} text={STATUSES[status][1]} />;
}

const TOO_LARGE = "Too large to show here";

const COLUMNS: readonly Column<TransactionView>[] = [
  { title: "Hash", layout: "tight", cell: ({ hash }) => <Link kind="transaction" id={hash} /> },
  { title: "Status", narrow: "bare", layout: "tight", cell: ({ status }) => <Status status={status} /> },
  {
    title: "Asks to",
    narrow: "bare line",
    cell: ({ instructions, reason }) => [
      instructions === null ? <span class="muted">{TOO_LARGE}</span> : <Summary executable={instructions} />,
      reason !== null && (
        <span class="below">
          <Reason reason={reason} />
        </span>
      ),
    ],
  },
  { title: "Block", layout: "tight end", cell: ({ block_height: id }) => id !== null && <Link kind="block" id={id} /> },
  {
    title: "Time",
    narrow: "bare",
    layout: "tight end",
    cell: ({ time_ms }) => time_ms !== null && <When ms={time_ms} />,
  },
];

interface Filter {
  readonly block?: bigint;
  readonly authority?: string | undefined;
  readonly status?: "approved" | "rejected" | undefined;
}

export function TransactionList({ filter, none }: { filter: Filter; none: string }): VNode {
  return (
    <Paged
      of={`transactions ${filter.block} ${filter.authority} ${filter.status}`}
      noun={["transaction"]}
      final={filter.block !== undefined}
      list={() => reader.value.transactions(filter)}
      show={(items) => table(COLUMNS, items, ({ hash }) => hash)}
      empty={nothing("transaction", none)}
    />
  );
}

export function Transactions({ query }: ListProps): VNode {
  const authority = queryText(query, "authority");
  const choices = [undefined, "approved", "rejected"] as const;
  const status = choices.find((choice) => choice === queryText(query, "status"));
  const tabs = choices.map((choice) => ({
    text: choice === undefined ? "All" : STATUSES[choice][1],
    to: withQuery("/transactions", { status: choice, authority }),
    current: choice === status,
  }));
  return listPage("transaction", "Newest first. A rejected one is in a block too, and changed nothing.", [
    <div class="row">
      <Tabs label="Status" tabs={tabs} />
      {accountFilter(query, "authority", "Signed by")}
    </div>,
    <Card>
      <TransactionList filter={{ authority, status }} none={`No ${status ?? ""} transactions`} />
    </Card>,
  ]);
}

export function Instructions({ executable }: { executable: Executable | null }): VNode {
  if (executable?.kind !== "Instructions") {
    return <p class="padded">{executable === null ? TOO_LARGE : <Summary executable={executable} />}</p>;
  }
  const show = (some: readonly InstructionBox[]): VNode => (
    <ol class="lines">
      {some.map((instruction, index) => (
        <li>
          <span class="glyph">{index + 1}</span>
          <div class="body">
            <InstructionWords instruction={instruction} />
            <Source json={() => InstructionBox.toJSON(instruction)} />
          </div>
        </li>
      ))}
    </ol>
  );
  return <Growing items={executable.value} show={show} />;
}

function verdict({ status, reason }: TransactionView): VNodeChild {
  if (reason !== null) {
    return (
      <Notice tone="bad" title="Rejected, and nothing changed">
        <Reason reason={reason} />
      </Notice>
    );
  }
  if (status === "queued") return <Notice tone="warn" title="It waits in this peer’s queue, and may yet be rejected" />;
  return status === "expired" && <Notice tone="plain" title="Its time ran out in this peer’s queue" />;
}

function details(transaction: TransactionView): VNodeChild {
  const { hash, status, block_height, time_ms, authority, reason, instructions, events, metadata } = transaction;
  return [
    verdict(transaction),
    <Card>
      <Facts
        rows={[
          ["Status", <Status status={status} />],
          reason !== null && ["In the ledger’s words", <Prose text={describeRejection(reason)} />],
          ["Hash", <Id kind="transaction" id={hash} full />],
          authority !== null && ["Signed by", <Link kind="account" id={authority} full />],
          block_height !== null && ["Block", <Link kind="block" id={block_height} />],
          time_ms !== null && ["Time", <When ms={time_ms} exact />],
        ]}
      />
    </Card>,
    block_height !== null && (
      <Card title="Instructions">
        <Instructions executable={instructions} />
      </Card>
    ),
    status === "approved" && events?.length !== 0 && (
      <Card title="What happened">
        {events === null ? <p class="padded">{TOO_LARGE}</p> : <EventList events={events.map(flattenEvent)} />}
      </Card>
    ),
    metadata !== null && <MetadataCard metadata={metadata} />,
  ];
}

export function Transaction({ id }: OneProps): VNode {
  return onePage({
    kind: "transaction",
    id,
    load: (signal) => reader.value.transaction(id, { signal }),
    final: ({ block_height }) => block_height !== null,
    show: details,
  });
}
