import { dirname, resolve } from "node:path";
import { showValue } from "../../files/show-value.js";
import { isShippedName } from "../modules/index.js";
import { describeOrigin, type Origin } from "./faults.js";
import { KEYS, type Key, Settings, traitsOf } from "./schema.js";
import type { Entry } from "./sources.js";

/** The settings in force. One that is missing or faulty has no value. */
export interface Merged {
  readonly values: Partial<Settings>;
  /** The entry that decides each setting that is not left to its default. */
  readonly given: ReadonlyMap<Key, Entry>;
  readonly missing: readonly Key[];
  readonly faults: readonly string[];
}

const DEFAULT: Origin = { kind: "default" };

function describeFound(value: unknown, message: string, isType: boolean): string {
  // A parser's own message may have quoted it.
  if (typeof value === "string" && value.trim() !== "" && message.includes(JSON.stringify(value.trim()))) return "";
  // Integers arrive as `bigint`, so a `number` was written with a point or an exponent.
  const kind = typeof value === "number" ? "the decimal " : isType && typeof value === "string" ? "the text " : "";
  return `, found ${kind}${showValue(value)}`;
}

function check({ key, value, origin, itemOrigins }: Entry, faults: string[]): unknown {
  const { secret, path: isPath } = traitsOf(key);
  const result = Settings.shape[key].safeParse(value);
  for (const { code, path, message } of result.error?.issues ?? []) {
    const [index] = path as number[];
    const [place, faulty] =
      index === undefined
        ? [describeOrigin(origin), value]
        : [`${describeOrigin(itemOrigins?.[index] ?? origin)}, item ${index + 1}`, (value as unknown[])[index]];
    const found = secret ? "" : describeFound(faulty, message, code === "invalid_type");
    faults.push(`Failed to parse parameter \`${key}\` ${place}: ${message}${found}`);
  }
  const absolute = (path: string): string => resolve(origin.kind === "file" ? dirname(origin.path) : ".", path);
  if (key === "modules")
    return (result.data as string[] | undefined)?.map((one) => (isShippedName(one) ? one : absolute(one)));
  return isPath && typeof result.data === "string" ? absolute(result.data) : result.data;
}

function layerOf({ origin }: Entry): string {
  return origin.kind === "file" ? origin.path : origin.kind;
}

/** A secret and the file that holds it are one setting, which a higher layer replaces in either spelling. */
function decide(entries: readonly Entry[], faults: string[]): Map<Key, Entry> {
  const given = new Map<Key, Entry>();
  for (const entry of entries) {
    const { key, origin } = entry;
    const rival = [...given.values()].find((it) => traitsOf(it.key).fileOf === key || traitsOf(key).fileOf === it.key);
    if (rival !== undefined && layerOf(rival) === layerOf(entry)) {
      const both = `\`${rival.key}\` ${describeOrigin(rival.origin)} and \`${key}\` ${describeOrigin(origin)}`;
      faults.push(`${both} are both set: keep one`);
    }
    if (rival !== undefined) given.delete(rival.key);
    given.set(key, entry);
  }
  return given;
}

/** Checks every entry, even one that a later one overrides, and lays them over the defaults. */
export function merge(entries: readonly Entry[]): Merged {
  const faults: string[] = [];
  const checked = new Map(entries.map((entry) => [entry, check(entry, faults)]));
  const given = decide(entries, faults);
  const valueFor = (key: Key): unknown => {
    const entry = given.get(key);
    return entry ? checked.get(entry) : check({ key, value: undefined, origin: DEFAULT }, []);
  };
  const isMissing = (key: Key): boolean => {
    const { unless } = traitsOf(key);
    return !given.has(key) && !(unless && given.has(unless as Key)) && isRequired(key);
  };
  return {
    values: Object.fromEntries(KEYS.map((key) => [key, valueFor(key)])),
    given,
    missing: KEYS.filter(isMissing),
    faults,
  };
}

export function isRequired(key: Key): boolean {
  return !Settings.shape[key].safeParse(undefined).success;
}

/** A key with where its value came from, for a message. */
export function cite({ given }: Merged, key: Key): string {
  return `\`${key}\` ${describeOrigin(given.get(key)?.origin ?? DEFAULT)}`;
}
