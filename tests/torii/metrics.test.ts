import { assetId, DataEvent, DomainEvent, EventBox, Numeric } from "hifumi/data-model";
import { expect, test } from "vitest";
import { accounts, domainSizes } from "../../peer/ledger/world/tables.js";
import { alice, metadata } from "../query/fake-ledger.js";
import { type Running, start } from "./harness.js";

async function scrape({ request }: Running) {
  return (await (await request("/metrics")).text()).split("\n");
}

function balance(kind: "Added" | "Removed", amount: string) {
  const value = { asset: assetId("rose#wonderland", alice.id), amount: Numeric.parse(amount) };
  return EventBox.Data(DataEvent.Domain(DomainEvent.Account({ kind: "Asset", value: { kind, value } })));
}

test("every figure has Iroha's name, before genesis too", async () => {
  const lines = await scrape(await start());
  const figures = `txs{type="accepted"} 31, txs{type="rejected"} 3, txs{type="total"} 34, block_height 5,
    block_height_non_empty 3, dropped_messages 7, equivocations 2, last_commit_time_ms 130, connected_peers 4, domains 0,
    uptime_since_genesis_ms 5937, view_changes 2, queue_size 18, commit_time_ms_count 0, tx_amount_count 0`;
  expect(lines).toEqual(expect.arrayContaining([...figures.split(/,\s+/), "# TYPE block_height counter"]));
});

test("each line is a comment, or a name and a number", async () => {
  const lines = await scrape(await start());
  expect(lines.filter((line) => !/^(# .+|\S+ -?\d\S*)$/.test(line))).toEqual([""]);
  expect(lines.at(-1)).toBe("");
});

test("histograms count what came before the first scrape and after it", async () => {
  const torii = await start();
  const value = { asset_definition: "rose#wonderland", total_amount: Numeric.parse("1") };
  const total = EventBox.Data(DataEvent.Domain(DomainEvent.AssetDefinition({ kind: "TotalQuantityChanged", value })));
  const mintBurnTransfer = [
    ...[total, balance("Added", "500")],
    ...[total, balance("Removed", "2.5")],
    ...[balance("Removed", "7"), balance("Added", "7")],
  ];
  for (const round of [1, 2]) {
    torii.backend.commit();
    torii.backend.publish(mintBurnTransfer);
    const expected = [
      'commit_time_ms_bucket{le="100"} 0',
      `commit_time_ms_bucket{le="400"} ${round}`,
      `tx_amount_bucket{le="10"} ${2 * round}`,
      `tx_amount_sum ${509.5 * round}`,
    ];
    expect(await scrape(torii)).toEqual(expect.arrayContaining(expected));
  }
});

test("domains are counted without reading accounts, and their names stay labels", async () => {
  const torii = await start({ limits: { metricDomains: 2 } });
  const { ledger } = torii.backend;
  const names = ['a"}1\\', "b".repeat(300), ...Array.from({ length: 2000 }, (_, i) => `c${i}`)];
  for (const domain of names) ledger.put(domainSizes, domain, { domain, accounts: 3n });
  ledger.add(accounts, { id: alice.id, metadata: metadata() });
  const lines = await scrape(torii);
  expect(lines.filter((line) => /^(accounts|domains)/.test(line))).toEqual([
    "domains 2002",
    'accounts{domain="a\\"}1\\\\"} 3',
    'accounts{domain="c0"} 3',
  ]);
  expect(ledger.openSnapshots).toBe(0);
});
