import type { Domain as DomainValue } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { withQuery } from "../paths.js";
import { reader } from "../state/reader.js";
import { Link } from "../ui/links.js";
import { MetadataCard, MetadataGlimpse } from "../ui/metadata.js";
import { Paged } from "../ui/paged.js";
import { Action, Card, Facts } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { Name } from "../ui/text.js";
import { AccountList } from "./accounts.js";
import { AssetList } from "./assets.js";
import { listPage, nothing, type OneProps, onePage, PART } from "./frames.js";
import { Laws } from "./laws.js";
import { NftList } from "./nfts.js";

const COLUMNS: readonly Column<DomainValue>[] = [
  { title: "Domain", cell: ({ id }) => <Link kind="domain" id={id} /> },
  { title: "Owner", narrow: "line", cell: ({ owned_by }) => <Link kind="account" id={owned_by} /> },
  { title: "Metadata", narrow: "line", cell: ({ metadata }) => <MetadataGlimpse metadata={metadata} /> },
];

export function Domains(): VNode {
  return listPage(
    "domain",
    "Each holds accounts, assets and NFTs, and has an owner.",
    <Card>
      <Paged
        of="domains"
        noun={["domain"]}
        list={() => reader.value.domains()}
        show={(items) => table(COLUMNS, items, ({ id }) => id)}
        empty={nothing("domain", "No domains yet")}
      />
    </Card>,
    <Action to="/new/domain" icon="plus" text="Register a domain" />,
  );
}

function details({ id: domain, owned_by, logo, metadata }: DomainValue): VNodeChild {
  const add = (form: string, text: string): VNode => (
    <Action to={withQuery(`/new/${form}`, { domain })} icon="plus" text={text} small />
  );
  return [
    <Card>
      <Facts
        rows={[
          ["Owner", <Link kind="account" id={owned_by} full />],
          logo !== null && ["Logo", <Name text={logo} limit={200} />],
        ]}
      />
    </Card>,
    <MetadataCard metadata={metadata} />,
    <Laws domain={domain} />,
    <Card title="Accounts" aside={add("account", "Register an account")}>
      <AccountList filter={{ domain }} size={PART} />
    </Card>,
    <Card title="Assets" aside={add("asset", "Register an asset")}>
      <AssetList filter={{ domain }} size={PART} />
    </Card>,
    <Card title="NFTs" aside={add("nft", "Register an NFT")}>
      <NftList filter={{ domain }} size={PART} />
    </Card>,
  ];
}

export function Domain({ id }: OneProps): VNode {
  return onePage({ kind: "domain", id, load: (signal) => reader.value.domain(id, { signal }), show: details });
}
