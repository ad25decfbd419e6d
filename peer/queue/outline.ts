import { type AccountId, type Hash, Json, type SignedTransaction } from "../../data-model/index.js";

/** What the queue's and a block's limits need to know of a transaction, without its decoded content. */
export interface Outline {
  readonly hash: Hash;
  readonly bytes: Uint8Array;
  readonly authority: AccountId;
  readonly createdMs: number;
  readonly kind: "Instructions" | "Wasm";
  /** The number of its instructions, or of its module's bytes. */
  readonly length: number;
}

export function outlineOf({ hash, bytes, payload }: SignedTransaction): Outline {
  const { kind, value } = payload.instructions;
  return {
    hash,
    bytes,
    authority: payload.authority,
    createdMs: Number(payload.creation_time_ms),
    kind,
    length: value.length,
  };
}

/** The items in all of a value's lists and maps. A few bytes can make one, and each takes hundreds once decoded. */
export function itemsIn(value: unknown): number {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array || Json.is(value)) return 0;
  // A transaction's only maps are metadata, whose values are text.
  if (value instanceof Map) return value.size;
  if (Array.isArray(value)) return value.reduce((sum, item) => sum + itemsIn(item), value.length);
  let items = 0;
  for (const field in value) items += itemsIn((value as Record<string, unknown>)[field]);
  return items;
}
