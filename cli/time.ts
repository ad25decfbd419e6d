// Spans of time as Iroha's client spells them, such as `2h 30m`, and moments.

const DAY = 86_400_000n;

/** Each unit's length in milliseconds and its spellings. The first is the one printed. */
const UNITS: readonly (readonly [bigint, string, ...string[]])[] = [
  [31_557_600_000n, "year", "years", "y"],
  [2_630_016_000n, "month", "months", "M"],
  [7n * DAY, "", "weeks", "week", "w"],
  [DAY, "day", "days", "d"],
  [3_600_000n, "h", "hours", "hour", "hrs", "hr"],
  [60_000n, "m", "minutes", "minute", "mins", "min"],
  [1000n, "s", "seconds", "second", "secs", "sec"],
  [1n, "ms", "msec", "millis"],
];

const SPAN = /^\s*(\d+\s*[a-z]+\s*)+$/i;
const MOMENT = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)$/;

/** In milliseconds, and above zero. */
export function parseDuration(text: string): bigint {
  if (!SPAN.test(text)) throw new Error("expected whole numbers with units, such as 500ms, 30s or 2h 30m");
  let total = 0n;
  for (const [, count = "", name = ""] of text.matchAll(/(\d+)\s*([a-z]+)/gi)) {
    // Only `M` is a month, and only `m` a minute.
    const unit = UNITS.find((spellings) => spellings.includes(name === "M" ? name : name.toLowerCase()));
    if (unit === undefined) throw new Error(`${name} is no unit: use ms, s, m, h, d or w`);
    total += BigInt(count) * unit[0];
  }
  if (total === 0n || total >= 1n << 63n) throw new Error("it must be at least 1ms, and less than 290 million years");
  return total;
}

/** In whole seconds. */
export function formatDuration(milliseconds: bigint): string {
  let rest = milliseconds - (milliseconds % 1000n);
  const parts: string[] = [];
  for (const [length, name] of UNITS) {
    const count = rest / length;
    if (name === "" || count <= 0n) continue;
    parts.push(`${count}${name}${name.length > 2 && count > 1n ? "s" : ""}`);
    rest %= length;
  }
  return parts.join(" ") || "0s";
}

/** A time with its zone, or a span from now, as milliseconds since 1970. */
export function parseMoment(text: string): bigint {
  if (SPAN.test(text)) return BigInt(Date.now()) + parseDuration(text);
  const [, day, time, zone] = MOMENT.exec(text.trim().toUpperCase()) ?? [];
  const moment = Date.parse(`${day}T${time}${zone}`);
  // JavaScript would take 30 February for a day in March.
  if (moment >= 0 && new Date(`${day}`).toISOString().startsWith(`${day}`)) return BigInt(moment);
  throw new Error("expected a time with its zone, such as 2040-01-31T09:00Z, or a span from now, such as 10m");
}

/** In UTC, to the second. */
export function formatMoment(milliseconds: bigint): string {
  const date = new Date(Number(milliseconds));
  return Number.isNaN(date.getTime()) ? `${milliseconds} ms after 1970` : date.toISOString().replace(/\.\d+/, "");
}
