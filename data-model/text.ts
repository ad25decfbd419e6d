const encoder = new TextEncoder();

export function toUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Orders strings by their UTF-8 bytes, as Iroha does. JavaScript's `<` orders by UTF-16 units instead. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return byteRank(x) - byteRank(y);
  }
  return a.length - b.length;
}

// Surrogates stand for code points above U+FFFF, so they sort after every other unit.
function byteRank(unit: number): number {
  return unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;
}

// A private key's multihash, whole or in part. People paste one where an id, a hash or an address belongs.
const PRIVATE_KEY = /(?<![0-9a-f])8[019a]2620[0-9a-f]{16,}/gi;

/** A user's text as an error may show it: cut short if it is long, and without private keys. */
export function abridge(text: string, limit = 160): string {
  return (text.length > limit ? `${text.slice(0, limit)}…` : text).replace(PRIVATE_KEY, "<private key>");
}

/** Quotes a user's text for an error message: escaped, cut short if it is long, and without private keys. */
export function quote(text: string, limit?: number): string {
  return JSON.stringify(abridge(text, limit));
}

/**
 * Marks a string type as one kind of id. A literal is assignable to it; an id of another kind is not.
 */
export interface Kind<K extends string> {
  readonly __kind?: K;
}
