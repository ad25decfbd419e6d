import * as model from "hifumi/data-model";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_TRANSACTION_ITEMS } from "../../peer/ledger/limits.js";
import { Overloaded } from "../../peer/torii/backend.js";
import { BatchPool } from "../../peer/verify/batch-pool.js";
import { runChecks, SLICE_COST } from "../../peer/verify/checks.js";
import { verifyPacked } from "../../peer/verify/packed.js";
import * as limits from "../../peer/verify/verifier.js";
import { WorkerPool } from "../../peer/verify/worker-pool.js";
import { alice, LOG, nestedInstruction, signedQuery, transaction } from "../data-model/fixtures.js";

const { Verifier } = limits;
const { KeyPair, InstructionBox, NOT_A_KEY } = model;

const secp = KeyPair.fromSeed("k", "secp256k1");
const FIND_PARAMETERS = model.QueryRequest.Singular(model.SingularQueryBox.FindParameters(null));
const SMALL_ORDER = `ed012001${"00".repeat(31)}`;

const naming = (keys, fields) =>
  transaction(
    keys.map((object) => InstructionBox.Register(model.RegisterBox.Peer({ object }))),
    fields,
  ).bytes;
const realKeys = (count) => Array.from({ length: count }, (_, i) => KeyPair.fromSeed(`key${i}`).publicKey);
/** Well-formed, but hardly on a curve. */
const fakeKeys = (count, prefix, length) =>
  Array.from({ length: count }, (_, i) => prefix + `${i}`.padStart(2 * length, "0"));
const blsKeys = (count) => fakeKeys(count, "ea0130", 48);

/** A verifier whose slow checks wait until the test answers them. */
function held() {
  const jobs = [];
  const lane = { run: (checks, urgent) => new Promise((answer) => jobs.push({ checks, urgent, answer })) };
  return { jobs, lane, verifier: new Verifier(lane) };
}

describe("on worker threads", () => {
  const pool = new WorkerPool();
  const verifier = new Verifier(pool);
  afterAll(() => pool.close());

  test.each(model.ALGORITHMS)("%s signs transactions, queries and read proofs", async (algorithm) => {
    const pair = KeyPair.fromSeed("signer", algorithm);
    const signed = transaction([LOG], {}, pair);
    expect(await verifier.transaction(signed.bytes)).toEqual(signed);
    expect((await verifier.query(signedQuery(FIND_PARAMETERS, pair))).payload.request).toEqual(FIND_PARAMETERS);
    const payload = { chain: "c", authority: signed.payload.authority, expires_at_ms: 1n };
    const proof = { signature: pair.sign(model.readProofMessage(payload)), payload };
    expect(await verifier.readProof(model.ReadProof.encode(proof))).toEqual(proof);

    const padded = model.concatBytes([signed.signature, new Uint8Array(500)]);
    for (const signature of [proof.signature, padded, new Uint8Array()]) {
      await expect(verifier.transaction(model.sealTransaction({ ...signed, signature }).bytes)).rejects.toMatchObject({
        reason: "Transaction signature is invalid",
        path: ["SignedTransaction::V1.0"],
      });
    }
    const stolen = signedQuery(FIND_PARAMETERS, { publicKey: pair.publicKey, sign: () => signed.signature });
    await expect(verifier.query(stolen)).rejects.toThrow("Query request signature is not valid");
  });

  test.each([0, 16, 300])("a bad key is found after %i good ones", async (count) => {
    const keys = realKeys(count);
    await expect(verifier.transaction(naming([...keys, secp.publicKey]))).resolves.toHaveProperty("hash");
    for (const bad of [SMALL_ORDER, ...blsKeys(1)]) {
      await expect(verifier.transaction(naming([...keys, bad]))).rejects.toThrow(NOT_A_KEY);
    }
  });

  test("an authority that is no key is named as such", async () => {
    await expect(verifier.transaction(naming([alice.publicKey], { authority: `${SMALL_ORDER}@w` }))).rejects.toThrow(
      NOT_A_KEY,
    );
  });

  test("an urgent check passes those that wait", async () => {
    const { bytes } = transaction([LOG], {}, secp);
    const order = [];
    const run = (name) =>
      verifier.transaction(bytes, name === "urgent" ? () => true : undefined).then(() => order.push(name));
    await Promise.all([...Array(60).fill("ordinary"), "urgent"].map(run));
    expect(order.indexOf("urgent")).toBeLessThan(30);
  });

  test("a check that crashes its thread fails alone", async () => {
    const outcomes = await Promise.allSettled([["no key"], [secp.publicKey]].map((keys) => pool.run({ keys }, false)));
    expect(outcomes).toMatchObject([{ status: "rejected" }, { value: "valid" }]);
  });
});

test("an ordinary Ed25519 transaction needs no thread", async () => {
  const { jobs, verifier } = held();
  await verifier.transaction(naming(realKeys(16)));
  expect(jobs).toEqual([]);
});

test("a message with many keys takes turns with others, and has each key checked", async () => {
  const checked = [];
  const verifier = new Verifier({ run: async (checks) => (checked.push(checks) ? runChecks(checks) : undefined) });
  const keys = realKeys(3 * SLICE_COST);
  await Promise.all([naming(keys), transaction([LOG], {}, secp).bytes].map((bytes) => verifier.transaction(bytes)));
  expect(checked.map(({ signed }) => signed?.signer)).toEqual([alice.publicKey, secp.publicKey, undefined, undefined]);
  expect(checked.flatMap((checks) => checks.keys)).toEqual(keys);
});

