import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { KeyPair, register } from "hifumi/client";
import { scale } from "hifumi/data-model";
import { expect, onTestFinished, test } from "vitest";
import { createLocalnet } from "../../kagami/localnet/create.js";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { openLmdb } from "../../peer/store/lmdb.js";
import { occupy } from "../kagami/run.js";
import { freeAddresses, irohad, lastWords, listenOn, mintRose, roses, started } from "./harness.js";
import { reconfigure, storeOf } from "./settings.js";

async function unstarted(custom = {}) {
  const dir = mkdtempSync(join(tmpdir(), "hifumi-"));
  const { endpoints, release } = await reservePorts(1);
  onTestFinished(() => {
    release();
    rmSync(dir, { recursive: true });
  });
  return createLocalnet(dir, endpoints, custom).peers[0];
}

test("a failing genesis is named by its instruction, after Torii has answered", async () => {
  const peer = await unstarted({ instructions: () => [register.domain("twice"), register.domain("twice")] });
  const running = irohad(peer.configPath);
  await expect.poll(async () => (await fetch(`${peer.url}/status`)).json()).toMatchObject({ blocks: 0 });
  expect(await lastWords(running)).toMatch(
    /^The genesis block is invalid: the instruction at index \d+ \(Register Domain .twice.\) of its transaction 2 failed: .*Repeated/,
  );
});

test.each([
  ["api", "torii.address"],
  ["p2p", "network.address"],
])("a port in use is named (%s)", async (which, key) => {
  const peer = await unstarted();
  await occupy(peer[which].port);
  expect((await lastWords(irohad(peer.configPath))).replace(/toml:\d+/, "toml")).toBe(
    `Configuration error\n  - cannot listen on 127.0.0.1:${peer[which].port}, which is \`${key}\` in ${peer.configPath}: the port is in use: stop what holds it, or choose another`,
  );
});

test("a store that is in use, of another chain or of a newer format is refused, and left whole", async () => {
  const { peers, dir, chain } = await started();
  const [peer] = peers;
  const store = storeOf(peer);
  const addresses = await freeAddresses();
  const refusal = (change) => lastWords(irohad(reconfigure(peer, change, join(dir, "other.toml"))));

  expect(await refusal((settings) => listenOn(settings, addresses))).toBe(
    `The store in ${store} is in use by process ${peer.pid}: stop that peer first`,
  );
  await mintRose(peer);
  await peer.stop("SIGKILL");

  const advice = "correct the configuration, or set kura.store_dir to an empty folder";
  const { publicKey } = KeyPair.random();
  // Without the genesis file, whose own disagreement would be found first.
  const joining = (settings) => {
    settings.genesis.file = undefined;
    return Object.assign(settings, { trusted_peers: [`${publicKey}@${settings.network.address}`] });
  };
  expect(await refusal((settings) => Object.assign(joining(settings), { chain: "other" }))).toBe(
    `The store in ${store} holds chain "${chain}", but \`chain\` is "other": ${advice}`,
  );
  expect(await refusal((settings) => Object.assign(joining(settings).genesis, { public_key: publicKey }))).toContain(
    `but \`genesis.public_key\` is ${publicKey}: ${advice}`,
  );
  await peer.start();
  expect(await roses(peer)).toBe(14);
  await peer.stop();

  const engine = openLmdb(store, 1);
  await engine.write([["meta", "format", scale.u32.encode(3)]]);
  await engine.close();
  expect(await lastWords(irohad(peer.configPath))).toBe(
    `The store in ${store} has format 3, and this version of Hifumi reads up to 2: upgrade Hifumi`,
  );
});
