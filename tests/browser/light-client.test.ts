// The SDK's bundle and the browser's own `EventSource`, on a bare page of the peer's origin.
import { fetchGenesisHash, KeyPair, transfer, unregister } from "hifumi/client";
import { afterAll, expect, test } from "vitest";
import { bundle } from "../client/page.js";
import { alice, bob, ROSE, startPeers } from "../proofs/network.js";
import { useBrowser } from "./harness.js";

const open = useBrowser();

const keys = ["ed25519", "secp256k1", "bls_normal"].map((algorithm) => KeyPair.fromSeed(algorithm, algorithm));
const network = await startPeers(keys, 3);
afterAll(network.stop);
const { client, options, url } = network.peers[1];
await client.submit(unregister.peer(keys[0].publicKey));
const { hash } = await client.submit(transfer.asset(ROSE, { amount: 7, from: alice, to: bob }));

test("the light client follows peers with keys of any algorithm, and then checks a proof offline", async () => {
  const genesisHash = await fetchGenesisHash(options);
  const { code } = await bundle(
    `import { createLightClient } from "hifumi/client"; globalThis.create = createLightClient;`,
  );
  const page = await open(`${url}/health`);
  await page.evaluate(code);
  const { status, signers, proof } = await page.evaluate(
    async ([genesisHash, hash]) => {
      const light = create({ genesisHash, peer: { url: location.origin } });
      await light.sync();
      localStorage.setItem("peers", light.save());
      const { status, signers, proof } = await light.proveTransaction(hash);
      return { status, signers, proof };
    },
    [genesisHash, hash],
  );
  expect([status, ...signers]).toEqual(["approved", keys[1].publicKey, keys[2].publicKey]);

  await page.context().setOffline(true);
  const check = (text) =>
    page.evaluate(
      ([genesisHash, text]) =>
        create({ genesisHash, state: localStorage.getItem("peers") }).verifyTransaction(text).hash,
      [genesisHash, text],
    );
  expect(await check(proof)).toBe(hash);
  await expect(check(proof.replaceAll('"7"', '"8"'))).rejects.toThrow("Block 3 did not commit");
});

test("an EventSource gets committed events as plain messages, with their ids", async () => {
  const page = await open(`${url}/health`);
  const [id, data] = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const source = new EventSource("/v1/events?from_height=2&type=Asset.Added");
        source.onmessage = ({ lastEventId, data }) => {
          source.close();
          resolve([lastEventId, JSON.parse(data)]);
        };
      }),
  );
  expect(data).toMatchObject({ id, block_height: 3, transaction: hash.toUpperCase() });
});
