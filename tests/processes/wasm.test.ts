// WebAssembly on real peers, through the tools that people use.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { executeTrigger, KeyPair, log, mint, on, register, upgrade } from "hifumi/client";
import { BUILTIN_EXECUTOR, describeRejection, InstructionBox, signTransaction } from "hifumi/data-model";
import { expect, test } from "vitest";
import { assemble } from "../../peer/ledger/wasm/instrument/index.js";
import { withPrefix } from "../cli/run.js";
import { background, kagami } from "../kagami/run.js";
import {
  ask,
  BAD_CONTRACTS,
  contractModule,
  deny,
  executor,
  FOREVER,
  must,
  SHOW_CONTEXT,
  say,
  send,
  start,
  TAG,
  triggerModule,
  when,
} from "../ledger/wasm/modules.js";
import { agreed, irohad, mintRose, PATIENT, ROSE, roses, started } from "./harness.js";
import { reconfigure } from "./settings.js";

const oneRose = ({ account }) => mint.asset(ROSE, { amount: 1, to: account });
const outcomeOf = (submitted) =>
  submitted.then(
    () => "ok",
    (error) => (error.reason ? describeRejection(error.reason) : error.message),
  );

/** In the one form that the tests' executor can read. */
async function plain({ client, keyPair }, work) {
  const { payload } = await client.sign(work);
  return signTransaction({ ...payload, time_to_live_ms: null, nonce: null }, keyPair);
}

test("four peers reject each bad module for the same reason, and go on in agreement", async () => {
  const { client, peers } = await started({ peers: 4 });
  const bad = Object.values(BAD_CONTRACTS);
  // All at once and to all peers, so that leaders must cut their blocks.
  const sent = await Promise.all(bad.map(([module], at) => peers[at % 4].client.send(module, PATIENT)));
  for (const peer of peers) {
    const reasons = await Promise.all(sent.map((hash) => outcomeOf(peer.client.wait(hash, PATIENT))));
    expect(reasons).toEqual(bad.map(([, reason]) => reason));
  }
  await expect(client.submit(new Uint8Array(4_194_305))).rejects.toThrow("WASM binary size is too large");

  // These depend on the header, the earlier blocks and an old receipt, which each peer reads from its own store.
  const reader = [
    SHOW_CONTEXT,
    must(ask(start("FindBlockHeaders"))),
    must(ask(start("FindTransactions", { fetchSize: 1 }))),
  ];
  const run = triggerModule([reader, must(send(oneRose(client)))]);
  // In a large memory, and in every block from here on.
  const loads = triggerModule(`(loop i32.const 60000 ${"i32.load ".repeat(100)} br 0)`, { pages: 200 });
  const triggers = [
    register.trigger("mint", { run, authority: client.account }),
    register.trigger("relay", { run: triggerModule(must(send(executeTrigger("mint")))), authority: client.account }),
    register.trigger("loads", { run: loads, authority: client.account, on: on.everyBlock() }),
    register.trigger("spin", { run: triggerModule(FOREVER), authority: client.account }),
  ];
  await client.submit([...triggers, executeTrigger("spin"), executeTrigger("relay")], PATIENT);
  await peers[1].client.submit(contractModule([reader, must(send(oneRose(client)))]), PATIENT);
  for (const peer of peers) await mintRose(peer);
  await agreed(peers);
  expect(await Promise.all(peers.map(roses))).toEqual([19, 19, 19, 19]);
  for (const peer of peers) expect(peer.log()).not.toContain("Refusing a proposed block");
});

test("an account that queues endless loops does not keep another waiting behind them", async () => {
  const signer = KeyPair.random();
  const { client } = await started();
  await client.submit(register.account(`${signer.publicKey}@wonderland`), PATIENT);
  const loops = await Promise.all(
    Array.from({ length: 400 }, (_, n) => client.sign(contractModule(FOREVER), { metadata: { n } })),
  );
  await client.sendAll(loops, PATIENT);
  await client.as({ signer, domain: "wonderland" }).submit(log("through"), PATIENT);
  expect(await client.report(loops.at(-1).hash)).toMatchObject({ status: "queued" });
});

test("`iroha` sends a contract, a trigger and an upgrade, which outlasts a restart and judges queries", async () => {
  const network = await started();
  const { client, dir, peers } = network;
  const cli = withPrefix(() => `--config ${network.clientConfigPath}`);
  const file = (name, bytes) => {
    writeFileSync(join(dir, name), bytes);
    return join(dir, name);
  };
  const minting = must(send(oneRose(client)));
  await cli.text(`transaction wasm --path ${file("c.wasm", assemble(contractModule([minting, say("minted")])))}`);
  await cli.text(`trigger register --id t --path ${file("t.wat", triggerModule(minting))}`);
  await client.submit(executeTrigger("t"), PATIENT);
  expect(await roses(network)).toBe(15);
  expect(await cli.fails(`transaction wasm --path ${file("loop.wat", contractModule(FOREVER))}`)).toContain(
    "it ran out of fuel",
  );

  const module = executor({ instruction: when(TAG.Log, deny("Silence")), query: when(TAG.Singular, deny("Secret")) });
  await cli.text(`executor upgrade --path ${file("e.wasm", assemble(module))}`);
  await peers[0].stop();
  await peers[0].start();
  expect(await outcomeOf(client.submit(await plain(network, log("hello")), PATIENT))).toBe(
    "Operation is not permitted: Silence",
  );
  await expect(client.find.parameters()).rejects.toMatchObject({ reason: { kind: "NotPermitted", value: "Secret" } });
  expect(await client.find.domains().fetchSize(1).all()).toHaveLength(2);

  await client.submit(await plain(network, upgrade(BUILTIN_EXECUTOR)), PATIENT);
  await client.submit(log("hello"), PATIENT);
  expect((await client.find.parameters()).executor.fuel).toBe(55_000_000n);
});

