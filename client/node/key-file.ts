import { fileURLToPath } from "node:url";
import {
  KeyPair,
  parseKeyFile,
  type Signature,
  type Signer,
  type StoredKey,
  unlockKey,
  ValueError,
} from "../../data-model/index.js";
import { type PassphraseOptions, passphraseOf } from "../../files/passphrase.js";
import { readSmallFile } from "../../files/small-file.js";
import { ClientError, messageOf } from "../errors.js";
import { withoutKeys } from "../input.js";

/** The key in a file. An encrypted one is unlocked once, when it is first needed. */
export interface KeyFileSigner extends Signer {
  readonly encrypted: boolean;
  sign(message: Uint8Array): Promise<Signature>;
  /** Gets the passphrase now. After a failure it may be tried again. */
  unlock(): Promise<KeyPair>;
}

export function storedKeySigner(key: StoredKey, path: string, passphrase: () => Promise<string>): KeyFileSigner {
  let unlocked: Promise<KeyPair> | undefined;
  const open = async (): Promise<KeyPair> => (key instanceof KeyPair ? key : unlockKey(key, await passphrase()));
  const unlock = (): Promise<KeyPair> => {
    unlocked ??= open().catch((cause) => {
      unlocked = undefined;
      const hint = "Nothing was signed. Give the passphrase that the key file was made with.";
      throw new ClientError("SIGNING_FAILED", `Cannot unlock ${path}: ${messageOf(cause)}`, { cause, hint });
    });
    return unlocked;
  };
  return {
    publicKey: key.publicKey,
    encrypted: !(key instanceof KeyPair),
    unlock,
    sign: async (message) => (await unlock()).sign(message),
  };
}

/**
 * A signer for a key file, plain or encrypted, as `kagami crypto --out-file` writes it.
 *
 * @example
 * const asOwner = client.as({ domain: "wonderland", signer: await readKeyFile("owner.key.json") });
 */
export async function readKeyFile(path: string | URL, options: PassphraseOptions = {}): Promise<KeyFileSigner> {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  try {
    return storedKeySigner(parseKeyFile(readSmallFile(file)), file, () => passphraseOf(file, options));
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const hint = "Give the path of a key file. `kagami crypto --out-file` writes one.";
    throw new ClientError("INVALID_CONFIG", `Cannot use ${withoutKeys(String(file))}: ${error.message}`, { hint });
  }
}
