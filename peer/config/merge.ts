import { dirname, resolve } from "node:path";
import { quote } from "../../data-model/index.js";
import { describeOrigin, type Origin } from "./faults.js";
import { KEYS, type Key, Settings, traitsOf } from "./schema.js";
import type { Entry } from "./sources.js";

/** The settings in force. One that is missing or faulty has no value. */
export interface Merged {
  readonly values: Partial<Settings>;
  readonly origins: ReadonlyMap<Key, Origin>;
  readonly missing: readonly Key[];
  readonly faults: readonly string[];
}

function describeFound({ key, value }: Entry): string {
  if (traitsOf(key).secret || typeof value === "object") return "";
  if (typeof value === "string") return `, found the text ${quote(value)}`;
  // Integers arrive as `bigint`, so a `number` was written with a point or an exponent.
  return typeof value === "number" ? `, found the decimal ${value}` : `, found ${value}`;
}

function check(entry: Entry, faults: string[]): unknown {
  const { key, value, origin } = entry;
  const result = Settings.shape[key].safeParse(value);
  for (const { code, path, message } of result.error?.issues ?? []) {
    const item = path.length > 0 ? `, item ${Number(path[0]) + 1}` : "";
    // The parsers' own messages quote the value themselves, where that is safe.
    const found = code === "custom" ? "" : describeFound(entry);
    faults.push(`Failed to parse parameter \`${key}\` ${describeOrigin(origin)}${item}: ${message}${found}`);
  }
  if (!traitsOf(key).path || typeof result.data !== "string") return result.data;
  return resolve(origin.kind === "file" ? dirname(origin.path) : ".", result.data);
}

/** Checks every entry, even one that a later one overrides, and lays them over the defaults. */
export function merge(entries: readonly Entry[]): Merged {
  const unset = KEYS.filter((key) => !entries.some((entry) => entry.key === key));
  const missing = unset.filter((key) => !Settings.shape[key].safeParse(undefined).success);
  const defaults = unset
    .filter((key) => !missing.includes(key))
    .map((key): Entry => ({ key, value: undefined, origin: { kind: "default" } }));
  const all = [...defaults, ...entries];
  const faults: string[] = [];
  return {
    values: Object.fromEntries(all.map((entry) => [entry.key, check(entry, faults)])),
    origins: new Map(all.map(({ key, origin }) => [key, origin])),
    missing,
    faults,
  };
}

/** A key with where its value came from, for a message. */
export function cite({ origins }: Merged, key: Key): string {
  const origin = origins.get(key);
  return origin === undefined ? `\`${key}\`` : `\`${key}\` ${describeOrigin(origin)}`;
}
