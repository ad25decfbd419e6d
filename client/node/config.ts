// Reads client.toml. No error quotes a secret.
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  type AccountId,
  accountId,
  type PublicKey,
  parseKeyFile,
  type Signer,
  type StoredKey,
} from "../../data-model/index.js";
import { type PassphraseOptions, passphraseOf } from "../../files/passphrase.js";
import { showValue } from "../../files/show-value.js";
import { readSmallFile } from "../../files/small-file.js";
import { parseToml, type TomlDocument } from "../../files/toml.js";
import { MAX_TIMEOUT_MS } from "../deadline.js";
import { ClientError, messageOf } from "../errors.js";
import { withoutKeys } from "../input.js";
import { type ClientOptions, DEFAULT_TIME_TO_LIVE_MS, DEFAULT_TIMEOUT_MS, parseUrl } from "../session.js";
import { parseAuthorities } from "./authorities.js";
import { KEYS, type Key, type Report, readSettings, type Settings } from "./config-keys.js";
import { type KeyFileSigner, storedKeySigner } from "./key-file.js";

/** What a client.toml says. */
export interface ClientConfig {
  /** For `createClient`. Its signer unlocks an encrypted key when it first signs, and fails then if there is no key. */
  readonly options: ClientOptions;
  readonly account: AccountId;
  /** The settings in force as plain JSON, in the file's own layout, with `[REDACTED]` for each secret. */
  readonly redacted: Readonly<Record<string, unknown>>;
}

const REQUIRED = ["chain", "torii_url", "account.domain"] as const;
const LOGIN = ["basic_auth.web_login", "basic_auth.password"] as const;
const KEY_FILE = "account.private_key_file";
const NO_KEY = `missing parameter: \`account.private_key\`, or \`${KEY_FILE}\``;
const REDACTED = "[REDACTED]";

type Complete = Settings & Required<Pick<Settings, (typeof REQUIRED)[number]>>;

function openDocument(file: string): TomlDocument {
  let [failure, hint] = ["cannot read the file: ", "Give the path of a client.toml. `kagami localnet` writes one."];
  try {
    const text = readSmallFile(file);
    [failure, hint] = ["", "Put text in straight quotes, and give each key and each [section] once."];
    return parseToml(text);
  } catch (error) {
    throw new ClientError("INVALID_CONFIG", `${file}: ${failure}${withoutKeys(messageOf(error))}`, { hint });
  }
}

function checkPresence(settings: Settings, needsKey: boolean, report: Report): void {
  const wanted: Key[] = [...REQUIRED];
  if (!(KEY_FILE in settings)) wanted.push("account.public_key");
  if (LOGIN.some((key) => key in settings)) wanted.push(...LOGIN);
  for (const key of wanted) if (!(key in settings)) report(`missing parameter: \`${key}\``);
  const sources = ["account.private_key", KEY_FILE].filter((key) => key in settings);
  if (sources.length === 0 && needsKey) report(NO_KEY);
  if (sources.length > 1) report(`give \`account.private_key\` or \`${KEY_FILE}\`, not both`, KEY_FILE.split("."));
}

function crossCheck(settings: Settings, key: StoredKey | undefined, report: Report): void {
  const publicKey = settings["account.public_key"];
  if (publicKey && key && key.publicKey !== publicKey) {
    const source = settings["account.private_key"] ? "account.private_key" : KEY_FILE;
    report(`\`${source}\` is not the key of \`account.public_key\`, but of ${key.publicKey}`, source.split("."));
  }
  const timeout = settings["transaction.status_timeout_ms"] ?? 0n;
  const timeToLive = settings["transaction.time_to_live_ms"] ?? DEFAULT_TIME_TO_LIVE_MS;
  if (timeout > timeToLive) {
    const fault = `\`transaction.status_timeout_ms\` must be at most \`transaction.time_to_live_ms\` (${timeToLive})`;
    report(fault, ["transaction", "status_timeout_ms"]);
  }
}

