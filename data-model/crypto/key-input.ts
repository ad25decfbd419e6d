// The ways in which people have been told to write a key. No error quotes the input, which may be a secret.
import type { ValueError } from "../codec/errors.js";
import { ALGORITHMS, type Algorithm } from "./algorithm.js";

/** A key as a person gives it: multihash text, or an algorithm and a payload in hex, as an object or as its JSON. */
export type KeyInput =
  | string
  | { readonly digestFunction: string; readonly payload: string }
  | { readonly digest_function: string; readonly payload: string }
  | { readonly algorithm: string; readonly payload: string };

const EXPECTED = "it must be text, or have a `digest_function` and a `payload` in hex";

function objectFrom(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The multihash text of a key, which is not checked yet. `prefixOf` gives the prefix for a payload of that many bytes. */
export function multihashOf(
  input: unknown,
  prefixOf: (algorithm: Algorithm, bytes: number) => string,
  fault: (reason: string) => ValueError,
): string {
  if (typeof input === "string" && !input.trim().startsWith("{")) return input.trim();
  const given = typeof input === "string" ? objectFrom(input.trim()) : input;
  const { digestFunction, digest_function, algorithm: named, payload } = Object(given) as Record<string, unknown>;
  const names = [digestFunction, digest_function, named].filter((name) => name !== undefined);
  const [name] = names;
  if (typeof name !== "string" || typeof payload !== "string") throw fault(EXPECTED);
  if (names.length > 1) throw fault("it must name its algorithm once");
  const letters = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");
  const algorithm = ALGORITHMS.find((known) => letters(known) === letters(name));
  if (algorithm === undefined) throw fault(`its algorithm must be one of ${ALGORITHMS.join(", ")}`);
  return prefixOf(algorithm, payload.trim().length / 2) + payload.trim();
}
