import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createClient, register } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const { rules } = parse(read("configs/monitoring/alerts.yml")).groups[0];
const { panels } = JSON.parse(read("configs/monitoring/dashboard.json"));

const network = await startNetwork({ peers: 4 });
const [first, , , last] = network.peers;
afterAll(network.stop);
beforeAll(() => network.client.submit(register.domain("harbour")));

/** Each series with its value. */
async function scrape() {
  const lines = (await (await fetch(`${first.url}/metrics`)).text()).split("\n");
  const samples = lines.filter((line) => /^\w/.test(line)).map((line) => line.split(" "));
  return Object.fromEntries(samples.map(([series, value]) => [series, Number(value)]));
}

const nameOf = (series) => series.replace(/\{.*/, "");

/** What is left of a query without its labels, ranges, functions and operators. */
function metricsIn(query) {
  const bare = query.replace(/\{[^}]*\}|\[[^\]]*\]|\bby \([^)]*\)|\band\b/g, "");
  return bare.match(/\b[a-z_]+\b(?!\s*\()/g);
}

test("every metric that the alerts and the dashboard name is on a real peer", async () => {
  const queries = [...rules, ...panels.flatMap(({ targets = [] }) => targets)].map(({ expr }) => expr);
  const named = queries.flatMap(metricsIn);
  expect(named).toEqual(expect.arrayContaining(["txs", "hifumi_store_write_seconds_bucket", "hifumi_quorum_peers"]));
  // Prometheus adds `up` itself.
  const served = ["up", ...Object.keys(await scrape()).map(nameOf)];
  expect(named.filter((name) => !served.includes(name))).toEqual([]);
});

test("the manual names every metric and every alert, and each alert has a case for promtool", async () => {
  const [page, cases] = [read("docs/monitoring.md"), read("tests/monitoring/alerts.test.yml")];
  const metrics = Object.keys(await scrape()).map((series) => nameOf(series).replace(/_(bucket|sum|count)$/, ""));
  const alerts = rules.map(({ alert }) => alert);
  expect([...metrics, ...alerts].filter((name) => !new RegExp(`\`${name}[\`{]`).test(page))).toEqual([]);
  expect(alerts.filter((alert) => !cases.includes(`alertname: ${alert}\n`))).toEqual([]);
});

test("the figures follow a commit, a refusal, and the loss of a peer", async () => {
  const link = (name) => `hifumi_link_${name}{peer="${last.publicKey}"}`;
  await expect.poll(async () => (await scrape())[link("up")]).toBe(1);
  const before = await scrape();
  expect(before).toMatchObject({
    hifumi_ready: 1,
    hifumi_registered_peers: 4,
    hifumi_quorum_peers: 3,
    hifumi_queue_capacity: 65536,
    'hifumi_submissions_total{outcome="queued"}': 1,
    'hifumi_submissions_total{outcome="refused"}': 0,
    hifumi_transaction_latency_seconds_count: 1,
  });
  const positive = [link("sent_bytes_total"), link("received_bytes_total"), "hifumi_store_write_seconds_sum"];
  for (const series of [...positive, "hifumi_disk_free_bytes"]) expect(before[series], series).toBeGreaterThan(0);
  expect(before.hifumi_store_size_bytes).toBeGreaterThan(0);
  expect(before.hifumi_store_size_bytes).toBeLessThanOrEqual(
    statSync(join(network.dir, "storage/peer0/data.mdb")).size,
  );

  const foreign = createClient({ url: first.url, chain: "another", domain: "wonderland", signer: network.keyPair });
  await expect(foreign.submit(register.domain("abroad"))).rejects.toThrow();
  await last.stop();
  // One of four heights is the stopped peer's to lead.
  for (const name of ["a", "b", "c", "d"]) await network.client.submit(register.domain(name));
  const after = await scrape();
  expect(after).toMatchObject({
    hifumi_ready: 1,
    hifumi_missing_peers: 1,
    [link("up")]: 0,
    'hifumi_submissions_total{outcome="refused"}': 1,
  });
  expect(after[link("losses_total")]).toBeGreaterThan(before[link("losses_total")]);
  expect(after.hifumi_failed_rounds_total).toBeGreaterThan(before.hifumi_failed_rounds_total);
});
