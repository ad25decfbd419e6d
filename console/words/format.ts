// Numbers and times as people read them.
import type { Numeric } from "hifumi/client";

/** Exact, with commas between thousands whatever the locale, so that a point always marks the decimals. */
export function number(value: Numeric | bigint | number): string {
  const [whole = "", fraction] = `${value}`.split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, ",");
  return fraction === undefined ? grouped : `${grouped}.${fraction}`;
}

export function counted(count: number | bigint, one: string, many = `${one}s`): string {
  return `${number(count)} ${Number(count) === 1 ? one : many}`;
}

const UNITS: readonly (readonly [name: string, ms: number])[] = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
  ["s", 1000],
];

/** In its two largest units, such as `2 h 5 min`. */
export function duration(span: number | bigint, units = 2): string {
  let rest = Number(span);
  if (rest < 1000) return `${rest} ms`;
  const first = UNITS.findIndex(([, ms]) => rest >= ms);
  const parts = UNITS.slice(first, first + units).map(([name, ms]) => {
    const count = Math.floor(rest / ms);
    rest -= count * ms;
    return count === 0 ? "" : `${number(count)} ${name}`;
  });
  return parts.join(" ").trim();
}

export function ago(ms: number | bigint, now: number): string {
  const age = now - Number(ms);
  if (age < -60_000) return `in ${duration(-age, 1)}`;
  return age < 5000 ? "just now" : `${duration(age, 1)} ago`;
}

const DATE_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "long" });

/** A time on the ledger may lie beyond the last one that a `Date` holds. */
export function dateTime(ms: number | bigint): string {
  const date = new Date(Number(ms));
  return Number.isNaN(date.getTime()) ? `${number(ms)} ms after 1970` : DATE_TIME.format(date);
}

/** Both ends of a hash, or of a key with `head` 10, since its first six digits only name the algorithm. */
export function abbreviate(hex: string, head = 6): string {
  return `${hex.slice(0, head)}…${hex.slice(-6)}`;
}

/** Modules' descriptions come with a full stop or without. */
export function sentence(text: string): string {
  return /(^|[.!?])$/.test(text) ? text : `${text}.`;
}
