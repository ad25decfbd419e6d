import { readFileSync, statSync } from "node:fs";
import { grant, KeyPair, mint, multisig, permission, register } from "hifumi/client";
import { startNetwork, type TestNetwork } from "hifumi/testing";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clientToml, scratch, withPrefix } from "./run.js";

const file = scratch();
const rabbitKeys = KeyPair.fromSeed("rabbit");
const rabbit = `${rabbitKeys.publicKey}@wonderland`;
const newAccount = (seed) => `${KeyPair.fromSeed(seed).publicKey}@wonderland`;
let network: TestNetwork;
let alice: string;

const { attempt, text, json, fails } = withPrefix(() => `--config ${network.clientConfigPath}`);
const asRabbit = withPrefix(() => `--config ${file("rabbit.toml")}`);
const keyless = withPrefix(() => `--config ${file("keyless.toml")}`);
const noConfig = withPrefix(() => `--config ${file("absent.toml")}`);

beforeAll(async () => {
  network = await startNetwork();
  alice = network.client.account;
  await network.client.submit(register.account(rabbit));
  const peer = { url: network.client.url, chain: network.chain };
  file(
    "rabbit.toml",
    clientToml({ ...peer, publicKey: rabbitKeys.publicKey, privateKey: rabbitKeys.exposePrivateKey() }),
  );
  file("keyless.toml", clientToml({ ...peer, publicKey: network.keyPair.publicKey }));
});
afterAll(() => network.stop());

test("an NFT's life under `ledger`", async () => {
  const id = "badge_intro$nft_demo.universal";
  const written = await json("ledger domain register --id nft_demo.universal");
  expect(Object.keys(written)).toEqual(["hash", "block_height", "transaction"]);
  await json(`ledger nft register --id '${id}'`, '{"name": "Intro"}');
  expect(await json(`ledger nft get --id '${id}'`)).toEqual({ id, content: { name: "Intro" }, owned_by: alice });
  await json(`ledger nft meta set --id '${id}' --key traits`, "{rare: true}");
  expect(await json("ledger nft list all --verbose")).toMatchObject([{ content: { traits: { rare: true } } }]);
  expect(await json(`ledger nft meta get --id '${id}' --key traits`)).toEqual({ rare: true });
  expect(await json(`nft getkv -i '${id}' -k name`)).toBe("Intro");
  await json(`ledger nft meta remove --id '${id}' --key traits`);
  expect(await json("ledger account list all")).toEqual(expect.arrayContaining([alice, rabbit]));
  await json(`ledger nft transfer --id '${id}' --from ${alice} --to ${rabbit}`);
  expect(await json(`ledger nft get --id '${id}'`)).toEqual({ id, content: { name: "Intro" }, owned_by: rabbit });
  await json(`ledger nft unregister --id '${id}'`);
  expect(await json("ledger nft list all")).toEqual([]);
});

test("a write prints Iroha's text, and its hash finds it again with its metadata", async () => {
  const printed = await text(`-m ${file("m.json5", "{invoice: 1865}")} transaction ping -m hello -l warn`);
  const [, hash] = /^Transaction Submitted\. Details:\n\{\n.*\n\}\nHash:\n"([0-9A-F]{64})"\n$/s.exec(printed);
  expect((await json(`transaction get -H ${hash}`)).value.content.payload).toMatchObject({
    instructions: { Instructions: [{ Log: { level: "WARN", msg: "hello" } }] },
    metadata: { invoice: 1865 },
  });
  expect(await json(`transaction status --hash '"${hash}"'`)).toMatchObject({ hash, status: "approved" });
  expect(await fails(`transaction status --hash ${"1".repeat(64)}`)).toContain("does not know that transaction");
});

test("waiting in vain for a hash does not blame a peer that answers", async () => {
  const hasty = file(
    "hasty.toml",
    `${readFileSync(network.clientConfigPath)}\n[transaction]\nstatus_timeout_ms = 1500`,
  );
  const stderr = await withPrefix(() => `-c ${hasty}`).fails(`transaction status -w -H ${"1".repeat(64)}`, "", 5);
  expect(stderr).toContain("This peer does not know that transaction\nHint: Check the hash");
});

