// Proofs from real peers, whose set changes twice: a BLS peer joins, and then the first peer leaves.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import {
  createLightClient,
  createReader,
  executeTrigger,
  fetchGenesisHash,
  Json,
  KeyPair,
  mint,
  register,
  setMetadata,
  transfer,
  unregister,
} from "hifumi/client";
import { CertifiedHeader, decodeTextFile, parseJson, stringifyJson } from "hifumi/data-model";
import { checkGenesis } from "hifumi/peer";
import { afterAll, describe, expect, test } from "vitest";
import { checkedApi } from "../api/spec.js";
import { clientToml, scratch, withPrefix } from "../cli/run.js";
import { extend, idsOf, refusal, signed } from "./forge.js";
import { alice, bob, CHAIN, ROSE, signer, startPeers } from "./network.js";

const keys = ["ed25519", "secp256k1", "ed25519", "bls_normal"].map((algorithm, i) =>
  KeyPair.fromSeed(`${i}`, algorithm),
);
const pay = (amount) => transfer.asset(ROSE, { amount, from: alice, to: bob });
const file = scratch();

const network = await startPeers(keys, 3);
afterAll(network.stop);
const peer = network.peers[1];
const offline = () => createLightClient({ genesisHash });

const api = await checkedApi(peer.url);
const get = (path) => api.request(`/v1/${path}`);

const steps = {
  first: pay("1.5"),
  joins: register.peer(keys[3].publicKey),
  second: pay("2.50"),
  leaves: unregister.peer(keys[0].publicKey),
  third: pay("7"),
  rejected: pay("1000"),
  spelled: setMetadata.account(alice, "note", Json.fromText('{ "b": 1.0, "a": 1, "a": 18446744073709551615 }')),
};
const hashes = { genesis: network.genesis.payload.transactions[2].hash };
for (const [name, instruction] of Object.entries(steps)) {
  hashes[name] = (await peer.client.submit(instruction).catch((error) => error)).hash;
}
const proofs = {};
for (const [name, hash] of Object.entries(hashes)) proofs[name] = (await get(`transactions/${hash}/proof`)).text;
const genesisHash = await fetchGenesisHash(peer.options);

/** How a fresh client takes a proof after `change` has edited its JSON. */
function tampered(name, change, light = offline()) {
  const proof = parseJson(proofs[name]);
  change(proof);
  return refusal(() => light.verifyTransaction(stringifyJson(proof)));
}

test("true proofs are accepted before, across and after two changes of the peer set", async () => {
  const heights = {};
  for (const [name, hash] of Object.entries(hashes)) {
    const proven = offline().verifyTransaction(proofs[name], hash);
    const { status, reason, events, block_height } = await peer.client.report(hash);
    expect(proven).toMatchObject({ hash, status, reason, block_height, chain: CHAIN });
    expect(proven.events).toHaveLength(events.length);
    heights[name] = [Number(block_height), status, proven.signers.length];
  }
  expect(heights).toEqual({
    genesis: [1, "approved", 0],
    first: [2, "approved", 3],
    joins: [3, "approved", 3],
    second: [4, "approved", 3],
    leaves: [5, "approved", 3],
    third: [6, "approved", 3],
    rejected: [7, "rejected", 3],
    spelled: [8, "approved", 3],
  });
  const { signers, events } = offline().verifyTransaction(proofs.third);
  expect(signers).toEqual(idsOf(keys.slice(1)));
  expect(events).toEqual((await peer.client.report(hashes.third)).events);
  expect(parseJson(proofs.third)).toMatchObject({ scale: null, changes: { length: 2 } });
});

test("the genesis hash follows from the genesis file alone", async () => {
  expect(checkGenesis(network.genesis).genesisHash).toBe(genesisHash);
  expect((await get("genesis")).body).toEqual({ chain: CHAIN, genesis_hash: genesisHash.toUpperCase() });
});

