// Token payloads and multisig instructions reach the ledger as JSON, so reading them is work that it must count.
import { type JsonValue, parseJson, stringifyJson } from "../../data-model/index.js";
import type { Meter } from "./world/meter.js";

const CHARACTERS_PER_STEP = 16;
const KEY_LIKE = /\b[0-9a-f]{70,198}\b/gi;

/** The steps for checking that a key is on its curve, by the length of its text. The longer keys are BLS. */
const KEY_STEPS: Readonly<Record<number, number>> = { 70: 25, 72: 150 };
const SLOW_KEY_STEPS = 2000;

export function parseMetered(meter: Meter, text: string): JsonValue {
  meter.spend(Math.floor(text.length / CHARACTERS_PER_STEP));
  return parseJson(text);
}

/** Pays for checking each public key in a document, before it is read as a wire type. */
export function payForKeys(meter: Meter, json: JsonValue): void {
  // Printed afresh, because the original may spell a key with escapes.
  for (const key of new Set(stringifyJson(json).match(KEY_LIKE))) meter.spend(KEY_STEPS[key.length] ?? SLOW_KEY_STEPS);
}
