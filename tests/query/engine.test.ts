import {
  accountId,
  assetId,
  DEFAULT_PARAMETERS,
  KeyPair,
  Numeric,
  QueryResponse,
  SingularQueryBox,
} from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { answerSingular } from "../../peer/ledger/query/index.js";
import { storedRows } from "../../peer/ledger/world/reader.js";
import { accounts, assets, definitions, domains, nfts, parameters } from "../../peer/ledger/world/tables.js";
import { alice, bob, domain, FakeLedger, metadata, transaction } from "./fake-ledger.js";
import { all, any, at, find, is, not, readAll } from "./helpers.js";

function times<T>(count: number, make: (i: number) => T) {
  return Array.from({ length: count }, (_, i) => make(i));
}

function withDomains(count: number, entries: (i: number) => Record<string, unknown> = () => ({})) {
  return new FakeLedger().add(domains, ...times(count, (i) => domain(`d${i}`, entries(i))));
}

function failureOf(ledger: FakeLedger, ...query: Parameters<typeof find>) {
  try {
    return readAll(ledger, find(...query));
  } catch (error) {
    return error.fail;
  }
}

describe("keyed queries read no more as the ledger grows", () => {
  const wanted = transaction("wanted");
  const rose = assetId("rose#wonderland", alice.id);

  function town(crowd: number) {
    const ledger = withDomains(crowd);
    const first = ledger.append([{ transaction: wanted }]).hash;
    const settle = (id: string, home: string) => {
      const definition = { ...domain(`rose#${home}`), spec: { scale: null }, mintable: "Once" };
      const one = Numeric.parse("1");
      ledger.add(accounts, { id, metadata: metadata() }).add(definitions, { ...definition, total_quantity: one });
      ledger.add(assets, { id: assetId(definition.id, id), value: one });
      ledger.add(nfts, { id: `${id.slice(6, 20)}$${home}`, content: metadata(), owned_by: id });
    };
    for (const { id } of [alice, bob]) settle(id, "wonderland");
    for (let i = 0; i < crowd; i++) {
      const home = i % 2 ? "a" : `z${i}`;
      settle(accountId(KeyPair.fromSeed(`${i}`).publicKey, home), home);
      ledger.append([{ transaction: transaction(`${i}`) }]);
    }
    return { ledger, first };
  }
  const [small, large] = [town(4), town(200)];
  const inWonderland = is("Id.Domain", "wonderland");

  test.each([
    ["FindDomains", { where: is("Id", "d1") }, 1],
    ["FindDomains", { where: any(is("Id.Name", "d2"), is("Id", "d1"), is("Id", "none")) }, 2],
    ["FindDomains", { where: any() }, 0],
    ["FindDomains", { limit: 2 }, 2],
    ["FindAccounts", { where: is("Id", alice.id) }, 1],
    ["FindAccounts", { where: inWonderland, sort: "k", fetch: 1 }, 2],
    ["FindAccounts", { where: all(is("Id.Domain", "a"), is("Id.Signatory", KeyPair.fromSeed("1").publicKey)) }, 1],
    ["FindAccounts", { where: all(not(is("Id", bob.id)), all(inWonderland)) }, 1],
    ["FindAssetsDefinitions", { where: inWonderland }, 1],
    ["FindAssets", { where: is("Id", rose) }, 1],
    ["FindAssets", { where: is("Id.Account", alice.id) }, 1],
    ["FindAssets", { where: is("Id.Definition", "rose#wonderland"), fetch: 1 }, 2],
    ["FindAssets", { where: all(is("Id.Definition", "rose#a"), any(is("Id.Account", bob.id))) }, 0],
    ["FindAssets", { where: any(is("Id.Definition", "rose#wonderland"), is("Id.Account", alice.id)) }, 2],
    ["FindNfts", { where: is("AccountId", bob.id) }, 1],
    ["FindNfts", { where: any(inWonderland, is("AccountId", bob.id)) }, 2],
    ["FindAccountsWithAsset", { of: { asset_definition: "rose#wonderland" } }, 2],
    ["FindTransactions", { where: is("Value.Hash", wanted.hash) }, 1],
    ["FindTransactions", { where: is("BlockHash", small.first) }, 1],
    ["FindBlocks", { where: is("Header.Hash", small.first) }, 1],
    ["FindBlockHeaders", { where: is("Hash", small.first) }, 1],
    ["FindBlockHeaders", { limit: 1 }, 1],
  ] as const)("%s, case %#", (kind, asked, found) => {
    const [few, many] = [small, large].map(({ ledger }) => readAll(ledger, find(kind, asked)));
    expect([many.rows.length, many.reads]).toEqual([found, few.reads]);
  });
});

