// What needs no ledger: help, mistakes in typing, and a peer that misbehaves.
import { spawnSync } from "node:child_process";
import { KeyPair } from "hifumi/client";
import { expect, test } from "vitest";
import { builtFile } from "../../kagami/installation.js";
import { alice, bob, mockPeer, signer } from "../client/mock-peer.js";
import { clientToml, iroha, scratch, withPrefix, wordsIn } from "./run.js";

const file = scratch();
const { fails, text } = withPrefix(() => `--config ${file("absent.toml")}`);

async function standIn(script) {
  const { url } = await mockPeer(script);
  const [publicKey, privateKey] = [signer.publicKey, signer.exposePrivateKey()];
  const config = file("client.toml", clientToml({ url, chain: "test", publicKey, privateKey }));
  return withPrefix(() => `--config ${config}`);
}

test("help loads neither the SDK nor the data model", () => {
  const refuse = `export const resolve = (name, from, next) => {
    if (/client\\/|data-model\\//.test(name)) throw new Error(name);
    return next(name, from);
  }`;
  const module = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
  const hook = module(`import { register } from "node:module"; register(${JSON.stringify(module(refuse))})`);
  const result = spawnSync(process.execPath, ["--import", hook, builtFile("cli/iroha.js"), "--help"], {
    encoding: "utf8",
  });
  expect(result).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining("Examples:") });
});

test("every example in the help gets as far as the peer, or the file that it names", async () => {
  const peer = await standIn({ http: (_, reply) => reply.writeHead(404).end("no ledger"), upgrade: 404 });
  const variables = { ALICE: alice, RABBIT: bob, TREASURY: bob, PUBLIC_KEY: signer.publicKey, HASH: "1".repeat(64) };
  variables.GENESIS_HASH = variables.HASH;
  const page = await text("markdown-help");
  expect(page).toContain("## `iroha ledger nft meta set`");
  expect(page).toContain("iroha asset transfer --id <id> --quantity <amount> --to <account>\n");
  const examples = [...page.matchAll(/^ {2}((?:echo|iroha) .*)/gm)].map(([, line]) => line);
  const own = examples.filter((line) => !/iroha (ledger|load|--config) |--help|--out-file/.test(line));
  expect(own.length).toBeGreaterThan(90);
  for (const example of own) {
    let result = { code: 0, stdout: "", stderr: "" };
    for (const step of example.replace(/\$([A-Z_]+)/g, (_, name) => variables[name]).split(" | ")) {
      expect(result, example).toMatchObject({ code: 0, stderr: "" });
      const [program, echoed] = wordsIn(step);
      result = program === "echo" ? { ...result, stdout: echoed } : await peer.attempt(step.slice(6), result.stdout);
    }
    // It needs no peer.
    if (example.includes("peer read-proof")) expect(result, example).toMatchObject({ code: 0, stderr: "" });
    else expect(result.stderr, example).toMatch(/^Error: .*(HTTP 404|has no name|no such file)/);
  }
});

