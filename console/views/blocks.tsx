import type { BlockView } from "hifumi/client";
import { Asset, type Change, type ChangeKind } from "hifumi/data-model";
import type { VNode, VNodeChild } from "vue";
import { type Kind, pathTo, queryText } from "../paths.js";
import { pulse } from "../state/pulse.js";
import { reader } from "../state/reader.js";
import { Id, Link } from "../ui/links.js";
import { Source } from "../ui/metadata.js";
import { Tabs } from "../ui/page.js";
import { Paged } from "../ui/paged.js";
import { Action, Badge, Card, Copy, Facts, When } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { number } from "../words/format.js";
import { entryWords, memberAt } from "../words/module.js";
import { holder, link, quantity, say, snippet } from "../words/sentence.js";
import { type ListProps, listPage, nothing, type OneProps, onePage } from "./frames.js";
import { TransactionList } from "./transactions.js";

function contents({ transaction_count, rejected_count }: BlockView): VNodeChild {
  if (transaction_count === 0) return <span class="muted">None</span>;
  return (
    <span class="row figure">
      {number(transaction_count)}
      {rejected_count > 0 && <Badge tone="bad" text={`${number(rejected_count)} rejected`} />}
    </span>
  );
}

const COLUMNS: readonly Column<BlockView>[] = [
  { title: "Height", cell: ({ height }) => <Link kind="block" id={height} /> },
  { title: "Hash", narrow: "bare", cell: ({ hash }) => <Id kind="block" id={hash} /> },
  { title: "Transactions", cell: contents },
  { title: "Time", narrow: "bare", layout: "tight end", cell: ({ time_ms }) => <When ms={time_ms} /> },
];

export function Blocks({ query }: ListProps): VNode {
  const filled = queryText(query, "empty") === "false";
  const tabs = [
    { text: "All", to: "/blocks", current: !filled },
    { text: "With transactions", to: "/blocks?empty=false", current: filled },
  ];
  return listPage("block", "Newest first. A block is final as soon as it is committed.", [
    <Tabs label="Which blocks" tabs={tabs} />,
    <Card>
      <Paged
        of={`blocks ${filled}`}
        noun={["block"]}
        list={() => reader.value.blocks({ empty: filled ? false : undefined })}
        show={(items) => table(COLUMNS, items, ({ hash }) => hash)}
        empty={nothing("block", "No blocks yet")}
      />
    </Card>,
  ]);
}

const CHANGED: Readonly<Partial<Record<ChangeKind, readonly [words: string, kind?: Kind]>>> = {
  domain: ["Domain", "domain"],
  account: ["Account", "account"],
  asset_definition: ["Asset", "asset"],
  asset: ["Balance"],
  nft: ["NFT", "nft"],
  role: ["Role", "role"],
  trigger: ["Trigger", "trigger"],
  account_role: ["Granted role"],
  account_permission: ["Permission"],
  parameters: ["Parameters"],
  peers: ["Peers"],
  module: ["Module", "module"],
  module_entry: ["Stored"],
  law: ["Law"],
  executor: ["Executor"],
  executor_data_model: ["Executor’s schema"],
};

function subject(change: Change): VNodeChild {
  const { kind, id, value } = change;
  if (id === null) return undefined;
  if (kind === "asset") {
    const asset = Asset.fromJSON(value ?? { id, value: "0" });
    return say`${holder(asset.id)} now holds ${quantity(asset.value, asset.id)}`;
  }
  const linked = CHANGED[kind]?.[1];
  if (linked !== undefined) return link(linked, id);
  if (kind === "module_entry") return entryWords(change);
  const [account = "", ...granted] = id.split(" ");
  if (kind === "law") return say`${memberAt(granted[0] ?? "")} in domain ${link("domain", account)}`;
  if (kind === "account_role") return say`${link("role", granted[0] ?? "")} of ${link("account", account)}`;
  return kind === "account_permission" ? say`${snippet(granted[0] ?? "")} of ${link("account", account)}` : snippet(id);
}

const CHANGE_COLUMNS: readonly Column<Change>[] = [
  { title: "Kind", layout: "tight", cell: ({ kind }) => <span class="muted">{CHANGED[kind]?.[0] ?? kind}</span> },
  {
    title: "After this block",
    cell: (change) => [
      <span class="sentence">{subject(change)}</span>,
      change.value === null
        ? change.kind !== "asset" && change.kind !== "module_entry" && [" ", <Badge tone="plain" text="Removed" />]
        : change.kind !== "asset" && <Source json={() => change.value} />,
    ],
  },
];

function details(block: BlockView): VNodeChild {
  const { height, hash, prev_block_hash, time_ms, view_change_index } = block;
  return [
    <Card>
      <Facts
        rows={[
          ["Height", number(height)],
          ["Time", <When ms={time_ms} exact />],
          ["Hash", [<Id kind="block" id={hash} full />, <Copy text={hash} what="the hash" />]],
          prev_block_hash !== null && ["Previous block", <Link kind="block" id={prev_block_hash} full />],
          ["Transactions", contents(block)],
          view_change_index > 0 && ["Failed rounds before it", number(view_change_index)],
        ]}
      />
    </Card>,
    <Card title="Transactions">
      <TransactionList filter={{ block: height }} none="This block holds no transactions" />
    </Card>,
    <Card title="State that it changed">
      <Paged
        of={`diff ${height}`}
        param="changes"
        final={true}
        noun={["change"]}
        list={() => reader.value.diff(height)}
        show={(items) => table(CHANGE_COLUMNS, items, ({ kind, id }) => `${kind} ${id}`)}
        empty={nothing("block", "This block changed nothing")}
      />
    </Card>,
  ];
}

export function Block({ id }: OneProps): VNode {
  return onePage({
    kind: "block",
    id,
    load: (signal) => reader.value.block(/^\d{1,20}$/.test(id) ? BigInt(id) : id, { signal }),
    final: () => true,
    show: details,
    actions: ({ height }) => [
      height > 1n && <Action to={pathTo("block", height - 1n)} icon="left" text="Older" />,
      height < pulse.value.height && <Action to={pathTo("block", height + 1n)} icon="right" text="Newer" />,
    ],
  });
}
