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
  type TokenName,
  type TriggerId,
  ValueError,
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

/** The subject key of every token that the built-in executor does not know. */
export const FOREIGN_TOKENS: Key = "x";

/** The payload of a built-in token. A custom executor may store anything, even under a built-in name. */
function fieldsOf({ name, payload: { text } }: Permission): Fields | undefined {
  if (!Object.hasOwn(TOKENS, name)) return undefined;
  const { schema } = TOKENS[name as TokenName];
  const field =
    typeof schema === "object" && schema !== null && "Struct" in schema ? schema.Struct[0]?.name : undefined;
  if (field === undefined) return text === "null" ? {} : undefined;
  if (!text.startsWith(`{"${field}":"`)) return undefined;
  const fields: Record<string, unknown> = JSON.parse(text);
  return Object.keys(fields).length === 1 && typeof fields[field] === "string" ? fields : undefined;
}

const MODULE_TOKEN = /^([a-z][a-zA-Z0-9-]{0,63})\/(\w{1,64})$/;

/** The parts of a permission's name, if that has the form of a module's token. */
export function moduleTokenName({ name }: Permission): { module: string; token: string } | undefined {
  const [, module, token] = MODULE_TOKEN.exec(name) ?? [];
  return module === undefined || token === undefined ? undefined : { module, token };
}

function keysIn(fields: Fields): Key[] | undefined {
  try {
    return subjectsIn(fields).map(subjectKey);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

/** A module's token names what its fields do, if they are called as those of the built-in tokens are and hold such ids. */
function moduleTokenKeys(permission: Permission): Key[] {
  const { text } = permission.payload;
  if (moduleTokenName(permission) === undefined || !text.startsWith("{")) return [];
  const members = Object.entries(JSON.parse(text)).filter(([, value]) => typeof value === "string");
  return [...new Set(members.flatMap(([field, value]) => keysIn({ [field]: value }) ?? []))];
}

/** The keys of what a permission names, whatever it holds. */
export function subjectKeysOf(permission: Permission): Key[] {
  const fields = fieldsOf(permission);
  return (fields && keysIn(fields)) ?? [FOREIGN_TOKENS, ...moduleTokenKeys(permission)];
}

/** What a built-in token names. It must be in its stored form. */
export function subjectsOf(permission: Permission): Subject[] {
  return subjectsIn(fieldsOf(permission) ?? {});
}

function subjectsIn(fields: Fields): Subject[] {
  const asset = fields.asset === undefined ? undefined : splitAssetId(fields.asset);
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
