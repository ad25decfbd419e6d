import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createClient, createReader, loadClient, readClientConfig } from "hifumi/client";
import { hashOf, KeyPair } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { builtFile, packageFile } from "../../kagami/installation.js";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { bundleModule } from "../../kagami/module/bundle.js";
import { iroha } from "../cli/run.js";
import { folderWith, SAVED_FORMS } from "../config/fixture.js";
import { background, expectFailure, kagami } from "../kagami/run.js";
import { composeContainers, engine, kubernetesContainers } from "../kagami/swarm/containers.js";
import { scratch, swarm } from "../kagami/swarm/generate.js";

const HELLO = packageFile("tests/modules/hello.ts");
const TEXT = readFileSync(HELLO, "utf8");
const STRICT = TEXT.replace("stores: {", "genesis: { params: z.object({ fee: z.int() }), run() {} },\nstores: {");

async function counterAfterCreate(client) {
  const { instructions, endpoints } = client.module("hello");
  await client.submit(instructions.create({ message: "hi" }));
  return (await endpoints.getCounter()).counter;
}

async function installed(config) {
  const modules = await createReader((await readClientConfig(config, { env: {} })).options).modules();
  return modules.map(({ name, version }) => `${name} ${version}`);
}

test("a new module passes its test, fails it once broken, and builds", async () => {
  const cwd = folderWith();
  const run = (...args) => kagami(["module", ...args], { cwd });
  // Not `npx`, which would fetch a package here.
  const next = `  node ${builtFile("kagami/kagami.js")} localnet --module 'my module'`;
  expect((await run("new", "hello", "--out-dir", "my module")).stdout).toContain(next);
  expect((await run("new", "hello", "--out-dir", "names")).stdout).toContain("--module ./names");
  expectFailure(await run("new", "names"), "one comes with Hifumi");
  expectFailure(await run("new", "other", "--out-dir", "my module"), "module.ts exists");
  expectFailure(await run("new", 'x"y'), "a small letter");
  const files = readdirSync(join(cwd, "my module"));
  expect(await run("test", "my module")).toMatchObject({ code: 0, stdout: expect.stringContaining("pass 2") });

  const source = join(cwd, "my module/module.ts");
  const text = readFileSync(source, "utf8");
  expect(readFileSync(packageFile("docs/writing-modules.md"), "utf8")).toContain(text);
  writeFileSync(source, text.replace("+ 1", "+ 2"));
  expect(await run("test", "my module/module.test.ts")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/module\.test\.ts:\d+/),
  });
  expect(readdirSync(join(cwd, "my module"))).toEqual(files);

  const { file, name, hash, install } = JSON.parse((await run("build", "my module", "--json")).stdout);
  expect([name, hash.toLowerCase(), install.length]).toEqual([
    "hello",
    hashOf(readFileSync(join(cwd, file))).toLowerCase(),
    1,
  ]);
  expectFailure(await run("build", "my module", "--out-file", file), "add --force");
});

describe("a bundle", () => {
  test.each(["index.ts", "module.ts"])(
    "of %s is the same in any folder, however its files were saved and wherever its packages are",
    async (entry) => {
      const sources = {
        "index.ts": `import "./part.js";\n${TEXT}`,
        "module.ts": 'export { default } from "./index.js";\n',
        "part.ts": 'import word from "word";\nword(`a\nb`);\n',
      };
      const word = { "node_modules/word/index.js": "module.exports = (text) => text;\n" };
      const clean = await bundleModule(join(folderWith({ ...sources, ...word }), entry));
      for (const save of Object.values(SAVED_FORMS)) {
        const saved = Object.entries(sources).map(([name, text]) => [`deep/er/${name}`, save(text)]);
        const other = {
          "deep/tsconfig.json": '{"compilerOptions": {"verbatimModuleSyntax": true, "alwaysStrict": true}}',
        };
        const dir = folderWith({ ...Object.fromEntries(saved), ...word, ...other });
        expect(Buffer.from(await bundleModule(join(dir, "deep/er", entry))).toString()).toBe(
          Buffer.from(clean).toString(),
        );
      }
    },
  );

  test.each([
    [
      'import { readFileSync } from "fs"; readFileSync("x");',
      'cannot import "fs": every peer must get the same result',
    ],
    ['export { mint } from "hifumi/client";', 'import from "hifumi/module"'],
    ["export default {;", "module.ts:1:16"],
    ["export const x = 1;", "no default export"],
    [TEXT.replace('"1.0.0"', '"one"'), "three numbers"],
    [`// A comment.\nJSON.parse("{");\n${TEXT}`, '\n  at: JSON.parse("{");'],
    [`const start = Date.now();\n${TEXT}`, "\n  at: var start = Date.now();"],
    ['export { default } from "absent";', 'Could not resolve "absent"'],
  ])("is not written for a source with a fault (%#)", async (text, words) => {
    const cwd = folderWith({ "module.ts": text });
    const result = await kagami(["module", "build"], { cwd });
    expectFailure(result, words);
    expect(result.stderr).not.toContain("external");
    expect(readdirSync(cwd)).toEqual(["module.ts"]);
  });

  test("is not made of WebAssembly, which is named as such", async () => {
    const cwd = folderWith({ "hello.wat": "(module)" });
    expectFailure(await kagami(["module", "build", "hello.wat"], { cwd }), "WebAssembly, not a TypeScript module");
  });
});