test("a rejection gives its cause, a hint and a hash whose status says the same", async () => {
  const stderr = await fails("domain register --id wonderland");
  expect(stderr).toMatch(/^Error: Failed to run the command `domain register`: .*Repetition of `Register`/);
  expect(stderr).toContain("Validation failed > Instruction execution failed > Repeated instruction\nHint: ");
  expect(await json(`transaction status --wait -H ${/Hash: (\w+)/.exec(stderr)[1]}`)).toMatchObject({
    status: "rejected",
    message: "Repetition of `Register` for id `wonderland`",
  });
  expect(await fails("domain get --id nowhere")).toContain("There is no domain `nowhere`. Expected exactly one");
  expect(await fails("domain meta get --id wonderland --key absent")).toContain("Failed to find metadata key");
});

test("under `ledger`, a rejection is one JSON value on stderr", async () => {
  expect(JSON.parse(await fails("ledger domain register --id wonderland"))).toEqual({
    error: {
      kind: "command",
      message: expect.stringMatching(/^Failed to run the command `ledger domain register`: .*Repetition/),
      exit_code: 1,
      causes: ["Validation failed", "Instruction execution failed", "Repeated instruction"],
      hint: expect.stringContaining("done already"),
      hash: expect.stringMatching(/^[0-9A-F]{64}$/),
    },
  });
});

test("a write whose result cannot be printed does not pass for one that failed", async () => {
  const { code, stderr } = await attempt("transaction ping -m full", "", { stdoutFails: "ENOSPC" });
  expect([code, stderr]).toEqual([5, expect.stringContaining("The transaction is applied")]);
  const check = /^To see: iroha (.*)/m.exec(stderr)[1];
  expect(await withPrefix(() => "").json(check)).toMatchObject({ status: "approved" });
  expect(await attempt("transaction ping -m head", "", { stdoutFails: "EPIPE" })).toMatchObject({
    code: 0,
    stderr: "",
  });
});

test("amounts stay exact through mint, burn and transfer", async () => {
  await text("asset definition register --id tea#wonderland --scale 2");
  await text(`asset mint --id tea##${alice} --quantity 100000000000000000000000.25`);
  await text(`asset burn --id tea##${alice} -q 0.05`);
  await text(`asset transfer --id tea##${alice} --to ${rabbit} -q 0.10`);
  expect((await json(`asset get --id tea#wonderland#${alice}`)).value).toBe("100000000000000000000000.10");
  expect(await json(`asset list filter "{Atom: {Id: {Account: {Atom: {Equals: '${rabbit}'}}}}}"`)).toEqual([
    { id: `tea##${rabbit}`, value: "0.10" },
  ]);
  await text("asset definition register --id gold#wonderland --mint-once");
  await text(`asset definition transfer --id gold#wonderland --from ${alice} --to ${rabbit}`);
  expect(await json("asset definition get --id gold#wonderland")).toMatchObject({ mintable: "Once", owned_by: rabbit });
  await text("asset definition unregister --id gold#wonderland");
  expect(await json("asset definition list all")).toEqual(["rose#wonderland", "tea#wonderland"]);
});

test("lists are filtered, sorted, paged and cut to fields", async () => {
  await network.client.submit(
    [..."abcd"].map((name, at) => register.domain(`p_${name}`, { metadata: { rank: 9 - at } })),
  );
  const paged = (flags) => json(`domain list filter '{Atom: {Id: {Name: {Atom: {StartsWith: "p_"}}}}}' ${flags}`);
  const ids = "--select '[{Id: {Atom: null}}]'";
  expect(await paged(`${ids} --fetch-size 1`)).toEqual(["p_a", "p_b", "p_c", "p_d"]);
  expect(await paged(`${ids} --offset 1 --limit 2`)).toEqual(["p_b", "p_c"]);
  expect(await paged(`${ids} --sort-by-metadata-key rank --limit 1`)).toEqual(["p_d"]);
  expect(await paged(`${ids} --sort-by-metadata-key rank --order DESC --offset 1 --limit 2`)).toEqual(["p_b", "p_c"]);
  expect(await paged("--limit 1 --select '[{Id: {Atom: null}}, {Metadata: {Atom: null}}]'")).toEqual([
    ["p_a", { rank: 9 }],
  ]);
  expect(await json("ledger domain list all --limit 1")).toEqual(["genesis"]);
  expect((await attempt("asset list all --sort-by-metadata-key rank")).stderr).toContain("cannot be sorted");
  expect(await json("peer list all")).toEqual([network.peers[0].publicKey]);
});

