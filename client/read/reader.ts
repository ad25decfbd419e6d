import {
  Account,
  Asset,
  AssetDefinition,
  BlockView,
  type Codec,
  Domain,
  DomainLaw,
  type ModuleDescription,
  Nft,
  PeerView,
  Permission,
  type PlainJson,
  Role,
  type SignedTransaction,
  Status,
  TransactionView,
  Trigger,
} from "../../data-model/index.js";
import type { KeyPart } from "../../module/context.js";
import type { Module } from "../../module/define.js";
import type { RequestOptions } from "../deadline.js";
import { type Following, type FollowOptions, follow } from "../events/follow.js";
import type { Followed, Wanted } from "../events/match.js";
import type { AccountText, DefinitionText, DomainText, HashText, IdKind, IdText, RoleText } from "../id-text.js";
import { invalid, optionalId, parseId, parseInteger } from "../input.js";
import { callEndpoint, extensionsOf, type PluginDescription } from "../modules/endpoints.js";
import { type ModuleClient, moduleClient } from "../modules/module-client.js";
import { directoryFor, type NameDirectory } from "../names/directory.js";
import { resolveId } from "../names/resolve.js";
import { type DryRunRequest, type DryRunResult, dryRun } from "../transactions/dry-run.js";
import { call, readJson, type Torii, unexpected } from "../transport/torii.js";
import { BlockChange, HistoryEntry, Readiness, type StoreWrite } from "./items.js";
import { get, type List, list, orNull, type Parameters, segment } from "./list.js";
import { storeWrites } from "./store-writes.js";

type ById<K extends IdKind, Row> = <T extends string>(
  id: IdText<K, T>,
  options?: RequestOptions,
) => Promise<Row | null>;

type ListOf<K extends IdKind, Row> = <T extends string>(id: IdText<K, T>, options?: RequestOptions) => List<Row>;

/** Every filter is optional, and all that are given must hold. */
type Only<Filters> = { readonly [K in keyof Filters]?: Filters[K] | undefined } & RequestOptions;

/** A height, or a hash. */
type BlockName<H extends string> = number | bigint | HashText<H>;

/**
 * Reads a peer's JSON API. A plural gives a list, and a singular gives one thing or `null`.
 * It holds nothing open between calls, so there is nothing to close.
 *
 * @example
 * const { items, total, next } = await reader.nfts({ owner: rabbit }).page({ limit: 5 });
 * for await (const { id, value } of reader.assets({ definition: "rose#wonderland" })) console.log(id, `${value}`);
 */
export interface LedgerReader {
  /** The peer's API address, with a final `/`. */
  readonly url: string;
  /** Looks up names such as `alice@wonderland`, which every call takes in place of an account id. */
  readonly names: NameDirectory;

  domains<A extends string>(only?: Only<{ owner: AccountText<A> }>): List<Domain>;
  accounts<D extends string, R extends string>(
    only?: Only<{ domain: DomainText<D>; role: RoleText<R>; signatory: string }>,
  ): List<Account>;
  assetDefinitions<D extends string, A extends string>(
    only?: Only<{ domain: DomainText<D>; owner: AccountText<A> }>,
  ): List<AssetDefinition>;
  /** Balances. `domain` is their definition's. */
  assets<A extends string, F extends string, D extends string>(
    only?: Only<{ account: AccountText<A>; definition: DefinitionText<F>; domain: DomainText<D> }>,
  ): List<Asset>;
  nfts<D extends string, A extends string>(only?: Only<{ domain: DomainText<D>; owner: AccountText<A> }>): List<Nft>;
  roles<A extends string>(only?: Only<{ account: AccountText<A> }>): List<Role>;
  triggers<A extends string>(only?: Only<{ authority: AccountText<A> }>): List<Trigger>;
  /** The registered peers, with their health as this one sees it. */
  peers(options?: RequestOptions): List<PeerView>;
  /** Newest first. `empty: false` leaves out those without transactions. */
  blocks(only?: Only<{ empty: boolean }>): List<BlockView>;
  /** Those in blocks, newest first. */
  transactions<A extends string, H extends string>(
    only?: Only<{ authority: AccountText<A>; status: "approved" | "rejected"; block: BlockName<H> }>,
  ): List<TransactionView>;

