import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  burn,
  createClient,
  createReader,
  draftTransaction,
  executeTrigger,
  fetchGenesisHash,
  grant,
  KeyPair,
  log,
  mint,
  on,
  permission,
  register,
  SignedTransaction,
  setMetadata,
  TransactionPayload,
  transfer,
  unregister,
  upgrade,
} from "hifumi/client";
import { InstructionBox, parseJson, sealTransaction, signTransaction, stringifyJson } from "hifumi/data-model";
import { startNetwork, type TestNetwork } from "hifumi/testing";
import { afterAll, beforeAll, expect, test } from "vitest";
import { checkedApi } from "../api/spec.js";
import { withPrefix } from "../cli/run.js";
import {
  contractModule,
  deny,
  executor,
  FOREVER,
  must,
  send,
  TAG,
  triggerModule,
  when,
} from "../ledger/wasm/modules.js";

const ROSE = "rose#wonderland";
const rabbitKeys = KeyPair.fromSeed("rabbit");
const rabbit = `${rabbitKeys.publicKey}@wonderland`;
let network: TestNetwork;
let client: TestNetwork["client"];
let me: string;

const pay = (amount) => transfer.asset(ROSE, { amount, from: me, to: rabbit });
const get = async (path) => (await fetch(client.url + path)).text();
const post = (body) => fetch(`${client.url}v1/dry-run`, { method: "POST", body });

beforeAll(async () => {
  const parameters = { sumeragi: { block_time_ms: 3_600_000n }, transaction: { max_instructions: 100n } };
  network = await startNetwork({ parameters });
  ({ client } = network);
  me = client.account;
  await client.submit(register.account(rabbit));
});
afterAll(() => network.stop());

async function diffOf(height) {
  const { items } = parseJson(await get(`v1/blocks/${height}/diff?limit=1000`));
  return items.map(({ kind, id, value }) => ({ kind, id, value }));
}

test("a dry run's events and diff are those of the commit that follows it", async () => {
  const tip = { authority: me, run: mint.asset(ROSE, { amount: 1, to: rabbit }) };
  const works = [
    [register.domain("garden"), register.assetDefinition("tea#garden"), register.nft("badge$garden")],
    [pay(2), mint.asset("tea#garden", { amount: "1.5", to: rabbit }), setMetadata.nft("badge$garden", "a", { b: 1.5 })],
    [
      grant.permission(permission.CanRegisterNft("garden"), { to: rabbit }),
      register.role("CLERK", { grantTo: rabbit }),
    ],
    [register.trigger("tip", { ...tip, repeats: 1 }), register.trigger("greedy", { authority: me, run: pay(999) })],
    [register.trigger("echo", { ...tip, on: on.nft({ only: "OwnerChanged" }) })],
    [executeTrigger("tip"), executeTrigger("greedy"), transfer.nft("badge$garden", { from: me, to: rabbit })],
    [unregister.domain("garden")],
    [pay(1), burn.asset(ROSE, { amount: 999, from: me })],
  ];
  const runs = [];
  for (const work of works) {
    const tried = await client.dryRun(work);
    const signed = await client.sign(work);
    expect(await client.dryRun(signed)).toEqual(tried);
    await client.submit(signed).catch(() => undefined);
    const { status, reason, events, block_height } = await client.report(signed.hash);
    expect(tried).toMatchObject({ status, reason, block_height });
    expect(tried.events).toEqual(events);
    expect(tried.diff).toEqual(await diffOf(block_height));
    const ofTriggers = [];
    for await (const { trigger, raw } of await client.follow({}, { from: block_height, to: block_height })) {
      if (trigger !== null) ofTriggers.push([trigger, raw]);
    }
    expect(tried.triggers.flatMap(({ id, events }) => events.map((event) => [id, event]))).toEqual(ofTriggers);
    runs.push(...tried.triggers.map(({ id, status, reason_text }) => [id, status, reason_text]), tried.status);
  }
  expect(runs).toEqual([
    ...Array(5).fill("approved"),
    ["tip", "approved", null],
    ["greedy", "rejected", "Not enough quantity to transfer/burn"],
    ["echo", "approved", null],
    "approved",
    "approved",
    "rejected",
  ]);
});

