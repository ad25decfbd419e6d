import { inspect } from "node:util";
import { ED25519_TORSION_SUBGROUP, ed25519 } from "@noble/curves/ed25519.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bytesToNumberBE, bytesToNumberLE, numberToBytesBE, numberToBytesLE } from "@noble/curves/utils.js";
import fc from "fast-check";
import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import * as node from "../../data-model/crypto/primitives-node.js";
import * as portable from "../../data-model/crypto/primitives-portable.js";
import { ALICE, alice, thrown, transaction } from "./fixtures.js";

const { KeyPair, PublicKey, concatBytes, fromHex, toHex, verifySignature } = model;
const MESSAGE = fromHex("deadbeef");
const IDENTITY = `01${"00".repeat(31)}`;
const withTorsion = ED25519_TORSION_SUBGROUP.filter((hex) => hex !== IDENTITY).map((hex) =>
  ed25519.Point.BASE.multiply(7n).add(ed25519.Point.fromHex(hex)).toHex(),
);

describe("a seen signature has no second spelling, with which to replay its transaction", () => {
  test.each(model.ALGORITHMS)("%s, padded or cut", (algorithm) => {
    const { payload, signature, bytes, hash } = transaction(undefined, {}, KeyPair.fromSeed("k", algorithm));
    expect(model.SignedTransaction.decode(bytes).hash).toBe(hash);
    for (const other of [concatBytes([signature, Uint8Array.of(0)]), signature.subarray(1), new Uint8Array()]) {
      const replay = model.sealTransaction({ payload, signature: other });
      expect(() => model.SignedTransaction.decode(replay.bytes)).toThrow("signature is invalid");
    }
  });

  test.each([
    ["ed25519", (s) => numberToBytesLE(bytesToNumberLE(s) + ed25519.Point.Fn.ORDER, 32)],
    ["secp256k1", (s) => numberToBytesBE(secp256k1.Point.Fn.ORDER - bytesToNumberBE(s), 32)],
  ])("%s, with the other S", (algorithm, otherS) => {
    const pair = KeyPair.fromSeed("k", algorithm);
    const signature = pair.sign(MESSAGE);
    const twin = concatBytes([signature.subarray(0, 32), otherS(signature.subarray(32))]);
    expect([signature, twin].map((each) => verifySignature(pair.publicKey, MESSAGE, each))).toEqual([true, false]);
  });
});

describe("keys that anyone can sign for, and that Iroha takes", () => {
  const infinity = (length) => `c0${"00".repeat(length - 1)}`;

  test.each([
    ...ED25519_TORSION_SUBGROUP.map((hex) => [`ed0120${hex}`, `${IDENTITY}${"00".repeat(32)}`]),
    [`ea0130${infinity(48)}`, infinity(96)],
    [`eb0160${infinity(96)}`, infinity(48)],
  ])("%s", (key, signature) => {
    expect(() => PublicKey.parse(key)).toThrow("not a usable point");
    expect(() => PublicKey.decode(PublicKey.encode(key))).toThrow(model.NOT_A_KEY);
    expect(verifySignature(key, MESSAGE, fromHex(signature))).toBe(false);
  });
});

test("an uncompressed secp256k1 key is read from text as its compressed form", () => {
  const { publicKey } = KeyPair.fromSeed("k", "secp256k1");
  const long = secp256k1.Point.fromBytes(model.keyPayload(publicKey)).toHex(false);
  expect(PublicKey.parse(`e70141${long}`)).toBe(publicKey);
  expect(() => PublicKey.parse(`e7014104${"11".repeat(64)}`)).toThrow("not a usable point");
});

test("a key of the wrong length is not usable", () => {
  expect(model.isUsableKey("ed0120AB")).toBe(false);
});

test.each([
  [() => KeyPair.fromPrivateKey(alice.publicKey), "this is a public key"],
  [() => KeyPair.fromPrivateKey("802620AB"), "64 hex digits"],
  [() => KeyPair.fromPrivateKey(`812620${"00".repeat(32)}`), "out of range"],
  [() => KeyPair.fromPrivateKey(`892620${"FF".repeat(32)}`), "out of range"],
  [() => KeyPair.fromPrivateKey(undefined), "must be text"],
  [() => KeyPair.fromSecret("a passphrase of thirty-two chars"), "must be a Uint8Array"],
  [() => KeyPair.fromSecret(new Uint8Array(31)), "32 bytes"],
  [() => KeyPair.fromSeed(undefined), "text or a Uint8Array"],
  [() => KeyPair.random("rsa"), "one of ed25519"],
])("no key pair comes from a mistake (%#)", (make, message) => expect(make).toThrow(message));

