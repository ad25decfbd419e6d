// The keys of client.toml.
import { DomainId, type KeyInput, KeyPair, PublicKey, quote, ValueError } from "../../data-model/index.js";
import { showValue } from "../../files/show-value.js";
import { suggest } from "../../files/suggest.js";
import { isTable, type TomlDocument } from "../../files/toml.js";
import { messageOf } from "../errors.js";
import { withoutKeys } from "../input.js";
import { parseLogin, parseUrl } from "../session.js";

function text(value: unknown): string {
  if (typeof value === "string") return value;
  throw new ValueError("it must be text in quotes");
}

function filled(value: unknown): string {
  if (text(value) === "") throw new ValueError("it must not be empty");
  return text(value);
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
  chain: filled,
  torii_url: url,
  "account.domain": (value: unknown) => DomainId.parse(text(value).trim()),
  "account.public_key": (value: unknown) => PublicKey.from(value as KeyInput),
  "account.private_key": (value: unknown) => KeyPair.fromPrivateKey(value as KeyInput),
  "account.private_key_file": filled,
  "account.passphrase_file": filled,
  "basic_auth.web_login": (value: unknown) => parseLogin(text(value)),
  "basic_auth.password": text,
  "tls.ca_file": filled,
  "transaction.time_to_live_ms": milliseconds,
  "transaction.status_timeout_ms": milliseconds,
  "transaction.nonce": flag,
};

export type Key = keyof typeof READERS;
/** A faulty key is present, and `undefined`. */
export type Settings = { [K in Key]?: ReturnType<(typeof READERS)[K]> };
/** Notes a fault, with the path of the key that it is about if that is in the file. */
export type Report = (fault: string, path?: readonly string[]) => void;

export const KEYS = Object.keys(READERS) as Key[];
const SECTIONS = [...new Set(KEYS.flatMap((key) => key.split(".").slice(0, -1)))];

function entriesOf({ table }: TomlDocument, report: Report): [string[], unknown][] {
  return Object.entries(table).flatMap(([name, value]): [string[], unknown][] => {
    if (!SECTIONS.includes(name)) return [[[name], value]];
    if (isTable(value)) return Object.entries(value).map(([inner, member]) => [[name, inner], member]);
    report(`\`${name}\` must be a section: write [${name}]`, [name]);
    return [];
  });
}

/** A login may have been written with its password, and a passphrase in place of its file. */
const SECRET: readonly Key[] = [
  "account.private_key",
  "account.passphrase_file",
  "basic_auth.web_login",
  "basic_auth.password",
];

function describeFound(key: Key, value: unknown): string {
  // A URL may hold a login or a token, so only one that is plainly a host, a port and no more is shown.
  const isPlain =
    key !== "torii_url" || /^\s*(\w+:\/+)?[\w.-]*(:\d*)?\/?\s*$/.test(typeof value === "string" ? value : "@");
  return SECRET.includes(key) || !isPlain ? "" : `; found ${showValue(value)}`;
}

function unknownKey(name: string): string {
  const meant = suggest(name, [...KEYS, ...SECTIONS]);
  const shown = quote(withoutKeys(name)).slice(1, -1);
  return `unknown parameter: \`${shown}\`${meant === undefined ? "" : ` (did you mean \`${meant}\`?)`}`;
}

export function readSettings(document: TomlDocument, toriiUrl: string | undefined, report: Report): Settings {
  const settings: Record<string, unknown> = {};
  const take = (key: Key, value: unknown, label: string, path?: string[]): void => {
    try {
      settings[key] = READERS[key](value);
    } catch (error) {
      settings[key] = undefined;
      report(`Failed to parse ${label}: ${messageOf(error)}${describeFound(key, value)}`, path);
    }
  };
  for (const [path, value] of entriesOf(document, report)) {
    const name = path.join(".");
    if (Object.hasOwn(READERS, name)) take(name as Key, value, `parameter \`${name}\``, path);
    else report(unknownKey(name), path);
  }
  if (toriiUrl) take("torii_url", toriiUrl, "the variable TORII_URL, which overrides `torii_url`");
  return settings;
}
