// The key files of docs/keys.md. No error quotes the text, which may be a secret.
import { ValueError } from "../codec/errors.js";
import { isJsonObject } from "../json/expect.js";
import { parseJson } from "../json/parse.js";
import type { KeyInput } from "./key-input.js";
import { KeyPair } from "./key-pair.js";
import { formatLockedKey, type LockedKey, lockKey, readLockedKey, unlockKey } from "./locked-key.js";
import { PublicKey } from "./public-key.js";

/** What a key file holds. Either kind has a `publicKey`. */
export type StoredKey = KeyPair | LockedKey;

const LABEL = /^(?:public|private) key \(multihash\):\s*"(.*)"$/i;

/** The pair of a private key, which must be that of `publicKey` if one is given. */
export function matchingPair(publicKey: KeyInput | undefined, privateKey: KeyInput): KeyPair {
  const claimed = publicKey === undefined ? undefined : PublicKey.from(publicKey);
  const keyPair = KeyPair.fromPrivateKey(privateKey);
  if (claimed === undefined || keyPair.publicKey === claimed) return keyPair;
  throw new ValueError(`The keys are not a pair: that private key belongs to ${keyPair.publicKey}`);
}

/** A private key alone, or below its public key as `kagami crypto` prints them. */
function readLines(text: string): KeyPair {
  const lines = text.split(/\s*\n\s*/).map((line) => line.replace(LABEL, "$1"));
  if (lines.length <= 2) return matchingPair(lines.at(-2), lines.at(-1) as string);
  throw new ValueError("It is not a key file: expected what `kagami crypto` writes, or one private key");
}

/** Reads a key file without unlocking it. */
export function parseKeyFile(text: string): StoredKey {
  if (typeof text !== "string") throw new ValueError("A key file must be given as its text");
  if (text.trim() === "") throw new ValueError("The key file is empty");
  if (!text.trim().startsWith("{")) return readLines(text.trim());
  const json = parseJson(text.replace(/^\uFEFF/, ""));
  const fields = isJsonObject(json) ? json : {};
  if ("version" in fields || "encrypted_private_key" in fields) return readLockedKey(fields);
  if ("payload" in fields) return KeyPair.fromPrivateKey(fields as KeyInput);
  const privateKey = fields.private_key ?? fields.privateKey;
  if (privateKey === undefined) throw new ValueError("The key file has no `private_key`");
  return matchingPair((fields.public_key ?? fields.publicKey) as KeyInput | undefined, privateKey as KeyInput);
}

/**
 * The text of a key file that only `passphrase` opens, as `kagami crypto --encrypt` writes it.
 *
 * @example
 * const text = await encryptKeyFile(KeyPair.random(), passphrase);
 */
export async function encryptKeyFile(keyPair: KeyPair, passphrase: string): Promise<string> {
  if (!(keyPair instanceof KeyPair)) throw new ValueError("Only a KeyPair can be encrypted");
  return formatLockedKey(await lockKey(keyPair, passphrase));
}

/**
 * The pair in the text of a key file. One that is not encrypted needs no passphrase.
 *
 * @example
 * const signer = await decryptKeyFile(text, passphrase);
 */
export async function decryptKeyFile(text: string, passphrase?: string): Promise<KeyPair> {
  const key = parseKeyFile(text);
  if (key instanceof KeyPair) return key;
  if (passphrase === undefined) throw new ValueError("The key file is encrypted, and needs its passphrase");
  return unlockKey(key, passphrase);
}
