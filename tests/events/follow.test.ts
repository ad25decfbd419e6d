// `/v1/events` and `follow`, with a real peer that only accounts may read.
import {
  createClient,
  executeTrigger,
  KeyPair,
  mint,
  on,
  register,
  setMetadata,
  transfer,
  unregister,
} from "hifumi/client";
import { matchesFilter } from "hifumi/data-model";
import { startNetwork, type TestNetwork } from "hifumi/testing";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createClient as createWebClient } from "../../client/index.js";
import { withPrefix } from "../cli/run.js";

const rabbitKeys = KeyPair.fromSeed("rabbit");
const rabbit = `${rabbitKeys.publicKey}@garden`;
let network: TestNetwork;
let payment: string;
let lastHeight: bigint;
/** All events of the blocks after genesis that `beforeAll` makes. */
let all = [];

async function collect(wanted, client = network.client) {
  const events = [];
  for await (const event of await client.follow(wanted, { from: 2, to: lastHeight })) events.push(event);
  return events;
}

const typesOf = (events) => events.map(({ event }) => event.type);

beforeAll(async () => {
  const parameters = { sumeragi: { block_time_ms: 3_600_000n } };
  network = await startNetwork({ parameters, config: { torii: { read_access: "accounts" } } });
  const { client } = network;
  const me = client.account;
  await client.submit([register.domain("garden"), register.account(rabbit), register.nft("badge$garden")]);
  await client.submit(
    register.trigger("water", { authority: me, run: mint.asset("rose#wonderland", { amount: 1, to: me }) }),
  );
  ({ hash: payment } = await client.submit(transfer.asset("rose#wonderland", { amount: 2, from: me, to: rabbit })));
  await client.submit(transfer.asset("rose#wonderland", { amount: 99, from: me, to: rabbit })).catch(() => undefined);
  await client.submit(transfer.nft("badge$garden", { from: me, to: rabbit }));
  ({ block_height: lastHeight } = await client.submit(executeTrigger("water")));
  all = await collect({});
});
afterAll(() => network.stop());

test("each event says where it comes from", async () => {
  const ofBlock = (height) => all.filter(({ block_height }) => block_height === height);
  const last = ofBlock(lastHeight);
  expect(last.map(({ id, event, trigger, transaction }) => [id, event.type, trigger, transaction !== null])).toEqual([
    ["7-0-0", "ExecuteTrigger", null, true],
    ["7-0-1", "Transaction.Approved", null, true],
    ["7-1-0", "Time", null, false],
    ["7-2-0", "AssetDefinition.TotalQuantityChanged", "water", false],
    ["7-2-1", "Asset.Added", "water", false],
    ["7-2-2", "TriggerCompleted.Success", "water", false],
    ["7", "Block.Applied", null, false],
  ]);
  expect(new Set(last.map(({ time_ms }) => time_ms))).toEqual(new Set([last.at(-1).event.header.creation_time_ms]));
  const { events } = await network.client.report(payment);
  expect(
    ofBlock(4n)
      .slice(0, events.length)
      .map(({ raw }) => raw),
  ).toEqual(events);
  expect(ofBlock(5n)[0].event).toMatchObject({ type: "Transaction.Rejected", reason: { kind: "Validation" } });
});

test("a match takes any value of a field, and every field", async () => {
  const paid = ["Asset.Created", "Asset.Added"];
  const cases = [
    [{ account: rabbit }, ["Account.Created", ...paid, "Nft.OwnerChanged"]],
    [{ account: rabbit, type: "Asset" }, paid],
    [{ account: rabbit, type: ["Nft", "Asset.Added"] }, ["Asset.Added", "Nft.OwnerChanged"]],
    [{ domain: "garden" }, ["Domain.Created", "Account.Created", "Nft.Created", ...paid, "Nft.OwnerChanged"]],
    [{ domain: "wonderland", account: rabbit }, paid],
    [{ definition: "rose#wonderland", account: rabbit }, paid],
    [{ asset: `rose#wonderland#${rabbit}` }, paid],
    [{ nft: "badge$garden" }, ["Nft.Created", "Nft.OwnerChanged"]],
    [{ transaction: payment }, ["Asset.Created", "Asset.Removed", "Asset.Added", "Transaction.Approved"]],
    [
      { trigger: "water", type: ["Trigger", "ExecuteTrigger", "Asset"] },
      ["Trigger.Created", "ExecuteTrigger", "Asset.Added"],
    ],
    [{ type: "Transaction.Rejected" }, ["Transaction.Rejected"]],
  ];
  const found = await Promise.all(cases.map(([match]) => collect(match)));
  expect(found.map(typesOf)).toEqual(cases.map(([, types]) => types));
});

