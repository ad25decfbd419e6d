// What a person may type that has only one meaning. Only text that was refused is touched, so metadata stays as it is.
import { type Codec, type JsonValue, PublicKey, ValueError } from "../data-model/index.js";
import type { JsonPath } from "./genesis/source.js";

type Members = Record<string | number, JsonValue>;

function memberAt(json: JsonValue | undefined, path: JsonPath): JsonValue | undefined {
  return path.reduce((value, step) => (value as Members | null | undefined)?.[step], json);
}

function tidied(value: JsonValue | undefined, field: string | number): JsonValue | undefined {
  if (typeof value === "string") return field === "level" ? value.trim().toUpperCase() : value.trim();
  if (typeof value !== "object" || value === null || !("payload" in value)) return value;
  try {
    // A key as Iroha's older guides write it.
    return PublicKey.from(value as never);
  } catch {
    return value;
  }
}

/** Mends `parent[step]` in place for as long as that brings it nearer to a value of the type. */
export function tidy(codec: Codec<unknown>, parent: JsonValue, step: string | number): void {
  for (;;) {
    try {
      codec.fromJSON((parent as Members)[step] ?? null);
      return;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const path = [step, ...error.path];
      const field = path.at(-1) ?? step;
      const value = memberAt(parent, path);
      const better = tidied(value, field);
      if (better === value || better === undefined) return;
      (memberAt(parent, path.slice(0, -1)) as Members)[field] = better;
    }
  }
}