test("`query stdin` gives rows, or a singular answer", async () => {
  const domains = "{FindDomains: {query: null, selector: [{Id: {Atom: null}}]}}";
  const rows = await json("query stdin", `{Iterable: {query: ${domains}}}`);
  expect(rows).toEqual((await json("domain list all")).map((id) => [id]));
  await text("parameter set", "{Executor: {Fuel: 18446744073709551615}}");
  const { Parameters } = await json("query stdin", "{Singular: {FindParameters: null}}");
  expect(Parameters.executor.fuel).toBe(18446744073709551615n);
  expect(await json("parameter list all")).toEqual(Parameters);
  expect((await json("executor data-model")).permissions).toContain("CanRegisterDomain");
});

test("roles and permissions are granted, listed and revoked", async () => {
  const token = { name: "CanRegisterNft", payload: { domain: "wonderland" } };
  await text("role register --id GARDENER");
  await text("role permission grant --id GARDENER", JSON.stringify(token));
  expect(await json("role permission list --id GARDENER")).toEqual(token);
  expect(await json("ledger role permission list --id GARDENER")).toEqual([token]);
  await text(`account role grant --id ${rabbit} --role GARDENER`);
  await text(`account permission grant --id ${rabbit}`, JSON.stringify(token));
  const held = async () => [
    await json(`account role list --id ${rabbit}`),
    await json(`account permission list --id ${rabbit}`),
  ];
  expect(await held()).toEqual([["GARDENER"], [token]]);
  await text(`account role revoke --id ${rabbit} --role GARDENER`);
  await text(`account permission revoke --id ${rabbit}`, JSON.stringify(token));
  await text("role permission revoke --id GARDENER", JSON.stringify(token));
  expect([await held(), await json("role get --id GARDENER")]).toEqual([[[], []], { id: "GARDENER", permissions: [] }]);
  await text("role unregister --id GARDENER");
  expect(await json("role list all")).not.toContain("GARDENER");
});

test("--output and --input chain commands into one transaction", async () => {
  const first = await noConfig.text("-o domain register --id garden");
  const both = await noConfig.text("-i -o asset definition register --id lily#garden", first);
  const { transaction } = await json(`--output-format json -i asset mint --id lily#garden#${alice} -q 3`, both);
  expect(transaction.content.payload.instructions.Instructions).toHaveLength(3);
  expect(`${await network.client.find.balance("lily#garden")}`).toBe("3");
});

test("a trigger is registered, called, extended and removed", async () => {
  await network.client.submit(register.assetDefinition("drop#wonderland"));
  const run = await text(`-o asset mint --id drop##${alice} -q 1`);
  await text("trigger register --id water --repeats 2", run);
  await text("trigger execute --id water");
  expect(`${await network.client.find.balance("drop#wonderland")}`).toBe("1");
  await text("trigger mint --id water -r 5");
  await text("trigger burn --id water -r 2");
  await text("trigger meta set --id water --key note", "'daily'");
  expect(await json("trigger meta get --id water --key note")).toBe("daily");
  expect((await json("trigger get --id water")).action).toMatchObject({ repeats: { Exactly: 4 }, authority: alice });
  await text(`trigger register --id later --time-start 2140-01-01T01:00+01:00 --instructions ${file("run.json", run)}`);
  expect((await json("trigger get --id later")).action).toMatchObject({
    repeats: { Exactly: 1 },
    filter: { Time: { Schedule: { start_ms: Date.UTC(2140, 0), period_ms: null } } },
  });
  await text("trigger register --id watch --data-domain genesis", run);
  expect((await json("trigger get --id watch")).action.filter.Data.Domain.id_matcher).toBe("genesis");
  for (const id of ["later", "watch"]) await text(`trigger unregister --id ${id}`);
  expect(await json("trigger list all")).toEqual(["water"]);
});

