import { gzipSync } from "node:zlib";
import * as onNode from "hifumi/client";
import { KeyPair, TransactionStatus, toHex } from "hifumi/data-model";
import { expect, test } from "vitest";
import * as inBrowser from "../../client/index.js";
import { appliedEvent, bob, mockPeer, statusEvent } from "./mock-peer.js";
import { bundle, runPage } from "./page.js";

const PAGE = `
import { createClient, KeyPair, transfer } from "hifumi/client";
globalThis.pay = (url, to) => {
  const client = createClient({ url, chain: "test", domain: "wonderland", signer: KeyPair.fromSeed("alice") });
  return client.submit(transfer.asset("rose#wonderland", { amount: "1.5", from: client.account, to }));
};`;

test("the browser bundle is under 60 kB, and signs and submits with web globals alone", async () => {
  const { code, inputs, bundled } = await bundle(PAGE);
  expect(inputs).toContain("primitives-portable");
  expect(inputs).not.toMatch(/sodium|undici|node_modules\/(ws|toml)\//);
  expect(bundled).not.toMatch(/argon2|key-file|locked-key|@noble\/curves|client\/(light|read)/);
  console.log(`Signing and submitting a transfer: ${gzipSync(code).length} bytes gzipped`);
  expect(gzipSync(code).length).toBeLessThan(60_000);

  // The stand-in decodes what it is sent, and so checks the signature with libsodium.
  const peer = await mockPeer({
    transaction: ({ hash }, reply) =>
      reply.end(() => peer.emit(statusEvent(hash, TransactionStatus.Approved, 2n), appliedEvent(2n))),
  });
  expect(await runPage(code).pay(peer.url, bob)).toEqual({ hash: peer.transactions[0]?.hash, block_height: 2n });
});

const KEYS = `
import { KeyPair, PublicKey, transfer } from "hifumi/client";
import { InstructionBox, toHex, verifySignature } from "hifumi/data-model";
globalThis.sendTo = (key) => {
  const to = PublicKey.parse(key) + "@wonderland";
  const bytes = InstructionBox.encode(transfer.asset("rose#wonderland", { amount: 1, from: to, to }));
  return InstructionBox.decode(bytes).value.value.destination;
};
globalThis.sign = (algorithm) => toHex(KeyPair.fromSeed("bob", algorithm).sign(Uint8Array.of(1)));
globalThis.load = (text) => KeyPair.fromPrivateKey(text).publicKey;
globalThis.verify = (key, signature) => verifySignature(key, Uint8Array.of(1), Uint8Array.from(signature));`;

test("a page sends to keys of any algorithm, and signs and verifies with them after one import", async () => {
  const without = runPage((await bundle(KEYS)).code);
  const withCurves = runPage((await bundle(`import "hifumi/curves";${KEYS}`)).code);
  for (const algorithm of ["secp256k1", "bls_normal", "bls_small"]) {
    const pair = KeyPair.fromSeed("bob", algorithm);
    const signature = pair.sign(Uint8Array.of(1));
    const advice = `${algorithm} keys outside Node, add: import "hifumi/curves"`;
    expect(without.sendTo(pair.publicKey)).toBe(`${pair.publicKey}@wonderland`);
    expect(() => without.sendTo(`${pair.publicKey}00`)).toThrow("hex digits");
    expect(() => without.sign(algorithm)).toThrow(advice);
    expect(() => without.load(pair.exposePrivateKey())).toThrow(advice);
    expect(() => without.verify(pair.publicKey, signature)).toThrow(advice);
    expect(withCurves.sign(algorithm)).toBe(toHex(signature));
    expect(withCurves.verify(pair.publicKey, signature)).toBe(true);
    expect(() => withCurves.sendTo(pair.publicKey.slice(0, 6).padEnd(pair.publicKey.length, "0"))).toThrow("point");
  }
});

test("both entry points have the same names, but for those that read files", () => {
  expect(Object.keys(onNode).sort()).toEqual(
    [...Object.keys(inBrowser), "loadClient", "readClientConfig", "readKeyFile"].sort(),
  );
});
