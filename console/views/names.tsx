// What the module Names adds to the pages of accounts and domains.
import { type AccountId, Json, type NameDirectory } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { moduleFormPath } from "../modules/forms.js";
import { withQuery } from "../paths.js";
import { identity } from "../state/identity.js";
import { hasNames, nameOf } from "../state/names.js";
import { reader } from "../state/reader.js";
import { Loaded } from "../ui/loaded.js";
import { MetadataCard } from "../ui/metadata.js";
import { Action, Card, Facts, When } from "../ui/parts.js";
import { Name } from "../ui/text.js";

type NameRecord = NonNullable<Awaited<ReturnType<NameDirectory["get"]>>>;

export function GiveName({ account }: { account: AccountId }): VNode | null {
  if (!hasNames.value || nameOf(account) !== undefined) return null;
  return <Action to={withQuery("/new/name", { to: account })} icon="plus" text="Give it a name" />;
}

function details({ name, account, expires_ms, records }: NameRecord): VNodeChild {
  const action = (instruction: string, text: string): VNode => (
    <Action to={withQuery(moduleFormPath("call", "names", instruction), { name })} icon="right" text={text} small />
  );
  const mayBeHolder = (identity.value?.account ?? account) === account;
  const actions = [
    expires_ms !== null && action("renew", "Renew"),
    mayBeHolder && [action("setRecord", "Set a record"), action("transfer", "Hand it on")],
  ];
  return [
    <Card title="Name" aside={<span class="row">{actions}</span>}>
      <Facts
        rows={[
          ["Name", <Name text={name} limit={300} />],
          ["Expires", expires_ms === null ? "Never" : <When ms={expires_ms} exact />],
        ]}
      />
    </Card>,
    <MetadataCard
      name="Text records"
      metadata={new Map(Object.entries(records).map(([key, text]) => [key, Json.of(text)]))}
    />,
  ];
}

export function NameCards({ account }: { account: AccountId }): VNode | null {
  const name = nameOf(account);
  if (name === undefined) return null;
  const load = (signal: AbortSignal): Promise<NameRecord | null> => reader.value.names.get(name, { signal });
  return <Loaded of={name} load={load} show={(record) => record && details(record)} frame={() => false} />;
}
