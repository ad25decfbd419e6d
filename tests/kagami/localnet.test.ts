import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { loadClient, register } from "hifumi/client";
import { SocketAddr } from "hifumi/data-model";
import toml from "toml";
import { describe, expect, test } from "vitest";
import { shellCommand } from "../../kagami/installation.js";
import { createLocalnet } from "../../kagami/localnet/create.js";
import { consecutiveEndpoints, portFaults } from "../../kagami/localnet/ports.js";
import { checkWishes, findLocalnet } from "../../kagami/localnet/resume.js";
import { formatToml } from "../../kagami/localnet/toml.js";
import { loadConfig } from "../../peer/config/index.js";
import { folderWith } from "../config/fixture.js";
import { background, expectFailure, kagami, occupy } from "./run.js";

const AWKWARD = `it's a "net" $HOME`;

/** A new folder's name and flags for two peers, on free ports below those that `startNetwork` takes. */
async function plan() {
  const api = 12_000 + 4 * Math.floor(Math.random() * 1500);
  const endpoints = consecutiveEndpoints(2, api, api + 2);
  if ((await portFaults(endpoints)).length > 0) return plan();
  const dir = join(folderWith(), AWKWARD);
  const args = ["localnet", "--out-dir", dir, "--peers", "2", `--base-api-port=${api}`, `--base-p2p-port=${api + 2}`];
  return { dir, api, endpoints, args };
}

const written = (seed = undefined) => createLocalnet(folderWith(), consecutiveEndpoints(2, 8080, 1337), { seed });
const contents = (dir) => readdirSync(dir).map((name) => readFileSync(join(dir, name), "hex"));

describe("writing a network", () => {
  test("gives each peer its ports and store, keeps secrets private, and never writes twice", async () => {
    const { dir, api, args } = await plan();
    const { stdout } = await kagami(args);
    expect(stdout).toContain(shellCommand("--config", join(dir, "peer1.toml")));
    const { config } = loadConfig({ file: join(dir, "peer1.toml"), env: {} });
    const addresses = [config.torii.address, config.network.address, config.trustedPeers[0].address];
    expect(addresses.map(SocketAddr.format)).toEqual([1, 3, 2].map((offset) => `127.0.0.1:${api + offset}`));
    expect(config.storeDir).toBe(join(dir, "storage/peer1"));
    const modes = ["client.toml", "genesis.keypair.json", "peer0.toml", "peer1.toml"].map(
      (name) => statSync(join(dir, name)).mode & 0o777,
    );
    expect(modes).toEqual(Array(4).fill(0o600));

    const before = contents(dir);
    expect(await kagami(args)).toMatchObject({ code: 0, stdout: expect.stringContaining("Found a network") });
    expect(contents(dir)).toEqual(before);
  });

  test.each([
    [[], ["names", "laws"]],
    [["--no-names"], ["laws"]],
    [["--no-laws"], ["names"]],
  ])("with %j installs %j, and names the account if it can", async (flags, modules) => {
    const { dir, args } = await plan();
    await kagami([...args, ...flags]);
    expect(toml.parse(readFileSync(join(dir, "peer1.toml"), "utf8")).modules).toEqual(modules);
    expect(readFileSync(join(dir, "genesis.json"), "utf8").includes("alice@wonderland")).toBe(
      modules.includes("names"),
    );
  });

  test("takes fresh keys unless it is seeded", () => {
    const keys = ({ peers, clientKeys }) => [...peers, clientKeys].map(({ publicKey }) => publicKey);
    expect(keys(written("s"))).toEqual(keys(written("s")));
    expect(keys(written("s"))[0]).toBe("ed01206B60EF2F50FB9D17BA9FDA08B70ED585C953D7888137BAD7491D55D258D05306");
    expect(new Set([written(), written(), written("s")].flatMap(keys)).size).toBe(9);
  });

  test("refuses ports that overlap or run out", () => {
    expect(() => consecutiveEndpoints(4, 8080, 8083)).toThrow(
      "(8080 to 8083) and the P2P ports (8083 to 8086) overlap",
    );
    expect(() => consecutiveEndpoints(2, 65_535, 1337)).toThrow("at most 65535");
  });

  test("keeps any text as text, in TOML and in a shell", () => {
    const anyText = fc.string({ unit: fc.oneof(fc.string({ unit: "binary-ascii", maxLength: 1 }), fc.constant("🌹")) });
    const property = fc.property(anyText, anyText, (key, value) => {
      const table = { [key]: { [key]: [value] } };
      expect(toml.parse(formatToml(table))).toEqual(table);
    });
    fc.assert(property, { seed: 1 });
    const words = [AWKWARD, "`id`;\n\\", "~", "*", ""];
    expect(execFileSync("sh", ["-c", shellCommand("printf", "%s|", ...words)]).toString()).toBe(`${words.join("|")}|`);
  });
});

