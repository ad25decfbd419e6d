// Iroha's JSON forms pass over unknown fields and round long amounts. Typed by a person, either is a mistake,
// so the value is written out again and compared with what was given.
import { type Codec, JsonFloat, type JsonObject, type JsonValue, Numeric, quote } from "../../data-model/index.js";
import { warn } from "../../kagami/failure.js";
import { tidy } from "../../kagami/tidy.js";
import { parseJson5 } from "./json5.js";

function isTree(json: JsonValue | undefined): json is JsonObject {
  return typeof json === "object" && json !== null && !(json instanceof JsonFloat);
}

function* strayFields(given: JsonValue, kept: JsonValue | undefined, place: string): Generator<string> {
  // This throws if the amount was rounded.
  if (typeof given === "string" && typeof kept === "string" && given !== kept && /^[\d.]+$/.test(kept)) {
    Numeric.from(given);
  }
  // A role's permissions come back sorted, so they cannot be compared item by item.
  if (!isTree(given) || !isTree(kept) || place.endsWith("Role.permissions")) return;
  for (const [key, member] of Object.entries(given)) {
    const inner = Array.isArray(given) ? `${place}[${key}]` : `${place}${place && "."}${key}`;
    if (Object.hasOwn(kept, key)) yield* strayFields(member, kept[key], inner);
    else yield inner;
  }
}

const warned = new Set<string>();

/** Reads a JSON form. A field that means nothing gets a warning, or with `strict` a refusal. */
export function fromJson<T>(codec: Codec<T>, json: JsonValue, strict = false): T {
  const value = codec.fromJSON(json);
  const [stray, ...others] = strayFields(json, codec.toJSON(value), "");
  if (stray === undefined) return value;
  const fields = `${quote(stray)}${others.length > 0 ? ` and ${others.length} more` : ""}`;
  if (strict) throw new Error(`Unknown field ${fields}`);
  // Text with names in it is read twice.
  if (!warned.has(fields)) warn(`Ignored the unknown field ${fields}`);
  warned.add(fields);
  return value;
}

function tidied(codec: Codec<unknown>, json: JsonValue): JsonValue {
  const holder: [JsonValue] = [json];
  tidy(codec, holder, 0);
  return holder[0];
}

/** Stray spaces round an id or a key, and the letter case of a level, make no difference. */
export function fromJson5<T>(codec: Codec<T>, text: string): T {
  const json = parseJson5(text);
  // Item by item, since every repair reads its value again.
  const mended = Array.isArray(json) ? json.flatMap((item) => tidied(codec, [item])) : tidied(codec, json);
  return fromJson(codec, mended);
}
