// Lists and by-id routes of what the world holds.
import type { z } from "zod";
import {
  AccountId,
  AssetDefinitionId,
  AssetId,
  DomainId,
  type JsonValue,
  NftId,
  Permission,
  PublicKey,
  quote,
  RoleId,
  scale,
  type TextCodec,
  TriggerId,
} from "../../../../data-model/index.js";
import type { Key, Snapshot } from "../../../ledger/storage.js";
import { accountKey } from "../../../ledger/world/keys.js";
import type { Table } from "../../../ledger/world/table.js";
import * as tables from "../../../ledger/world/tables.js";
import { type Context, withSnapshot } from "../../context.js";
import type { Reply } from "../../http/replies.js";
import { type ListCall, type Listing, PAGING, page, pageOf, shown } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, type Call, route, type Shape } from "../route.js";
import { id, wire } from "../schemas.js";
import { accountsWith, assetsWith, owned, type Selection } from "./selections.js";
import { accountsOfKey } from "./signatories.js";

const STORED = { trusted: true };

type Entry = readonly [Key, Uint8Array];

function listing<Row>(
  { state, index }: Snapshot,
  selection: Selection | null,
  rows: Table<never, Row>,
  item: (row: Row) => JsonValue = rows.codec.toJSON,
): Listing<Entry, Uint8Array> {
  const { table = rows, prefix = "", single, rowKey }: Partial<Selection> = selection ?? {};
  const start = table.tag + prefix;
  const count = (): number => (single ? Number(state.get(start) !== undefined) : index.count(table, prefix));
  return {
    total: selection === null ? 0 : count(),
    cursor: scale.bytes,
    rows: (after) =>
      selection === null ? [] : state.range(start, after && start + Buffer.from(after).toString("latin1")),
    place: ([key]) => Buffer.from(key.slice(start.length), "latin1"),
    item([key, value]) {
      const bytes = rowKey === undefined ? value : state.get(rows.tag + rowKey(key.slice(1), value));
      if (bytes === undefined) throw new Error("An index of the world names a row that is missing");
      return item(rows.codec.decode(bytes, STORED));
    },
  };
}

interface Kind<Id extends string, Row, Filters extends Shape> {
  /** As in `/v1/asset-definitions`. */
  readonly path: string;
  readonly tag: string;
  /** In a sentence. */
  readonly noun: string;
  readonly id: TextCodec<Id>;
  readonly table: Table<Id, Row>;
  readonly order: string;
  readonly filters: Filters;
  select(filters: Call<Shape, Filters>["query"]): Selection | null;
  /** The work of making a page, for filters that no one range serves. */
  search?(call: ListCall, filters: Call<Shape, Filters>["query"]): Generator<void, Reply> | undefined;
}

/** An id may hold `/`, so a route that does not exist arrives here too. */
function missing(noun: string, given: string): Error {
  const otherwise = given.includes("/") ? ", and no route at this path: /docs lists them" : "";
  return notFound(`There is no ${noun} ${quote(given, 300)}${otherwise}`);
}

function kindRoutes<Id extends string, Row, Filters extends Shape>(
  { backend }: Context,
  kind: Kind<Id, Row, Filters>,
): ApiRoute[] {
  const { tag, noun, table } = kind;
  const { codec } = table;
  return [
    route({
      method: "GET",
      path: `/v1/${kind.path}`,
      query: { ...(kind.filters as object), ...PAGING },
      docs: {
        operation: `list${codec.name}s`,
        tag,
        summary: `List ${noun}s`,
        description: kind.order,
        reply: pageOf(codec.name, wire(codec)),
      },
      answer(call) {
        const filters = call.query as never;
        const search = kind.search?.(call, filters);
        if (search !== undefined) return call.paced(search);
        return withSnapshot(backend, (snapshot) => page(call, listing(snapshot, kind.select(filters), table)));
      },
    }),
    route({
      method: "GET",
      path: `/v1/${kind.path}/{id}`,
      params: { id: id(kind.id) },
      docs: {
        operation: `get${codec.name}`,
        tag,
        summary: `Get one ${noun}`,
        reply: wire(codec),
        problems: { 404: `There is no such ${noun}.` },
      },
      answer: ({ params }) =>
        withSnapshot(backend, ({ state }) => {
          const bytes = state.get(table.storedKey(params.id));
          if (bytes === undefined) throw missing(noun, params.id);
          return shown(codec, codec.decode(bytes, STORED));
        }),
    }),
  ];
}