  /** The tokens that an account holds itself, without those of its roles. */
  readonly permissions: ListOf<"AccountId", Permission>;
  /** The laws that are switched on in a domain. */
  readonly laws: ListOf<"DomainId", DomainLaw>;
  /** All that touched an account, newest first: incoming transfers and trigger runs too. */
  readonly accountHistory: ListOf<"AccountId", HistoryEntry>;
  readonly assetDefinitionHistory: ListOf<"AssetDefinitionId", HistoryEntry>;
  readonly nftHistory: ListOf<"NftId", HistoryEntry>;
  /** The writes to a module's stores, newest first. `key` needs `store`. */
  moduleHistory(module: string, only?: Only<{ store: string; key: KeyPart | readonly KeyPart[] }>): List<StoreWrite>;
  /** The state that a block changed. `internal` adds the ledger's own indexes and bookkeeping. */
  diff(height: number | bigint, options?: Only<{ internal: boolean }>): List<BlockChange>;

  readonly domain: ById<"DomainId", Domain>;
  readonly account: ById<"AccountId", Account>;
  readonly assetDefinition: ById<"AssetDefinitionId", AssetDefinition>;
  readonly asset: ById<"AssetId", Asset>;
  readonly nft: ById<"NftId", Nft>;
  readonly role: ById<"RoleId", Role>;
  readonly trigger: ById<"TriggerId", Trigger>;
  readonly peer: ById<"PublicKey", PeerView>;
  block<H extends string>(heightOrHash: BlockName<H>, options?: RequestOptions): Promise<BlockView | null>;
  /** Also one that is queued on this peer, or has lately expired there. */
  readonly transaction: ById<"Hash", TransactionView>;

  /** As a client's `follow`. Without a `chain`, that of the first peer to answer is required of the others. */
  follow<const W extends Wanted>(wanted: W, options?: FollowOptions): Promise<Following<Followed<W>>>;
  /** Says what a transaction would do now, and changes nothing. A rejection is a result, not an error. */
  dryRun(request: DryRunRequest | SignedTransaction, options?: RequestOptions): Promise<DryRunResult>;

  /** As a client's `module`. */
  module<M extends Module = Module>(module: M | M["name"]): ModuleClient<M>;
  /** The installed modules, with the JSON Schema of all that they declare. */
  modules(options?: RequestOptions): Promise<readonly ModuleDescription[]>;
  /** This peer's plugins. */
  plugins(options?: RequestOptions): Promise<readonly PluginDescription[]>;
  callPlugin(plugin: string, endpoint: string, params?: unknown, options?: RequestOptions): Promise<PlainJson>;

  /** The peer's counts of blocks, transactions and connected peers. */
  status(options?: RequestOptions): Promise<Status>;
  readiness(options?: RequestOptions): Promise<Readiness>;
}

function blockName(block: unknown): string | bigint {
  return typeof block === "string" ? parseId("Hash", block) : parseInteger("height", block as number, 1n);
}

function anId(kind: IdKind): (text: unknown) => string | null {
  return (text) => optionalId(kind, text);
}

const FILTERS: Readonly<Record<string, (value: never) => Parameters[string]>> = {
  owner: anId("AccountId"),
  account: anId("AccountId"),
  authority: anId("AccountId"),
  domain: anId("DomainId"),
  definition: anId("AssetDefinitionId"),
  role: anId("RoleId"),
  block: blockName,
};