test("a nested multisig account pays once its signatories agree", async () => {
  const [board, treasury] = [newAccount("board"), newAccount("treasury")];
  await text(`multisig register -a ${board} -s ${alice} ${rabbit} -w 1 2 -q 2`);
  await text(`multisig register -a ${treasury} -s ${alice} ${board} -w 1 1 -q 2 -t '2h 30m'`);
  await network.client.submit(mint.asset("rose#wonderland", { amount: 5, to: treasury }));
  const payment = await text(`-o asset transfer --id rose##${treasury} --to ${rabbit} -q 5`);
  const dry = await attempt(`-o multisig propose -a ${treasury}`, payment);
  expect(JSON.parse(dry.stdout)).toMatchObject([{ Custom: { payload: { Propose: { account: treasury } } } }]);
  const [hash] = (await text(`multisig propose -a ${treasury}`, payment)).split("\n");
  expect(dry.stderr).toBe(`Instructions hash: ${hash}\n`);
  expect((await json("multisig list all"))[hash.toUpperCase()].approval_path).toEqual([`1 joined [1/2] ${treasury}`]);

  const [[relay, shown], ...others] = Object.entries(await asRabbit.json("multisig list all"));
  expect([others, shown]).toEqual([
    [],
    {
      instructions: JSON.parse(payment),
      proposed_at: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/),
      expires_in: expect.stringMatching(/^2h \d+m/),
      approval_path: [`2 -> [0/2] ${board}`, `1 -> [1/2] ${treasury}`],
    },
  ]);
  await asRabbit.text(`multisig approve -a ${board} -i ${relay}`);
  expect(`${await network.client.find.balance("rose#wonderland", rabbit)}`).toBe("5");
  expect(await json("multisig list all")).toEqual({});
  const again = await json(`ledger multisig propose -a ${treasury}`, payment);
  expect(again.instructions_hash).toBe(hash.toUpperCase());

  const ping = await text("-o transaction ping -m late");
  const { instructions_hash: lapsed } = await json(`ledger multisig propose -a ${board} -t 1ms`, ping);
  const proposals = multisig.proposalsIn(await network.client.find.account(board));
  const { expires_at_ms } = proposals.find((proposal) => proposal.hash === lapsed.toLowerCase());
  await expect.poll(Date.now).toBeGreaterThan(expires_at_ms);
  expect(await asRabbit.attempt(`multisig approve -a ${board} -i ${lapsed}`)).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^Warning: The proposal expired at .*runs nothing/),
  });
});

test("streams print Iroha's form, and end when their reader leaves or after a silence", async () => {
  const onStderr = () => void network.client.submit(register.domain("heard"));
  const events = await attempt("events state", "", { onStderr, stdoutFails: "EPIPE" });
  expect(events).toMatchObject({ code: 0, stderr: "Listening to changes to the ledger\n" });
  expect(JSON.parse(events.stdout).Data.Domain.Created.id).toBe("heard");
  const { stdout } = await attempt("blocks 2", "", { stdoutFails: "EPIPE" });
  expect(JSON.parse(stdout).content.payload.header.height).toBe(2);
  for (const line of ["events -t 1ms trigger-execute", "events trigger-complete -t 1ms", "blocks 1000000 -t 1ms"]) {
    expect(await attempt(line)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/\nTimeout period has expired/),
    });
  }
});

test("--verbose shows the configuration without the key", async () => {
  const { stderr } = await attempt("-v peer list all");
  expect(JSON.parse(stderr.replace("Configuration: ", "")).chain).toBe(network.chain);
  expect(stderr).not.toContain(network.keyPair.exposePrivateKey().slice(6));
});