describe("a scan pauses by the work that it does", () => {
  const misses = (count: number) => any(...times(count, (i) => is("Id.Name", `x${i}`, "Contains")));

  test.each([
    ["many rows", withDomains(5000), { where: misses(1) }],
    ["many rows, sorted", withDomains(5000), { sort: "k", limit: 1 }],
    ["large rows", withDomains(30, () => ({ k: "x".repeat(200_000) })), { fetch: 1, offset: 29 }],
    ["a large predicate", withDomains(3), { where: misses(4000) }],
    ["many empty ranges", withDomains(0), { where: any(...times(3000, (i) => is("Id", `x${i}`))), offset: 1 }],
  ])("%s", (_, ledger, asked) => {
    const { slices } = readAll(ledger, find("FindDomains", asked));
    expect(slices.length).toBeGreaterThanOrEqual(5);
    expect(Math.max(...slices)).toBeLessThan(2048);
  });
});

describe("sorting", () => {
  test("is by JSON text, stable, with missing keys last", () => {
    const ledger = withDomains(5, (i) => (i === 0 ? {} : { k: [9, 10, 9, "a"][i - 1] }));
    const { rows } = readAll(ledger, find("FindDomains", { sort: "k", select: [at("Id")] }));
    expect(rows).toEqual(["d4", "d2", "d1", "d3", "d0"]);
  });

  test("keeps one window in its cursor, not the result", () => {
    const ledger = withDomains(500, (i) => ({ k: 9999 - i }));
    const request = find("FindDomains", { sort: "k", select: [at("Id")], fetch: 7 });
    const { rows, batches } = readAll(ledger, request, { sortWindowRows: 50 });
    expect(rows).toEqual(times(500, (i) => `d${499 - i}`));
    expect(Math.max(...batches.map(({ next }) => next?.ahead.length ?? 0))).toBeLessThan(50);
  });
});

describe("batches", () => {
  const sizes = ({ outputs }) => outputs.map(({ batch }) => batch.tuple[0].value.length);

  test("hold 100 rows unless asked, and a full one is followed by another", () => {
    expect(sizes(readAll(withDomains(200), find("FindDomains")))).toEqual([100, 100, 0]);
  });

  test("end early when their rows are large, but always hold one", () => {
    const ledger = withDomains(4, (i) => ({ k: "x".repeat(i === 0 ? 3_000_000 : 600_000) }));
    expect(sizes(readAll(ledger, find("FindDomains")))).toEqual([1, 2, 1]);
  });

  test("have a typed column for each selector, even without rows", () => {
    const { outputs } = readAll(
      new FakeLedger(),
      find("FindTransactions", { select: [at("Error"), at("Value.Hash")] }),
    );
    expect(outputs[0].batch.tuple.map(({ kind }) => kind)).toEqual(["TransactionRejectionReason", "TransactionHash"]);
  });

  test("take the largest offset and limit", () => {
    const most = 2n ** 64n - 1n;
    for (const sort of [null, "k"]) {
      expect(readAll(withDomains(3), find("FindDomains", { sort, offset: most, limit: most })).rows).toEqual([]);
      expect(readAll(withDomains(3), find("FindDomains", { sort, offset: 1, limit: most })).rows).toHaveLength(2);
    }
  });
});

describe("failures", () => {
  const failed = (kind: string, value?: unknown) => ({ kind: "QueryFailed", value: { kind, value } });
  const noBob = failed("Find", { kind: "Account", value: bob.id });
  const tooComplex = { kind: "TooComplex" };
  const ledger = withDomains(1, () => ({ k: "x".repeat(1 << 20) }));

  test.each([
    ["FindPermissionsByAccountId", { of: { id: bob.id } }, noBob],
    ["FindRolesByAccountId", { of: { id: bob.id }, where: any() }, noBob],
    ["FindDomains", { select: [at("Metadata.Key", "z")] }, failed("Find", { kind: "MetadataKey", value: "z" })],
    ["FindDomains", { fetch: 10_001 }, failed("FetchSizeTooBig")],
    ["FindDomains", { select: times(65, () => at("Id")) }, tooComplex],
    ["FindDomains", { select: times(20, () => at("")) }, tooComplex],
    ["FindDomains", { where: all(...times(4096, () => all())) }, tooComplex],
  ] as const)("%s, case %#", (kind, asked, fail) => {
    expect(failureOf(ledger, kind, asked)).toEqual(fail);
  });

  test("the limits themselves are allowed", () => {
    const asked = { fetch: 10_000, select: times(64, () => at("Id")), where: all(...times(4095, () => all())) };
    expect(readAll(ledger, find("FindDomains", asked)).rows).toEqual(["d0"]);
  });
});

test("singular queries give the defaults until something is stored", () => {
  const ledger = new FakeLedger();
  const ask = (query: SingularQueryBox) =>
    QueryResponse.decode(answerSingular(storedRows(ledger.snapshot().state), query)).value;
  expect(ask(SingularQueryBox.FindParameters(null))).toEqual({ kind: "Parameters", value: DEFAULT_PARAMETERS });
  expect(ask(SingularQueryBox.FindExecutorDataModel(null))).toMatchObject({ value: { permissions: [] } });
  const changed = { ...DEFAULT_PARAMETERS, block: { max_transactions: 7n } };
  ledger.put(parameters, null, changed);
  expect(ask(SingularQueryBox.FindParameters(null))).toEqual({ kind: "Parameters", value: changed });
});