describe("is refused with the reason:", () => {
  test("a changed outcome", () => {
    const approve = ({ transaction }) => Object.assign(transaction, { status: "approved", reason: null });
    expect(tampered("rejected", approve)).toBe(
      "altered: Block 7 did not commit to the transaction's outcome and events as shown",
    );
    expect(tampered("rejected", ({ transaction }) => Object.assign(transaction, { status: "approved" }))).toMatch(
      /^altered: .* shows "approved" in place of "rejected" \(at transaction.status\)/,
    );
  });

  test("a changed amount", () => {
    for (const amount of ["25.0", "2.5", "2.500", "2.5_0", "+2.50"]) {
      const proof = proofs.second.replaceAll('"amount":"2.50"', `"amount":"${amount}"`);
      expect(refusal(() => offline().verifyTransaction(proof))).toMatch(/^altered: Block 4 did not commit/);
    }
  });

  test("too few signatures", () => {
    expect(tampered("second", ({ block }) => block.signatures.pop())).toBe(
      "too-few-signatures: Block 4 is signed by 2 of its 4 peers, and needs 3",
    );
    expect(tampered("third", ({ changes }) => changes[0].signatures.pop())).toMatch(/^too-few-signatures: Block 3/);
    expect(tampered("third", (proof) => Object.assign(proof, { block: null }))).toMatch(/^altered/);
  });

  test("a repeated signer", () => {
    expect(tampered("third", ({ block }) => block.signatures.fill(block.signatures[0]))).toBe(
      `repeated-signer: Block 6 is signed by ${keys[1].publicKey} more than once`,
    );
  });

  test("a former peer set", async () => {
    const former = keys.slice(0, 3);
    const real = CertifiedHeader.fromJSON(parseJson(proofs.third).block);
    const resigned = (proof) =>
      Object.assign(proof, { block: CertifiedHeader.toJSON(signed(real, former, { genesis: genesisHash })) });
    expect(tampered("third", resigned)).toBe(
      `former-peers: Block 6 is signed by ${keys[0].publicKey}, which block 5 removed`,
    );

    // The first three go on from block 2 as if nothing had changed.
    const second = { ...CertifiedHeader.fromJSON(parseJson(proofs.first).block), next: former, genesis: genesisHash };
    const fork = extend(extend(second));
    const forked = (proof) => Object.assign(proof, { block: CertifiedHeader.toJSON(fork) });
    const light = createLightClient({ genesisHash, peer: peer.options });
    expect(await light.sync()).toMatchObject({ block_height: 8n, peers: idsOf(keys.slice(1)) });
    expect(tampered("first", forked, light)).toBe("former-peers: Block 4 claims a peer set that block 3 replaced");
  });

  test("what a reader would see and no hash covers", () => {
    const verdict = (text) => refusal(() => offline().verifyTransaction(text));
    expect(tampered("first", ({ transaction }) => Object.assign(transaction, { paid: "9" }))).toMatch(
      /^altered: .*Nothing proves this \(at transaction.paid\)/,
    );
    expect(verdict(proofs.rejected.replace('"status"', '"status":"approved","status"'))).toMatch(
      /^malformed: .*key twice/,
    );
    expect(verdict(proofs.spelled.replace('"b":1.0', '"b":2.0'))).toMatch(/^altered: .*2.0 in place of 1.0/);
  });

  test("the proof of something else, and what is no proof", async () => {
    const light = offline();
    const verdict = (text, hash?) => refusal(() => light.verifyTransaction(text, hash));
    expect(verdict(proofs.first, hashes.second)).toBe("wrong-subject: The proof is of another transaction");
    expect(verdict((await get("blocks/2/diff/0/proof")).text)).toMatch(/^wrong-subject/);
    expect(verdict((await get(`transactions/${"1".repeat(64)}/proof`)).text)).toMatch(/peer's error, "No block holds/);
    const cyclic = [];
    cyclic.push(cyclic);
    const junk = ["", "[]", "{}", "null", "<html>", "[".repeat(9999), new Uint8Array(9), undefined, null, 7, cyclic];
    for (const text of junk) expect(verdict(text)).toMatch(/^malformed/);
    expect(verdict(new Uint8Array(2 ** 26 + 1))).toMatch(/larger than 64 MiB/);
  });
});

test("every entry of a diff is proved, in genesis too", async () => {
  const light = createLightClient({ genesisHash, peer: peer.options });
  const entries = async (height) => {
    const { block, genesis } = parseJson((await get(`blocks/${height}/diff/0/proof`)).text);
    const { diff_count } = (block ?? genesis).commitment;
    await expect(light.proveChange(height, diff_count)).rejects.toMatchObject({ code: "NOT_FOUND" });
    return Promise.all(Array.from({ length: diff_count }, (_, index) => light.proveChange(height, index)));
  };
  const balances = (proven) =>
    Object.fromEntries(proven.flatMap(({ kind, id, value }) => (kind === "asset" ? [[id, value.value]] : [])));
  expect(balances(await entries(1))).toEqual({ [`rose##${alice}`]: "100" });
  const paid = await entries(2);
  expect(balances(paid)).toEqual({ [`rose##${alice}`]: "98.5", [`rose##${bob}`]: "1.5" });
  const { proof } = paid.find(({ id }) => id === `rose##${bob}`);
  expect(refusal(() => light.verifyChange(proof.replace('"1.5"', '"15"')))).toMatch(
    /^altered: .*"15" in place of "1.5"/,
  );
});

/** Every place in a JSON tree, as its holder and its key. */
function placesIn(tree) {
  const isTree = (json) => Array.isArray(json) || json?.constructor === Object;
  return Object.keys(tree).flatMap((key) => [[tree, key], ...(isTree(tree[key]) ? placesIn(tree[key]) : [])]);
}

function otherThan(value, seed) {
  if (typeof value === "number") return value + 1 + (seed % 3);
  if (typeof value !== "string" || value === "") return value === null ? 0 : null;
  const at = seed % value.length;
  // Often still an odd hex digit, so that the change gets past the parser.
  return value.slice(0, at) + (value[at] === "1" ? "3" : "1") + value.slice(at + 1);
}

const EDITS = [
  (holder, key, seed) => Object.assign(holder, { [key]: otherThan(holder[key], seed) }),
  (holder, key) => (Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key]),
  (holder, key) =>
    Array.isArray(holder) ? holder.push(holder[key]) : Object.assign(holder, { [`${key}2`]: holder[key] }),
];