test("a rejection says why, and at which instruction", async () => {
  expect(await client.dryRun([pay(1), pay(999), pay(1)])).toMatchObject({
    status: "rejected",
    reason: { kind: "Validation" },
    reason_text: "Not enough quantity to transfer/burn",
    failed_instruction: 1,
    events: [],
    diff: [],
  });
  expect(await client.dryRun(pay(1), { authority: rabbit })).toMatchObject({
    reason: { value: { kind: "NotPermitted" } },
  });
  const stranger = `${KeyPair.fromSeed("stranger").publicKey}@wonderland`;
  const unknown = await client.dryRun(log("hello"), { authority: stranger });
  expect(unknown).toMatchObject({ reason: { kind: "AccountDoesNotExist" }, failed_instruction: null });
});

test("it leaves no trace in the ledger, the queue, the log or the metrics", async () => {
  const counts = async () =>
    (await get("metrics")).split("\n").filter((line) => /^(txs|isi|block_h|queue|\w*submi)/.test(line));
  const state = async () => [await counts(), await get("v1/assets"), await get("v1/domains"), network.peers[0].log()];
  const before = await state();
  const signed = await client.sign([pay(1), register.domain("mirage"), log("unheard", "ERROR")]);
  for (let i = 0; i < 2; i++) expect(await client.dryRun(signed)).toMatchObject({ status: "approved" });
  expect(await state()).toEqual(before);
  expect(await client.report(signed.hash)).toBeNull();
  await client.submit(signed);
});

test("it signs nothing, and a reader without a key can try and follow", async () => {
  const reader = createReader({ url: client.url });
  expect(await reader.dryRun({ authority: me, instructions: pay(1) })).toEqual(await client.dryRun(pay(1)));
  const following = await reader.follow({ type: "Block" }, { from: 1 });
  expect((await following[Symbol.asyncIterator]().next()).value.event.id).toBe((await reader.block(1)).hash);
  expect(following.genesisHash).toBe(await fetchGenesisHash({ url: client.url }));
  following.close();
  await expect(createReader({ url: client.url, chain: "other" }).follow({})).rejects.toMatchObject({
    code: "WRONG_CHAIN",
  });
  const signer = { publicKey: network.keyPair.publicKey, sign: () => expect.unreachable() };
  const keyless = createClient({ url: client.url, chain: network.chain, domain: "wonderland", signer });
  expect(await keyless.dryRun(pay(1), { metadata: { invoice: 1 } })).toMatchObject({ status: "approved" });
});

test("what a peer would not queue is refused in the same words", async () => {
  const applied = await client.sign(log("once"));
  await client.submit(applied);
  const { payload } = await client.sign(log("x"));
  const signWith = (changes) => signTransaction({ ...payload, ...changes }, network.keyPair);
  const cases = [
    [Array(101).fill(log("x")), /Too many instructions/],
    [applied, /already applied/],
    [signWith({ chain: "other" }), /Chain id/],
    [signWith({ creation_time_ms: payload.creation_time_ms + 3_600_000n }), /in the future/],
    [signWith({ creation_time_ms: 1n }), /expired/],
    [sealTransaction({ payload, signature: applied.signature }), /signature is invalid/],
  ];
  for (const [work, cause] of cases) await expect(client.dryRun(work)).rejects.toThrow(cause);
  await expect(client.dryRun(cases[0][0])).rejects.toMatchObject({ code: "TRANSACTION_REFUSED" });
});

test("JSON bodies, signed or not, get replies that fit the spec", async () => {
  const { request } = await checkedApi(client.url.slice(0, -1));
  const bodies = [
    { authority: me, instructions: [pay(1), executeTrigger("greedy")].map(InstructionBox.toJSON) },
    SignedTransaction.toJSON(await client.sign(pay(999))),
  ];
  for (const body of bodies) {
    const reply = await request("/v1/dry-run", { method: "POST", body: stringifyJson(body) });
    expect(reply.status).toBe(200);
  }
});

