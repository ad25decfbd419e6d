import {
  burn,
  createClient,
  executeTrigger,
  flattenEvent,
  grant,
  KeyPair,
  type LedgerEvent,
  log,
  mint,
  multisig,
  on,
  permission,
  register,
  removeMetadata,
  revoke,
  SignedTransaction,
  setCustomParameter,
  setMetadata,
  setParameter,
  type TransactionError,
  transfer,
  unregister,
} from "hifumi/client";
import { ALGORITHMS } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { WebSocket } from "undici";
import { afterAll, expect, test, vi } from "vitest";
import { createClient as createWebClient } from "../../client/index.js";
import { failureOf } from "./mock-peer.js";

const net = await startNetwork({ config: { torii: { query_store_capacity_per_user: 2 } } });
afterAll(() => net.stop());
const { client } = net;
const { find, account: alice } = client;
const settings = { url: client.url, chain: net.chain, domain: "wonderland", signer: net.keyPair };

async function newcomer(signer = KeyPair.random()) {
  const other = client.as({ domain: "wonderland", signer });
  await client.submit(register.account(other.account));
  return other;
}

async function until<E extends LedgerEvent>(events: AsyncIterable<E>, last: E["type"]): Promise<E[]> {
  const seen: E[] = [];
  for await (const event of events) if (seen.push(event) && event.type === last) break;
  return seen;
}

test.each(ALGORITHMS)("an account with a %s key is paid, pays and reads its balance", async (algorithm) => {
  const other = await newcomer(KeyPair.random(algorithm));
  const coin = `${algorithm}#wonderland`;
  await client.submit([register.assetDefinition(coin), mint.asset(coin, { amount: "0.3", to: other.account })]);
  await other.submit([
    transfer.asset(coin, { amount: "0.1", from: other.account, to: alice }),
    burn.asset(coin, { amount: "0.05", from: other.account }),
  ]);
  expect(`${await other.find.balance(coin)} ${await find.balance(coin)}`).toBe("0.15 0.1");
  expect(await find.holdersOf(coin).all()).toHaveLength(2);
  expect(await find.assetsOf(other.account).one()).toEqual(await find.asset(`${coin}#${other.account}`));
});

test("many equal submits at once are each applied", async () => {
  await client.submit(register.assetDefinition("tart#wonderland"));
  const plain = createClient({ ...settings, nonce: false });
  const one = mint.asset("tart#wonderland", { amount: 1, to: alice });
  await Promise.all(Array.from({ length: 100 }, () => plain.submit(one)));
  expect(`${await find.balance("tart#wonderland")}`).toBe("100");
});

test("a stored transaction is applied once, however often it is sent", async () => {
  const { bytes, hash } = await client.sign(register.domain("once"), { metadata: { invoice: 7 } });
  expect(await client.report(hash)).toBeNull();
  expect(await client.send(SignedTransaction.decode(bytes))).toBe(hash);
  const receipt = await client.wait(hash.toUpperCase());
  expect(await client.submit(SignedTransaction.decode(bytes))).toEqual(receipt);
  const report = await client.report(hash);
  expect(report).toMatchObject({ ...receipt, status: "approved" });
  expect(report?.events.map(flattenEvent)).toMatchObject([{ type: "Domain.Created", id: "once", owned_by: alice }]);
  expect((await find.transaction(hash))?.value.payload.metadata.get("invoice")?.value).toBe(7);
});

