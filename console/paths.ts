// Where each thing is shown, below the console's own address.
import type { LocationQuery } from "vue-router";
import type { IconName } from "./ui/icon.js";

export interface Section {
  readonly path: string;
  readonly title: string;
  /** What one of its things is called. */
  readonly one: string;
  readonly icon: IconName;
}

export const SECTIONS = {
  block: { path: "/blocks", title: "Blocks", one: "Block", icon: "block" },
  transaction: { path: "/transactions", title: "Transactions", one: "Transaction", icon: "transaction" },
  peer: { path: "/peers", title: "Peers", one: "Peer", icon: "peer" },
  domain: { path: "/domains", title: "Domains", one: "Domain", icon: "domain" },
  account: { path: "/accounts", title: "Accounts", one: "Account", icon: "account" },
  asset: { path: "/assets", title: "Assets", one: "Asset", icon: "asset" },
  nft: { path: "/nfts", title: "NFTs", one: "NFT", icon: "nft" },
  role: { path: "/roles", title: "Roles", one: "Role", icon: "role" },
  trigger: { path: "/triggers", title: "Triggers", one: "Trigger", icon: "trigger" },
  module: { path: "/modules", title: "Modules", one: "Module", icon: "module" },
} as const satisfies Record<string, Section>;

export type Kind = keyof typeof SECTIONS;

// A browser takes the segments `.` and `..` for steps, however they are escaped. No id starts with `@`.
const DOTS = /^\.\.?$/;

export function pathTo(kind: Kind, id: string | bigint): string {
  if (kind === "peer") return SECTIONS.peer.path;
  const segment = encodeURIComponent(`${id}`).replaceAll("%40", "@").replaceAll("%24", "$");
  return `${SECTIONS[kind].path}/${DOTS.test(segment) ? "@" : ""}${segment}`;
}

/** The id in the last segment of such a path, once the router has decoded it. */
export function idIn(segment: string): string {
  return segment.replace(/^@(?=\.\.?$)/, "");
}

export function withQuery(path: string, query: Readonly<Record<string, string | undefined>>): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given)}`;
}

/** A parameter of the URL, unless it is absent or empty. */
export function queryText(query: LocationQuery, name: string): string | undefined {
  return [query[name]].flat()[0] || undefined;
}