describe("localnet", () => {
  test("with only --module, runs a network that has it and Names, and deletes it at the end", async () => {
    const { endpoints, release } = await reservePorts(1);
    onTestFinished(release);
    const ports = [`--base-api-port=${endpoints[0].api.port}`, `--base-p2p-port=${endpoints[0].p2p.port}`];
    const program = background("kagami/kagami.js", ["localnet", "--module", HELLO, "--peers=1", ...ports]);
    await program.says("Press Ctrl-C");
    const [, config] = /Client settings: (.*)/.exec(program.output());
    const client = await loadClient(config, { env: {} });
    expect(await counterAfterCreate(client)).toBe(1);
    expect(await installed(config)).toEqual(["hello 1.0.0", "laws 1.0.0", "names 1.0.0"]);
    program.child.kill("SIGINT");
    expect(await program.closed).toEqual([0, null]);
    expect(existsSync(config)).toBe(false);
  });

  test("keeps a network's modules, and says when a flag asks for others", async () => {
    const cwd = folderWith({ "hello/module.ts": TEXT, "changed.ts": TEXT.replace("256", "9"), "strict.ts": STRICT });
    const localnet = (dir, ...args) => kagami(["localnet", "--out-dir", dir, ...args], { cwd });
    await localnet("net", "--module", "hello");
    expect((await localnet("net", "--module", "hello")).stdout).toContain("Found a network");
    expectFailure(await localnet("net", "--module", "changed.ts"), "with other code for the module hello");
    expectFailure(await localnet("net", "--no-names"), "already holds a network, with names");
    await localnet("bare", "--no-names", "--no-laws");
    expect(readFileSync(join(cwd, "bare/peer0.toml"), "utf8")).not.toContain("modules");

    expectFailure(await localnet("new", "-m", "hello", "-m", "changed.ts"), 'Two different modules are named "hello"');
    expectFailure(await localnet("new", "-m", "nams"), "the modules that come with Hifumi are: ");
    expectFailure(await localnet("new", "-m", "strict.ts"), "No peer would start with these modules");
    expectFailure(await localnet("new", "-m", "strict.ts", "--module-params", '{"helo": {}}'), 'parameters for "helo"');
    expectFailure(await kagami(["localnet"]), "--out-dir", 2);
    expect(existsSync(join(cwd, "new"))).toBe(false);
    expect((await localnet("new", "-m", "strict.ts", "--module-params", '{"hello": {"fee": 1}}')).code).toBe(0);
  });
});