test("filters made with `on` match as they do elsewhere, however many they are", async () => {
  const crowd = Array.from({ length: 300 }, (_, i) => on.domain({ id: `domain_${i}` }));
  const cases = [
    [on.change()],
    [on.account({ id: rabbit, only: "AnyAsset" }), on.nft({ only: "OwnerChanged" })],
    [on.transaction({ hash: payment })],
    [on.transaction({ height: 5 }), on.block({ status: "Applied", height: 3 })],
    [on.everyBlock(), on.executeTrigger({ id: "water" }), on.triggerCompleted({ outcome: "Success" })],
    [on.schedule({ start: 0, periodMs: 1 })],
    [...crowd, on.trigger()],
  ];
  const found = await Promise.all(cases.map((filters) => collect(filters)));
  for (const [index, filters] of cases.entries()) {
    const expected = all.filter(({ raw }) => filters.some((filter) => matchesFilter(filter, raw)));
    expect(expected).not.toEqual([]);
    expect(found[index]).toEqual(expected);
  }
});

test("the browser's transport gets the same", async () => {
  const { chain, keyPair: signer, client } = network;
  expect(await collect({}, createWebClient({ url: client.url, chain, domain: "wonderland", signer }))).toEqual(all);
});

test("from now is a definite place, and a program goes on from an id that it has stored", async () => {
  const { client } = network;
  const first = await client.follow({ type: "Domain.MetadataInserted" });
  expect(first.position).toBe(`${(await client.status()).blocks}`);
  await client.submit(["a", "b", "c"].map((key) => setMetadata.domain("garden", key, 1)));
  let stored = "";
  for await (const { id } of first) {
    stored = id;
    break;
  }
  expect(first.position).toBe(stored);
  const keys = [];
  const options = { from: 1, after: stored, genesisHash: first.genesisHash };
  for await (const { event } of await client.follow({ type: "Domain.MetadataInserted" }, options)) {
    if (keys.push(event.key) === 2) break;
  }
  expect(keys).toEqual(["b", "c"]);
});

test.each([
  [{ account: "alice" }, {}, /`account`/],
  [{ acount: "alice" }, {}, /Did you mean account/],
  [{ type: [] }, {}, /empty/],
  [on.transaction({ status: "Queued" }), {}, /Queued is not in this stream/],
  [[], {}, /empty/],
  [undefined, {}, /filter/],
  [{}, { after: "yesterday" }, /not an event's id/],
  [{}, { from: 0 }, /from/],
])("%j with %j is the caller's mistake", async (wanted, options, message) => {
  const refused = network.client.follow(wanted, options);
  await expect(refused).rejects.toMatchObject({ code: "INVALID_ARGUMENT", message: expect.stringMatching(message) });
});

test("iroha follows from a height, and from an id", async () => {
  const { attempt } = withPrefix(() => `--config ${network.clientConfigPath} events follow --to-height ${lastHeight}`);
  const lines = async (flags) =>
    (await attempt(flags)).stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  const [created, moved] = await lines("--from-height 1 --nft 'badge$garden' --type Nft --type Asset");
  expect(moved).toMatchObject({ type: "Nft.OwnerChanged", block_height: 6, event: { Data: { Domain: { Nft: {} } } } });
  expect(await lines(`--after ${created.id} --nft 'badge$garden'`)).toEqual([moved]);
});

test("only an account may follow, and it gets nothing of the block that removes it", async () => {
  const { client, chain } = network;
  expect((await fetch(`${client.url}v1/events`)).status).toBe(401);
  const asRabbit = createClient({ url: client.url, chain, domain: "garden", signer: rabbitKeys });
  const following = await asRabbit.follow({});
  onTestFinished(following.close);
  await client.submit([setMetadata.domain("garden", "secret", 1), unregister.account(rabbit)]);
  await expect(following[Symbol.asyncIterator]().next()).rejects.toMatchObject({ code: "UNAUTHORIZED" });
  await expect(asRabbit.follow({})).rejects.toMatchObject({ code: "UNAUTHORIZED" });
});
