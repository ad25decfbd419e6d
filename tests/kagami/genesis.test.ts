import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BUILTIN_EXECUTOR, KeyPair, SignedBlock } from "hifumi/data-model";
import { expect, test } from "vitest";
import { loadGenesis } from "../../kagami/genesis/document.js";
import { formatKeyFile } from "../../kagami/key-file.js";
import { folderWith, SAVED_FORMS } from "../config/fixture.js";
import { expectFailure, kagami } from "./run.js";

const [signer, peer] = ["signer", "peer"].map((seed) => KeyPair.fromSeed(seed));
const keys = ["--public-key", signer.publicKey, "--private-key", signer.exposePrivateKey()];
const document = (fields = {}) =>
  JSON.stringify({ chain: "c", instructions: [], topology: [peer.publicKey], ...fields }, null, 2);
const instructionsOf = (bytes) =>
  SignedBlock.decode(bytes).payload.transactions.map((tx) => tx.payload.instructions.value);

function load(text, files = {}) {
  return loadGenesis(join(folderWith({ "genesis.json": text, ...files }), "genesis.json"), undefined);
}

test("what generate prints, sign takes", async () => {
  const generated = await kagami(["genesis", "generate", "--genesis-public-key", signer.publicKey]);
  expect(generated.stderr).toContain("private keys are published");
  const cwd = folderWith({ "genesis.json": generated.stdout, keys: formatKeyFile(signer) });
  const args = ["genesis.json", "--keypair-file", "keys", "-t", `["${peer.publicKey}"]`, "-o", "block"];
  expect(await kagami(["genesis", "sign", ...args], { cwd })).toMatchObject({ code: 0, stdout: "", stderr: "" });
  const transactions = instructionsOf(new Uint8Array(readFileSync(join(cwd, "block"))));
  expect(transactions.map(({ length }) => length)).toEqual([1, 10, 13, 1]);
  expect(transactions[0][0].value.executor.wasm).toEqual(BUILTIN_EXECUTOR);
  expect(transactions[3][0].value).toEqual({ kind: "Peer", value: { object: peer.publicKey } });
});

test("a misspelt field is named, and the block still goes to stdout", async () => {
  const cwd = folderWith({ g: document({ parameters: { sumeragi: { block_time: 5 }, custom: {} } }) });
  const { stderr, bytes } = await kagami(["genesis", "sign", "g", ...keys], { cwd });
  expect(stderr).toBe("Warning: g, line 9: `parameters.sumeragi.block_time` is not a known field, and is left out\n");
  expect(instructionsOf(bytes)).toHaveLength(3);
});

test("signing with another key than the file names gets a warning", async () => {
  const Domain = { source: `${peer.publicKey}@genesis`, object: "d", destination: `${peer.publicKey}@d` };
  const cwd = folderWith({ g: document({ instructions: [{ Transfer: { Domain } }] }) });
  const { stderr } = await kagami(["genesis", "sign", "g", ...keys], { cwd });
  expect(stderr).toContain(`written for the genesis key ${peer.publicKey}, but is signed by ${signer.publicKey}`);
});

test("modules are found relative to the file", () => {
  const action = { executable: "t.wasm", repeats: "Indefinitely", authority: `${peer.publicKey}@d` };
  const wasm_triggers = [{ id: "t", action: { ...action, filter: { Time: "PreCommit" } } }];
  const genesis = load(document({ executor: "e.wasm", wasm_dir: "libs", wasm_triggers }), {
    "e.wasm": "E",
    "libs/t.wasm": "T",
  });
  expect([genesis.executor, genesis.triggers[0].action.executable.value].map(String)).toEqual(["E", "T"]);
});

test.each(Object.entries(SAVED_FORMS))("a file saved with %s reads the same", (_, save) => {
  expect(load(save(document()))).toEqual(load(document()));
});

test.each([
  [document({ topology: [] }), /genesis.json, line 4: `topology` is empty/],
  [document({ topology: [peer.publicKey, peer.publicKey] }), /lists ed0120\w+ twice/],
  [document({ executor: "gone.wasm" }), /gone.wasm, named by `executor`: no such file/],
  [
    document({ instructions: [{ Register: { Domain: { id: "", metadata: {} } } }] }),
    /at instructions\[0\].Register.Domain.id/,
  ],
  ['{\n  "chain": "c",\n}', /line 3/],
])("a faulty file is refused with the place (%#)", (text, message) => {
  expect(() => load(text)).toThrow(message);
});

test.concurrent.each([
  [[...keys, "--topology", "[peer]"], "--topology must be a JSON array of public keys", 1],
  [keys.with(1, peer.publicKey), "The keys are not a pair", 1],
  [keys, "Cannot read gone.json: no such file or directory", 1],
  [keys.slice(0, 2), "give either --keypair-file, or both", 2],
])("faulty flags are refused (%#)", async (args, message, code) => {
  expectFailure(await kagami(["genesis", "sign", "gone.json", ...args]), message, code);
});