test("a kept network is given a later version and a second module, which `iroha` then installs", async () => {
  const { endpoints, release } = await reservePorts(1);
  onTestFinished(release);
  const ports = [`--base-api-port=${endpoints[0].api.port}`, `--base-p2p-port=${endpoints[0].p2p.port}`];
  const dir = folderWith({
    "next.ts": TEXT.replace("1.0.0", "1.10.0").replace("+ 1", "+ 10"),
    "other.ts": STRICT.replace('"hello"', '"other"'),
  });
  const localnet = ["localnet", "--out-dir", join(dir, "my net")];
  await kagami([...localnet, "--peers=1", "--no-names", "--no-laws", "-m", HELLO, ...ports]);
  const settings = join(dir, "my net/peer0.toml");
  writeFileSync(settings, SAVED_FORMS.CRLF(`# Mine\n${readFileSync(settings, "utf8")}`));

  const more = ["-m", join(dir, "next.ts"), "-m", join(dir, "other.ts"), "--module-params", '{"other": {"fee": 1}}'];
  expect((await kagami([...localnet, ...more])).stdout).toContain("The chain does not run hello 1.10.0");
  const program = background("kagami/kagami.js", [...localnet, ...more, "--run"]);
  await program.says("Press Ctrl-C");
  expect(readFileSync(settings, "utf8")).toMatch(/^# Mine\r\n([^\n]*\r\n)+$/);
  expect(statSync(settings).mode & 0o777).toBe(0o600);
  const client = await loadClient(join(dir, "my net/client.toml"), { env: {} });
  expect(await counterAfterCreate(client)).toBe(1);
  for (const [line] of program.output().matchAll(/--config .* module install .*/g)) {
    expect(await iroha(line)).toMatchObject({ code: 0, stderr: "" });
  }
  expect(await installed(join(dir, "my net/client.toml"))).toEqual(["hello 1.10.0", "other 1.0.0"]);
  expect(await counterAfterCreate(client)).toBe(11);
  expect((await kagami([...localnet, ...more])).stdout).not.toContain("module install");
});

test("a genesis that installs a module is checked with its code", async () => {
  const cwd = folderWith({ "changed.ts": TEXT.replace("256", "9") });
  const key = KeyPair.fromSeed("genesis").publicKey;
  const generated = await kagami(["genesis", "generate", "--genesis-public-key", key, "-m", "names", "-m", HELLO]);
  writeFileSync(join(cwd, "genesis.json"), generated.stdout);
  const check = (...args) => kagami(["genesis", "check", "genesis.json", "-t", `["${key}"]`, ...args], { cwd });
  expect((await check("--module", HELLO)).stdout).toContain("The genesis is valid");
  expectFailure(await check(), 'installs the module "hello": give its code with --module');
  expectFailure(await check("--module", "changed.ts"), "installs other code");
});

test.each([
  ["Compose", composeContainers, {}],
  ["Kubernetes", kubernetesContainers, { kubernetes: true }],
])("the peers of a swarm for %s have the module", async (_, containersOf, flags) => {
  const dir = scratch();
  const options = { peers: 1, module: ["names", HELLO], ...flags };
  const file = await swarm(dir, options);
  expect((await swarm(dir, { ...options, force: true })).text).toBe(file.text);
  const [container] = containersOf(file, dir);
  const { locate, start } = await engine([container]);
  start(container);
  const url = locate(container, "http://127.0.0.1:8080");
  await expect.poll(async () => (await fetch(`${url}/health/ready`)).status).toBe(200);
  const config = await readClientConfig(join(file.configDir, "client.toml"), { env: {} });
  expect(await counterAfterCreate(createClient({ ...config.options, url }))).toBe(1);
});

test("a store is verified with the shipped modules of its genesis, and the bundles of the others", async () => {
  const network = await startNetwork({ modules: ["names", "laws", HELLO] });
  onTestFinished(network.stop);
  const verify = ["store", "verify", network.peers[0].storeDir];
  const refused = await kagami(verify);
  expectFailure(refused, "installs module `hello` 1.0.0");
  expect(refused.stderr).toMatch(/with hash [0-9a-f]{16}…\. Give that bundle with --module/i);
  const bundle = join(folderWith({ "hello.mjs": await bundleModule(HELLO) }), "hello.mjs");
  expect((await kagami([...verify, "--module", bundle])).stdout).toContain("is sound");
});

test("a test network builds its modules, and gives their genesis its parameters", async () => {
  const module = join(folderWith({ "strict.ts": STRICT }), "strict.ts");
  const network = await startNetwork({ modules: [{ module, params: { fee: 1 } }] });
  onTestFinished(network.stop);
  expect(await counterAfterCreate(network.client)).toBe(1);
  await expect(startNetwork({ modules: [{ name: "hello" }] })).rejects.toThrow("give its path");
});
