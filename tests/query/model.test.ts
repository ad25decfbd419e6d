// The engine, with its indexes, windows and cursors, against a plain filter, sort and slice.
import fc from "fast-check";
import {
  accountId,
  assetId,
  type Condition,
  compareAccountIds,
  comparePermissions,
  compareText,
  domainOf,
  Executable,
  Json,
  KeyPair,
  Numeric,
  type Predicate,
  QUERIES,
  type QueryName,
  type Selector,
  type Shape,
  splitAssetId,
  TransactionRejectionReason,
} from "hifumi/data-model";
import { expect, test } from "vitest";
import * as tables from "../../peer/ledger/world/tables.js";
import { alice, bob, domain, FakeLedger, metadata, transaction } from "./fake-ledger.js";
import { all, any, find, not, readAll } from "./helpers.js";

// Prefixes of each other, a key's separator bytes, and a pair that UTF-16 and UTF-8 order differently.
const NAMES = ["a", "ab", "a\x00", "\uFF5E", "\u{1F600}"];
const KEYS = [alice.keyPair, bob.keyPair, KeyPair.fromSeed("k", "secp256k1")].map(({ publicKey }) => publicKey);
const VALUES = [9, 10, "long ".repeat(20), "\uFF5E", "\u{1F600}", null];
const SORT_KEYS = ["x", "y"];

