// A private key under a passphrase: version 1 of the format in docs/keys.md.
import { xchacha20poly1305 } from "@noble/ciphers/chacha.js";
import { randomBytes } from "@noble/hashes/utils.js";
import { argon2id, argon2idSync } from "#primitives";
import { fromHex, toHex } from "../bytes.js";
import { ValueError } from "../codec/errors.js";
import { isJsonObject } from "../json/expect.js";
import type { JsonObject, JsonValue } from "../json/value.js";
import { toUtf8 } from "../text.js";
import { KeyPair } from "./key-pair.js";
import { algorithmOf, PREFIX_LENGTH, PublicKey } from "./public-key.js";

const VERSION = 1;
const KDF = "argon2id";
const CIPHER = "xchacha20-poly1305";
// The memory and passes of the second recommendation in RFC 9106, section 4. libsodium has one lane only.
const MEMORY_KIB = 65_536;
const PASSES = 3;
const SALT_BYTES = 16;
const NONCE_BYTES = 24;
/** A secret of 32 bytes and its tag. */
const SEALED_BYTES = 48;

/** The most work that a file may ask of its reader. */
export const MAX_MEMORY_KIB = 1_048_576;
export const MAX_PASSES = 16;

export interface LockedKey {
  readonly publicKey: PublicKey;
  readonly kdf: { readonly salt: Uint8Array; readonly memoryKib: number; readonly passes: number };
  readonly nonce: Uint8Array;
  readonly sealed: Uint8Array;
}

// Keyboards differ in how they spell an accent, and editors add line ends.
function passphraseBytes(passphrase: string): Uint8Array {
  if (typeof passphrase !== "string") throw new ValueError("The passphrase must be text");
  if (passphrase.trim() === "") throw new ValueError("The passphrase is empty");
  return toUtf8(passphrase.trim().normalize("NFC"));
}

function cipher(key: Uint8Array, nonce: Uint8Array, publicKey: PublicKey): ReturnType<typeof xchacha20poly1305> {
  return xchacha20poly1305(key, nonce, toUtf8(`hifumi key file ${VERSION} ${publicKey}`));
}

export async function lockKey(keyPair: KeyPair, passphrase: string): Promise<LockedKey> {
  const { publicKey } = keyPair;
  const kdf = { salt: randomBytes(SALT_BYTES), memoryKib: MEMORY_KIB, passes: PASSES };
  const nonce = randomBytes(NONCE_BYTES);
  const key = await argon2id(passphraseBytes(passphrase), kdf);
  const sealed = cipher(key, nonce, publicKey).encrypt(fromHex(keyPair.exposePrivateKey().slice(PREFIX_LENGTH)));
  return { publicKey, kdf, nonce, sealed };
}

function open({ publicKey, nonce, sealed }: LockedKey, key: Uint8Array): KeyPair {
  let secret: Uint8Array;
  try {
    secret = cipher(key, nonce, publicKey).decrypt(sealed);
  } catch {
    throw new ValueError("The passphrase is wrong, or the key file has been altered");
  }
  const keyPair = KeyPair.fromSecret(secret, algorithmOf(publicKey));
  if (keyPair.publicKey === publicKey) return keyPair;
  throw new ValueError("The key file's keys are not a pair");
}

export async function unlockKey(locked: LockedKey, passphrase: string): Promise<KeyPair> {
  return open(locked, await argon2id(passphraseBytes(passphrase), locked.kdf));
}

export function unlockKeySync(locked: LockedKey, passphrase: string): KeyPair {
  return open(locked, argon2idSync(passphraseBytes(passphrase), locked.kdf));
}

export function formatLockedKey({ publicKey, kdf, nonce, sealed }: LockedKey): string {
  const file = {
    version: VERSION,
    public_key: publicKey,
    kdf: { name: KDF, memory_kib: kdf.memoryKib, passes: kdf.passes, salt: toHex(kdf.salt) },
    cipher: { name: CIPHER, nonce: toHex(nonce) },
    encrypted_private_key: toHex(sealed),
  };
  return `${JSON.stringify(file, null, 2)}\n`;
}

function badField(name: string, expected: string): ValueError {
  return new ValueError(`The key file's \`${name}\` must be ${expected}`);
}

function section(file: JsonObject, name: string, algorithm: string): JsonObject {
  const found = file[name];
  if (!isJsonObject(found)) throw badField(name, "an object");
  if (typeof found.name === "string" && found.name.trim().toLowerCase() === algorithm) return found;
  throw badField(`${name}.name`, `"${algorithm}"`);
}

function whole(name: string, value: JsonValue | undefined, least: number, most: number): number {
  if (typeof value === "number" && value >= least && value <= most) return value;
  throw badField(name, `a whole number from ${least} to ${most}`);
}

function hex(name: string, value: JsonValue | undefined, bytes: number): Uint8Array {
  const text = typeof value === "string" ? value.trim() : "";
  if (text.length === 2 * bytes && /^[0-9a-f]*$/i.test(text)) return fromHex(text);
  throw badField(name, `${2 * bytes} hex digits`);
}

export function readLockedKey(file: JsonObject): LockedKey {
  const { version, public_key } = file;
  if (typeof version === "number" && version > VERSION) {
    throw new ValueError(`The key file has version ${version}, and this Hifumi reads up to ${VERSION}: upgrade Hifumi`);
  }
  if (version !== VERSION) throw badField("version", `the number ${VERSION}`);
  if (typeof public_key !== "string") throw badField("public_key", "text");
  const { salt, memory_kib, passes } = section(file, "kdf", KDF);
  return {
    publicKey: PublicKey.from(public_key),
    kdf: {
      salt: hex("kdf.salt", salt, SALT_BYTES),
      memoryKib: whole("kdf.memory_kib", memory_kib, 8, MAX_MEMORY_KIB),
      passes: whole("kdf.passes", passes, 1, MAX_PASSES),
    },
    nonce: hex("cipher.nonce", section(file, "cipher", CIPHER).nonce, NONCE_BYTES),
    sealed: hex("encrypted_private_key", file.encrypted_private_key, SEALED_BYTES),
  };
}
