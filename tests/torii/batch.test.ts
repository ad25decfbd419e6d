import * as fc from "fast-check";
import { concatBytes, SignedTransaction, scale, sealTransaction } from "hifumi/data-model";
import { expect, test } from "vitest";
import { Overloaded } from "../../peer/torii/backend.js";
import { transaction } from "../query/fake-ledger.js";
import { start } from "./harness.js";

const PATH = "/v1/transactions";
const batch = scale.vec(SignedTransaction).encode;
const many = (count) => Array.from({ length: count }, (_, index) => transaction(`number ${index}`));
const outcome = ({ hash }, reason = null) => ({ hash: hash.toUpperCase(), accepted: reason === null, reason });
const [first, second] = many(2);

test.each([0, 1, 300])("queues %i transactions in order", async (count) => {
  const { post, backend } = await start();
  const transactions = many(count);
  expect(await (await post(PATH, batch(transactions))).json()).toEqual(transactions.map((one) => outcome(one)));
  expect([...backend.states.keys()]).toEqual(transactions.map(({ hash }) => hash));
});

test("a refused transaction does not hold back the others", async () => {
  const { post, backend } = await start();
  const [, , late, slow] = many(4);
  const forged = sealTransaction({ signature: second.signature, payload: first.payload });
  const { decodeTransaction } = backend;
  const submit = backend.submit.bind(backend);
  backend.submit = (one) => (one.hash === late.hash ? { stage: "queue", causes: ["a", "b"] } : submit(one));
  backend.decodeTransaction = (bytes) =>
    Buffer.from(bytes).equals(slow.bytes) ? Promise.reject(new Overloaded("try again")) : decodeTransaction(bytes);
  expect(await (await post(PATH, batch([first, forged, late, slow, second]))).json()).toEqual([
    outcome(first),
    outcome(forged, "Could not decode request: Transaction signature is invalid"),
    outcome(late, "Failed to push into queue: a: b"),
    outcome(slow, "The peer is busy: try again"),
    outcome(second),
  ]);
  expect([...backend.states.keys()]).toEqual([first.hash, second.hash]);
});

test.each([
  ["no body", new Uint8Array(), 400, "Its length cannot be read"],
  ["a cut body", batch(many(200)).subarray(0, -1), 400, "The transaction at index 199 cannot be read: Not enough data"],
  ["trailing bytes", concatBytes([batch([first]), Uint8Array.of(0)]), 400, "bytes after its last transaction"],
  ["too many transactions", batch(many(201)), 413, "A batch may hold 200 transactions, not 201"],
  ["too many bytes", new Uint8Array(100_001), 413, "larger than the limit of 100000 bytes"],
])("refuses %s, and queues nothing", async (_, body, status, detail) => {
  const { post, backend } = await start({ limits: { batchTransactions: 200 }, torii: { maxContentLength: 100_000 } });
  expect(await (await post(PATH, body)).json()).toMatchObject({ status, detail: expect.stringContaining(detail) });
  expect(backend.states.size).toBe(0);
});

test("a batch whose client has gone is not checked to its end", async () => {
  const { raw, post, backend } = await start();
  const body = batch(many(300));
  const { decodeTransaction } = backend;
  const held = [];
  backend.decodeTransaction = (bytes) => new Promise((done) => held.push(() => done(decodeTransaction(bytes))));
  const head = `POST ${PATH} HTTP/1.1\r\nhost: peer\r\ncontent-length: ${body.length}\r\n\r\n`;
  const { socket, closed } = await raw(Buffer.concat([Buffer.from(head), body]));
  await expect.poll(() => held).toHaveLength(128);
  socket.end();
  await closed;
  backend.decodeTransaction = decodeTransaction;
  for (const release of held) release();
  // A later batch of as many parts has ended, so this one has too.
  await post(PATH, batch(Array(300).fill(first)));
  expect(backend.states.size).toBe(128);
});

test("a damaged batch queues only its sound transactions", async () => {
  const { post, backend, errors } = await start();
  const sound = batch([first, second]);
  const damage = fc.tuple(fc.nat(sound.length - 1), fc.integer({ min: 1, max: 255 }));
  for (const [index, bits] of fc.sample(damage, { seed: 6, numRuns: 150 })) {
    const reply = await post(PATH, sound.with(index, sound[index] ^ bits));
    const body = await reply.json();
    if (reply.ok) expect(body.filter(({ accepted }) => accepted)).toHaveLength(1);
    else expect([400, 413]).toContain(body.status);
  }
  expect([new Set(backend.states.keys()), errors]).toEqual([new Set([first.hash, second.hash]), []]);
});
