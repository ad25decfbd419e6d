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

const call = (method: string, params: unknown) => ({ jsonrpc: "2.0", id: 1, method, params });

test.each([
  ["dense parameters", () => call("chain_listBlocks", { limit: times(MIB - 100, () => 0) })],
  ["a batch of long pages", () => times(LIMITS.rpcBatchCalls, () => call("chain_listTransactions", { limit: 1000 }))],
])("JSON-RPC with %s", async (name, message) => {
  const peer = await rig();
  await peer.statuses("/transaction", peer.sign(1000, [log("a")])).then(peer.commits);
  const bodies = times(8, () => Buffer.from(JSON.stringify(message())));
  const counts = await peer.many(`JSON-RPC: 8 times ${name}`, () => peer.statuses("/rpc", bodies), peer.commits);
  expect(counts[200]).toBeGreaterThan(0);
});

test("JSON-RPC from WebSockets that send and never read", async () => {
  const peer = await rig();
  const message = JSON.stringify(call("chain_listTransactions", {}));
  const flood = async () => {
    const { socket } = await peer.subscribe("/rpc-ws", Buffer.from(message), false);
    for (let left = 2000; left > 0; left--) socket.send(message);
  };
  await peer.many(
    "JSON-RPC: 32 WebSockets that send and never read",
    () => Promise.all(times(32, flood)),
    peer.commits,
  );
});
