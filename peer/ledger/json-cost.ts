// Token payloads and multisig instructions reach the ledger as JSON, so reading them is work that it must count.
import { type JsonValue, parseJson, stringifyJson } from "../../data-model/index.js";
import type { Meter } from "./world/meter.js";

const CHARACTERS_PER_STEP = 16;
const [COMMA, OPEN_ARRAY, OPEN_OBJECT] = [0x2c, 0x5b, 0x7b];
const KEY = /\b(?:ed0120|e70121|e70141|ea0130|eb0160)[0-9a-f]{64,192}\b/gi;

/** The steps for checking that a key is on its curve, by its prefix. The others are BLS. */
const KEY_STEPS: Readonly<Record<string, number>> = { ed0120: 25, e70121: 150, e70141: 150 };
const SLOW_KEY_STEPS = 2000;
const UNCOMPRESSED = "e70141";

// The data model remembers more checked keys than one budget pays for, but compresses a key anew each time.
const paidKeys = new WeakMap<Meter, Set<string>>();

/** At least the number of arrays, objects and further members: small ones cost far more than their text. */
function countMembers(text: string): number {
  let count = 0;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit === COMMA || unit === OPEN_ARRAY || unit === OPEN_OBJECT) count++;
  }
  return count;
}

export function parseMetered(meter: Meter, text: string): JsonValue {
  meter.spend(Math.floor(text.length / CHARACTERS_PER_STEP));
  meter.spend(countMembers(text));
  return parseJson(text);
}

export function payForKey(meter: Meter, key: string): void {
  const paid = paidKeys.get(meter) ?? new Set();
  paidKeys.set(meter, paid);
  if (paid.has(key)) return;
  const prefix = key.slice(0, UNCOMPRESSED.length).toLowerCase();
  meter.spend(KEY_STEPS[prefix] ?? SLOW_KEY_STEPS);
  if (prefix !== UNCOMPRESSED) paid.add(key);
}

/** Pays for checking each public key in a document, before it is read as a wire type. */
export function payForKeys(meter: Meter, json: JsonValue): void {
  // Printed afresh, because the original may spell a key with escapes.
  for (const key of stringifyJson(json).match(KEY) ?? []) payForKey(meter, key);
}