test("no change of any field passes", async () => {
  const texts = [
    proofs.genesis,
    proofs.first,
    proofs.rejected,
    proofs.spelled,
    (await get("blocks/2/diff/0/proof")).text,
  ];
  const refused = (text, place, edit, seed) => {
    const proof = parseJson(text);
    const places = placesIn(proof);
    const verify = offline()[proof.change ? "verifyChange" : "verifyTransaction"];
    edit(...places[place % places.length], seed);
    expect(refusal(() => verify(stringifyJson(proof)))).not.toBe("accepted");
  };
  for (const place of placesIn(parseJson(proofs.first)).keys()) refused(proofs.first, place, EDITS[0], place);
  const change = [fc.constantFrom(...texts), fc.noBias(fc.nat()), fc.constantFrom(...EDITS), fc.nat()];
  fc.assert(fc.property(...change, refused), { seed: 7, numRuns: Number(process.env.PROOF_RUNS ?? 100) });
});

test("the routes say what is wrong", async () => {
  const paths = [
    "transactions/xyz/proof",
    "blocks/0/diff/0/proof",
    "blocks/1/diff/-1/proof",
    "peer-changes?after=x",
    "blocks/99/diff/0/proof",
  ];
  const replies = await Promise.all(paths.map(async (path) => (await get(path)).body));
  expect(replies.map(({ status, parameter }) => parameter ?? status)).toEqual([
    "hash",
    "height",
    "index",
    "after",
    404,
  ]);
  expect((await get("peer-changes?after=3")).body).toMatchObject({
    changes: [{ header: { height: 5 } }],
    total: 2,
    more: false,
    latest: { header: { height: 8 } },
  });
});

test("the command saves a proof, and checks it with no config however it was saved since", async () => {
  const config = file("client.toml", clientToml({ url: peer.url, chain: CHAIN, publicKey: signer.publicKey }));
  const online = withPrefix(() => `--config ${config}`);
  const { json, fails, attempt } = withPrefix(
    () => `--config ${file("absent.toml")} transaction verify -g ${genesisHash}`,
  );
  expect(await online.text("peer genesis-hash")).toBe(`${genesisHash.toUpperCase()}\n`);
  await online.text(`transaction proof --hash ${hashes.spelled} --out-file ${file("proof.json")}`);
  const result = await json(`${file("proof.json")} --hash ${hashes.spelled}`);
  expect(result).toMatchObject({ status: "approved", chain: CHAIN, block_height: 8, events: { length: 1 } });
  const windows = `\uFEFF${decodeTextFile(readFileSync(file("proof.json"))).replaceAll("\n", "\r\n")}`;
  for (const bytes of [
    Buffer.from(windows),
    Buffer.from(windows, "utf16le"),
    Buffer.from(windows, "utf16le").swap16(),
  ]) {
    expect(await json(file("saved.json", bytes))).toEqual(result);
  }
  expect(await fails("-", proofs.third.replaceAll('"7"', '"8"'))).toContain("Block 6 did not commit");
  expect(await fails(`- --hash ${hashes.first}`, proofs.third)).toContain("another transaction");
  expect(await attempt("-", proofs.rejected)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("was rejected"),
  });

  const sync = `peer changes -g ${genesisHash} --state ${file("peers.json")}`;
  expect([await online.json(sync), await online.json(sync)]).toMatchObject([{ block_height: 8 }, { block_height: 8 }]);
  expect(await json(`- --state ${file("peers.json")}`, proofs.first)).toMatchObject({ peers_replaced_at: 3 });
});

