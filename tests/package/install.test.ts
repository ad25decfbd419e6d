import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { cp, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { SHIPPED_MODULES } from "../../peer/index.js";
import { ROOT } from "../client/run.js";

const INSTALL_MS = 600_000;
const scratch = mkdtempSync(join(tmpdir(), "hifumi-package-"));
afterAll(() => rm(scratch, { recursive: true }));

// Without what `npm run` adds, which would lead back to the checkout. A build of native code would fail.
const outside = Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name));
const PATH = process.env.PATH.split(":").filter((folder) => !folder.includes("node_modules/.bin"));
const env = { ...Object.fromEntries(outside), PATH: PATH.join(":"), CC: "false", CXX: "false", MAKE: "false" };

async function run(cwd, command, ...args) {
  const failed = (error) => expect.fail(`${error.message}\n${error.stdout}`);
  return (await promisify(execFile)(command, args, { cwd, env }).catch(failed)).stdout;
}

/** A repository of the working tree's files, with nothing built or installed. */
async function copyOfCheckout(name) {
  const copy = join(scratch, name);
  const files = (await run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")).split("\0");
  for (const file of files)
    if (file !== "" && existsSync(join(ROOT, file))) await cp(join(ROOT, file), join(copy, file));
  await run(copy, "git", "init");
  await run(copy, "git", "add", ".");
  await run(
    copy,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@localhost",
    "commit",
    "--no-gpg-sign",
    "-m",
    "Copy",
  );
  return copy;
}

const SOURCES = {
  async "npm pack"() {
    const copy = await copyOfCheckout("packed");
    symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
    return join(copy, (await run(copy, "npm", "pack", "--silent")).trim());
  },
  "a git URL": async () => `git+${pathToFileURL(await copyOfCheckout("cloned"))}`,
};

const EXPORTS = Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).exports);
const ENTRY_POINTS = [...new Set([...EXPORTS, ...SHIPPED_MODULES.map((name) => `./modules/${name}`)])].map((path) =>
  path.replace(".", "hifumi"),
);
// One is AssemblyScript, which `modules.test.ts` compiles.
const SCRIPTS = ENTRY_POINTS.filter((entry) => !["hifumi/contract", "hifumi/package.json"].includes(entry));

const PROGRAM = `
${SCRIPTS.map((entry, index) => `export * as entry${index} from "${entry}";`).join("\n")}
import { register } from "hifumi/client";
import { DomainId } from "hifumi/data-model";
import { loadConfig, startPeer } from "hifumi/peer";
import { startNetwork } from "hifumi/testing";

const network = await startNetwork();
const height: bigint = (await network.client.submit(register.domain(DomainId.parse("garden")))).block_height;
await network.peers[0].stop();
const peer = await startPeer(loadConfig({ file: network.peers[0].configPath, env: { LOG_LEVEL: "ERROR" } }).config);
console.log(typeof height, (await network.client.find.domain("garden"))?.id);
await peer.stop();
await network.stop();

// @ts-expect-error An asset definition is not a domain.
export const wrong = () => register.domain("rose#wonderland");
`;

describe.each(Object.entries(SOURCES))("installed from %s", (name, source) => {
  const app = join(scratch, `app from ${name}`);
  const bin = (program) => join(app, "node_modules/.bin", program);

  beforeAll(async () => {
    mkdirSync(app);
    writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
    await run(app, "npm", "install", "--engine-strict", "--prefer-offline", "--no-audit", await source());
  }, INSTALL_MS);

  test("it holds the built product and its manual only", () => {
    const list = (folder) => readdirSync(join(app, "node_modules/hifumi", folder));
    expect(list(".")).toEqual(expect.arrayContaining(["LICENSE", "configs", "dist", "docs", "examples"]));
    expect(list(".")).not.toContain("tests");
    expect(list("dist")).not.toContain("bench");
  });

  test("each entry point leads to a file", () => {
    const { resolve } = createRequire(join(app, "package.json"));
    for (const entry of ENTRY_POINTS) expect(resolve(entry)).toContain(join(name, "node_modules/hifumi"));
  });

  test("kagami writes a network, irohad runs it, and the tutorial passes", async () => {
    // One peer, as more would need a run of free ports.
    const { endpoints, release } = await reservePorts(1);
    onTestFinished(release);
    const ports = ["--base-api-port", `${endpoints[0].api.port}`, "--base-p2p-port", `${endpoints[0].p2p.port}`];
    await run(app, bin("kagami"), "localnet", "--peers", "1", "--out-dir", "net", ...ports);
    const peer = spawn(bin("irohad"), ["--config", join(app, "net/peer0.toml")], {
      cwd: scratch,
      env,
      stdio: "ignore",
    });
    const ended = once(peer, "exit");
    onTestFinished(() => void peer.kill());
    const blocks = async () => (await fetch(`http://127.0.0.1:${endpoints[0].api.port}/status/blocks`)).json();
    await expect.poll(blocks).toBeGreaterThan(0);

    const tutorial = "node_modules/hifumi/dist/examples/tutorial.js";
    expect(await run(app, process.execPath, tutorial, "net/client.toml")).toContain("The tutorial is done.");
    peer.kill();
    expect(await ended).toEqual([0, null]);
  });

  test("four peers run the tutorial through hifumi/testing", async () => {
    const script = `
      import { execFileSync } from "node:child_process";
      import { startNetwork } from "hifumi/testing";
      const { clientConfigPath, stop } = await startNetwork({ peers: 4, modules: ["names"] });
      execFileSync(process.execPath, ["node_modules/hifumi/dist/examples/tutorial.js", clientConfigPath], { stdio: "inherit" });
      await stop();`;
    writeFileSync(join(app, "four.js"), script);
    expect(await run(app, process.execPath, "four.js")).toContain("The tutorial is done.");
  });

  test("a strict TypeScript program compiles against every entry point, and runs", async () => {
    writeFileSync(join(app, "program.ts"), PROGRAM);
    const typeRoots = [join(ROOT, "node_modules/@types")];
    const compilerOptions = { strict: true, module: "nodenext", target: "es2022", types: ["node"], typeRoots };
    writeFileSync(join(app, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["program.ts"] }));
    await run(app, join(ROOT, "node_modules/.bin/tsc"));
    expect(await run(app, process.execPath, "program.js")).toBe("bigint garden\n");
  });
});