test("rejections and refusals are certain, and say why", async () => {
  const repeated = await failureOf<TransactionError>(client.submit(register.domain("wonderland")));
  expect(repeated).toMatchObject({ code: "TRANSACTION_REJECTED", outcome: "not-applied" });
  expect(repeated.hint).toContain("done already");
  expect(await failureOf(client.wait(repeated.hash))).toMatchObject({ message: repeated.message });
  const stranger = client.as({ domain: "wonderland", signer: KeyPair.random() });
  expect(await failureOf(stranger.submit(log("x")))).toMatchObject({ reason: { kind: "AccountDoesNotExist" } });
  const forger = { publicKey: net.keyPair.publicKey, sign: () => new Uint8Array(64) };
  const refusals = [
    [createClient({ ...settings, chain: "other" }).submit(log("x")), /chain/],
    [createClient({ ...settings, signer: forger }).submit(log("x")), /signer/],
    [client.submit(Array(4097).fill(log("x"))), /Split/],
  ] as const;
  expect(await Promise.all(refusals.map(([call]) => failureOf(call)))).toMatchObject(
    refusals.map(([, hint]) => ({
      code: "TRANSACTION_REFUSED",
      outcome: "not-applied",
      hint: expect.stringMatching(hint),
    })),
  );
});

test("queries filter, sort, select and page", async () => {
  const cards = Array.from({ length: 9 }, (_, n) => register.nft(`card${n}$deck`, { content: { rank: 8 - n } }));
  await client.submit([register.domain("deck"), ...cards]);
  const deck = find.nfts().where((nft) => nft.id.domain.equals("deck"));
  const ranks = deck.sortBy("rank").select((nft) => [nft.id.name, nft.metadata.key("rank")]);
  const rows = await ranks.offset(1).limit(4).fetchSize(2).all();
  expect(rows.map(([name, rank]) => `${name} ${rank}`)).toEqual(["card7 1", "card6 2", "card5 3", "card4 4"]);
  expect((await deck.where((nft) => nft.metadata.key("rank").equals(8)).one()).id).toBe("card0$deck");
  expect(await failureOf(deck.fetchSize(10_001).all())).toMatchObject({ code: "QUERY_FAILED" });

  // The peer keeps two cursors for this account, so loops that left theirs open would use them up.
  for (let round = 0; round < 5; round++) {
    for await (const nft of deck.fetchSize(1)) if (nft.id === "card1$deck") break;
  }
  expect(await deck.fetchSize(1).all()).toHaveLength(9);
});

test("every list and lookup gives its own kind of row", async () => {
  const { hash, block_height } = await client.submit(log("x"));
  expect(await find.peers().all()).toEqual([net.peers[0].publicKey]);
  expect(await find.account(alice)).toMatchObject({ id: alice });
  expect(await find.assetDefinition("rose#wonderland")).toMatchObject({ mintable: "Infinitely" });
  expect(await find.nft("absent$wonderland")).toBeNull();
  const latest = await find
    .transactions()
    .select((row) => ({ hash: row.value.hash, block: row.blockHash }))
    .first();
  expect(latest?.hash).toBe(hash);
  const header = await find
    .blockHeaders()
    .where((row) => row.hash.equals(latest?.block ?? ""))
    .one();
  expect(header.height).toBe(block_height);
  expect((await find.blocks().all()).at(-1)?.payload.header.height).toBe(1n);
  expect((await find.executorDataModel()).permissions).toHaveLength(28);
  expect((await client.status()).blocks).toBeGreaterThanOrEqual(block_height);
});

test("roles, permissions, metadata and parameters change as asked", async () => {
  const { account: other } = await newcomer();
  const token = permission.CanModifyDomainMetadata("wonderland");
  await client.submit([
    register.role("SCRIBE", { grantTo: alice }),
    grant.rolePermission(token, { to: "SCRIBE" }),
    grant.role("SCRIBE", { to: other }),
    grant.permission(token, { to: other }),
    setMetadata.account(other, "big", 2n ** 63n),
    setParameter("block.max_transactions", 600),
    setCustomParameter("fee", { rate: "0.1" }),
  ]);
  expect(await find.role("SCRIBE")).toEqual({ id: "SCRIBE", permissions: [token] });
  expect([await find.rolesOf(other).all(), await find.permissionsOf(other).all()]).toEqual([["SCRIBE"], [token]]);
  expect((await find.account(other))?.metadata.get("big")?.value).toBe(2n ** 63n);
  const { block, custom } = await find.parameters();
  expect([block.max_transactions, custom.get("fee")?.payload.value]).toEqual([600n, { rate: "0.1" }]);

  await client.submit([
    revoke.permission(token, { from: other }),
    unregister.role("SCRIBE"),
    removeMetadata.account(other, "big"),
  ]);
  expect([await find.rolesOf(other).all(), await find.permissionsOf(other).all()]).toEqual([[], []]);
  expect((await find.account(other))?.metadata.size).toBe(0);
});