describe("a private key", () => {
  const secret = alice.exposePrivateKey();
  const shown = (value) => inspect(value, { showHidden: true, depth: null, getters: true }).toUpperCase();

  test("is not in a pair that is inspected, serialised or cloned", () => {
    const visible = { algorithm: "ed25519", publicKey: alice.publicKey };
    expect([JSON.parse(JSON.stringify(alice)), structuredClone(alice)]).toEqual([visible, visible]);
    expect(shown(alice)).not.toMatch(new RegExp(`${secret.slice(6, 22)}|UINT8ARRAY|BUFFER`));
  });

  test.each([
    () => PublicKey.parse(secret),
    () => model.AccountId.parse(`${secret}@w`),
    () => model.Peer.parse(`${alice.publicKey}@${secret}`),
    () => model.Hash.parse(secret.toLowerCase()),
    () => model.Numeric.from(secret),
    () => model.Repeats.fromJSON(secret.slice(0, -1)),
    () => model.NewAccount.fromJSON(secret),
    () => model.MultisigSpec.fromJSON({ signatories: { [`${secret}@w`]: 1, [ALICE]: 1 } }),
    () => KeyPair.fromPrivateKey(`${secret} x`),
    () => fromHex(`${secret}z`),
  ])("is not in the error when it is pasted in the wrong place (%#)", (paste) => {
    expect(shown(thrown(paste))).not.toContain(secret.slice(6, 22));
  });

  test("is in no buffer that other bytes share", () => {
    const payload = "5a".repeat(32);
    const before = Buffer.allocUnsafe(1);
    const bytes = fromHex(payload);
    KeyPair.fromPrivateKey(`802620${payload}`);
    expect(bytes.buffer.byteLength).toBe(32);
    for (const { buffer } of [before, Buffer.allocUnsafe(1)])
      expect(toHex(new Uint8Array(buffer))).not.toContain(payload);
    const keyFile = Buffer.from(secret);
    expect(model.digest(MESSAGE).buffer).not.toBe(keyFile.buffer);
  });
});

describe("the portable and the Node primitives agree", () => {
  const agree = (use) => void expect(use(portable)).toEqual(use(node));
  const check = (arbitrary, numRuns, body) => fc.assert(fc.property(arbitrary, body), { seed: 1, numRuns });
  const bytes32 = fc.uint8Array({ minLength: 32, maxLength: 32 });
  const fragments = ["61", "00", "c3a9", "efbbbf", "f09f9880", "c080", "eda080", "f4908080", "c3", "80", "ff"];

  test("on hex, UTF-8 and hashes", () => {
    check(fc.array(fc.constantFrom(...fragments), { maxLength: 12 }), 400, (parts) => {
      const bytes = fromHex(`ff${parts.join("")}ff`);
      agree((p) => p.decodeHex(parts.join("").toUpperCase()));
      agree((p) => p.encodeHex(bytes.subarray(1), 1, bytes.length - 1));
      agree((p) => p.decodeUtf8(bytes, 1, bytes.length - 1));
      agree((p) => p.blake2b256(bytes));
    });
  });

  test("on keys and signatures", () => {
    check(fc.tuple(bytes32, fc.uint8Array(), fc.nat(63)), 20, ([seed, message, index]) => {
      const { publicKey, sign } = node.ed25519Signer(seed);
      const signature = sign(message);
      expect(portable.ed25519Signer(seed).publicKey).toEqual(publicKey);
      expect(portable.ed25519Signer(seed).sign(message)).toEqual(signature);
      expect(portable.ed25519Verify(publicKey, message, signature)).toBe(true);
      agree((p) => p.ed25519Verify(publicKey, message, signature.with(index, signature[index] ^ 1)));
    });
  });

  test("on which points are keys", () => {
    const notCanonical = [`ee${"ff".repeat(30)}7f`, `f0${"ff".repeat(30)}7f`, `01${"00".repeat(30)}80`];
    for (const hex of [...ED25519_TORSION_SUBGROUP, ...withTorsion, ...notCanonical]) {
      expect([node, portable].map((p) => p.ed25519IsKey(fromHex(hex)))).toEqual([false, false]);
    }
    check(bytes32, 100, (point) => agree((p) => p.ed25519IsKey(point)));
  });
});