describe("offline signing", () => {
  const keyFile = (keys) =>
    file("key.json", JSON.stringify({ public_key: keys.publicKey, private_key: keys.exposePrivateKey() }));
  const ping = '[{Log: {level: "INFO", msg: "offline"}}]';

  test("a machine without the key creates and sends, and sending twice pays once", async () => {
    const payee = newAccount("payee");
    await network.client.submit(register.account(payee));
    const payment = await noConfig.text(`-o asset transfer --id rose##${alice} --to ${payee} -q 2`);
    const [unsigned, signed] = [file("unsigned.json"), file("signed.json")];
    const created = await keyless.json(`transaction create -o ${unsigned}`, payment);
    expect(created).toMatchObject({ signed: false, hash: null, validity: "valid" });
    expect(Date.parse(created.valid_until) - Date.parse(created.valid_from)).toBe(86_400_000);
    expect(await keyless.fails(`transaction send ${unsigned}`)).toContain("is not signed");
    expect(await keyless.fails(`transaction sign ${unsigned}`)).toMatch(/private.key/);

    const { hash } = await noConfig.json(
      `transaction sign ${unsigned} --key-file ${keyFile(network.keyPair)} -o ${signed}`,
    );
    expect(statSync(signed).mode & 0o777).toBe(0o600);
    expect(await noConfig.json(`transaction inspect ${signed}`)).toMatchObject({
      signed: true,
      hash,
      payload_hash: created.payload_hash,
      payload: { authority: alice, instructions: { Instructions: JSON.parse(payment) } },
    });
    const sent = await keyless.json(`ledger transaction send ${signed}`);
    expect([sent.hash, await keyless.json(`ledger transaction send ${signed}`)]).toEqual([hash, sent]);
    expect((await keyless.json(`transaction status -H ${hash}`)).status).toBe("approved");
    expect(`${await network.client.find.balance("rose#wonderland", payee)}`).toBe("2");

    expect(await fails(`transaction sign ${unsigned} -o ${signed}`)).toContain("add --force");
    expect(await text(`transaction sign ${unsigned}`)).toBe(readFileSync(signed, "utf8"));
    expect(await fails(`transaction sign ${signed}`)).toContain("signed already");
    expect(await fails("transaction inspect -", readFileSync(signed, "utf8").replace('"2"', '"9"'))).toContain(
      "signature is invalid",
    );
    expect(await fails(`-o transaction send ${signed}`, "", 2)).toContain("--output");
  });

  test("the wrong key, the wrong chain and a misleading file are refused", async () => {
    const unsigned = await text("transaction create", ping);
    expect(await asRabbit.fails("transaction sign -", unsigned)).toContain("but the signer's key is");
    const foreign = await noConfig.text(`transaction create --chain other --authority ${alice}`, ping);
    expect(await fails("transaction sign -", foreign)).toContain('for the chain "other"');
    expect(await fails("transaction sign -", unsigned.replace("{", "{amount: 1,"))).toContain('Unknown field "amount"');
    expect(await fails("transaction sign -", unsigned.replace("{", "{chain: 'x',"))).toContain("is given twice");
  });

  test("a transaction is refused before and after its time", async () => {
    const early = await text("transaction sign -", await text("transaction create --valid-from 3days --ttl 1h", ping));
    expect((await json("transaction inspect -", early)).validity).toBe("not-yet-valid");
    expect(await fails("transaction send -", early, 5)).toContain("in the future");
    const old = await attempt("transaction create --valid-from 2020-01-01T00:00Z", ping);
    const late = await attempt("transaction sign -", old.stdout);
    expect(late.stderr).toContain("expired at 2020-01-02T00:00:00Z");
    expect(await fails("transaction send -", late.stdout)).toContain("Transaction expired");
    expect((await attempt("transaction create --ttl 2days", ping)).stderr).toContain(
      "Peers refuse a transaction older",
    );
  });

  test("the SDK's stored bytes are a transaction's file too", async () => {
    const { bytes, hash } = await network.client.sign(grant.permission(permission.CanSetParameters(), { to: rabbit }));
    expect((await keyless.json("ledger transaction send -", bytes)).hash).toBe(hash.toUpperCase());
  });
});
