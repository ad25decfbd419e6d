import { quote, ValueError } from "../../data-model/index.js";

/** The longest `logger.filter`, in characters. */
export const MAX_FILTER_LENGTH = 4096;

// A filter may also give a threshold by its position here.
const THRESHOLDS = ["off", "error", "warn", "info", "debug", "trace"] as const;
export type Threshold = (typeof THRESHOLDS)[number];

/** Sets the threshold of the targets that start with `prefix`. */
export interface Directive {
  readonly prefix: string;
  readonly threshold: Threshold;
}

function readThreshold(text: string): Threshold | undefined {
  return THRESHOLDS.find((name, position) => name === text.toLowerCase() || String(position) === text);
}

function readDirective(text: string): Directive[] {
  const everywhere = readThreshold(text);
  if (everywhere !== undefined) return [{ prefix: "", threshold: everywhere }];
  const [, prefix, span, level = "trace"] = /^([\w:.-]*)(\[[^\]]*\])?(?:\s*=\s*(\w+))?$/.exec(text) ?? [];
  const threshold = readThreshold(level);
  if (prefix === undefined || threshold === undefined || (prefix === "" && span === undefined)) {
    throw new ValueError(`Expected \`target=level\` with a level of ${THRESHOLDS.join(", ")}, found ${quote(text)}`);
  }
  // Iroha's filters may name a span. There are none here, so such a directive matches nothing.
  return span === undefined ? [{ prefix, threshold }] : [];
}

/** Reads a list such as `consensus=trace,torii=warn`. Throws a `ValueError` that quotes the faulty item. */
export function parseFilter(filter: string): Directive[] {
  if (filter.length > MAX_FILTER_LENGTH) {
    throw new ValueError(`A log filter may be at most ${MAX_FILTER_LENGTH} characters long`);
  }
  const items = filter.split(",").map((item) => item.trim());
  return items.filter((item) => item !== "").flatMap(readDirective);
}

/** The longest matching prefix decides, and of two equal ones the later. */
export function thresholdFor(target: string, directives: readonly Directive[]): Threshold {
  const matching = directives.filter(({ prefix }) => target.startsWith(prefix));
  return matching.sort((a, b) => a.prefix.length - b.prefix.length).at(-1)?.threshold ?? "off";
}
