import { executeTrigger, log, mint, register, setMetadata, unregister } from "hifumi/client";
import { hashOf, InstructionBox, Json, KeyPair, MAX_NESTING } from "hifumi/data-model";
import { expect, test } from "vitest";
import { MAX_METADATA_KEYS, MAX_TRANSACTION_ITEMS } from "../../peer/ledger/limits.js";
import { LIMITS } from "../../peer/torii/limits.js";
import { KEY_COSTS } from "../../peer/verify/checks.js";
import { MAX_KEY_COST } from "../../peer/verify/verifier.js";
import { denseJson, manyKeys, NEARLY_16_MIB, slowKeys } from "./inputs.js";
import { MIB, PATIENT, type Rig, rig, times } from "./rig.js";

const ROSE = "rose#wonderland";
const LOG = [log("a")];

const carrying = (value: () => Json) => (peer: Rig, count: number) => peer.sign(count, LOG, new Map([["a", value()]]));
const asTrigger = ({ client }: Rig, run: InstructionBox[], id = "t") =>
  register.trigger(id, { run, authority: client.account });
const mints = ({ client }: Rig, count: number) =>
  Array(count).fill(mint.asset(ROSE, { amount: 1, to: client.account }));

// Only a trigger can hold more instructions than a transaction may.
function naming(peer: Rig, count: number, keys: string[]) {
  const run = keys.map((object) => InstructionBox.Unregister({ kind: "Peer", value: { object } }));
  return peer.sign(count, [asTrigger(peer, run)]);
}

type Input = [
  name: string,
  status: number,
  atOnce: number,
  make: (peer: Rig, count: number) => Buffer[] | Promise<Buffer[]>,
];

const INPUTS: Input[] = [
  ["a body one byte too large", 413, 32, (_, count) => Array(count).fill(Buffer.alloc(16 * MIB + 1))],
  ["16 MiB of junk", 400, 32, (_, count) => Array(count).fill(Buffer.alloc(16 * MIB, 1))],
  ["16 MiB of text", 200, 16, carrying(() => Json.of("é".repeat(NEARLY_16_MIB / 2)))],
  ["16 MiB of JSON numbers", 200, 16, carrying(() => denseJson(NEARLY_16_MIB))],
  [
    "16 MiB of the deepest JSON",
    200,
    16,
    carrying(() => denseJson(NEARLY_16_MIB, `${"[".repeat(126)}${"]".repeat(126)}`)),
  ],
  [
    "the deepest triggers",
    200,
    512,
    (peer, count) =>
      peer.sign(
        count,
        times(MAX_NESTING - 1, () => 0).reduce((run) => [asTrigger(peer, run)], LOG),
      ),
  ],
  ["the most items", 200, 64, (peer, count) => peer.sign(count, LOG, manyKeys(MAX_TRANSACTION_ITEMS - 1))],
  ["an item too many", 400, 64, (peer, count) => peer.sign(count, LOG, manyKeys(MAX_TRANSACTION_ITEMS))],
  [
    "the most keys",
    200,
    16,
    (peer, count) =>
      naming(
        peer,
        count,
        times(MAX_KEY_COST - 1, () => KeyPair.random().publicKey),
      ),
  ],
  [
    "the most slow keys",
    200,
    16,
    (peer, count) => naming(peer, count, slowKeys(Math.floor((MAX_KEY_COST - 1) / KEY_COSTS.bls_small))),
  ],
  ["the most instructions", 200, 64, (peer, count) => peer.sign(count, mints(peer, 4096))],
  ["an instruction too many", 400, 256, (peer, count) => peer.sign(count, mints(peer, 4097))],
  [
    "4,096 changes to the largest metadata",
    200,
    8,
    async (peer, count) => {
      await peer.client.submit(register.domain("big", { metadata: manyKeys(MAX_METADATA_KEYS) }), PATIENT);
      return peer.sign(
        count,
        times(4096, (index) => setMetadata.domain("big", "0000", index)),
      );
    },
  ],
  [
    "calls of a trigger that spends its budget",
    200,
    4,
    async (peer, count) => {
      await peer.client.submit(asTrigger(peer, mints(peer, 16_000)), PATIENT);
      return peer.sign(
        count,
        times(4, () => executeTrigger("t")),
      );
    },
  ],
  [
    "removing a domain, past the budget",
    200,
    8,
    async (peer, count) => {
      const { client } = peer;
      await client.submit(register.domain("big"));
      for (let batch = 0; batch < 32; batch++) {
        await client.submit(
          times(4096, (index) => register.nft(`n${batch}_${index}$big`)),
          PATIENT,
        );
      }
      return peer.sign(count, [unregister.domain("big")]);
    },
  ],
];

