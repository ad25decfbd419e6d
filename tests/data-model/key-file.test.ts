import { inspect } from "node:util";
import fc from "fast-check";
import {
  ALGORITHMS,
  decryptKeyFile,
  encryptKeyFile,
  KeyPair,
  PublicKey,
  parseKeyFile,
  ValueError,
} from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import * as node from "../../data-model/crypto/primitives-node.js";
import * as portable from "../../data-model/crypto/primitives-portable.js";
import { cheapKeyFile } from "../config/fixture.js";
import { thrown } from "./fixtures.js";

// The first key of RFC 8032, section 7.1.
const SEED = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60";
const POINT = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";
const [PUBLIC, PRIVATE] = [`ed0120${POINT.toUpperCase()}`, `802620${SEED.toUpperCase()}`];
const pair = KeyPair.fromPrivateKey(PRIVATE);
const other = KeyPair.fromSeed("other").publicKey;
const old = { digest_function: "ed25519", payload: SEED + POINT };

describe("the forms of older guides", () => {
  test.each([
    ` ${PRIVATE.toLowerCase()}\r\n`,
    `802640${SEED}${POINT}`,
    old,
    JSON.stringify(old),
    { digestFunction: " Ed25519", payload: `${SEED}${POINT} `.toUpperCase() },
    { algorithm: "ed25519", payload: SEED },
  ])("give the same pair (%#)", (form) => {
    const read = KeyPair.fromPrivateKey(form);
    expect([read.publicKey, read.exposePrivateKey()]).toEqual([PUBLIC, PRIVATE]);
  });

  test.each(ALGORITHMS)("serve %s", (algorithm) => {
    const keys = KeyPair.fromSeed("k", algorithm);
    const form = (key) => ({ digestFunction: algorithm.replace("_", ""), payload: key.slice(6).toLowerCase() });
    expect(KeyPair.fromPrivateKey(form(keys.exposePrivateKey())).publicKey).toBe(keys.publicKey);
    expect(PublicKey.from(form(keys.publicKey))).toBe(keys.publicKey);
  });

  test("are not read from the wire", () => {
    for (const form of [{ digest_function: "ed25519", payload: POINT }, ` ${PUBLIC}`]) {
      expect(PublicKey.from(form)).toBe(PUBLIC);
      expect(() => PublicKey.fromJSON(form)).toThrow(ValueError);
    }
  });

  test.each([
    [{ ...old, payload: SEED + other.slice(6) }, "second half"],
    [{ ...old, payload: `${SEED}00` }, "128 hex digits"],
    [{ ...old, digest_function: SEED }, "algorithm must be one of"],
    [{ ...old, algorithm: "secp256k1" }, "name its algorithm once"],
    [{ payload: SEED }, "`digest_function`"],
    [JSON.stringify(old).slice(0, -1), "`digest_function`"],
  ])("have their faults named, without the secret (%#)", (form, message) => {
    const error = thrown(() => KeyPair.fromPrivateKey(form));
    expect(error.message).toContain(message);
    expect(inspect(error)).not.toContain(SEED.slice(0, 16));
  });
});

test.each([
  JSON.stringify({ public_key: PUBLIC, private_key: PRIVATE }),
  `\uFEFF${JSON.stringify({ publicKey: PUBLIC.toLowerCase(), privateKey: old })}`,
  JSON.stringify(old),
  `${PRIVATE}\n`,
  `${PUBLIC}\r\n${PRIVATE}\r\n`,
  `Public key (multihash): "${PUBLIC}"\nPrivate key (multihash): "${PRIVATE}"\n`,
])("a plain key file needs no passphrase (%#)", async (text) => {
  expect((await decryptKeyFile(text)).exposePrivateKey()).toBe(PRIVATE);
});

