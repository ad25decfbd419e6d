// Reads client.toml. No error quotes a value or the parser's message, because either may hold a secret.
import { createReadStream } from "node:fs";
import { dirname, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { parse } from "toml";
import { DomainId, decodeTextFile, KeyPair, PublicKey, quote, ValueError } from "../../data-model/index.js";
import { MAX_TIMEOUT_MS } from "../deadline.js";
import { ClientError, messageOf } from "../errors.js";
import { withoutKeys } from "../input.js";
import { type ClientOptions, DEFAULT_TIME_TO_LIVE_MS, DEFAULT_TIMEOUT_MS, parseLogin, parseUrl } from "../session.js";
import { parseAuthorities } from "./authorities.js";

const MAX_FILE_BYTES = 1 << 20;

function text(value: unknown): string {
  if (typeof value === "string") return value;
  throw new ValueError("it must be text in quotes");
}

function url(value: unknown): string {
  parseUrl(text(value));
  return text(value);
}

function milliseconds(value: unknown): bigint {
  if (typeof value === "bigint" && value > 0n) return value;
  throw new ValueError("it must be a whole number of milliseconds above 0, without quotes");
}

function flag(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new ValueError("it must be true or false, without quotes");
}

const READERS = {
  chain: text,
  torii_url: url,
  "account.domain": (value: unknown) => DomainId.parse(text(value)),
  "account.public_key": (value: unknown) => PublicKey.parse(text(value)),
  "account.private_key": (value: unknown) => KeyPair.fromPrivateKey(text(value)),
  "basic_auth.web_login": (value: unknown) => parseLogin(text(value)),
  "basic_auth.password": text,
  "tls.ca_file": text,
  "transaction.time_to_live_ms": milliseconds,
  "transaction.status_timeout_ms": milliseconds,
  "transaction.nonce": flag,
};

type Key = keyof typeof READERS;
type Settings = { [K in Key]?: ReturnType<(typeof READERS)[K]> };
type Table = Readonly<Record<string, unknown>>;

const KEYS = Object.keys(READERS) as Key[];
const REQUIRED = ["chain", "torii_url", "account.domain", "account.public_key", "account.private_key"] as const;
const LOGIN = ["basic_auth.web_login", "basic_auth.password"] as const;

function configError(file: string, faults: readonly string[], hint: string): ClientError {
  return new ClientError("INVALID_CONFIG", faults.map((fault) => `${file}: ${fault}`).join("\n"), { hint });
}

async function readSmallFile(path: string): Promise<string> {
  const bytes = await buffer(createReadStream(path, { end: MAX_FILE_BYTES }));
  if (bytes.length > MAX_FILE_BYTES) throw new ValueError(`it is larger than ${MAX_FILE_BYTES} bytes`);
  return decodeTextFile(bytes);
}

async function readText(file: string): Promise<string> {
  try {
    return await readSmallFile(file);
  } catch (error) {
    const hint = "Give the path of a client.toml. `kagami localnet` writes one into its folder.";
    throw configError(file, [`cannot read the file: ${messageOf(error)}`], hint);
  }
}

async function readAuthorities(file: string, path: string | undefined, faults: string[]): Promise<string | undefined> {
  try {
    return path === undefined ? undefined : parseAuthorities(await readSmallFile(resolve(dirname(file), path)));
  } catch (error) {
    faults.push(`cannot use the file in \`tls.ca_file\`: ${messageOf(error)}`);
    return undefined;
  }
}

function parseToml(file: string, source: string): Table {
  try {
    return parse(source, { bigint: true });
  } catch (error) {
    const { line, location } = error as { line?: number; location?: { start: { line: number } } };
    const place = line ?? location?.start.line;
    const hint = "Put text in straight quotes, and give each key and each [section] once.";
    throw configError(file, [place === undefined ? "it is not valid TOML" : `line ${place} is not valid TOML`], hint);
  }
}

function entriesOf(table: Table, faults: string[]): [string, unknown][] {
  return Object.entries(table).flatMap(([name, value]): [string, unknown][] => {
    if (!KEYS.some((key) => key.startsWith(`${name}.`))) return [[name, value]];
    if (typeof value === "object" && !Array.isArray(value)) {
      return Object.entries(value as Table).map(([inner, member]) => [`${name}.${inner}`, member]);
    }
    faults.push(`\`${name}\` must be a section: write [${name}]`);
    return [];
  });
}

function unknownKey(name: string): string {
  const leaf = (key: string): string =>
    key
      .slice(key.lastIndexOf(".") + 1)
      .replaceAll(/[-_]/g, "")
      .toLowerCase();
  const meant = KEYS.find((key) => leaf(key) === leaf(name) || key.startsWith(`${name.toLowerCase()}.`));
  const shown = quote(withoutKeys(name)).slice(1, -1);
  return `unknown parameter: \`${shown}\`${meant === undefined ? "" : ` (did you mean \`${meant}\`?)`}`;
}

function readSettings(table: Table, toriiUrl: string | undefined, faults: string[]): Settings {
  const settings: Record<string, unknown> = {};
  const take = (key: Key, value: unknown, label: string): void => {
    try {
      settings[key] = READERS[key](value);
    } catch (error) {
      settings[key] = undefined;
      faults.push(`Failed to parse ${label}: ${messageOf(error)}`);
    }
  };
  for (const [name, value] of entriesOf(table, faults)) {
    if (Object.hasOwn(READERS, name)) take(name as Key, value, `parameter \`${name}\``);
    else faults.push(unknownKey(name));
  }
  if (toriiUrl) take("torii_url", toriiUrl, "the variable TORII_URL, which overrides `torii_url`");
  const wanted = LOGIN.some((key) => key in settings) ? [...REQUIRED, ...LOGIN] : REQUIRED;
  faults.push(...wanted.filter((key) => !(key in settings)).map((key) => `missing parameter: \`${key}\``));
  return settings;
}

