import { Executable, InstructionBox, Json, KeyPair, signTransaction } from "hifumi/data-model";
import { expect, test } from "vitest";
import { decodedOf, Queue, REMEMBERED_EXPIRED } from "../../peer/queue/queue.js";
import { STRANGER_BURST_BYTES, STRANGER_BYTES_PER_SECOND, STRANGER_LEAST_BYTES } from "../../peer/queue/strangers.js";

const NOW = 1_000_000;
const [alice, bob] = ["alice", "bob"].map((seed) => KeyPair.fromSeed(seed));
let nonce = 0;

function transaction({ by = alice, ageMs = 0, ttlMs = null } = {}) {
  const payload = {
    chain: "test",
    authority: `${by.publicKey}@wonderland`,
    creation_time_ms: BigInt(NOW - ageMs),
    instructions: Executable.Instructions([InstructionBox.Log({ level: "INFO", msg: "" })]),
    time_to_live_ms: ttlMs,
    nonce: ++nonce,
    metadata: new Map(),
  };
  return signTransaction(payload, by);
}

const newQueue = (limits) =>
  new Queue({ capacity: 10_000, capacityPerUser: 10_000, transactionTimeToLiveMs: 5000, ...limits });

test("the lesser of the two times to live applies, up to and including its last millisecond", () => {
  const push = (options) => newQueue().push(transaction(options), NOW, true);
  expect([push({ ageMs: 100, ttlMs: 100n }), push({ ageMs: 101, ttlMs: 100n })]).toEqual([undefined, "expired"]);
  expect([push({ ageMs: 5000 }), push({ ageMs: 5001, ttlMs: 2n ** 64n - 1n })]).toEqual([undefined, "expired"]);
});

test("a repeat, a full share and a full queue are refused, and a removal makes room", () => {
  const queue = newQueue({ capacity: 3, capacityPerUser: 2 });
  const first = transaction();
  const pushes = [first, first, transaction(), transaction(), transaction({ by: bob }), transaction({ by: bob })];
  const answers = pushes.map((one) => queue.push(one, NOW, true));
  expect(answers).toEqual([undefined, "repeated", undefined, "user-full", undefined, "full"]);
  queue.remove(first.hash);
  expect(queue.push(pushes[3], NOW, true)).toBeUndefined();
  expect([...queue.entries()].map(decodedOf)).toEqual([pushes[2], pushes[4], pushes[3]]);
});

test("unregistered keys share an allowance that refills slowly, and accounts are not held to it", () => {
  const queue = newQueue();
  const accepted = (nowMs) =>
    Array.from({ length: 300 }, () => queue.push(transaction({ by: bob }), nowMs, false)).filter((no) => !no).length;
  expect(accepted(NOW)).toBe(STRANGER_BURST_BYTES / STRANGER_LEAST_BYTES);
  expect(accepted(NOW + 1000)).toBe(STRANGER_BYTES_PER_SECOND / STRANGER_LEAST_BYTES);
  expect(queue.push(transaction(), NOW + 1000, true)).toBeUndefined();
});

test("unregistered keys leave half of a small queue to accounts", () => {
  const queue = newQueue({ capacity: 4 });
  const answers = [false, false, false, true, true].map((registered) => queue.push(transaction(), NOW, registered));
  expect(answers).toEqual([undefined, undefined, "stranger", undefined, undefined]);
});

test("a transaction of very many items waits as bytes, and comes back whole", () => {
  const queue = newQueue();
  const metadata = new Map(Array.from({ length: 40_000 }, (_, index) => [`k${index}`, Json.of(1)]));
  const [light, heavy] = [transaction(), signTransaction({ ...transaction().payload, metadata }, alice)];
  for (const one of [light, heavy]) queue.push(one, NOW, true);
  expect(queue.get(light.hash)).toMatchObject({ items: 1, decoded: light });
  expect(queue.get(heavy.hash)).toMatchObject({ items: 40_001, decoded: undefined });
  expect(decodedOf(queue.get(heavy.hash)).payload.metadata.size).toBe(40_000);
});

test("only the latest expired transactions are remembered", () => {
  const queue = newQueue({ capacity: 1e6, capacityPerUser: 1e6 });
  const template = transaction();
  for (let index = 0; index <= REMEMBERED_EXPIRED; index++) queue.push({ ...template, hash: `${index}` }, NOW, true);
  expect(queue.expire(() => true)).toHaveLength(REMEMBERED_EXPIRED + 1);
  expect(["0", "1"].map((hash) => queue.stateOf(hash))).toEqual([undefined, "expired"]);
  expect([queue.size, queue.earliestDeadlineMs]).toEqual([0, Number.POSITIVE_INFINITY]);
});
