// Goes by the peer's own list of routes, so that a new one cannot get round a custom executor unnoticed.
import { once } from "node:events";
import { startNetwork } from "hifumi/testing";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";

const OFF = "torii.unchecked_reads";
/** docs/access.md names these. */
const STILL_SERVED = ["getMetadata", "getNodeInfo", "getPeer", "listPeers", "submitTransactions"];
const ENDPOINTS = ["/v1/modules/names/resolve", "/v1/plugins/any/endpoint"];

test.each(["outcomes", "none"])('with unchecked_reads = "%s", nothing but a query shows the ledger', async (level) => {
  const network = await startNetwork({ config: { torii: { unchecked_reads: level } } });
  onTestFinished(network.stop);
  const { url } = network.peers[0];
  const textOf = async (method, path, body) => (await fetch(url + path, { method, body })).text();
  const { paths } = JSON.parse(await textOf("GET", "/openapi.json"));
  const operations = Object.entries(paths)
    .filter(([path]) => path.startsWith("/v1/"))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { operationId }]) => [method, path, operationId]),
    );
  expect(operations.length).toBeGreaterThan(30);

  const served = [];
  for (const [method, path, id] of [...operations, ...ENDPOINTS.map((path) => ["POST", path, path])]) {
    if (!(await textOf(method, path.replace(/{\w+}/g, "1"))).includes(OFF)) served.push(id);
  }
  expect(served.sort()).toEqual(STILL_SERVED);

  const socket = new WebSocket(`${url.replace("http", "ws")}/rpc-ws`);
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  const overHttp = (message) => textOf("POST", "/rpc", message);
  const overSocket = async (message) => {
    socket.send(message);
    return String(await once(socket, "message"));
  };
  const methodOf = (id) => (id === "streamEvents" ? "chain_subscribe" : id.includes("_") ? id : `chain_${id}`);
  const methods = operations.flatMap(([, , id]) => (STILL_SERVED.includes(id) ? [] : methodOf(id)));
  for (const method of [...methods, "any_endpoint"]) {
    const message = JSON.stringify({ jsonrpc: "2.0", id: 1, method });
    expect(await overSocket(message), method).toContain(OFF);
    if (method !== "chain_subscribe") expect(await overHttp(message), method).toContain(OFF);
  }
});
