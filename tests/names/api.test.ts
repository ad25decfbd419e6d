// The JSON API and JSON-RPC take ids only, and say so to whoever gives them a name.
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";

const network = await startNetwork({ modules: ["names"] });
afterAll(network.stop);

async function ask(path, body) {
  const options = body && { method: "POST", body: JSON.stringify(body) };
  return (await fetch(network.peers[0].url + path, options)).json();
}

const NAME = "alice@wonderland";
const me = network.client.account;
const mint = { Mint: { Asset: { object: "1", destination: `rose##${NAME}` } } };

test.each([
  [`/v1/accounts/${NAME}`],
  [`/v1/accounts/${NAME}/history`],
  [`/v1/assets/rose%23%23${NAME}`],
  [`/v1/assets?account=${NAME}`],
  [`/v1/events?account=${NAME}`],
  ["/v1/dry-run", { authority: NAME, instructions: [{ Log: { level: "INFO", msg: "Hello" } }] }],
  ["/v1/dry-run", { authority: me, instructions: [mint] }],
  ["/v1/modules/names/reverse", { accounts: [NAME] }],
  ["/rpc", { jsonrpc: "2.0", id: 1, method: "chain_getAccount", params: [NAME] }],
])("%s refuses a name, with a request that gives its id", async (path, body) => {
  const reply = await ask(path, body);
  const { status, detail } = reply.error?.data ?? reply;
  expect(status).toBe(400);
  expect(detail).toContain(`"${NAME}" is a name, and this API takes an account's id`);
  const [, advised, route] = /POST (\{.*\}) to (\S+)/.exec(detail);
  expect(await ask(route, JSON.parse(advised))).toEqual({ accounts: [me] });
});

test("a damaged key is not called a name", async () => {
  expect((await ask("/v1/accounts/ed0120AB@wonderland")).detail).toContain("Failed to parse public key");
});