describe("an existing folder", () => {
  test.each([
    [{ peers: 4 }, "--peers 2, not 4"],
    [{ baseApiPort: 9000, baseP2pPort: 9100 }, "--base-api-port 8080, not 9000; --base-p2p-port 1337, not 9100"],
    [{ seed: "other" }, "keys that are not from this --seed"],
  ])("is not changed to suit %j", async (wishes, message) => {
    const network = await findLocalnet(written("s").dir);
    checkWishes(network, { peers: 2, seed: "s", baseApiPort: 8080 });
    expect(() => checkWishes(network, wishes)).toThrow(message);
  });

  test.each(["client.toml", "peer0.toml", "genesis.signed.scale"])("without %s is not resumed", async (name) => {
    const { dir } = written();
    rmSync(join(dir, name));
    await expect(findLocalnet(dir)).rejects.toThrow(`only part of a network. Restore ${name}`);
  });

  test("of something else is left alone", async () => {
    const dir = folderWith({ "notes.txt": "mine", "empty/.gitkeep": "" });
    await expect(findLocalnet(dir)).rejects.toThrow("holds no network");
    await expect(findLocalnet(join(dir, "notes.txt"))).rejects.toThrow("not a directory");
    expect(await findLocalnet(join(dir, "empty"))).toBeUndefined();
  });
});

describe("--run", () => {
  test("names a port in use, and writes nothing", async () => {
    const { dir, api, args } = await plan();
    await occupy(api + 3);
    expectFailure(await kagami([...args, "--run"]), `127.0.0.1:${api + 3} (P2P port of peer1) is in use`);
    expect(existsSync(dir)).toBe(false);
  });

  test("stops on Ctrl-C, resumes with its data, reports a death, and leaves no orphan", async () => {
    const { dir, endpoints, args } = await plan();
    const first = background("kagami/kagami.js", [...args, "--run"], { PRIVATE_KEY: "stray", API_ADDRESS: "stray" });
    await first.says("2 peers are ready");
    const client = await loadClient(join(dir, "client.toml"));
    await client.submit(register.domain("kept"));
    expect(await client.names.resolve("alice@wonderland")).toBe(client.account);
    first.child.kill("SIGINT");
    expect(await first.closed).toEqual([0, null]);
    expect(first.output()).not.toContain("Warning");
    expect(await portFaults(endpoints)).toEqual([]);

    const second = background("kagami/kagami.js", ["localnet", "-o", dir, "--run"]);
    await second.says("Press Ctrl-C");
    await expect(client.submit(register.domain("kept"))).rejects.toThrow(/Repetition/);
    process.kill(second.peerPids()[1], "SIGKILL");
    await second.says("peer1 was ended by SIGKILL. The end of");
    second.child.kill("SIGKILL");
    await expect.poll(() => portFaults(endpoints)).toEqual([]);
  });

  test("stops the rest if a peer cannot start, and shows why", async () => {
    const { dir, endpoints } = await plan();
    createLocalnet(dir, endpoints);
    const { storeDir } = loadConfig({ file: join(dir, "peer1.toml"), env: {} }).config;
    mkdirSync(storeDir, { recursive: true });
    writeFileSync(join(storeDir, "data.mdb"), "not a store".repeat(1000));
    const result = await kagami(["localnet", "-o", dir, "--run"]);
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Error: peer1 exited with code 1.*The store in .* is damaged/s),
    });
    expect(await portFaults(endpoints)).toEqual([]);
  });
});

test("the demo runs the tutorial on four peers, and cleans up after itself", async () => {
  const TMPDIR = folderWith();
  const demo = background("kagami/demo.js", [], { TMPDIR, TORII_URL: "stray" });
  await demo.says("Press Ctrl-C");
  expect(demo.output()).toContain("looking_glass");
  expect(demo.peerPids()).toHaveLength(4);
  const [suggested] = /node --input-type.*?client\.toml'?$/ms.exec(demo.output());
  expect(execFileSync("sh", ["-c", suggested]).toString()).toContain("block_height");
  demo.child.kill("SIGTERM");
  expect(await demo.closed).toEqual([0, null]);
  expect(readdirSync(TMPDIR)).toEqual([]);
});
