import { join } from "node:path";
import { KeyPair, SignedBlock, signGenesis } from "hifumi/data-model";
import { checkGenesis } from "hifumi/peer";
import { expect, test } from "vitest";
import { checkGenesisFile } from "../../kagami/genesis/check.js";
import { loadGenesis } from "../../kagami/genesis/document.js";
import { folderWith, SAVED_FORMS } from "../config/fixture.js";
import { expectFailure, kagami } from "./run.js";

const [signer, peer] = ["signer", "peer"].map((seed) => KeyPair.fromSeed(seed));
const domain = (id) => ({ Register: { Domain: { id, metadata: {} } } });
const handOver = {
  Transfer: { Domain: { source: `${signer.publicKey}@genesis`, object: "a", destination: `${peer.publicKey}@a` } },
};
const OWNED = [domain("a"), { Register: { Account: { id: `${peer.publicKey}@a`, metadata: {} } } }, handOver];

/** Instruction N is on line N + 3. */
function document(instructions, fields = {}) {
  const rest = JSON.stringify({ topology: [peer.publicKey], ...fields }).slice(1);
  return `{"chain": "c",\n"instructions": [\n${instructions.map((item) => JSON.stringify(item)).join(",\n")}\n],\n${rest}`;
}

const saved = (content) => join(folderWith({ "g.json": content, "t.wasm": "T" }), "g.json");
const check = async (content, options = {}) => (await checkGenesisFile(saved(content), options)).join("\n");
const signed = (text) => SignedBlock.encode(signGenesis(loadGenesis(saved(text), undefined), signer, 1000n));

test("a file and its signed block give one report, with the key that the file names", async () => {
  const report = await check(document(OWNED));
  expect(report).toBe(
    `The genesis is valid: 5 instructions in 3 transactions.\n  Chain:       "c"\n  Genesis key: ${signer.publicKey}\n  Peers:       1`,
  );
  const block = signed(document(OWNED));
  const { genesisHash } = checkGenesis(SignedBlock.decode(block));
  expect(await check(block)).toBe(`${report}\nGenesis hash, for proofs: ${genesisHash.toUpperCase()}`);
  for (const save of Object.values(SAVED_FORMS)) expect(await check(save(document(OWNED)))).toBe(report);
  expect(await check(document([]))).toContain("Genesis key: any");
});

const action = {
  executable: "t.wasm",
  repeats: "Indefinitely",
  authority: `${peer.publicKey}@a`,
  filter: { Time: "PreCommit" },
};
const twice = [domain("a"), domain("b"), domain("a")];
const otherKey = { genesisKey: peer.publicKey };

test.each([
  [document(twice), {}, /g.json, line 5: `instructions\[2\]` \(Register Domain "a"\) fails: .*Repetition/],
  [document(twice, { parameters: {} }), {}, /line 5: `instructions\[2\]`/],
  [document(OWNED), otherKey, /line 5: `instructions\[2\]` \(Transfer Domain .*fails/],
  [
    document(OWNED, { wasm_triggers: [{ id: "t", action }] }),
    {},
    /line 7: `wasm_triggers\[0\]` \(Register Trigger "t"\) fails/,
  ],
  [document([], { executor: "t.wasm" }), {}, /line 5: `executor` \(Upgrade\) fails/],
  [document([{ Register: { Peer: peer.publicKey } }]), {}, /line 5: `topology\[0\]` \(Register Peer/],
  [
    document([domain("a"), domain("b c")]),
    {},
    /g.json, line 4: .*White space.*at instructions\[1\].Register.Domain.id/,
  ],
  [document([], { chain: "d" }), {}, /g.json, line 5: "chain" is given on line 1 too/],
  [document([], { topology: [peer.publicKey, "x"] }), {}, /g.json, line 5: .*at topology\[1\]/],
  [" \n", {}, /g.json is empty/],
])("a faulty file is refused with its line (%#)", async (text, options, message) => {
  await expect(check(text, options)).rejects.toThrow(message);
});

test("a faulty signed block is refused", async () => {
  const block = signed(document(OWNED));
  await expect(check(signed(document(twice)))).rejects.toThrow(
    /index 2 \(Register Domain "a"\) of its transaction 1 failed/,
  );
  await expect(check(block, otherKey)).rejects.toThrow(/not signed by/);
  await expect(check(block.subarray(0, -9))).rejects.toThrow(/is not a signed block/);
  await expect(check(block, { topology: [] })).rejects.toThrow(/signed already/);
  expect(() => loadGenesis(saved(block), undefined)).toThrow(/is a signed block already/);
});

test("stray spaces, the case of a level and older forms of a key change nothing, and metadata keeps its own", () => {
  const load = (key, id, level, last) => {
    const instructions = [
      { Register: { Domain: { id, metadata: { level: " info " } } } },
      { Log: { level, msg: " m " } },
    ];
    return loadGenesis(saved(document(instructions, { topology: [key, last] })), undefined);
  };
  const older = { digest_function: "ed25519", payload: signer.publicKey.slice(6).toLowerCase() };
  const typed = load(` ${peer.publicKey.toLowerCase()}\t`, " a ", "Info ", older);
  expect(typed).toEqual(load(peer.publicKey, "a", "INFO", signer.publicKey));
  expect(typed.instructions[0].value.value.object.metadata.get("level").value).toBe(" info ");
});

const generate = (...args) => kagami(["genesis", "generate", "--genesis-public-key", signer.publicKey, ...args]);

test("a synthetic genesis has the asked shape, and executes", async () => {
  const shape = ["--domains", "2", "--accounts-per-domain", "3", "--assets-per-domain", "4", "--seed", "s"];
  const { stdout } = await generate("synthetic", ...shape);
  const holder = `${KeyPair.fromSeed("s/domain_1/account_2").publicKey}@domain_1`;
  const { instructions } = JSON.parse(stdout);
  expect(instructions).toHaveLength(13 + 2 * (1 + 4 + 3 + 12));
  expect(instructions.at(-1)).toEqual({ Mint: { Asset: { object: "13", destination: `asset_3##${holder}` } } });
  const checked = await kagami(["genesis", "check", saved(stdout), "-t", `[" ${peer.publicKey}"]`]);
  expect(checked).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("65 instructions") });
});

test.concurrent.each([
  [["--domains", "1"], "are for `genesis generate synthetic`"],
  [["synthetic", "--domains", "1000", "--accounts-per-domain", "1000"], "is 1001000, but at most"],
])("a shape that cannot be is refused (%#)", async (args, message) => {
  expectFailure(await generate(...args), message, 2);
});