function permissionsRoute({ backend }: Context): ApiRoute {
  return route({
    method: "GET",
    path: "/v1/accounts/{id}/permissions",
    params: { id: id(AccountId) },
    query: PAGING,
    docs: {
      operation: "listAccountPermissions",
      tag: "Accounts",
      summary: "List an account's own permissions",
      description: "Those that it has through a role are in `/v1/roles?account=`.",
      reply: pageOf("Permission", wire(Permission)),
      problems: { 404: "There is no such account." },
    },
    answer: (call) =>
      withSnapshot(backend, (snapshot) => {
        const account = call.params.id;
        if (snapshot.state.get(tables.accounts.storedKey(account)) === undefined) {
          throw notFound(`There is no account ${quote(account, 300)}`);
        }
        const table = tables.accountPermissions;
        const selection = { table, prefix: accountKey(account) };
        return page(
          call,
          listing(snapshot, selection, table, ({ permission }) => Permission.toJSON(permission)),
        );
      }),
  });
}

function filter<T extends string>(codec: TextCodec<T>, description: string): z.ZodOptional<z.ZodType<T>> {
  return id(codec).optional().describe(description);
}

export function worldRoutes(context: Context): ApiRoute[] {
  const owner = filter(AccountId, "Only those that this account owns.");
  const domain = filter(DomainId, "Only those in this domain.");
  return [
    ...kindRoutes(context, {
      path: "domains",
      tag: "Domains",
      noun: "domain",
      id: DomainId,
      table: tables.domains,
      order: "By name.",
      filters: { owner },
      select: (only) => owned(tables.domains, tables.domainsByOwner, only.owner),
    }),
    ...kindRoutes(context, {
      path: "accounts",
      tag: "Accounts",
      noun: "account",
      id: AccountId,
      table: tables.accounts,
      order: "By domain, then by key.",
      filters: {
        domain,
        role: filter(RoleId, "Only those that have this role."),
        signatory: filter(PublicKey, "Only those with this public key, of which each domain may have one."),
      },
      search: (call, { signatory, ...only }) =>
        signatory === undefined ? undefined : accountsOfKey(context, call, { ...only, signatory }),
      select: (only) => accountsWith(only.role, only.domain),
    }),
    permissionsRoute(context),
    ...kindRoutes(context, {
      path: "asset-definitions",
      tag: "Asset definitions",
      noun: "asset definition",
      id: AssetDefinitionId,
      table: tables.definitions,
      order: "By domain, then by name.",
      filters: { domain, owner },
      select: (only) => owned(tables.definitions, tables.definitionsByOwner, only.owner, only.domain),
    }),
    ...kindRoutes(context, {
      path: "assets",
      tag: "Assets",
      noun: "asset",
      id: AssetId,
      table: tables.assets,
      order:
        "An asset is one account's balance of one definition. By account; by definition first if only `domain` is given.",
      filters: {
        account: filter(AccountId, "Only this account's balances."),
        owner: filter(AccountId, "The same as `account`."),
        definition: filter(AssetDefinitionId, "Only balances of this definition."),
        domain: filter(DomainId, "Only balances of the definitions in this domain."),
      },
      select: ({ owner: holder, account = holder, definition, domain: home }) =>
        account === (holder ?? account) ? assetsWith(account, definition, home) : null,
    }),
    ...kindRoutes(context, {
      path: "nfts",
      tag: "NFTs",
      noun: "NFT",
      id: NftId,
      table: tables.nfts,
      order: "By domain, then by name.",
      filters: { domain, owner },
      select: (only) => owned(tables.nfts, tables.nftsByOwner, only.owner, only.domain),
    }),
    ...kindRoutes(context, {
      path: "roles",
      tag: "Roles",
      noun: "role",
      id: RoleId,
      table: tables.roles,
      order: "By name.",
      filters: { account: filter(AccountId, "Only those that this account has.") },
      select: (only) => owned(tables.roles, tables.accountRoles, only.account),
    }),
    ...kindRoutes(context, {
      path: "triggers",
      tag: "Triggers",
      noun: "trigger",
      id: TriggerId,
      table: tables.triggers,
      order: "By name.",
      filters: { authority: filter(AccountId, "Only those that run as this account.") },
      select: (only) => owned(tables.triggers, tables.triggersByAuthority, only.authority),
    }),
  ];
}
