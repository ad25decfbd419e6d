import { type AssetDefinition, type Asset as Balance, splitAssetId } from "hifumi/client";
import { domainOf, type Mintable } from "hifumi/data-model";
import type { VNode, VNodeChild } from "vue";
import { withQuery } from "../paths.js";
import { reader } from "../state/reader.js";
import { Amount, Link } from "../ui/links.js";
import { MetadataCard } from "../ui/metadata.js";
import { Paged } from "../ui/paged.js";
import { Action, Card, Facts } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { Name } from "../ui/text.js";
import { listPage, nothing, type OneProps, onePage, PART } from "./frames.js";
import { History, PastHistory } from "./history.js";

const MINTING: Readonly<Record<Mintable, string>> = { Infinitely: "Open", Once: "Once more", Not: "Closed" };

const COLUMNS: readonly Column<AssetDefinition>[] = [
  { title: "Asset", cell: ({ id }) => <Link kind="asset" id={id} /> },
  { title: "Owner", narrow: "line", cell: ({ owned_by }) => <Link kind="account" id={owned_by} /> },
  { title: "Minting", cell: ({ mintable }) => MINTING[mintable] },
  { title: "Supply", layout: "end", cell: ({ total_quantity }) => <Amount value={total_quantity} /> },
];

export function AssetList({ filter, size }: { filter: { domain?: string }; size?: number }): VNode {
  return (
    <Paged
      of={`assets ${filter.domain}`}
      param="assets"
      size={size}
      noun={["asset"]}
      list={() => reader.value.assetDefinitions(filter)}
      show={(items) => table(COLUMNS, items, ({ id }) => id)}
      empty={nothing("asset", "No assets")}
    />
  );
}

export function Assets(): VNode {
  return listPage(
    "asset",
    "What accounts hold amounts of.",
    <Card>
      <AssetList filter={{}} />
    </Card>,
    <Action to="/new/asset" icon="plus" text="Register an asset" />,
  );
}

const HOLDERS: readonly Column<Balance>[] = [
  { title: "Account", cell: ({ id }) => <Link kind="account" id={splitAssetId(id).account} /> },
  { title: "Balance", layout: "end", cell: ({ value }) => <Amount value={value} /> },
];

function details({ id, owned_by, total_quantity, mintable, spec, logo, metadata }: AssetDefinition): VNodeChild {
  return [
    <Card>
      <Facts
        rows={[
          ["Supply", <Amount value={total_quantity} />],
          ["Minting", MINTING[mintable]],
          ["Decimals", spec.scale === null ? "Any" : `${spec.scale}`],
          ["Owner", <Link kind="account" id={owned_by} full />],
          ["Domain", <Link kind="domain" id={domainOf(id)} full />],
          logo !== null && ["Logo", <Name text={logo} limit={200} />],
        ]}
      />
    </Card>,
    <MetadataCard metadata={metadata} />,
    <Card title="Holders">
      <Paged
        of={`holders ${id}`}
        param="holders"
        size={PART}
        noun={["holder"]}
        list={() => reader.value.assets({ definition: id })}
        show={(items) => table(HOLDERS, items, (balance) => balance.id)}
        empty={nothing("account", "Nobody holds any")}
      />
    </Card>,
    <History subject={id} list={() => reader.value.assetDefinitionHistory(id)} />,
  ];
}

export function Asset({ id }: OneProps): VNode {
  return onePage({
    kind: "asset",
    id,
    load: (signal) => reader.value.assetDefinition(id, { signal }),
    show: details,
    remains: <PastHistory subject={id} list={() => reader.value.assetDefinitionHistory(id)} />,
    actions: ({ mintable }) => [
      mintable !== "Not" && <Action to={withQuery("/new/mint", { asset: id })} icon="plus" text="Mint" />,
      <Action to={withQuery("/new/transfer", { asset: id })} icon="transaction" text="Transfer" />,
    ],
  });
}
