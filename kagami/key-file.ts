import { Option } from "commander";
import { KeyPair, parseKeyFile, type StoredKey, unlockKey } from "../data-model/index.js";
import { passphraseOf } from "../files/passphrase.js";
import { readSmallFile } from "../files/small-file.js";
import { attempt, reasonOf } from "./failure.js";
import { indented } from "./io.js";

export { matchingPair } from "../data-model/index.js";

/** A key pair as JSON, private key included. */
export function formatKeyFile(keyPair: KeyPair): string {
  return indented({ public_key: keyPair.publicKey, private_key: keyPair.exposePrivateKey() });
}

export function passphraseFileOption(): Option {
  const otherwise = "HIFUMI_PASSPHRASE_FILE, HIFUMI_PASSPHRASE, or ask on the terminal";
  return new Option("--passphrase-file <file>", `the file that holds the passphrase (default: ${otherwise})`);
}

function readStoredKey(path: string): StoredKey {
  const text = attempt(`Cannot read ${path}`, () => readSmallFile(path));
  return attempt(path, () => parseKeyFile(text));
}

/** The pair in a key file, plain or encrypted. */
export async function unlockKeyFile(path: string, passphraseFile?: string): Promise<KeyPair> {
  const key = readStoredKey(path);
  try {
    return key instanceof KeyPair ? key : await unlockKey(key, await passphraseOf(path, { passphraseFile }));
  } catch (cause) {
    throw new Error(`Cannot unlock ${path}: ${reasonOf(cause)}`, { cause });
  }
}