test("triggers run on a change, on a call and on a schedule", async () => {
  const authority = alice;
  const ring = (amount: number) => mint.asset("bell#wonderland", { amount, to: alice });
  const events = await client.events([on.triggerCompleted(), on.nft({ id: "last$wonderland" })]);
  await client.submit([
    register.assetDefinition("bell#wonderland"),
    register.trigger("changed", { on: on.domain({ id: "belfry", only: "Created" }), run: ring(1), authority }),
    register.trigger("called", { run: ring(10), authority, repeats: 1 }),
  ]);
  await client.submit([register.domain("belfry"), mint.repetitions("called", 2), executeTrigger("called")]);
  expect((await find.trigger("called"))?.action.repeats).toEqual({ kind: "Exactly", value: 2 });
  const run = [ring(100), register.nft("last$wonderland")];
  await client.submit(register.trigger("timed", { on: on.schedule({ start: Date.now() + 200 }), run, authority }));
  expect((await until(events, "Nft.Created")).map(({ id }) => id)).toEqual(["changed", "called", "last$wonderland"]);
  expect(`${await find.balance("bell#wonderland")}`).toBe("111");
});

test("a weighted multisig account acts once its quorum has approved", async () => {
  const [hatter, hare] = [await newcomer(), await newcomer()];
  const shared = `${KeyPair.random().publicKey}@wonderland`;
  const signatories = new Map([
    [hatter.account, 2],
    [hare.account, 1],
  ]);
  await client.submit(multisig.register(shared, { signatories, quorum: 3 }));
  const note = setMetadata.account(shared, "agreed", { on: "tea", at: 6.5 });
  await hatter.submit(multisig.propose(shared, note));
  const hash = multisig.hash(note);
  expect(await find.proposalsOf(shared)).toMatchObject([{ hash, instructions: [note], approvals: [hatter.account] }]);
  await hare.submit(multisig.approve(shared, hash));
  expect(await find.proposalsOf(shared)).toEqual([]);
  expect((await find.account(shared))?.metadata.get("agreed")?.value).toEqual({ on: "tea", at: 6.5 });
});

test("the browser's transport submits, subscribes and streams blocks", async () => {
  vi.stubGlobal("WebSocket", WebSocket);
  const page = createWebClient(settings);
  const [events, blocks] = [await page.events(on.domain({ id: "web" })), await page.blocks()];
  const { hash } = await page.submit([register.domain("web"), unregister.domain("web")]);
  expect((await until(events, "Domain.Deleted")).map(({ type }) => type)).toEqual(["Domain.Created", "Domain.Deleted"]);
  for await (const { payload } of blocks) {
    if (payload.transactions.length === 0) continue;
    expect(payload.transactions.map((transaction) => transaction.hash)).toEqual([hash]);
    break;
  }
});

test("a subscriber learns that the peer has stopped, and the client works again after a restart", async () => {
  const ending = failureOf(until(await client.events(on.peer()), "Peer.Added"));
  await net.peers[0].stop();
  expect(await ending).toMatchObject({ code: "SUBSCRIPTION_CLOSED" });
  expect(await failureOf(client.submit(log("x")))).toMatchObject({ code: "PEER_UNREACHABLE", outcome: "not-applied" });
  await net.peers[0].start();
  const { hash } = await client.submit(log("x"));
  expect(await client.report(hash)).toMatchObject({ status: "approved" });
});