describe("an encrypted key file", () => {
  const text = cheapKeyFile(pair, "caf\u00e9");
  const file = JSON.parse(text);
  const changed = (change) => JSON.stringify({ ...file, ...change });

  test("that follows the manual opens, however the accent is typed", async () => {
    expect((await decryptKeyFile(text, " cafe\u0301\n")).exposePrivateKey()).toBe(PRIVATE);
  });

  test("is written at the manual's cost, and afresh each time", async () => {
    const keys = KeyPair.fromSeed("k", "secp256k1");
    const [one, two] = await Promise.all([encryptKeyFile(keys, "tea"), encryptKeyFile(keys, "tea")]);
    const [first, second] = [JSON.parse(one), JSON.parse(two)];
    expect(first).toMatchObject({ version: 1, public_key: keys.publicKey, kdf: { memory_kib: 65_536, passes: 3 } });
    expect(first.kdf.salt).not.toBe(second.kdf.salt);
    expect(first.cipher.nonce).not.toBe(second.cipher.nonce);
    expect(one.toUpperCase()).not.toContain(keys.exposePrivateKey().slice(6));
    expect((await decryptKeyFile(one, "tea")).exposePrivateKey()).toBe(keys.exposePrivateKey());
    await expect(encryptKeyFile(keys, " ")).rejects.toThrow("The passphrase is empty");
  });

  test("has the same key in a browser as on Node", async () => {
    const args = [Uint8Array.of(1, 2), { salt: new Uint8Array(16), memoryKib: 33, passes: 2 }];
    const keys = await Promise.all([node, portable].flatMap((p) => [p.argon2id(...args), p.argon2idSync(...args)]));
    expect(new Set(keys.map((key) => node.encodeHex(key))).size).toBe(1);
  });

  test.each([
    [changed({ public_key: other }), "has been altered"],
    [changed({ kdf: { ...file.kdf, passes: 1 } }), "has been altered"],
    [changed({ encrypted_private_key: "00".repeat(48) }), "has been altered"],
    [cheapKeyFile(pair, "caf\u00e9", other), "not a pair"],
    [changed({ version: 2 }), "has version 2, and this Hifumi reads up to 1"],
    [changed({ kdf: { ...file.kdf, memory_kib: 1_048_577 } }), "`kdf.memory_kib` must be a whole number from 8 to"],
    [changed({ kdf: { ...file.kdf, passes: 17 } }), "`kdf.passes` must be a whole number from 1 to 16"],
    [changed({ kdf: { ...file.kdf, passes: 1.5 } }), "`kdf.passes`"],
    [changed({ kdf: { ...file.kdf, name: "scrypt" } }), '`kdf.name` must be "argon2id"'],
    [changed({ cipher: { ...file.cipher, nonce: "00" } }), "`cipher.nonce` must be 48 hex digits"],
    [JSON.stringify({ public_key: other, private_key: PRIVATE }), "not a pair"],
    ["\n", "is empty"],
  ])("or a plain one is refused with the cause (%#)", async (bad, message) => {
    await expect(decryptKeyFile(bad, "caf\u00e9")).rejects.toThrow(message);
  });

  test("or a plain one, damaged anywhere, gives its key or a ValueError without the secret", () => {
    const plain = JSON.stringify({ public_key: PUBLIC, private_key: PRIVATE });
    const damage = fc.tuple(fc.constantFrom(text, plain), fc.nat(400), fc.nat(8), fc.string({ maxLength: 3 }));
    const property = fc.property(damage, ([whole, place, length, insert]) => {
      const at = place % whole.length;
      let found = "";
      try {
        found = parseKeyFile(whole.slice(0, at) + insert + whole.slice(at + length)).publicKey;
      } catch (error) {
        expect(error).toBeInstanceOf(ValueError);
        expect(error.message).not.toMatch(new RegExp(`${PRIVATE.slice(6, 14)}|${PRIVATE.slice(-8)}`));
        return;
      }
      expect(found).toMatch(/^ed0120[0-9A-F]{64}$/);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
