import type { Nft as NftValue } from "hifumi/client";
import { domainOf } from "hifumi/data-model";
import type { VNode, VNodeChild } from "vue";
import { withQuery } from "../paths.js";
import { reader } from "../state/reader.js";
import { Link } from "../ui/links.js";
import { MetadataCard, MetadataGlimpse } from "../ui/metadata.js";
import { Paged } from "../ui/paged.js";
import { Action, Card, Facts } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { listPage, nothing, type OneProps, onePage } from "./frames.js";
import { History, PastHistory } from "./history.js";

const COLUMNS: readonly Column<NftValue>[] = [
  { title: "NFT", cell: ({ id }) => <Link kind="nft" id={id} /> },
  { title: "Owner", narrow: "line", cell: ({ owned_by }) => <Link kind="account" id={owned_by} /> },
  { title: "Content", narrow: "line", cell: ({ content }) => <MetadataGlimpse metadata={content} /> },
];

export function NftList({ filter, size }: { filter: { domain?: string }; size?: number }): VNode {
  return (
    <Paged
      of={`nfts ${filter.domain}`}
      param="nfts"
      size={size}
      noun={["NFT"]}
      list={() => reader.value.nfts(filter)}
      show={(items) => table(COLUMNS, items, ({ id }) => id)}
      empty={nothing("nft", "No NFTs")}
    />
  );
}

export function Nfts(): VNode {
  return listPage(
    "nft",
    "Each is one of a kind, and has one owner.",
    <Card>
      <NftList filter={{}} />
    </Card>,
    <Action to="/new/nft" icon="plus" text="Register an NFT" />,
  );
}

function details({ id, owned_by, content }: NftValue): VNodeChild {
  return [
    <Card>
      <Facts
        rows={[
          ["Owner", <Link kind="account" id={owned_by} full />],
          ["Domain", <Link kind="domain" id={domainOf(id)} full />],
        ]}
      />
    </Card>,
    <MetadataCard name="Content" metadata={content} />,
    <History subject={id} list={() => reader.value.nftHistory(id)} />,
  ];
}

export function Nft({ id }: OneProps): VNode {
  return onePage({
    kind: "nft",
    id,
    load: (signal) => reader.value.nft(id, { signal }),
    show: details,
    remains: <PastHistory subject={id} list={() => reader.value.nftHistory(id)} />,
    actions: () => <Action to={withQuery("/new/transfer-nft", { nft: id })} icon="transaction" text="Transfer" />,
  });
}
