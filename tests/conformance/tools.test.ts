import { expect, test } from "vitest";
import { kagami } from "../kagami/run.js";
import { fixtureBytes, fixturePath, fixtureText } from "./fixtures.js";

test("kagami schema prints Iroha's schema", async () => {
  expect(JSON.parse((await kagami(["schema"])).stdout)).toEqual(JSON.parse(fixtureText("schema.json")));
});

test("kagami genesis generate prints Iroha's default genesis", async () => {
  const [key] = (await kagami(["crypto", "--compact", "--seed", "Irohagenesis"])).stdout.split("\n");
  const flags = ["--executor", "executor.wasm", "--wasm-dir", "libs", "--genesis-public-key", key];
  const { stdout } = await kagami(["genesis", "generate", ...flags, "default"]);
  expect(stdout.trimEnd()).toBe(fixtureText("samples/genesis.json").trimEnd());
});

test.concurrent.each([
  ["account", "NewAccount"],
  ["domain", "NewDomain"],
  ["trigger", "Trigger"],
])("kagami codec converts the sample %s both ways", async (name, type) => {
  const convert = (command, file) => kagami(["codec", command, "--type", type, "--input", fixturePath(file)]);
  const [json, scale] = [`samples/${name}.json`, `samples/${name}.bin`];
  expect((await convert("json-to-scale", json)).bytes).toEqual(fixtureBytes(scale));
  expect(JSON.parse((await convert("scale-to-json", scale)).stdout)).toEqual(JSON.parse(fixtureText(json)));
});