function inDomainOrder(a: string, b: string) {
  return compareText(domainOf(a), domainOf(b)) || compareText(a.split(/[#$]/)[0], b.split(/[#$]/)[0]);
}

function inAssetOrder(a: string, b: string) {
  const [left, right] = [splitAssetId(a), splitAssetId(b)];
  return compareAccountIds(left.account, right.account) || inDomainOrder(left.definition, right.definition);
}

/** A random ledger, and for each query the rows that it should start from, in order. */
function populate(seed: number) {
  const dice = fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: 2000 });
  const pick = <T>(items: readonly T[]) => items[(dice.pop() as number) % items.length];
  const some = <T>(items: readonly T[]) => items.filter(() => pick([true, true, false]));
  const meta = () => Object.fromEntries(some(SORT_KEYS).map((key) => [key, pick(VALUES)]));
  const named = (mark: string) => some(NAMES.flatMap((name) => NAMES.slice(1).map((home) => name + mark + home)));
  const ledger = new FakeLedger();
  const stored = (table, ids: string[], order, row) => {
    const rows = ids.toSorted(order).map((id) => ({ id, ...row(id) }));
    ledger.add(table, ...rows);
    return rows;
  };

  const accountIds = [alice.id, ...some(NAMES.flatMap((home) => KEYS.map((key) => accountId(key, home))))];
  const definitionIds = named("#").slice(0, 6);
  const assetIds = some(accountIds.flatMap((account) => definitionIds.map((id) => assetId(id, account))));
  const accounts = stored(tables.accounts, accountIds, compareAccountIds, () => ({ metadata: metadata(meta()) }));
  const assets = stored(tables.assets, assetIds, inAssetOrder, () => ({ value: Numeric.parse(`${pick([0, 1.5])}`) }));
  const roles = stored(tables.roles, some(NAMES), compareText, () => ({ permissions: [] }));
  const triggers = stored(tables.triggers, some(NAMES), compareText, () => ({
    action: {
      executable: Executable.Instructions([]),
      repeats: { kind: "Indefinitely" },
      authority: alice.id,
      filter: { kind: "Data", value: { kind: "Any" } },
      metadata: metadata(meta()),
    },
  }));
  const permissions = some(NAMES).map((name) => ({ name, payload: Json.of(pick(VALUES)) }));
  const heldRoles = some(roles.map(({ id }) => id));
  for (const account of accountIds.slice(0, 2)) {
    for (const permission of permissions) {
      ledger.put(tables.accountPermissions, [account, permission], { account, permission });
    }
    for (const role of heldRoles) ledger.put(tables.accountRoles, [account, role], { account, role });
  }
  ledger.put(tables.peers, null, KEYS.toReversed());
  const reasons = [undefined, TransactionRejectionReason.Validation({ kind: "TooComplex" })];
  for (const [height, size] of some([3, 0, 1, 4, 0, 2]).entries()) {
    const outcome = (i: number) => ({ transaction: transaction(`${height} ${i}`, pick([alice, bob])) });
    ledger.append(Array.from({ length: size }, (_, i) => ({ ...outcome(i), rejection: pick(reasons) })));
  }
  const newest = ledger.blocks.toReversed();
  const wanted = definitionIds[0];

  const rows: Record<QueryName, unknown[]> = {
    FindDomains: stored(tables.domains, some(NAMES), compareText, (id) => domain(id, meta())),
    FindAccounts: accounts,
    FindAssets: assets,
    FindAssetsDefinitions: stored(tables.definitions, definitionIds, inDomainOrder, (id) => ({
      ...domain(id, meta()),
      spec: { scale: null },
      mintable: "Once",
      total_quantity: Numeric.parse("1"),
    })),
    FindNfts: stored(tables.nfts, named("$"), inDomainOrder, () => ({
      content: metadata(meta()),
      owned_by: pick(accountIds.slice(0, 3)),
    })),
    FindRoles: roles,
    FindRoleIds: roles.map(({ id }) => id),
    FindPermissionsByAccountId: permissions.toSorted(comparePermissions),
    FindRolesByAccountId: heldRoles,
    FindAccountsWithAsset: accounts.filter(({ id }) => assetIds.includes(assetId(wanted, id))),
    FindPeers: KEYS.toReversed(),
    FindActiveTriggerIds: triggers.map(({ id }) => id),
    FindTriggers: triggers,
    FindTransactions: newest.flatMap(({ block, summary, receipts }) =>
      block.payload.transactions
        .map((value, i) => ({ block_hash: summary.hash, value, error: receipts[i].rejection }))
        .reverse(),
    ),
    FindBlocks: newest.map(({ block }) => block),
    FindBlockHeaders: newest.map(({ summary }) => summary.header),
  };
  return { ledger, rows, of: { id: alice.id, asset_definition: wanted } };
}

const WORLDS = [1, 2, 3, 4].map(populate);

function follow(from: Shape, row: unknown, { path, key }: Selector) {
  return path.reduce(
    ({ shape, value }, tag) => ({
      shape: shape.fields[tag].shape,
      value: value === undefined ? value : shape.fields[tag].get(value, key),
    }),
    { shape: from, value: row },
  );
}

function holds(shape: Shape, row: unknown, { kind, value }: Predicate): boolean {
  if (kind === "Not") return !holds(shape, row, value);
  if (kind !== "Atom") return value[kind === "And" ? "every" : "some"]((part) => holds(shape, row, part));
  const end = follow(shape, row, value);
  return end.value !== undefined && end.shape.tests[value.test].passes(end.value, value.operand);
}

function selectorsOf(shape: Shape, path: string[] = []): Selector[] {
  const own = path.at(-1) === "Key" ? SORT_KEYS.map((key) => ({ path, key })) : [{ path }];
  return [...own, ...Object.entries(shape.fields).flatMap(([tag, field]) => selectorsOf(field.shape, [...path, tag]))];
}

/** Operands come from the rows of this world, which hit, and of another, which often miss. */
function conditions(shape: Shape, samples: unknown[]) {
  return selectorsOf(shape).flatMap((selector) =>
    samples.flatMap((row) => {
      const { shape: end, value } = follow(shape, row, selector);
      const operand = (test: string) => (test !== "Equals" && typeof value === "string" ? [...value][0] : value);
      return Object.keys(value === undefined ? {} : end.tests).map((test) => ({
        ...selector,
        test,
        operand: operand(test),
      }));
    }),
  );
}

function predicates(shape: Shape, samples: unknown[]) {
  const among = (choices: Condition[]): fc.Arbitrary<Predicate> =>
    choices.length === 0
      ? fc.constant(all())
      : fc.nat(choices.length - 1).map((i) => ({ kind: "Atom", value: choices[i] }));
  const anys = (inner, minLength: number) => fc.array(inner, { minLength, maxLength: 5 }).map((parts) => any(...parts));
  const alls = (inner) => fc.array(inner, { maxLength: 2 }).map((parts) => all(...parts));
  const possible = conditions(shape, samples);
  const atom = among(possible);
  const level = (inner) => fc.oneof(atom, anys(inner, 0), alls(inner), inner.map(not));
  // One branch without an index makes an `Or` a scan, so chance alone would seldom merge indexes.
  const unindexed = /Key$|Signatory$|Authority|Definition\.(Domain|Name)|AccountId\.Domain/;
  const keyed = among(possible.filter(({ test, path }) => test === "Equals" && !unindexed.test(path.join("."))));
  const union = anys(keyed, 2);
  return fc.noBias(fc.oneof(atom, level(level(level(atom))), union, alls(fc.oneof(atom, union)), anys(alls(keyed), 1)));
}

const SORTED = ["FindDomains", "FindAccounts", "FindAssetsDefinitions", "FindNfts", "FindAccountsWithAsset"];

function sortedBy(rows: unknown[], key: string) {
  const text = (row) => (row.metadata ?? row.content).get(key)?.text;
  const having = rows.filter(text).sort((a, b) => compareText(text(a), text(b)));
  return [...having, ...rows.filter((row) => text(row) === undefined)];
}

test.each(Object.keys(QUERIES) as QueryName[])("%s", (kind) => {
  const shape: Shape = QUERIES[kind].row;
  const asked = fc.record({
    select: fc.array(fc.constantFrom(...selectorsOf(shape)), { minLength: 1, maxLength: 2 }),
    sort: fc.constantFrom(null, ...SORT_KEYS),
    offset: fc.constantFrom(0, 0, 0, 1, 2, 7),
    limit: fc.constantFrom(null, null, 1, 4, 9),
    fetch: fc.constantFrom(1, 2, 3, 100),
  });
  const limits = fc.record({
    sortWindowRows: fc.constantFrom(1, 3, 1000),
    sortWindowBytes: fc.constantFrom(1, 30, 100, 1 << 20),
    batchBytes: fc.constantFrom(100, 1 << 20),
  });
  for (const [seed, { ledger, rows, of }] of WORLDS.entries()) {
    const wheres = predicates(shape, [...rows[kind], ...WORLDS.at(seed - 1).rows[kind].slice(0, 3)]);
    const property = fc.property(wheres, fc.noBias(asked), fc.noBias(limits), (where, params, limit) => {
      const matching = rows[kind].filter((row) => holds(shape, row, where));
      const ordered = params.sort && SORTED.includes(kind) ? sortedBy(matching, params.sort) : matching;
      const expected = ordered.slice(params.offset).slice(0, params.limit ?? undefined);
      const columns = params.select.map((selector) => expected.map((row) => follow(shape, row, selector).value));
      const run = () => readAll(ledger, find(kind, { ...params, where, of: QUERIES[kind].arguments && of }), limit);
      if (columns.flat().includes(undefined)) {
        expect(run).toThrow("QueryFailed");
        return;
      }

      const { outputs } = run();
      expect(columns.map((_, i) => outputs.flatMap(({ batch }) => batch.tuple[i].value))).toEqual(columns);
      let delivered = 0;
      for (const { batch, remaining_items, continue_cursor } of outputs) {
        const size = batch.tuple[0].value.length;
        delivered += size;
        const cursor = size === params.fetch || delivered < expected.length ? BigInt(delivered) : undefined;
        expect([remaining_items, continue_cursor?.cursor]).toEqual([BigInt(expected.length - delivered), cursor]);
        expect(size).toBeLessThanOrEqual(params.fetch);
      }
    });
    fc.assert(property, { seed, numRuns: Math.min(10 * rows[kind].length + 20, 120) });
  }
});
