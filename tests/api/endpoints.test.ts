import { expect, test } from "vitest";
import { z } from "zod";
import { PluginError } from "../../peer/torii/plugins.js";
import { start } from "../torii/harness.js";
import { checkedApi } from "./spec.js";

const Tree = z.object({
  leaf: z.string().meta({ id: "Leaf" }),
  get twigs() {
    return z.array(Tree);
  },
});
const echo = { description: "Gives its parameters back", params: z.toJSONSchema(Tree), result: z.toJSONSchema(Tree) };

function extensions() {
  const installed = [{ name: "garden", version: "1.0.0", hash: "AB", endpoints: { echo }, stores: {} }];
  const modules = {
    describe: () => installed,
    call: (_snapshot, _module, endpoint, value) =>
      endpoint === "echo" ? { kind: "result", value } : { kind: endpoint, message: `It is ${endpoint}` },
  };
  const facts = (name) => ({ name, state: "running", position: null, endpoints: [{ name: "echo", ...echo }] });
  const plugins = {
    describe: () => [facts("shed"), facts("garden")],
    async call(_plugin, endpoint, params) {
      if (endpoint !== "echo") throw new PluginError(endpoint, `It is ${endpoint}`);
      return { ...params, leaf: "from a plugin" };
    },
  };
  return { installed, modules, plugins };
}

const TREE = { leaf: "a", twigs: [{ leaf: "b", twigs: [] }] };
const rpc = async ({ post }, method, params) =>
  (await post("/rpc", JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }))).json();

test("an endpoint answers as its own entry in the document says, and over JSON-RPC", async () => {
  const torii = await start(extensions());
  const { request } = await checkedApi(`http://127.0.0.1:${torii.port}`);
  const posting = (body) => ({ method: "POST", body: JSON.stringify(body) });
  expect((await request("/v1/modules/garden/echo", posting(TREE))).body).toEqual(TREE);
  expect((await request("/v1/plugins/shed/echo", posting(TREE))).body.leaf).toBe("from a plugin");
  await expect(request("/v1/modules/garden/echo", posting({ ...TREE, twigs: [{ leaf: 1 }] }))).rejects.toThrow("gave");
  expect(await (await torii.post("/v1/modules/garden/echo", "")).json()).toEqual({});

  expect((await rpc(torii, "garden_echo", TREE)).result).toEqual(TREE);
  expect((await rpc(torii, "garden_echo")).result).toEqual({});
  expect((await rpc(torii, "shed_echo", [TREE])).result.leaf).toBe("from a plugin");
  expect((await request("/v1/modules")).body).toMatchObject({
    modules: [{ stores: {} }],
    plugins: [{ name: "shed" }, {}],
  });
  expect((await request("/v1/node")).body.modules).toEqual([{ name: "garden", version: "1.0.0", hash: "AB" }]);
  expect(torii.backend.ledger.openSnapshots).toBe(0);
});

test.each([
  ["modules/garden", "unknown", 404, -32601],
  ["modules/garden", "invalid", 400, -32602],
  ["modules/garden", "failed", 422, -32000],
  ["plugins/shed", "unknown", 404, -32601],
  ["plugins/shed", "params", 400, -32602],
  ["plugins/shed", "failed", 422, -32000],
  ["plugins/shed", "unavailable", 503, -32002],
])("%s: a call that is %s is %i, or %i", async (owner, kind, status, code) => {
  const torii = await start(extensions());
  const message = `It is ${kind}`;
  expect(await (await torii.post(`/v1/${owner}/${kind}`, "{}")).json()).toMatchObject({ status, detail: message });
  expect((await rpc(torii, `${owner.split("/")[1]}_${kind}`)).error).toMatchObject({ code, message });
});

test("the document follows what is installed, for those who may read", async () => {
  const { installed, modules } = extensions();
  const { request } = await start({ modules, torii: { readAccess: "accounts", adminToken: "sesame" } });
  const endpoints = async (headers) =>
    Object.keys((await (await request("/openapi.json", { headers })).json()).paths).filter((path) =>
      /echo$/.test(path),
    );
  const operator = { authorization: "Bearer sesame" };
  expect([await endpoints(operator), await endpoints({})]).toEqual([["/v1/modules/garden/echo"], []]);
  installed.push({ ...installed[0], name: "pond" });
  expect(await endpoints(operator)).toEqual(["/v1/modules/garden/echo", "/v1/modules/pond/echo"]);
});