function keyless(file: string, publicKey: PublicKey): Signer {
  return {
    publicKey,
    sign() {
      const hint = "Add the key to the file, or sign on the machine that has it.";
      throw new ClientError("SIGNING_FAILED", `${file}: ${NO_KEY}`, { hint });
    },
  };
}

function optionsOf(settings: Complete, signer: Signer, ca: string | undefined): ClientOptions {
  const { "basic_auth.web_login": login, "basic_auth.password": password = "" } = settings;
  const timeoutMs = Number(settings["transaction.status_timeout_ms"] ?? DEFAULT_TIMEOUT_MS);
  return {
    url: settings.torii_url,
    chain: settings.chain,
    domain: settings["account.domain"],
    signer,
    basicAuth: login === undefined ? undefined : { login, password },
    ca,
    timeToLiveMs: settings["transaction.time_to_live_ms"],
    timeoutMs: Math.min(timeoutMs, Number(MAX_TIMEOUT_MS)),
    nonce: settings["transaction.nonce"],
  };
}

function redact(settings: Settings, options: ClientOptions): ClientConfig["redacted"] {
  const { url, auth } = parseUrl(options.url);
  const login = (options.basicAuth ?? auth)?.login;
  const shown = {
    chain: options.chain,
    torii_url: url,
    account: {
      domain: options.domain,
      public_key: options.signer.publicKey,
      private_key: settings["account.private_key"] && REDACTED,
      private_key_file: settings[KEY_FILE],
      // People put the passphrase itself there.
      passphrase_file: settings["account.passphrase_file"] && REDACTED,
    },
    basic_auth: login === undefined ? undefined : { web_login: login, password: REDACTED },
    tls: options.ca && { ca_file: settings["tls.ca_file"] },
    transaction: {
      time_to_live_ms: Number(options.timeToLiveMs ?? DEFAULT_TIME_TO_LIVE_MS),
      status_timeout_ms: options.timeoutMs,
      nonce: options.nonce ?? true,
    },
  };
  // Drops what is not set.
  return JSON.parse(JSON.stringify(shown));
}

/** With `needsKey`, a file without a private key is faulty. `key` is its signer if it has one. */
export function openClientConfig(
  path: string | URL,
  given: PassphraseOptions,
  needsKey: boolean,
): { config: ClientConfig; key: KeyFileSigner | undefined } {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const document = openDocument(file);
  const faults: string[] = [];
  const report: Report = (fault, at) => {
    const line = at && document.lineOf(...at);
    faults.push(`${file}${line === undefined ? "" : `:${line}`}: ${fault}`);
  };
  const settings = readSettings(document, (given.env ?? process.env).TORII_URL, report);
  const pathIn = (key: Key & `${string}_file`): string | undefined => {
    return settings[key] === undefined ? undefined : resolve(dirname(file), settings[key]);
  };
  const readNamed = <T>(key: Key & `${string}_file`, parse: (text: string) => T): T | undefined => {
    const named = pathIn(key);
    try {
      return named === undefined ? undefined : parse(readSmallFile(named));
    } catch (error) {
      report(`cannot use the file in \`${key}\`: ${messageOf(error)}; the path is ${showValue(named)}`, key.split("."));
      return undefined;
    }
  };
  checkPresence(settings, needsKey, report);
  const stored = settings["account.private_key"] ?? readNamed(KEY_FILE, parseKeyFile);
  crossCheck(settings, stored, report);
  const ca = readNamed("tls.ca_file", parseAuthorities);
  if (faults.length > 0) {
    const hint = `Correct the file. Its keys are ${KEYS.join(", ")}.`;
    throw new ClientError("INVALID_CONFIG", faults.join("\n"), { hint });
  }

  const keyFile = pathIn(KEY_FILE) ?? file;
  const key =
    stored && storedKeySigner(stored, keyFile, () => passphraseOf(keyFile, given, pathIn("account.passphrase_file")));
  const options = optionsOf(
    settings as Complete,
    key ?? keyless(file, settings["account.public_key"] as PublicKey),
    ca,
  );
  const account = accountId(options.signer.publicKey, options.domain);
  return { config: { options, account, redacted: redact(settings, options) }, key };
}