/** A misspelt filter goes to the peer too, which refuses it: dropping it would list everything. */
function filtersIn(only: object): Parameters {
  if (typeof only !== "object" || only === null) {
    throw invalid("Filters must be an object", 'Write them as { domain: "wonderland" }.');
  }
  const { signal: _signal, timeoutMs: _timeoutMs, ...filters } = only as Only<Parameters>;
  const given = Object.entries(filters).filter(([, value]) => value !== undefined);
  if (given.some(([name]) => name === "limit" || name === "cursor")) {
    throw invalid("A list takes no limit or cursor", "Give those to its page().");
  }
  return Object.fromEntries(given.map(([name, value]) => [name, FILTERS[name]?.(value as never) ?? value]));
}

export function readerFor(torii: Torii): LedgerReader {
  const many =
    <Row>(route: string, codec: Codec<Row>) =>
    (only: RequestOptions = {}): List<Row> =>
      list(torii, () => `v1/${route}`, codec, { id: "", filters: filtersIn(only) }, only);
  const under =
    <Row>(route: string, kind: IdKind, part: string, codec: Codec<Row>) =>
    (id: unknown, options: RequestOptions = {}): List<Row> => {
      const named = { id: parseId(kind, id), filters: filtersIn(options) };
      return list(torii, (each) => `v1/${route}/${each}/${part}`, codec, named, options);
    };
  const one =
    <Row>(route: string, kind: IdKind, codec: Codec<Row>) =>
    async (id: unknown, options: RequestOptions = {}): Promise<Row | null> => {
      const resolved = await resolveId(torii, parseId(kind, id), options);
      return get(torii, `v1/${route}/${segment(resolved)}`, codec, options).catch(orNull);
    };
  return {
    url: torii.url,
    names: directoryFor(torii),
    module: (module) => moduleClient(torii, module),
    modules: async (options = {}) => (await extensionsOf(torii, options)).modules,
    plugins: async (options = {}) => (await extensionsOf(torii, options)).plugins,
    callPlugin: (plugin, endpoint, params, options) =>
      callEndpoint(torii, "plugins", plugin, endpoint, params, options),
    follow: (wanted, options = {}) => follow(torii, wanted, options),
    dryRun: (request, options = {}) => dryRun(torii, request, options),
    domains: many("domains", Domain),
    accounts: many("accounts", Account),
    assetDefinitions: many("asset-definitions", AssetDefinition),
    assets: many("assets", Asset),
    nfts: many("nfts", Nft),
    roles: many("roles", Role),
    triggers: many("triggers", Trigger),
    peers: many("peers", PeerView),
    blocks: many("blocks", BlockView),
    transactions: many("transactions", TransactionView),
    permissions: under("accounts", "AccountId", "permissions", Permission),
    laws: under("domains", "DomainId", "laws", DomainLaw),
    accountHistory: under("accounts", "AccountId", "history", HistoryEntry),
    assetDefinitionHistory: under("asset-definitions", "AssetDefinitionId", "history", HistoryEntry),
    nftHistory: under("nfts", "NftId", "history", HistoryEntry),
    moduleHistory: (module, only = {}) => storeWrites(torii, module, filtersIn(only), only),
    diff: (height, options) => many(`blocks/${parseInteger("height", height, 1n)}/diff`, BlockChange)(options),
    domain: one("domains", "DomainId", Domain),
    account: one("accounts", "AccountId", Account),
    assetDefinition: one("asset-definitions", "AssetDefinitionId", AssetDefinition),
    asset: one("assets", "AssetId", Asset),
    nft: one("nfts", "NftId", Nft),
    role: one("roles", "RoleId", Role),
    trigger: one("triggers", "TriggerId", Trigger),
    peer: one("peers", "PublicKey", PeerView),
    block: async (block, options = {}) => get(torii, `v1/blocks/${blockName(block)}`, BlockView, options).catch(orNull),
    transaction: one("transactions", "Hash", TransactionView),
    status: (options = {}) => get(torii, "status", Status, options),
    async readiness(options = {}) {
      const reply = await call(torii, "health/ready", options);
      if (reply.status !== 200 && reply.status !== 503) throw unexpected(torii, reply);
      return readJson(torii, Readiness, reply.body);
    },
  };
}
