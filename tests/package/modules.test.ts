// What a new user does with the packed package in an empty folder: a module on four peers, and a contract.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { consecutiveEndpoints, portFaults } from "../../kagami/localnet/ports.js";
import { neutralEnvironment } from "../../kagami/localnet/process.js";
import { ROOT } from "../client/run.js";

const INSTALL_MS = 600_000;
const app = mkdtempSync(join(tmpdir(), "hifumi-newcomer-"));
afterAll(() => rmSync(app, { recursive: true }));

// Without what `npm run` adds, which would lead back to the checkout.
const PATH = process.env.PATH.split(":").filter((folder) => !folder.includes("node_modules/.bin"));
const registry = Object.entries(process.env).filter(([name]) =>
  /^npm_config_(registry|cache|userconfig)$|_proxy$/i.test(name),
);
const env = { ...neutralEnvironment(), ...Object.fromEntries(registry), PATH: PATH.join(":") };
const bin = (program) => join(app, "node_modules/.bin", program);

const SENDER = `
import { loadClient } from "hifumi/client";
import type definition from "./module.js";

const client = await loadClient(process.argv[2]);
const hello = client.module<typeof definition>("hello");
await client.submit(hello.instructions.create({ message: "again" }));
console.log((await hello.endpoints.getCounter()).counter.toFixed());

// @ts-expect-error A misspelt parameter.
hello.instructions.create({ massage: "hi" });
// @ts-expect-error No such endpoint.
void hello.endpoints.getCount;
`;

async function run(command, ...args) {
  const failed = (error) => expect.fail(`${error.message}\n${error.stdout}`);
  return (await promisify(execFile)(command, args, { cwd: app, env }).catch(failed)).stdout;
}

async function freePorts() {
  const api = 12_000 + 8 * Math.floor(Math.random() * 700);
  return (await portFaults(consecutiveEndpoints(4, api, api + 4))).length === 0 ? api : freePorts();
}

beforeAll(async () => {
  writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
  const tarball = (await run("npm", "pack", ROOT, "--ignore-scripts", "--silent")).trim();
  await run("npm", "install", "--prefer-offline", "--no-audit", `./${tarball}`);
}, INSTALL_MS);

test("a module is scaffolded, tested and run on four peers, and a contract is built and committed", {
  timeout: INSTALL_MS,
}, async () => {
  const made = await run(bin("kagami"), "module", "new", "hello", "--out-dir", "hello");
  expect(made).toContain("  npx kagami module test hello\n");
  expect(await run("npm", "test", "--prefix", "hello")).toContain("pass 2");
  writeFileSync(join(app, "hello/send.ts"), SENDER);
  await run("npm", "install", "--prefer-offline", "--no-audit", "--prefix", "hello");
  await run("npm", "run", "typecheck", "--prefix", "hello", "--", "--noEmit", "false", "--outDir", "built");

  const api = await freePorts();
  const ports = [`--base-api-port=${api}`, `--base-p2p-port=${api + 4}`];
  const network = spawn(bin("kagami"), ["localnet", "--module", "hello", ...ports], { cwd: app, env });
  const ended = once(network, "exit");
  onTestFinished(async () => {
    network.kill();
    await ended;
  });
  let output = "";
  for (const stream of [network.stdout, network.stderr]) stream.on("data", (chunk) => (output += chunk));
  await expect.poll(() => output).toContain("Press Ctrl-C");
  expect(output).toContain("4 peers are ready");
  const [, config] = /Client settings: (.*)/.exec(output);
  const iroha = (...args) => run(bin("iroha"), "--config", config, ...args);

  await iroha("module", "send", "hello", "create", "--params", '{"message": "hi"}');
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "hello_getCounter" });
  const request = { method: "POST", headers: { "content-type": "application/json" }, body };
  const counter = async () => (await fetch(`http://127.0.0.1:${api + 3}/rpc`, request)).json();
  await expect.poll(counter).toEqual({ jsonrpc: "2.0", id: 1, result: { counter: 1 } });
  expect(await run(process.execPath, "hello/built/send.js", config)).toBe("2\n");

  await run(bin("kagami"), "wasm", "new", "gardener");
  await run("npm", "install", "--prefer-offline", "--no-audit", "--prefix", "gardener");
  await run("npm", "run", "build", "--prefix", "gardener");
  await iroha("transaction", "wasm", "--path", "gardener/gardener.wasm");
  expect(await iroha("asset", "list", "all", "--verbose")).toContain('"value": "14"');
});
