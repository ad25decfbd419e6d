import { type AccountId, type AssetDefinitionId, FindError, splitAssetId } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { accountKey, definitionKey, publicKeyKey, textKey } from "../world/keys.js";
import { lookUp, type Rows } from "../world/reader.js";
import type { Table } from "../world/table.js";
import { accounts, assets, holders, nfts, nftsByOwner, peers } from "../world/tables.js";
import { queryFailed } from "./failure.js";
import { type Entry, type Facts, NO_FACTS, type Probe, positionKey, type Source } from "./source.js";

/** The paths of the fields that make up a table's key, in the order of `world/keys.ts`. */
type KeyFields = readonly string[];

export function accountFields(id: string): KeyFields {
  return [`${id}.Domain.Name`, `${id}.Signatory`];
}

/** Of an asset definition or an NFT. */
export function nameFields(id: string): KeyFields {
  return [`${id}.Domain.Name`, `${id}.Name`];
}

// Each key field that is left open is taken to multiply the rows by this.
const FAN_OUT = 10_000;
/** Fewer than a domain's NFTs. */
const OWNED_NFTS = FAN_OUT / 2;
/** More than an account's assets, and fewer than a domain's. */
const HOLDERS = 2 * FAN_OUT ** 2;

/** As much of a key as the facts fix, and how many of its fields they leave open. */
function knownPrefix(fields: KeyFields, facts: Facts): { prefix: Key; open: number } {
  let prefix = "";
  let open = fields.length;
  for (const field of fields) {
    const value = facts.get(field);
    if (value === undefined) break;
    prefix += field.endsWith("Signatory") ? publicKeyKey(value) : textKey(value);
    open--;
  }
  return { prefix, open };
}

interface Layout<Row> {
  readonly table: Table<never, Row>;
  /** The start that the keys of all the query's rows share. It is left out of the entries' keys. */
  readonly base?: Key;
  /** The fields of the rest of the key, or none if a predicate cannot name them. */
  readonly fields: KeyFields;
  /** The query's row for a stored one, if they differ. */
  readonly rowOf?: (stored: Row, key: Key) => unknown;
}

export function tableSource<Row>(world: Rows, { table, base = "", fields, rowOf }: Layout<Row>): Source {
  const entry = (key: Key, stored: Row): Entry => ({ key, load: () => (rowOf ? rowOf(stored, key) : stored) });
  function* single(key: Key, after: Key | undefined): Generator<Entry, void> {
    if (after !== undefined && key <= after) return;
    yield { key, load: null };
    const stored = world.row(table, base + key);
    if (stored !== undefined) yield entry(key, stored);
  }
  function* range(prefix: Key, after: Key | undefined): Generator<Entry, void> {
    yield { key: prefix, load: null };
    for (const [key, stored] of world.rows(table, base + prefix, after === undefined ? after : base + after)) {
      yield entry(key.slice(base.length), stored);
    }
  }
  return {
    probe(facts) {
      const { prefix, open } = knownPrefix(fields, facts);
      if (prefix === "") return { name: "", cost: Number.POSITIVE_INFINITY, entries: (after) => range("", after) };
      return {
        name: `key ${prefix}`,
        cost: FAN_OUT ** open,
        entries: (after) => (open ? range : single)(prefix, after),
      };
    },
    rowAt: (key) => entry(key, world.row(table, base + key) as Row).load?.(),
  };
}

/** Adds an index that serves when the facts fix all its leading `fields`. */
function withIndex(
  source: Source,
  index: { readonly fields: KeyFields; readonly cost: number; entries(prefix: Key, after?: Key): Iterable<Entry> },
): Source {
  return {
    ...source,
    probe(facts): Probe {
      const direct = source.probe(facts);
      const { prefix, open } = knownPrefix(index.fields, facts);
      if (open > 0 || direct.cost <= index.cost) return direct;
      return { name: `index ${prefix}`, cost: index.cost, entries: (after) => index.entries(prefix, after) };
    },
  };
}

export function nftSource(world: Rows): Source {
  return withIndex(tableSource(world, { table: nfts, fields: nameFields("Id") }), {
    fields: accountFields("AccountId"),
    cost: OWNED_NFTS,
    entries(owner, after) {
      const rowOf = (_: unknown, key: Key): unknown => world.row(nfts, key);
      return tableSource(world, { table: nftsByOwner, base: owner, fields: [], rowOf }).probe(NO_FACTS).entries(after);
    },
  });
}

function* balancesOf(world: Rows, definition: Key, after: Key | undefined): Generator<Entry, void> {
  const entry = (holder: Key): Entry => ({
    key: holder + definition,
    load: () => world.row(assets, holder + definition),
  });
  yield { key: "", load: null };
  // The index can seek only by account, and the account of the last row may have one more to give.
  const last = after === undefined ? undefined : world.row(assets, after);
  const resumed = last && accountKey(splitAssetId(last.id).account);
  if (resumed !== undefined && world.row(holders, definition + resumed) !== undefined) yield entry(resumed);
  for (const [key] of world.rows(holders, definition, resumed && definition + resumed)) {
    yield entry(key.slice(definition.length));
  }
}

export function assetSource(world: Rows): Source {
  const definitionFields = nameFields("Id.Definition");
  const fields = [...accountFields("Id.Account"), ...definitionFields];
  return withIndex(tableSource(world, { table: assets, fields }), {
    fields: definitionFields,
    cost: HOLDERS,
    entries: (definition, after) => balancesOf(world, definition, after),
  });
}

export function holderSource(world: Rows, definition: AssetDefinitionId): Source {
  const rowOf = (_: unknown, key: Key): unknown => world.row(accounts, key);
  return tableSource(world, { table: holders, base: definitionKey(definition), fields: accountFields("Id"), rowOf });
}

/** The rows that a table keeps for one account, which must exist. */
export function accountSource<Row>(world: Rows, id: AccountId, layout: Layout<Row>): Source {
  if (lookUp(world, accounts, id) === undefined) throw queryFailed({ kind: "Find", value: FindError.Account(id) });
  return tableSource(world, { ...layout, base: accountKey(id) });
}

export function peerSource(world: Rows): Source {
  const entries = (): Entry[] =>
    (lookUp(world, peers, null) ?? []).map((peer, i) => ({ key: positionKey(i), load: () => peer }));
  return { probe: () => ({ name: "", cost: Number.POSITIVE_INFINITY, entries }) };
}
