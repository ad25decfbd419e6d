import { type Account as AccountValue, type Asset, splitAccountId, splitAssetId } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { RouterLink } from "vue-router";
import { withQuery } from "../paths.js";
import { identity } from "../state/identity.js";
import { reader } from "../state/reader.js";
import { Amount, Link } from "../ui/links.js";
import { MetadataCard, MetadataGlimpse } from "../ui/metadata.js";
import { Paged } from "../ui/paged.js";
import { Action, Card, Copy, Facts } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { listPage, nothing, type OneProps, onePage, PART } from "./frames.js";
import { History, PastHistory } from "./history.js";
import { Holdings } from "./holdings.js";
import { GiveName, NameCards } from "./names.js";

const COLUMNS: readonly Column<AccountValue>[] = [
  { title: "Account", cell: ({ id }) => <Link kind="account" id={id} /> },
  { title: "Metadata", cell: ({ metadata }) => <MetadataGlimpse metadata={metadata} /> },
];

export function AccountList({ filter, size }: { filter: { domain?: string; role?: string }; size?: number }): VNode {
  return (
    <Paged
      of={`accounts ${JSON.stringify(filter)}`}
      param="accounts"
      size={size}
      noun={["account"]}
      list={() => reader.value.accounts(filter)}
      show={(items) => table(COLUMNS, items, ({ id }) => id)}
      empty={nothing("account", "No accounts")}
    />
  );
}

export function Accounts(): VNode {
  return listPage(
    "account",
    "Each is a public key in a domain.",
    <Card>
      <AccountList filter={{}} />
    </Card>,
    <Action to="/new/account" icon="plus" text="Register an account" />,
  );
}

const BALANCES: readonly Column<Asset>[] = [
  { title: "Asset", cell: ({ id }) => <Link kind="asset" id={splitAssetId(id).definition} /> },
  { title: "Balance", layout: "end", cell: ({ value }) => <Amount value={value} /> },
];

function details({ id, metadata }: AccountValue): VNodeChild {
  const { signatory, domain } = splitAccountId(id);
  const signed = (
    <RouterLink to={withQuery("/transactions", { authority: id })}>Transactions that it signed</RouterLink>
  );
  return [
    <Card>
      <Facts
        rows={[
          ["Public key", [<span class="hex">{signatory}</span>, <Copy text={signatory} what="the public key" />]],
          ["Domain", <Link kind="domain" id={domain} full />],
        ]}
      />
    </Card>,
    <div class="pair">
      <Card title="Balances">
        <Paged
          of={`balances ${id}`}
          param="balances"
          size={PART}
          noun={["balance"]}
          list={() => reader.value.assets({ account: id })}
          show={(items) => table(BALANCES, items, (asset) => asset.id)}
          empty={nothing("asset", "It holds no assets")}
        />
      </Card>
      <Holdings account={id} />
    </div>,
    <History subject={id} list={() => reader.value.accountHistory(id)} aside={signed} />,
    <NameCards account={id} />,
    <MetadataCard metadata={metadata} />,
  ];
}

export function Account({ id }: OneProps): VNode {
  return onePage({
    kind: "account",
    id,
    load: (signal) => reader.value.account(id, { signal }),
    idOf: (account) => account.id,
    show: details,
    remains: <PastHistory subject={id} list={() => reader.value.accountHistory(id)} />,
    actions: (account) => [
      <GiveName account={account.id} />,
      account.id === identity.value?.account ? (
        <Action to="/new/transfer" icon="transaction" text="Transfer" />
      ) : (
        <Action to={withQuery("/new/transfer", { to: account.id })} icon="transaction" text="Transfer to it" />
      ),
    ],
  });
}
