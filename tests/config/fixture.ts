import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { xchacha20poly1305 } from "@noble/ciphers/chacha.js";
import { argon2id } from "@noble/hashes/argon2.js";
import { onTestFinished } from "vitest";

/** A folder with the given files, removed when the test ends. */
export function folderWith(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "hifumi-test-")));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

/** The same text as other editors save it. */
export const SAVED_FORMS = {
  "a byte-order mark": (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
};

/** A key file written from docs/keys.md alone, without libsodium, and at little cost. */
export function cheapKeyFile(keyPair, passphrase, publicKey = keyPair.publicKey) {
  const [salt, nonce] = [Buffer.alloc(16, 1), Buffer.alloc(24, 2)];
  const key = argon2id(passphrase, salt, { m: 16, t: 2, p: 1, dkLen: 32 });
  const secret = Buffer.from(keyPair.exposePrivateKey().slice(6), "hex");
  const sealed = xchacha20poly1305(key, nonce, Buffer.from(`hifumi key file 1 ${publicKey}`)).encrypt(secret);
  const file = {
    version: 1,
    public_key: publicKey,
    kdf: { name: "argon2id", memory_kib: 16, passes: 2, salt: salt.toString("hex") },
    cipher: { name: "xchacha20-poly1305", nonce: nonce.toString("hex") },
    encrypted_private_key: Buffer.from(sealed).toString("hex"),
  };
  return JSON.stringify(file, null, 2);
}