function crossCheck(settings: Settings, faults: string[]): void {
  const { "account.public_key": publicKey, "account.private_key": pair } = settings;
  if (publicKey && pair && pair.publicKey !== publicKey) {
    faults.push("`account.private_key` is not the key of `account.public_key`");
  }
  const timeout = settings["transaction.status_timeout_ms"] ?? 0n;
  const timeToLive = settings["transaction.time_to_live_ms"] ?? DEFAULT_TIME_TO_LIVE_MS;
  if (timeout > timeToLive) {
    faults.push(`\`transaction.status_timeout_ms\` must be at most \`transaction.time_to_live_ms\` (${timeToLive})`);
  }
}

export async function readClientConfig(path: string | URL, toriiUrl: string | undefined): Promise<ClientOptions> {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const faults: string[] = [];
  const found = readSettings(parseToml(file, await readText(file)), toriiUrl, faults);
  crossCheck(found, faults);
  const ca = await readAuthorities(file, found["tls.ca_file"], faults);
  if (faults.length > 0) throw configError(file, faults, `Correct the file. Its keys are ${KEYS.join(", ")}.`);
  const settings = found as Settings & Required<Pick<Settings, (typeof REQUIRED)[number]>>;
  const { "basic_auth.web_login": login, "basic_auth.password": password = "" } = settings;
  return {
    url: settings.torii_url,
    chain: settings.chain,
    domain: settings["account.domain"],
    signer: settings["account.private_key"],
    basicAuth: login === undefined ? undefined : { login, password },
    ca,
    timeToLiveMs: settings["transaction.time_to_live_ms"],
    timeoutMs: Math.min(
      Number(settings["transaction.status_timeout_ms"] ?? DEFAULT_TIMEOUT_MS),
      Number(MAX_TIMEOUT_MS),
    ),
    nonce: settings["transaction.nonce"],
  };
}