test.each([
  ["domian list all", "Did you mean domain?"],
  ["--output-format text ledger nft meta st", "Did you mean one of get, set?|Did you mean set?"],
  ["domain list all --verbos", "Did you mean --verbose?"],
  ["domain list all --config=x", "goes before the command"],
  ["domain register", "required option '-i, --id <id>'"],
  ["domain register --id=", "Empty"],
  ["domain register --id 'a b'", "White space not allowed"],
  ["nft get --id badge.universal", "single quotes"],
  [`asset mint --id rose##${alice} -q 1 -q 100`, "more than once"],
  [`asset mint --id rose##${alice} -q 1,5`, "expected digits"],
  [`asset mint --id rose##${alice} -q 0.${"1".repeat(29)}`, "does not fit"],
  ["domain list filter '{Atom: {Idd: 1}}'", "Atom, Id, Metadata"],
  ["events state -t 5", "with units"],
  ["events -t 1s state -t 2s", "more than once"],
  [`transaction get -H ${"a".repeat(64)}`, "no hash ends in an even digit"],
  [`transaction get -H ${"1".repeat(63)}`, "found 63 characters"],
  ["blocks 0", "from 1"],
  [`multisig register -a ${alice} -s ${alice} ${bob} -w 1 1 -q 0`, "from 1 to 65535"],
  [`multisig register -a ${alice} -s ${alice} ${bob} -w 1 -q 1`, "2 signatories, but 1 weights"],
  [`multisig register -a ${alice} -s ${bob} ${bob} -w 1 1 -q 1`, "named twice"],
  ["trigger register --id t --time-period 1h", "needs --time-start"],
  ["trigger register --id t --time-start 1h --data-domain d", "only one of"],
  ["trigger register --id t --time-start 2040-02-30T00:00Z", "with its zone"],
  ["-i transaction stdin", "leave out --input"],
  ["-o transaction wasm", "leave out --input and --output"],
])("%s is a mistake in the arguments", async (line, message) => {
  const stderr = await fails(line, "", 2);
  expect(
    message.split("|").filter((part) => stderr.includes(part)),
    stderr,
  ).toHaveLength(1);
});

test("a private key in the wrong place is not shown", async () => {
  const privateKey = KeyPair.random().exposePrivateKey();
  for (const line of [`account get --id ${privateKey}@x`, `peer register --key ${privateKey.slice(6)}`, privateKey]) {
    expect(await fails(line, "", 2)).not.toContain(privateKey.slice(20, 40));
  }
});

test.each([
  ["ledger domain list all", "", "config", 3, "absent.toml: cannot read the file"],
  ["--machine --language ja domain list all", "", "config", 3, "absent.toml: cannot read the file"],
  ["ledger domian", "", "input", 4, "Did you mean domain?"],
  ["--output-format json domain get --id 'a b'", "", "input", 4, "White space not allowed"],
  ["ledger parameter set", "{", "input", 4, "Invalid JSON5"],
])("%s fails in later Iroha's form", async (line, input, kind, exit_code, message) => {
  expect(JSON.parse(await fails(line, input, exit_code))).toMatchObject({
    error: { kind, exit_code, message: expect.stringContaining(message) },
  });
});

test("an error neither reorders text nor shows a key that is part of a word", async () => {
  const secret = KeyPair.random().exposePrivateKey().slice(6);
  expect(await fails(`x\u202e_${secret}`, "", 2)).toContain("'x\\u202e_[hidden]'");
});

test("the version starts as Iroha's does", async () => {
  expect((await iroha("-V")).stdout).toMatch(/^iroha version=2\.0\.0-rc\.2\.1 /);
});

test("a write that gets no verdict has an exit code of its own, and says how to learn it", async () => {
  // As Ctrl-C would, once the peer has the transaction. The test runner has a listener too, which must not hear it.
  const peer = await standIn({ transaction: () => process.listeners("SIGINT").at(-1)("SIGINT") });
  const stderr = await peer.fails("transaction ping --msg x", "", 5);
  expect(stderr).toMatch(/do not sign it anew.* It is valid until \S+Z\.\n/);
  expect(stderr).toMatch(/\nTo see: iroha --config .*client\.toml'? transaction status --wait --hash [0-9A-F]{64}\n$/);
  const { error } = JSON.parse(await peer.fails("ledger transaction ping --msg x", "", 5));
  expect(error).toMatchObject({ kind: "unconfirmed", exit_code: 5, check: expect.stringContaining(error.hash) });
});

test("a write that the peer turns away is certainly not applied", async () => {
  const peer = await standIn({ transaction: (_, reply) => reply.writeHead(413).end() });
  expect(await peer.fails("transaction ping --msg x")).toContain("too large\nHint: Split");
});

test("`multisig list all` fails when its query does", async () => {
  const peer = await standIn({ query: (_, reply) => reply.writeHead(503).end() });
  expect(await peer.fails("multisig list all")).toContain("HTTP 503");
});
