import { KeyPair, parseKeyFile, type StoredKey, unlockKeySync, ValueError } from "../../data-model/index.js";
import { PASSPHRASE_FILE_VARIABLE, PASSPHRASE_VARIABLE } from "../../files/passphrase.js";
import { readSecretLine, readSmallFile } from "../../files/small-file.js";
import { ConfigError } from "./faults.js";
import { cite, type Merged } from "./merge.js";
import { type Key, Settings, traitsOf } from "./schema.js";

const KEY_FILE = "private_key_file";

function readNamed<T>(
  merged: Merged,
  key: Key & `${string}_file`,
  read: (path: string) => T,
  faults: string[],
): T | undefined {
  const path = merged.values[key];
  try {
    return path === undefined ? undefined : read(path);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const named = traitsOf(key).secret ? "a file" : `${path},`;
    faults.push(`${cite(merged, key)} names ${named} which cannot be used: ${error.message}`);
    return undefined;
  }
}

/** The peer's key, which may still be locked. */
export function readKey(merged: Merged, faults: string[]): StoredKey | undefined {
  const { public_key, private_key } = merged.values;
  const key = private_key ?? readNamed(merged, KEY_FILE, (path) => parseKeyFile(readSmallFile(path)), faults);
  if (public_key && key && key.publicKey !== public_key) {
    const pair = `${cite(merged, "public_key")} and ${cite(merged, private_key ? "private_key" : KEY_FILE)}`;
    faults.push(`${pair} are not a pair: that private key belongs to ${key.publicKey}, not to ${public_key}`);
  }
  return key;
}

function readToken(path: string): string | undefined {
  const { data, error } = Settings.shape["torii.admin_token"].safeParse(readSecretLine(path));
  if (error) throw new ValueError(error.issues.map(({ message }) => message).join("; "));
  return data;
}

export function readAdminToken(merged: Merged, faults: string[]): string | null {
  return merged.values["torii.admin_token"] ?? readNamed(merged, "torii.admin_token_file", readToken, faults) ?? null;
}

/** `source` says where the passphrase came from. Throws a `ConfigError`. */
export function unlock(merged: Merged, key: StoredKey, passphrase: string, source: string): KeyPair {
  try {
    return key instanceof KeyPair ? key : unlockKeySync(key, passphrase);
  } catch (error) {
    const subject = `${cite(merged, KEY_FILE)} names ${merged.values[KEY_FILE]}`;
    throw new ConfigError([`${subject}, which cannot be unlocked with ${source}: ${(error as Error).message}`]);
  }
}

/** The key, unlocked if the settings give a passphrase. It is `undefined` after a fault. */
export function unlockAsConfigured(
  merged: Merged,
  key: StoredKey,
  env: NodeJS.ProcessEnv,
  faults: string[],
): StoredKey | undefined {
  const [typed, file] = [env[PASSPHRASE_VARIABLE], merged.given.get("passphrase_file")];
  if (key instanceof KeyPair || !(typed || file)) return key;
  if (typed && file?.origin.kind === "variable") {
    faults.push(`the variables ${PASSPHRASE_VARIABLE} and ${PASSPHRASE_FILE_VARIABLE} are both set: keep one`);
    return undefined;
  }
  const passphrase = typed || readNamed(merged, "passphrase_file", readSecretLine, faults);
  const source = typed ? `the variable ${PASSPHRASE_VARIABLE}` : cite(merged, "passphrase_file");
  try {
    return passphrase === undefined ? undefined : unlock(merged, key, passphrase, source);
  } catch (error) {
    faults.push(...(error as ConfigError).faults);
    return undefined;
  }
}

export function lockedFault(merged: Merged): string {
  const advice = `set \`passphrase_file\`, ${PASSPHRASE_FILE_VARIABLE} or ${PASSPHRASE_VARIABLE}`;
  return `${cite(merged, KEY_FILE)} names ${merged.values[KEY_FILE]}, which is encrypted: ${advice}, or run irohad on a terminal`;
}
