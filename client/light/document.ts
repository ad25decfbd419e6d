// Reads JSON that nobody vouches for, so that it can show nothing but what is then checked.
import {
  type Codec,
  decodeTextFile,
  isBytes,
  isJsonObject,
  JsonFloat,
  type JsonObject,
  type JsonValue,
  PROOF_VERSION,
  parseUnambiguousJson,
  quote,
  stringifyJson,
  ValueError,
  withoutCurveChecks,
} from "../../data-model/index.js";
import { ProofError, type ProofFault } from "./errors.js";

/** JSON as text, as the bytes of a file, or already parsed. `JSON.parse` spoils `1.0` and integers beyond 2^53. */
export type JsonSource = string | Uint8Array | object;

/** Reports a `ValueError` as a refusal. `what` opens its message. */
export function refusing<T>(fault: ProofFault, what: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof ValueError ? new ProofError(fault, `${what}: ${error.message}`) : error;
  }
}

function textOf(source: JsonSource): string {
  if (typeof source === "string") return source.replace(/^\uFEFF/, "");
  if (isBytes(source)) return decodeTextFile(source);
  try {
    return stringifyJson(source as JsonValue) ?? "";
  } catch {
    throw new ValueError("Expected JSON as text, as bytes or as a plain object");
  }
}

/** `what` names it for a person, such as `The proof`. */
export function readDocument(what: string, source: JsonSource, maxMib: number): JsonObject {
  const bounded = <S extends string | Uint8Array>(given: S): S => {
    if (given.length > maxMib * 2 ** 20) throw new ValueError(`It is larger than ${maxMib} MiB`);
    return given;
  };
  return refusing("malformed", `${what} cannot be read`, () => {
    const text = bounded(textOf(isBytes(source) ? bounded(source) : source));
    if (text.trim() === "") throw new ValueError("It is empty");
    const json = parseUnambiguousJson(text);
    if (!isJsonObject(json)) throw new ValueError("Expected a JSON object");
    // What `curl` saves when the peer has no proof to give.
    if (typeof json.detail === "string") throw new ValueError(`It is a peer's error, ${quote(json.detail, 300)}`);
    if (typeof json.version !== "number" || json.version <= PROOF_VERSION) return json;
    throw new ProofError("unsupported", `${what} has version ${json.version}, and this reads up to ${PROOF_VERSION}`);
  });
}

function isTree(json: JsonValue | undefined): json is JsonObject {
  return typeof json === "object" && json !== null && !(json instanceof JsonFloat);
}

function sketch(json: JsonValue): string {
  if (isTree(json)) return Array.isArray(json) ? "a list" : "an object";
  return typeof json === "string" ? quote(json) : stringifyJson(json);
}

/** Throws a `ValueError` at the first place where `shown` is not `expected`. */
export function requireSame(shown: JsonValue | undefined, expected: JsonValue | undefined): void {
  if (shown === undefined) throw new ValueError("This is missing");
  if (expected === undefined) throw new ValueError("Nothing proves this");
  if (!isTree(shown) || !isTree(expected) || Array.isArray(shown) !== Array.isArray(expected)) {
    const floats = shown instanceof JsonFloat && expected instanceof JsonFloat;
    if (floats ? shown.text === expected.text : shown === expected) return;
    throw new ValueError(`It shows ${sketch(shown)} in place of ${sketch(expected)}`);
  }
  const member = (tree: JsonObject, key: string): JsonValue | undefined =>
    Object.hasOwn(tree, key) ? tree[key] : undefined;
  for (const key of new Set([...Object.keys(expected), ...Object.keys(shown)])) {
    try {
      requireSame(member(shown, key), member(expected, key));
    } catch (error) {
      throw error instanceof ValueError ? error.within(Array.isArray(shown) ? Number(key) : key) : error;
    }
  }
}

/** A key counts only once a proved hash binds it. Until then, checking its point would be work that anyone can order. */
export function readUnchecked<T>(codec: Codec<T>, json: JsonValue): T {
  return withoutCurveChecks(() => codec.fromJSON(json));
}

/** A codec passes over unknown members and takes several spellings. This takes only what the codec would write. */
export function readExactly<T>(what: string, codec: Codec<T>, json: JsonObject): T {
  return refusing("malformed", `${what} is malformed`, () => {
    if (json.version !== undefined) requireSame({ version: json.version }, { version: PROOF_VERSION });
    const value = readUnchecked(codec, json);
    requireSame(json, codec.toJSON(value));
    return value;
  });
}