test.each(INPUTS)("%s", async (name, status, atOnce, make) => {
  const peer = await rig();
  const [first, ...rest] = await make(peer, 1 + atOnce);
  const reply = await peer.one(name, () => peer.request("/transaction", first), peer.commits);
  expect(reply.status, String(reply.body)).toBe(status);
  const counts = await peer.many(`  ${atOnce} at once`, () => peer.statuses("/transaction", rest), peer.commits);
  expect([`${status}`, "503", "500"]).toEqual(expect.arrayContaining(Object.keys(counts)));
  expect(counts[status]).toBeGreaterThan(0);
});

test.each([
  ["16 MiB of JSON", () => [setMetadata.domain("wonderland", "a", denseJson(NEARLY_16_MIB))]],
  ["the most events", (peer: Rig) => mints(peer, 20_000)],
  [
    "the densest events shown",
    () => [setMetadata.domain("wonderland", "a", denseJson(LIMITS.reportedEventBytes - 64, "{}"))],
  ],
])("the status of a transaction with %s", async (name, work) => {
  const peer = await rig({ parameters: { transaction: { max_instructions: 100_000n } } });
  const [body] = peer.sign(1, work(peer));
  const path = `/v1/transactions/${hashOf(body)}`;
  await peer.one(`a receipt with ${name}: its transaction`, () => peer.request("/transaction", body), peer.commits);
  const reply = await peer.one("  its status", () => peer.request(path));
  const { status, events } = JSON.parse(String(reply.body));
  expect([status, events !== null]).toEqual(["approved", name.endsWith("shown")]);
  const counts = await peer.many("  64 at once", () => peer.statuses(path, Array(64)), peer.commits);
  expect((counts[200] ?? 0) + (counts[503] ?? 0)).toBe(64);
});

test.each([
  ["count", (peer: Rig) => peer.sign(65_537, LOG)],
  ["bytes", (peer: Rig) => peer.sign(129, LOG, new Map([["a", Json.of("a".repeat(MIB - 1024))]]))],
  ["bytes of small items", (peer: Rig) => peer.sign(148, LOG, manyKeys(MAX_TRANSACTION_ITEMS - 1))],
])("a queue that is full by %s", async (name, make) => {
  const peer = await rig({ peers: 2 });
  const [, other] = peer.network.peers;
  await other.stop();
  const before = (await peer.client.status()).txs_approved;
  const [extra, ...bodies] = make(peer);
  let queued = 0;
  await peer.many(`filling the queue by ${name}`, async () => {
    // In waves that fit the buffers, so that only the queue refuses.
    const wave = extra.length > 16_384 ? 16 : 4096;
    for (let at = 0; at < bodies.length; at += wave) {
      queued += (await peer.statuses("/transaction", bodies.slice(at, at + wave)))[200] ?? 0;
    }
  });
  const refusal = await peer.one("  one more", () => peer.request("/transaction", extra));
  expect([refusal.status, String(refusal.body)]).toEqual([500, expect.stringContaining("Queue is full")]);
  await peer.many("  committing it all", async () => {
    await other.start();
    const approved = async () => (await peer.client.status(PATIENT)).txs_approved - before;
    await expect.poll(approved, { timeout: PATIENT.timeoutMs, interval: 200 }).toBe(BigInt(queued));
  });
});
