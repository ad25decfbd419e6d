// Key segments. Joined, they sort in Iroha's id order, and no segment is a prefix of another of its kind.
// Keys are part of the stored format and of each block's diff root.
import { Buffer } from "node:buffer";
import {
  type AccountId,
  ALGORITHMS,
  type AssetDefinitionId,
  algorithmOf,
  type NftId,
  type Permission,
  type PublicKey,
  splitAccountId,
  splitAssetDefinitionId,
  splitNftId,
} from "../../../data-model/index.js";
import type { Key } from "../storage.js";

const PRINTABLE_ASCII = /^[ -~]*$/;

/** UTF-8, ended by a zero byte. The bytes 0 and 1 within it become `01 01` and `01 02`. */
export function textKey(text: string): Key {
  if (PRINTABLE_ASCII.test(text)) return `${text}\x00`;
  const bytes = Buffer.from(text, "utf8").toString("latin1");
  return `${bytes.replaceAll("\x01", "\x01\x02").replaceAll("\x00", "\x01\x01")}\x00`;
}

/** The algorithm's discriminant, then the payload, whose length the algorithm fixes. */
export function publicKeyKey(key: PublicKey): Key {
  return (
    String.fromCharCode(ALGORITHMS.indexOf(algorithmOf(key))) + Buffer.from(key.slice(6), "hex").toString("latin1")
  );
}

export function accountKey(id: AccountId): Key {
  const { domain, signatory } = splitAccountId(id);
  return textKey(domain) + publicKeyKey(signatory);
}

export function definitionKey(id: AssetDefinitionId): Key {
  const { domain, name } = splitAssetDefinitionId(id);
  return textKey(domain) + textKey(name);
}

export function nftKey(id: NftId): Key {
  const { domain, name } = splitNftId(id);
  return textKey(domain) + textKey(name);
}

export function permissionKey({ name, payload }: Permission): Key {
  return textKey(name) + textKey(payload.text);
}

/** Eight bytes, most significant first. */
export function u64Key(value: bigint): Key {
  return Buffer.from(value.toString(16).padStart(16, "0"), "hex").toString("latin1");
}

export function compareKeys(a: Key, b: Key): number {
  return a < b ? -1 : Number(a > b);
}
