import {
  type AccountId,
  type AssetDefinitionId,
  type AssetId,
  type DomainId,
  type FindError,
  type NftId,
  type Permission,
  splitAccountId,
  splitAssetDefinitionId,
  splitAssetId,
  splitNftId,
  TOKENS,
  type TriggerId,
  type Variant,
} from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { publicKeyKey, textKey } from "./keys.js";

/** Something that a token can name. It doubles as the error for its absence. */
export type Subject = Variant<FindError, "Domain" | "Account" | "AssetDefinition" | "Nft" | "Trigger">;

interface Fields {
  readonly domain?: DomainId;
  readonly account?: AccountId;
  readonly authority?: AccountId;
  readonly asset_definition?: AssetDefinitionId;
  readonly asset?: AssetId;
  readonly nft?: NftId;
  readonly trigger?: TriggerId;
}

/** What a permission names. It must be in its stored form, which is not checked again. */
export function subjectsOf({ name, payload }: Permission): Subject[] {
  const fields: Fields = (Object.hasOwn(TOKENS, name) && JSON.parse(payload.text)) || {};
  const asset = fields.asset && splitAssetId(fields.asset);
  const named = [
    { kind: "Domain", value: fields.domain },
    { kind: "AssetDefinition", value: fields.asset_definition ?? asset?.definition },
    { kind: "Account", value: fields.account ?? fields.authority ?? asset?.account },
    { kind: "Nft", value: fields.nft },
    { kind: "Trigger", value: fields.trigger },
  ];
  return named.filter(({ value }) => value !== undefined) as Subject[];
}

/** The start of the keys of a domain and of all that is in it. */
export function withinDomain(domain: DomainId): Key {
  return `d${textKey(domain)}`;
}

export function subjectKey({ kind, value }: Subject): Key {
  switch (kind) {
    case "Domain":
      return `${withinDomain(value)}d`;
    case "Account": {
      const { domain, signatory } = splitAccountId(value);
      return `${withinDomain(domain)}a${publicKeyKey(signatory)}`;
    }
    case "AssetDefinition": {
      const { domain, name } = splitAssetDefinitionId(value);
      return `${withinDomain(domain)}f${textKey(name)}`;
    }
    case "Nft": {
      const { domain, name } = splitNftId(value);
      return `${withinDomain(domain)}n${textKey(name)}`;
    }
    case "Trigger":
      return `t${textKey(value)}`;
  }
}
