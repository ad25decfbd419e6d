import { existsSync } from "node:fs";
import { loadClient, mint, register } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { portFaults, reservePorts } from "../../kagami/localnet/ports.js";
import { occupy } from "../kagami/run.js";

vi.mock("../../kagami/localnet/ports.js", { spy: true });

async function started(options = {}) {
  const network = await startNetwork(options);
  onTestFinished(network.stop);
  return network;
}

test("one call gives a client with roses, on a chain with the caller's genesis and settings", async () => {
  const network = await started({
    instructions: ({ client }) => [mint.asset("rose#wonderland", { amount: 7, to: client })],
    parameters: { block: { max_transactions: 9n } },
    config: { queue: { capacity: 77 } },
  });
  const { client, keyPair, peers } = network;
  expect(client.account).toBe(`${keyPair.publicKey}@wonderland`);
  expect((await loadClient(network.clientConfigPath)).account).toBe(client.account);
  expect(String(await client.find.balance("rose#wonderland", client.account))).toBe("20");
  expect(await client.find.parameters()).toMatchObject({ block: { max_transactions: 9n } });
  expect(await (await fetch(`${peers[0].url}/configuration`)).json()).toMatchObject({ queue: { capacity: 77 } });

  await network[Symbol.asyncDispose]();
  expect(existsSync(network.dir)).toBe(false);
  expect(() => process.kill(peers[0].pid, 0)).toThrow("ESRCH");
  await expect(peers[0].start()).rejects.toThrow("The network has been stopped");
});

test("a peer stops and starts again at its address, with its data", async () => {
  const { peers } = await started({ peers: 2 });
  const { client, stop, start, log, pid } = peers[1];
  expect(await client.status()).toMatchObject({ peers: 1n });
  const { block_height } = await client.submit(register.domain("kept"));
  await expect(start()).rejects.toThrow("peer1 is running already");
  expect(await stop("SIGKILL")).toBe("SIGKILL");
  const before = log();
  await start();
  expect(peers[1].pid).not.toBe(pid);
  expect((await client.status()).blocks).toBeGreaterThanOrEqual(block_height);
  expect(await stop()).toBe(0);
  expect(log().slice(before.length)).not.toBe("");
});

test("a port that is taken meanwhile leads to another try", async () => {
  const stolen = await reservePorts(1);
  await occupy(stolen.endpoints[0].api.port);
  vi.mocked(reservePorts).mockResolvedValueOnce(stolen);
  const { client } = await started();
  expect(client.url).not.toContain(`:${stolen.endpoints[0].api.port}`);
  expect((await client.status()).blocks).toBeGreaterThan(0n);
});

test("reservations never share a port", async () => {
  const reservations = await Promise.all([reservePorts(100), reservePorts(100)]);
  const endpoints = reservations.flatMap((each) => each.endpoints);
  expect(await portFaults(endpoints)).toEqual([]);
  for (const { release } of reservations) release();
  expect(new Set(endpoints.flatMap(({ api, p2p }) => [api.port, p2p.port])).size).toBe(400);
});

test.each([
  [{ peers: 0 }, "from 1 to 100, not 0"],
  [{ config: { queue: { capasity: 1 } } }, "did you mean `queue.capacity`?"],
  [{ instructions: [register.domain("wonderland")] }, /peer0 exited with code 1.*wonderland/s],
])("a network that cannot start says why (%#)", async (options, message) => {
  await expect(startNetwork(options)).rejects.toThrow(message);
});
