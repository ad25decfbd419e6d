import { showValue } from "../../files/show-value.js";
import { describeOrigin, fitToPrint } from "./faults.js";
import type { Merged } from "./merge.js";
import { KEYS, type Key, traitsOf } from "./schema.js";
import type { Entry, Sources } from "./sources.js";

function describeEntry({ key, value, origin }: Entry): string {
  return `${traitsOf(key).secret ? "[hidden]" : showValue(value)} ${describeOrigin(origin)}`;
}

function traceKey(key: Key, { entries }: Sources, { given, values }: Merged): string[] {
  const { path, secret, ignored } = traitsOf(key);
  const [entry, value] = [given.get(key), values[key] ?? undefined];
  const overridden = entries.filter((other) => other.key === key && other !== entry).reverse();
  const below = overridden.map((other) => `  overridden: ${describeEntry(other)}`);
  if (entry === undefined) {
    if (ignored) return [];
    return [value === undefined ? `${key} is not set` : `${key} = ${showValue(value)} by default`, ...below];
  }
  const resolved = path && !secret && value !== undefined && value !== entry.value;
  const note = resolved ? `, which is ${value}` : ignored ? ", which has no effect" : "";
  return [`${key} = ${describeEntry(entry)}${note}`, ...below];
}

/** The files in rising priority, then each setting with its origin and the values that it overrides. */
export function traceLines(sources: Sources, merged: Merged): string[] {
  const files = sources.paths.map((path) => `read ${path}`);
  return [...files, ...KEYS.flatMap((key) => traceKey(key, sources, merged))].map(fitToPrint);
}