describe("limits", () => {
  const logs = (count) => transaction(Array(count).fill(LOG)).bytes;
  const selecting = (count) => {
    const query = model.QueryBox.FindDomains({
      query: null,
      predicate: model.EVERY_ROW,
      selector: Array(count).fill({ path: [] }),
    });
    return signedQuery(model.QueryRequest.Start({ query, params: model.DEFAULT_QUERY_PARAMS }));
  };
  const trusting = new Verifier({ run: async () => "valid" });

  test.each([
    ["transaction", MAX_TRANSACTION_ITEMS, "list and map items", logs],
    ["query", limits.MAX_QUERY_ITEMS, "list and map items", selecting],
    ["transaction", limits.MAX_KEY_COST, "different keys", (count) => naming(fakeKeys(count - 1, "ed0120", 32))],
  ])("a %s may hold %i %s", async (kind, limit, what, make) => {
    expect(await trusting[kind](make(limit)).then(({ payload }) => payload.authority)).toContain(alice.publicKey);
    await expect(trusting[kind](make(limit + 1)).then(() => "taken")).rejects.toThrow(`More than ${limit} ${what}`);
  });

  test("keys count once each, by their cost", async () => {
    const slow = [...blsKeys(200), ...fakeKeys(500, "e7012102", 32)];
    const rest = limits.MAX_KEY_COST - 200 * 32 - 500 * 4 - 1;
    const take = (count) => trusting.transaction(naming([...slow, ...slow, ...fakeKeys(count, "ed0120", 32)]));
    await expect(take(rest)).resolves.toHaveProperty("hash");
    await expect(take(rest + 1).then(() => "taken")).rejects.toThrow(
      "counting 4 for a secp256k1 key and 32 for a BLS key",
    );
  });

  test("triggers count for more than their list items", async () => {
    const { bytes } = transaction(Array(MAX_TRANSACTION_ITEMS / 64).fill(nestedInstruction(33)));
    await expect(trusting.transaction(bytes).then(() => "taken")).rejects.toThrow("nested values");
  });
});

describe("overload", () => {
  const light = naming([secp.publicKey]);
  const large = naming([secp.publicKey], { chain: "c".repeat(limits.MAX_WAITING_BYTES / 8) });
  const heavy = naming(blsKeys(256));

  test.each([
    ["checks", light, limits.MAX_WAITING_CHECKS, false],
    ["bytes", large, 8, false],
    ["keys", heavy, limits.MAX_WAITING_COST / (256 * 32), true],
  ])(
    "when too many %s wait, clients are refused until there is room, and a block is not",
    async (_, bytes, fit, takesLight) => {
      const { jobs, verifier } = held();
      const submit = (each, isWanted = undefined) => verifier.transaction(each, isWanted).catch((error) => error);
      const waiting = Array.from({ length: fit }, () => submit(bytes));
      expect(await submit(bytes)).toBeInstanceOf(Overloaded);
      waiting.push(
        submit(light),
        submit(bytes, () => true),
      );
      expect(jobs.slice(fit).map(({ urgent }) => urgent)).toEqual(takesLight ? [false, true] : [true]);
      expect((await verifier.transaction(transaction().bytes)).hash).toBe(transaction().hash);

      for (const { answer } of jobs.splice(0)) answer("bad-key");
      await Promise.all(waiting);
      void submit(bytes);
      expect(jobs).toHaveLength(1);
    },
  );
});

describe("batches", () => {
  const forged = (signed, signature) => model.sealTransaction({ ...signed, signature });
  const numbered = (count) => Array.from({ length: count }, (_, index) => transaction([LOG], { nonce: index + 1 }));

  test("a thread gives each signature its own verdict", async () => {
    const fastLane = new BatchPool(1);
    onTestFinished(() => fastLane.close());
    const sent = vi.spyOn(fastLane, "verify");
    const verifier = new Verifier(held().lane, { fastLane });
    const all = numbered(300).map((one, index) => {
      if (index % 7 === 0) return forged(one, one.signature.with(index % 64, one.signature[index % 64] ^ 1));
      return index === 299 ? forged(one, one.signature.subarray(1)) : one;
    });
    const outcomes = await Promise.allSettled(all.map(({ bytes }) => verifier.transaction(bytes)));
    expect(outcomes.map(({ status }) => status === "rejected")).toEqual(all.map((_, i) => i % 7 === 0 || i === 299));
    expect(sent.mock.results.map(({ value }) => value instanceof Promise)).toEqual([true, true]);
  });

  test("transactions pass in the order in which they came, wherever they are checked", async () => {
    const waiting = [];
    const fastLane = { verify: (_, pack) => new Promise((done) => waiting.push(() => done(verifyPacked(pack())))) };
    const verifier = new Verifier(held().lane, { fastLane });
    const all = numbered(260);
    const passed = [];
    const checks = all.map(({ bytes }) => verifier.transaction(bytes).then(({ hash }) => passed.push(hash)));
    await expect.poll(() => waiting).toHaveLength(2);
    for (const answer of waiting.reverse()) answer();
    await Promise.all(checks);
    expect(passed).toEqual(all.map(({ hash }) => hash));
  });

  test("only a registered account spares its key the curve check", async () => {
    const [spared, other] = [`ed0120${"EC".padEnd(62, "F")}7F`, SMALL_ORDER];
    const verifier = new Verifier(held().lane, { isRegistered: (id) => id === `${spared}@here` });
    const unregistering = (object) => transaction([InstructionBox.Unregister(model.UnregisterBox.Account({ object }))]);
    for (const id of [`${spared}@elsewhere`, `${other}@here`]) {
      await expect(verifier.transaction(unregistering(id).bytes)).rejects.toThrow(NOT_A_KEY);
    }
    await expect(verifier.transaction(unregistering(`${spared}@here`).bytes)).resolves.toHaveProperty("hash");
  });
});
