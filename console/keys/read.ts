// Reads what a person gives as their key: a key file, a client.toml, or the key itself. No error quotes it.
import { decryptKeyFile, KeyPair, PublicKey } from "hifumi/client";
import { decodeTextFile, type KeyInput } from "hifumi/data-model";
import toml from "toml";

/** As much as the SDK reads of such a file. */
export const MAX_KEY_FILE_BYTES = 1_048_576;

export interface GivenKey {
  /** Absent from a client.toml that only names its key file. */
  readonly open?: (passphrase?: string) => Promise<KeyPair>;
  readonly encrypted: boolean;
  readonly domain?: string | undefined;
  readonly chain?: string | undefined;
  /** The `private_key_file` of a client.toml. */
  readonly keyFile?: string;
}

interface ClientConfig {
  readonly chain?: unknown;
  readonly account?: Readonly<Record<string, unknown>>;
}

function parseConfig(text: string): ClientConfig {
  try {
    return toml.parse(text, { bigint: true });
  } catch (error) {
    const { line, location } = error as { line?: number; location?: { start: { line: number } } };
    throw new Error(`It is not valid TOML: look at line ${location?.start.line ?? line ?? 1}`);
  }
}

function optionalText(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function fromConfig(text: string): GivenKey {
  const { chain, account } = parseConfig(text);
  if (account === undefined) throw new Error("It has no [account] section, so it is not a client.toml");
  const known = { chain: optionalText(chain), domain: optionalText(account.domain)?.trim(), encrypted: false };
  if (account.private_key === undefined) {
    const keyFile = optionalText(account.private_key_file);
    if (keyFile === undefined) throw new Error("Its [account] has no private_key");
    return { ...known, keyFile };
  }
  const pair = KeyPair.fromPrivateKey(account.private_key as KeyInput);
  if (account.public_key !== undefined && PublicKey.from(account.public_key as KeyInput) !== pair.publicKey) {
    throw new Error("Its public_key and its private_key are not a pair");
  }
  return { ...known, open: async () => pair };
}

export function readKeyText(given: string): GivenKey {
  if (given.length > MAX_KEY_FILE_BYTES) throw new Error("It is too long to be a key or a client.toml");
  const text = given.trim();
  if (!text.startsWith("{") && /^\s*(\[|[\w."']+\s*=)/m.test(text)) return fromConfig(text);
  // A key that is copied out of a config often comes with its quotes.
  const bare = text.replace(/^(["'])(\w+)\1$/, "$2");
  return {
    encrypted: text.includes('"encrypted_private_key"'),
    open: (passphrase) => decryptKeyFile(bare, passphrase),
  };
}

export async function readKeyFile(file: Blob): Promise<GivenKey> {
  if (file.size > MAX_KEY_FILE_BYTES) throw new Error("The file is too large to be a key file or a client.toml");
  return readKeyText(decodeTextFile(new Uint8Array(await file.arrayBuffer())));
}
