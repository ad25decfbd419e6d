import { decodeHex, encodeHex } from "#primitives";

const HEX = /^[0-9a-fA-F]*$/;

/** Lower-case hex. */
export function toHex(bytes: Uint8Array): string {
  return encodeHex(bytes);
}

/** Reads hex of either case. Throws a `SyntaxError`, which never quotes the text: it may be a secret. */
export function fromHex(text: string): Uint8Array {
  if (text.length % 2 !== 0 || !HEX.test(text)) throw new SyntaxError("Expected an even number of hex digits");
  return decodeHex(text);
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Not constant-time: for public data only. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