test("a bad body is a 400 that names the fault", async () => {
  const hello = { Log: { level: "INFO", msg: "hello" } };
  // On no curve, so the real transaction would not even decode.
  const offCurve = (prefix, bytes) => ({
    Unregister: { Account: { object: `${prefix}${"02".padEnd(2 * bytes, "0")}@d` } },
  });
  const cases = [
    ["", /empty/],
    ["{", /line 1/],
    [{ instructions: [hello] }, /authority/],
    [{ authority: me }, /either `instructions` or `wasm`/],
    [{ authority: me, instructions: [hello], wasm: "AGFzbQ==" }, /either/],
    [{ authority: me, instructions: [] }, /instructions/],
    [{ authority: me, instructions: [hello, { Mint: 1 }] }, /instructions\[1\]\.Mint/],
    [{ authority: me, instructions: [hello], metdata: {} }, /metdata/],
    [{ authority: me, instructions: [offCurve("ed0120", 32)] }, /key/],
    [{ authority: me, instructions: [offCurve("ea0130", 48)] }, /key/],
    [{ authority: `${rabbitKeys.publicKey}@genesis`, instructions: [hello] }, /genesis account/],
    [{ version: "1", content: { signature: "00" } }, /payload/],
    [new Uint8Array([1, 2, 3]), /body is not valid/],
  ];
  for (const [body, fault] of cases) {
    const reply = await post(body.constructor === Object ? JSON.stringify(body) : body);
    expect(await reply.json()).toMatchObject({ status: 400, detail: expect.stringMatching(fault) });
  }
});

test("iroha --dry-run prints the result of any write, and fails as the write would", async () => {
  const { attempt, json, fails } = withPrefix(() => `--config ${network.clientConfigPath} --dry-run`);
  const { blocks } = await client.status();
  const diff = [{ kind: "domain", id: "oz" }];
  expect(await json("domain register --id oz")).toMatchObject({ status: "approved", diff });
  expect(await json("ledger domain register --id oz")).toMatchObject({ status: "approved", diff });
  const rejected = await attempt(`asset transfer --id 'rose##${me}' --to ${rabbit} --quantity 999`);
  expect(rejected).toMatchObject({ code: 1, stderr: expect.stringContaining("would be rejected: Not enough") });
  expect(JSON.parse(rejected.stdout)).toMatchObject({ status: "rejected", failed_instruction: 0 });

  const work = register.domain("oz");
  const files = {
    signed: SignedTransaction.toJSON(await client.sign(work)),
    unsigned: TransactionPayload.toJSON(draftTransaction(work, { chain: network.chain, authority: me })),
  };
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(network.dir, name), stringifyJson(content));
    expect(await json(`transaction send ${join(network.dir, name)}`)).toMatchObject({ diff });
  }
  for (const line of ["load", "-o domain register --id oz", "transaction create"]) {
    expect(await fails(line, "", 2)).toContain("--dry-run");
  }
  expect((await client.status()).blocks).toBe(blocks);
});

test("a contract, and a trigger that is one, are tried as they run", async () => {
  const gift = must(send(mint.asset(ROSE, { amount: 1, to: rabbit })));
  await client.submit(register.trigger("compiled", { authority: me, run: triggerModule(gift) }));
  const module = contractModule([must(send(pay(1))), must(send(executeTrigger("compiled")))]);
  const tried = await client.dryRun(module);
  const { hash, block_height } = await client.submit(module);
  expect(tried).toMatchObject({ status: "approved", triggers: [{ id: "compiled", status: "approved" }] });
  expect([tried.events, tried.diff]).toEqual([(await client.report(hash)).events, await diffOf(block_height)]);
  expect(await client.dryRun(contractModule(FOREVER))).toMatchObject({ reason_text: expect.stringMatching(/fuel/i) });
});

test("triggers that are due anyway are not the transaction's doing", async () => {
  const drip = { authority: me, run: mint.asset(ROSE, { amount: 1, to: me }) };
  await client.submit([
    register.trigger("each_block", { ...drip, on: on.everyBlock() }),
    register.trigger("follower", { ...drip, on: on.asset({ id: `rose##${me}`, only: "Added" }) }),
  ]);
  const tried = await client.dryRun(setMetadata.account(me, "mood", "calm"));
  expect([tried.triggers, tried.diff.map(({ id }) => id)]).toEqual([[], [me]]);
});

test("a custom executor judges a dry run, and an upgrade that is only tried changes no rule", async () => {
  const strict = upgrade(executor({ instruction: when(TAG.Mint, deny("No minting")) }));
  const minting = mint.asset(ROSE, { amount: 1, to: me });
  expect((await client.dryRun(strict)).diff).toContainEqual(expect.objectContaining({ kind: "executor" }));
  expect(await client.dryRun(minting)).toMatchObject({ status: "approved" });
  await client.submit(strict);
  expect(await client.dryRun(minting)).toMatchObject({ reason_text: expect.stringContaining("No minting") });
  expect(await client.dryRun(pay(1))).toMatchObject({ status: "approved" });
});
