import { KeyPair, log, mint, register, transfer } from "hifumi/client";
import { ALGORITHMS, Executable, sealTransaction, signTransaction } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import { mintRose, NO_EMPTY_BLOCKS, PATIENT, ROSE, roses } from "./harness.js";

const MAX_BODY = 100_000;
const network = await startNetwork({
  peers: 2,
  parameters: { ...NO_EMPTY_BLOCKS, transaction: { max_instructions: 50n, smart_contract_size: 1000n } },
  config: { torii: { max_content_len: MAX_BODY } },
});
afterAll(network.stop);
const { client, keyPair, chain, peers } = network;

const oneRose = mint.asset(ROSE, { amount: 1, to: client.account });
const { payload } = await client.sign(oneRose);
const signed = (changes, signer = keyPair) =>
  signTransaction({ ...payload, creation_time_ms: BigInt(Date.now()), ...changes }, signer);

async function post(body) {
  const reply = await fetch(`${peers[0].url}/transaction`, { method: "POST", body });
  return [reply.status, await reply.text()];
}

async function standing(hash) {
  const reply = await fetch(`${peers[0].url}/v1/transactions/${hash}`);
  return reply.status === 200 ? reply.json() : reply.status;
}

const undecodable = (text) => [400, `Could not decode request: ${text}`];
const malformed = (cause) =>
  undecodable(`Parity SCALE (de)serialization issue: Could not decode \`SignedTransaction::V1.0\`:\n\t${cause}\n`);
const unaccepted = (causes) => [400, `Failed to accept transaction\n\nCaused by:\n    ${causes}`];
const overLimit = (cause) => unaccepted(`1: Failure during limits check\n    2: ${cause}`);
const unqueued = (cause) => [400, `Failed to push into queue\n\nCaused by:\n    ${cause}`];

const applied = signed({ nonce: 1 });
await client.submit(applied, PATIENT);

test.each([
  ["an empty body", new Uint8Array(), undecodable("Not a versioned object")],
  ["another version", Uint8Array.of(2, 0), undecodable("Input version 2 is unsupported")],
  [
    "a cut transaction",
    signed({}).bytes.slice(0, -9),
    [400, expect.stringMatching(/^Could not decode request: Parity SCALE .*\tNot enough data to fill buffer\n$/s)],
  ],
  ["another's signature", signed({}, KeyPair.random()).bytes, malformed("Transaction signature is invalid")],
  ["a changed payload", sealTransaction({ ...applied, payload }).bytes, malformed("Transaction signature is invalid")],
  ["too large a body", new Uint8Array(MAX_BODY + 1), [413, expect.stringContaining(`${MAX_BODY}`)]],
  [
    "too many instructions",
    signed({ instructions: Executable.Instructions(Array(51).fill(oneRose)) }).bytes,
    overLimit("Too many instructions in payload, max number is 50, but got 51"),
  ],
  [
    "too large a module",
    signed({ instructions: Executable.Wasm(new Uint8Array(1001)) }).bytes,
    overLimit('WASM binary size is too large: max 1000, got 1001 (configured by "Parameter::SmartContractLimits")'),
  ],
  ["an expired one", signed({ creation_time_ms: 1n }).bytes, unqueued("Transaction expired")],
  [
    "one from the future",
    signed({ creation_time_ms: BigInt(Date.now() + 3_600_000) }).bytes,
    unaccepted("Transaction creation time is in the future"),
  ],
  ["a repeated one", applied.bytes, unqueued("Transaction is already applied")],
  [
    "another chain's",
    signed({ chain: "other" }).bytes,
    unaccepted(
      `Chain id doesn't correspond to the id of current blockchain: Expected ChainId("${chain}"), actual ChainId("other")`,
    ),
  ],
  [
    "one in the genesis domain",
    signed({ authority: `${keyPair.publicKey}@genesis` }).bytes,
    unaccepted("The genesis account can only sign transactions in the genesis block"),
  ],
])("%s is refused and changes nothing", async (_, body, reply) => {
  const [before, balance] = [await client.status(), await roses(network)];
  expect(await post(body)).toEqual(reply);
  // Had it been queued, it would be in this block or an earlier one.
  await client.submit(log("next"), PATIENT);
  const { blocks, txs_approved, txs_rejected } = before;
  const after = { blocks: blocks + 1n, txs_approved: txs_approved + 1n, txs_rejected, queue_size: 0n };
  expect(await client.status()).toMatchObject(after);
  expect(await roses(network)).toBe(balance);
});

test("a failed transaction leaves only its rejection, and cannot be sent again", async () => {
  const balance = await roses(network);
  const failing = await client.sign([register.domain("undone"), oneRose, register.domain("wonderland")]);
  await expect(client.submit(failing, PATIENT)).rejects.toMatchObject({ code: "TRANSACTION_REJECTED" });
  expect([await client.find.domain("undone"), await roses(network)]).toEqual([null, balance]);
  expect(await standing(failing.hash)).toMatchObject({
    status: "rejected",
    block_height: Number((await client.status()).blocks),
    reason: { Validation: { InstructionFailed: { Repetition: expect.anything() } } },
    events: [],
  });
  expect(await post(failing.bytes)).toEqual(unqueued("Transaction is already applied"));
});

test.each(ALGORITHMS)("an account submits and queries with %s", async (algorithm) => {
  const holder = peers[1].client.as({ domain: "wonderland", signer: KeyPair.random(algorithm) });
  const gift = mint.asset(ROSE, { amount: 3, to: holder.account });
  await peers[1].client.submit([register.account(holder.account), gift], PATIENT);
  await holder.submit(transfer.asset(ROSE, { amount: 1, from: holder.account, to: client.account }), PATIENT);
  expect(await roses({ client: holder })).toBe(2);
});

test("the status route follows transactions from unknown to queued, and on to expired or approved", async () => {
  await mintRose(network);
  await peers[1].stop();
  const lasting = signed({ nonce: 2 });
  const pending = ({ hash }, status) => ({
    hash: hash.toUpperCase(),
    status,
    block_height: null,
    block_hash: null,
    index: null,
    time_ms: null,
    authority: null,
    creation_time_ms: null,
    reason: null,
    reason_text: null,
    instructions: null,
    metadata: null,
    events: [],
  });
  expect(await standing(lasting.hash)).toBe(404);
  expect(await post(lasting.bytes)).toEqual([200, ""]);
  expect(await post(lasting.bytes)).toEqual(unqueued("The transaction is already in the queue"));
  expect(await standing(lasting.hash)).toEqual(pending(lasting, "queued"));

  const brief = signed({ nonce: 3, time_to_live_ms: 1500n });
  expect(await post(brief.bytes)).toEqual([200, ""]);
  await expect.poll(() => standing(brief.hash)).toEqual(pending(brief, "expired"));

  await peers[1].start();
  const { block_height } = await client.wait(lasting.hash, PATIENT);
  const report = await standing(lasting.hash.toUpperCase());
  expect(report).toMatchObject({ status: "approved", block_height: Number(block_height), reason: null });
  expect(JSON.stringify(report.events)).toContain('"Added"');
  expect(await standing(brief.hash)).toEqual(pending(brief, "expired"));
});
