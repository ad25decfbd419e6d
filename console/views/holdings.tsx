// What an account owns and may do, besides its balances.
import type { List, Permission } from "hifumi/client";
import { defineComponent, type VNode, type VNodeChild } from "vue";
import { useRoute } from "vue-router";
import { type Kind, queryText } from "../paths.js";
import { reader } from "../state/reader.js";
import { Link } from "../ui/links.js";
import { Tabs } from "../ui/page.js";
import { Paged } from "../ui/paged.js";
import { Card } from "../ui/parts.js";
import { Name, Prose } from "../ui/text.js";
import { nothing, PART } from "./frames.js";

export function permissionLines(permissions: readonly Permission[]): VNode {
  return (
    <ul class="roster">
      {permissions.map(({ name, payload }) => (
        <li>
          <Name text={name} limit={80} />
          {payload.text !== "null" && (
            <span class="muted">
              <Prose code text={payload.text} />
            </span>
          )}
        </li>
      ))}
    </ul>
  );
}

function paged<T>(
  name: string,
  list: () => List<T>,
  show: (items: readonly T[]) => VNodeChild,
  noun: string,
  kind: Kind,
): VNode {
  const empty = nothing(kind, `No ${noun}s`);
  return <Paged key={name} of={name} param="owned" size={PART} noun={[noun]} {...{ list, show, empty }} />;
}

function linked(kind: Kind, noun: string, list: () => List<{ readonly id: string }>): VNode {
  const show = (items: readonly { readonly id: string }[]): VNode => (
    <ul class="roster">
      {items.map(({ id }) => (
        <li key={id}>
          <Link kind={kind} id={id} />
        </li>
      ))}
    </ul>
  );
  return paged(kind, list, show, noun, kind);
}

const PARTS: Readonly<Record<string, readonly [tab: string, show: (account: string) => VNode]>> = {
  nfts: ["NFTs", (owner) => linked("nft", "NFT", () => reader.value.nfts({ owner }))],
  domains: ["Domains", (owner) => linked("domain", "domain", () => reader.value.domains({ owner }))],
  assets: ["Issued", (owner) => linked("asset", "issued asset", () => reader.value.assetDefinitions({ owner }))],
  roles: ["Roles", (account) => linked("role", "role", () => reader.value.roles({ account }))],
  permissions: [
    "Permissions",
    (id) => paged<Permission>("permission", () => reader.value.permissions(id), permissionLines, "permission", "role"),
  ],
};

export const Holdings = defineComponent(
  (props: { account: string }) => {
    const route = useRoute();
    return () => {
      const parts = Object.entries(PARTS);
      const chosen = parts.find(([name]) => name === queryText(route.query, "has")) ?? parts[0];
      const tabs = parts.map(([has, [text]]) => ({
        text,
        to: { query: { ...route.query, has, owned: undefined } },
        current: has === chosen?.[0],
      }));
      return (
        <Card>
          <header>
            <Tabs label="What the account has" tabs={tabs} />
          </header>
          {chosen?.[1][1](props.account)}
        </Card>
      );
    };
  },
  { props: ["account"] },
);
