// Reads the ids in a key of the world. `peer/ledger/world/keys.ts` writes them, and docs/store.md gives the rules.

import { decodeUtf8 } from "#primitives";
import { toHex } from "../bytes.js";
import { DecodeError } from "../codec/errors.js";
import { Reader } from "../codec/reader.js";
import { ALGORITHMS, SCHEMES } from "../crypto/algorithm.js";
import { formatKey } from "../crypto/public-key.js";
import { type AccountId, type AssetDefinitionId, accountId, type NftId } from "../ids.js";

const ESCAPE = 1;

/** Takes a key's ids one after another, from after its tag. Throws a `DecodeError` if the key has no such id. */
export class KeyReader {
  readonly #reader: Reader;

  constructor(key: Uint8Array) {
    this.#reader = new Reader(key);
    this.#reader.skip(1);
  }

  text(): string {
    const { source, offset } = this.#reader;
    const end = source.indexOf(0, offset);
    if (end < 0) throw new DecodeError("A name in a key has no end");
    const written = this.#reader.bytes(end + 1 - offset).subarray(0, -1);
    const bytes = written.includes(ESCAPE) ? unescaped(written) : written;
    const text = decodeUtf8(bytes, 0, bytes.length);
    if (text === undefined) throw new DecodeError("A name in a key is not UTF-8");
    return text;
  }

  account(): AccountId {
    const domain = this.text();
    const algorithm = ALGORITHMS[this.#reader.u8()];
    if (algorithm === undefined) throw new DecodeError("An account in a key has an unknown algorithm");
    const { publicPrefix, keyLength } = SCHEMES[algorithm];
    return accountId(formatKey(publicPrefix, this.#reader.bytes(keyLength)), domain);
  }

  definition(): AssetDefinitionId {
    const domain = this.text();
    return `${this.text()}#${domain}`;
  }

  nft(): NftId {
    const domain = this.text();
    return `${this.text()}$${domain}`;
  }

  /** The rest of the key of a store's entry. */
  parts(): (string | number)[] {
    const parts: (string | number)[] = [];
    while (this.#reader.offset < this.#reader.source.length) {
      const kind = String.fromCharCode(this.#reader.u8());
      if (kind === "s") parts.push(this.text());
      else if (kind === "n") parts.push(Number(BigInt(`0x${toHex(this.#reader.bytes(8))}`) - (1n << 63n)));
      else throw new DecodeError("A part of a key is neither text nor a number");
    }
    return parts;
  }

  end(): void {
    this.#reader.end();
  }
}

function unescaped(written: Uint8Array): Uint8Array {
  const bytes: number[] = [];
  for (let at = 0; at < written.length; at++) {
    const escaped = written[at] === ESCAPE;
    const byte = escaped ? (written[++at] ?? 0) - 1 : (written[at] as number);
    if (escaped && byte !== 0 && byte !== 1) throw new DecodeError("A name in a key has a bad escape");
    bytes.push(byte);
  }
  return Uint8Array.from(bytes);
}
