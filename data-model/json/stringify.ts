import { compareText } from "../text.js";
import { JsonFloat, type JsonObject, type JsonValue } from "./value.js";

export interface StringifyOptions {
  /** Spaces for each level. Without it the result is one line with no spaces. */
  readonly indent?: number;
  /** Orders every object's keys by their UTF-8 bytes. */
  readonly sortKeys?: boolean;
}

/** `JSON.stringify` for trees that hold `bigint` and `JsonFloat`. */
export function stringifyJson(json: JsonValue, options: StringifyOptions = {}): string {
  const step = " ".repeat(options.indent ?? 0);
  const print = (value: JsonValue, margin: string): string => {
    if (typeof value === "bigint") return value.toString();
    if (typeof value !== "object" || value === null) return JSON.stringify(value);
    if (value instanceof JsonFloat) return value.text;
    const inner = margin + step;
    const enclose = (open: string, items: string[], close: string): string =>
      step === "" || items.length === 0
        ? open + items.join(",") + close
        : `${open}\n${inner}${items.join(`,\n${inner}`)}\n${margin}${close}`;
    if (Array.isArray(value)) {
      const items = value.map((item) => print(item, inner));
      return enclose("[", items, "]");
    }
    const entries = Object.entries(value as JsonObject);
    if (options.sortKeys) entries.sort(([a], [b]) => compareText(a, b));
    const members = entries.map(([key, item]) => `${JSON.stringify(key)}:${step && " "}${print(item, inner)}`);
    return enclose("{", members, "}");
  };
  return print(json, "");
}

/** Spells a double as Iroha's JSON library does: `1.0`, `0.00001`, `1e-6`, `1e16`. */
export function formatFloat(value: number): string {
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size >= 1e16 || size < 1e-5) return value.toExponential().replace("e+", "e");
  return Number.isInteger(value) ? `${value}.0` : String(value);
}