test("a genesis that `kagami` signs with an executor and a trigger boots, and runs both", async () => {
  const network = await started();
  const { client, dir, peers } = network;
  await peers[0].stop();
  rmSync(peers[0].storeDir, { recursive: true });
  const founding = [register.domain("wonderland"), register.account(client.account)].map(send).map(must);
  writeFileSync(join(dir, "e.wat"), executor({ migrate: founding, instruction: when(TAG.Log, deny("Silence")) }));
  writeFileSync(join(dir, "t.wat"), triggerModule(must(send(oneRose(client)))));
  const action = {
    executable: "t.wat",
    repeats: { Exactly: 1 },
    authority: client.account,
    filter: { Time: "PreCommit" },
  };
  const document = {
    chain: network.chain,
    executor: "e.wat",
    instructions: [InstructionBox.toJSON(register.assetDefinition(ROSE))],
    wasm_triggers: [{ id: "t", action }],
    topology: [peers[0].publicKey],
  };
  writeFileSync(join(dir, "g.json"), JSON.stringify(document));
  const keys = KeyPair.random();
  const signing = ["--public-key", keys.publicKey, "--private-key", keys.exposePrivateKey(), "--out-file", "g.scale"];
  expect(await kagami(["genesis", "sign", "g.json", ...signing], { cwd: dir })).toMatchObject({ code: 0 });
  const change = (settings) =>
    Object.assign(settings, { genesis: { file: join(dir, "g.scale"), public_key: keys.publicKey } });
  await irohad(reconfigure(peers[0], change, join(dir, "new.toml"))).says("Block committed");
  await expect.poll(() => roses(network)).toBe(1);
  expect(await outcomeOf(client.submit(await plain(network, log("hello")), PATIENT))).toContain("Silence");
});

test.each(["outcomes", "none"])(
  'with unchecked_reads = "%s", the SDK still learns what became of a transaction',
  async (level) => {
    const network = await started({ config: { torii: { unchecked_reads: level } } });
    const { client, peers } = network;
    const { hash } = await mintRose(network);
    expect(await outcomeOf(client.submit(register.domain("wonderland"), PATIENT))).toContain("Repetition");
    expect((await client.submitAll([log("one"), log("two")], PATIENT)).map(({ ok }) => ok)).toEqual([true, true]);

    const refusal = `switched off, by torii.unchecked_reads = \\"${level}\\"`;
    for (const path of ["v1/domains", `v1/transactions/${hash}`, "v1/events", "v1/blocks/1/diff"]) {
      const reply = await fetch(`${peers[0].url}/${path}`);
      expect([path, reply.status, await reply.text()]).toEqual([path, 403, expect.stringContaining(refusal)]);
    }
    await expect(client.blocks({ from: 1 })).rejects.toThrow("switched off");
    const firstEvent = async () => (await client.events(on.domain()))[Symbol.asyncIterator]().next();
    await expect(firstEvent()).rejects.toThrow("torii.unchecked_reads");

    const closing = await outcomeOf(client.submit(upgrade(executor({ query: [deny("Secret"), "return"] })), PATIENT));
    expect(closing).toMatch(level === "outcomes" ? /^ok$/ : /^The outcome of transaction \w+ is unknown.*Secret/);
    await expect(client.find.domains().all()).rejects.toThrow("Secret");
  },
);

test("a peer loads the host only when a module turns up", async () => {
  const network = await started();
  const { client, dir, peers } = network;
  await peers[0].stop();
  const coverage = async (work) => {
    const folder = join(dir, "loaded");
    rmSync(folder, { recursive: true, force: true });
    const peer = background("peer/irohad.js", ["--config", peers[0].configPath], { NODE_V8_COVERAGE: folder });
    await peer.says("Peer started");
    await client.submit(work, PATIENT);
    peer.child.kill();
    await peer.closed;
    const scripts = readdirSync(folder).flatMap((name) => JSON.parse(readFileSync(join(folder, name), "utf8")).result);
    return scripts.flatMap(({ url }) => url.match(/ledger\/wasm\/(.*)/)?.[1] ?? []);
  };
  expect(await coverage(oneRose(client))).toEqual(["on-demand.js"]);
  expect(await coverage(contractModule(""))).toContain("instrument/index.js");
});