test("a trigger's run is proved from its place in a history, and passes for nothing else", async ({
  onTestFinished,
}) => {
  const lone = await startPeers(keys.slice(0, 1), 1);
  onTestFinished(lone.stop);
  const [{ client, options, url }] = lone.peers;
  await client.submit(register.trigger("rent", { authority: alice, run: [pay("60")] }));
  for (const _ of ["is paid", "is not covered"]) await client.submit(executeTrigger("rent"));
  const history = await createReader({ url }).accountHistory(alice).all();
  const runs = history.filter(({ trigger }) => trigger === "rent");
  const light = createLightClient({ genesisHash: await fetchGenesisHash(options), peer: options });
  const [failed, paid] = await Promise.all(runs.map((run) => light.proveRun(run.block_height, run.index)));
  expect(paid).toMatchObject({ trigger: "rent", status: "approved", reason: null, block_height: 3n, index: 2 });
  expect(paid.events).toEqual(expect.arrayContaining(runs[1].events));
  expect(failed).toMatchObject({ status: "rejected", reason: runs[0].reason, block_height: 4n });
  expect((await (await checkedApi(url)).request("/v1/blocks/3/runs/2/proof")).text).toBe(paid.proof);

  const { run, ...evidence } = parseJson(paid.proof);
  const check = (proof) => refusal(() => light.verifyRun(proof));
  expect(check(paid.proof)).toBe("accepted");
  expect(check(paid.proof.replaceAll('"60"', '"61"'))).toMatch(/^altered: Block 3 did not commit/);
  expect(check({ run: { ...run, trigger: "wages" }, ...evidence })).toMatch(/^altered/);
  expect(check(proofs.first)).toMatch(/^wrong-subject/);
  expect(refusal(() => light.verifyTransaction(paid.proof))).toMatch(/^wrong-subject: The proof is of the trigger run/);
  for (const index of [0, 1, 3]) await expect(light.proveRun(3, index)).rejects.toThrow("indexes from 2 to 2");
  await expect(light.proveRun(2, 2)).rejects.toThrow("no trigger run");
});

test("a peer that only accounts may read proves to accounts alone, and says what is too large", async ({
  onTestFinished,
}) => {
  const closed = await startPeers(keys.slice(0, 1), 1, 'torii.read_access = "accounts"');
  onTestFinished(closed.stop);
  const [{ client, options, url }] = closed.peers;
  const { hash } = await client.submit(Array.from({ length: 300 }, () => mint.asset(ROSE, { amount: 1, to: bob })));
  const genesisHash = await fetchGenesisHash(options);
  const light = createLightClient({ genesisHash, peer: options });
  expect((await light.proveTransaction(hash)).events).toHaveLength((await client.report(hash)).events.length);
  const stranger = createLightClient({ genesisHash, peer: { url } });
  for (const ask of [() => stranger.proveTransaction(hash), stranger.sync, () => fetchGenesisHash({ url })]) {
    await expect(ask()).rejects.toMatchObject({ code: "UNAUTHORIZED" });
  }
  const account = { url, chain: CHAIN, publicKey: signer.publicKey, privateKey: signer.exposePrivateKey() };
  const pass = await withPrefix(() => `--config ${file("closed.toml", clientToml(account))}`).text("peer read-proof");
  expect((await fetch(`${url}/v1/genesis`, { headers: { "Hifumi-Read-Proof": pass.trim() } })).status).toBe(200);
  const large = await client.submit(setMetadata.account(alice, "large", "x".repeat(2 ** 20)));
  await expect(light.proveTransaction(large.hash)).rejects.toThrow(
    /One of its events takes \d+ bytes, and a proof shows at most/,
  );
});
