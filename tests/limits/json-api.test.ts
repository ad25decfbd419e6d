import { secp256k1 } from "@noble/curves/secp256k1.js";
import { log, register, setMetadata } from "hifumi/client";
import { hashOf, SignedTransaction, stringifyJson } from "hifumi/data-model";
import { expect, test } from "vitest";
import { MAX_METADATA_KEYS, MAX_TRANSACTION_ITEMS } from "../../peer/ledger/limits.js";
import { LIMITS } from "../../peer/torii/limits.js";
import { denseJson, manyKeys, NEARLY_16_MIB, slowKeys } from "./inputs.js";
import { MIB, PATIENT, type Rig, rig, times } from "./rig.js";

const MANY_INSTRUCTIONS = { parameters: { transaction: { max_instructions: BigInt(MAX_TRANSACTION_ITEMS) } } };

async function committed(peer: Rig, bodies: Uint8Array[]) {
  for (const body of bodies) await peer.request("/transaction", body);
  await peer.commits();
  return `/v1/transactions/${hashOf(bodies[0])}`;
}

test.each<[string, (peer: Rig) => Promise<string>]>([
  [
    "a domain with 16 MiB of dense JSON",
    ({ client }) =>
      client
        .submit(setMetadata.domain("wonderland", "a", denseJson(NEARLY_16_MIB)), PATIENT)
        .then(() => "/v1/domains/wonderland"),
  ],
  [
    "a domain with the most keys",
    ({ client }) =>
      client.submit(register.domain("a", { metadata: manyKeys(MAX_METADATA_KEYS) }), PATIENT).then(() => "/v1/domains"),
  ],
  [
    "the largest transaction that is shown",
    (peer) => committed(peer, peer.sign(1, [log("a")], manyKeys(MAX_TRANSACTION_ITEMS - 1))),
  ],
  [
    "a transaction with the most instructions",
    (peer) =>
      committed(
        peer,
        peer.sign(
          1,
          times(MAX_TRANSACTION_ITEMS - 1, () => log("")),
        ),
      ),
  ],
  [
    "a list of the largest transactions",
    (peer) => committed(peer, peer.sign(4, [log("a".repeat(NEARLY_16_MIB))])).then(() => "/v1/transactions?limit=1000"),
  ],
  [
    "the longest page",
    (peer) =>
      peer
        .statuses("/transaction", peer.sign(1000, [log("a")]))
        .then(peer.commits)
        .then(() => "/v1/transactions?limit=1000"),
  ],
])("%s", async (name, prepare) => {
  const peer = await rig(MANY_INSTRUCTIONS);
  const path = await prepare(peer);
  expect((await peer.one(`JSON: ${name}`, () => peer.request(path))).status).toBe(200);
  const counts = await peer.many(
    "  16 at once",
    () =>
      peer.statuses(
        path,
        times(16, () => undefined),
      ),
    peer.commits,
  );
  expect(counts[200]).toBeGreaterThan(0);
});

function uncompressedKeys(count: number) {
  let point = secp256k1.Point.BASE;
  return times(count, () => {
    point = point.add(secp256k1.Point.BASE);
    return `e70141${point.toHex(false)}`;
  });
}

const peersOf = (keys: string[]) => keys.map((key) => ({ Register: { Peer: key } }));

test.each<[string, () => unknown[]]>([
  ["dense JSON", () => [{ Custom: { payload: times(MIB - 1000, () => 0) } }]],
  ["nested JSON", () => [{ Custom: { payload: times(LIMITS.bodyBytes / 10 - 100, () => ({ a: [1] })) } }]],
  ["the most instructions", () => times(LIMITS.bodyBytes / 15 - 100, () => ({ Upgrade: "" }))],
  ["the slowest keys", () => peersOf(slowKeys(LIMITS.bodyBytes / 225))],
  ["uncompressed keys", () => peersOf(uncompressedKeys(LIMITS.bodyBytes / 162))],
])("a transaction in JSON with %s", async (name, instructions) => {
  const peer = await rig();
  const json = JSON.parse(stringifyJson(SignedTransaction.toJSON(await peer.client.sign(log("a")))));
  json.content.payload.instructions.Instructions = instructions();
  const body = Buffer.from(JSON.stringify(json));
  const submit = () => peer.request("/v1/transactions", body);
  expect((await peer.one(`a transaction in JSON with ${name}`, submit)).status).toBe(400);
  await peer.many(
    "  16 at once",
    () =>
      peer.statuses(
        "/v1/transactions",
        times(16, () => body),
      ),
    peer.commits,
  );
});
