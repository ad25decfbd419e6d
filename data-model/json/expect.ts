import { ValueError } from "../codec/errors.js";
import { quote } from "../text.js";
import { JsonFloat, type JsonObject, type JsonValue } from "./value.js";

function summarise(found: unknown): string {
  if (typeof found === "string") return quote(found);
  if (found instanceof JsonFloat) return found.text;
  if (Array.isArray(found)) return `an array of ${found.length}`;
  if (found === undefined) return "nothing";
  if (typeof found === "function") return "a function";
  return typeof found === "object" && found !== null ? "an object" : String(found);
}

export function mismatch(expected: string, found: unknown): ValueError {
  return new ValueError(`Expected ${expected}, found ${summarise(found)}`);
}

export function isJsonObject(json: JsonValue | undefined): json is JsonObject {
  return typeof json === "object" && json !== null && !Array.isArray(json) && !(json instanceof JsonFloat);
}

export function expectObject(json: JsonValue): JsonObject {
  if (!isJsonObject(json)) throw mismatch("an object", json);
  return json;
}

export function expectArray<T = JsonValue>(json: readonly T[] | JsonValue): readonly T[] {
  if (!Array.isArray(json)) throw mismatch("an array", json);
  return json;
}

// Not `instanceof`, which fails for an array from another realm, such as a frame or a test sandbox.
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

export function expectBytes(value: unknown): Uint8Array {
  if (!isBytes(value)) throw mismatch("a Uint8Array", value);
  return value;
}

export function expectString(json: unknown): string {
  if (typeof json !== "string") throw mismatch("a string", json);
  return json;
}
