// A real module on a real peer, as JSON-RPC, the command line and a plugin see it.
import { once } from "node:events";
import { InstructionBox } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { packageFile } from "../../kagami/installation.js";
import { scratch, withPrefix } from "../cli/run.js";

const file = scratch();
const PLUGIN = `export default {
  events: { module: "hello/created" },
  onEvent: ({ module_event }, { db }) => db.set("seen", [...(db.get("seen") ?? []), module_event.data.message]),
  endpoints: { list: { handler: (_, { db }) => db.get("seen") ?? [] } },
};`;
const network = await startNetwork({
  modules: [packageFile("tests/modules/hello.ts"), "laws"],
  config: { plugins: { seen: { file: file("seen.mjs", PLUGIN) } } },
});
afterAll(network.stop);
const { client } = network;
const [peer] = network.peers;
const { account } = client;
const iroha = withPrefix(() => `--config '${network.clientConfigPath}'`);

const create = (message) => ({ Custom: { payload: { module: "hello", instruction: "create", params: { message } } } });
const request = (method, params) => JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });

async function rpc(method, params?) {
  const { result, error } = await (
    await fetch(`${peer.url}/rpc`, { method: "POST", body: request(method, params) })
  ).json();
  return error ?? result;
}

test("an instruction in Iroha's own form reaches endpoints, a subscriber, and a plugin across a restart", async () => {
  const socket = new WebSocket(`${peer.url.replace("http", "ws")}/rpc-ws`);
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  socket.send(request("chain_subscribe", { module: "hello" }));
  await once(socket, "message");
  const notified = once(socket, "message");
  await client.submit(InstructionBox.fromJSON(create("one")));
  const { module_event } = JSON.parse((await notified)[0]).params.result;
  expect(module_event).toEqual({ module: "hello", name: "created", data: { account, message: "one" } });

  const { diff } = await rpc("chain_dryRun", { authority: account, instructions: [create("dry")] });
  expect(diff).toContainEqual({
    kind: "module_entry",
    id: "hello/counter",
    value: expect.objectContaining({ value: 2 }),
  });
  for (const params of [{ account }, [{ account }], [account]]) {
    expect(await rpc("hello_getMessage", params)).toEqual({ message: "one" });
  }

  await expect.poll(() => rpc("seen_list")).toEqual(["one"]);
  await peer.stop("SIGKILL").then(peer.start);
  await iroha.text("module send hello create --params '{message: \"two\"}'");
  await expect.poll(() => rpc("seen_list")).toEqual(["one", "two"]);
  expect(await iroha.json("plugin call seen list")).toEqual(["one", "two"]);
  expect(await iroha.json("module call hello getCounter")).toEqual({ counter: 2 });
});

test.each([
  ["hello_create", {}, -32601, '"create"'],
  ["hello_getMessage", { account: 1 }, -32602, "params.account"],
  ["hello_getMessage", [], -32602, "params.account"],
  ["hello_getMessage", [account, 2], -32602, "takes account"],
])("%s refuses what it cannot take (%#)", async (method, params, code, words) => {
  expect(await rpc(method, params)).toMatchObject({ code, message: expect.stringContaining(words) });
});

test("the peer describes it", async () => {
  const [hello] = (await rpc("system_getMetadata")).modules;
  expect(hello.instructions.create.params.required).toEqual(["message"]);
  expect(await iroha.json("module describe hello")).toEqual(hello);
  expect((await rpc("system_getNodeInfo")).modules).toEqual(await iroha.json("module list"));
  const { paths } = await (await fetch(`${peer.url}/openapi.json`)).json();
  expect(paths["/v1/modules/hello/getCounter"].post.operationId).toBe("hello_getCounter");
});

test("`iroha` switches a law on, shows it, and switches it off", async () => {
  const law = "laws dailyLimit --domain wonderland";
  await iroha.text(`module enable-law ${law} --params '{limits: {"rose#wonderland": 100}}'`);
  expect(await iroha.json("module laws --domain wonderland")).toMatchObject([{ module: "laws", law: "dailyLimit" }]);
  await iroha.text(`module disable-law ${law}`);
  expect(await iroha.json("module laws --domain wonderland")).toEqual([]);
});

test("`iroha module install` names what is missing", async () => {
  expect(await iroha.fails("module install names")).toMatch(/module `names` 1\.0\.0/);
  expect(await iroha.fails(`module install '${file("absent.mjs")}'`)).toContain("no such file");
});
