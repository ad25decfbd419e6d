// Ids are held as their canonical text, so `===` compares them and a `Map` can be keyed by them.
// Decoding and `parse` give that text; code that builds an id uses the functions here.
import { namedAccount } from "./account-name.js";
import { alias, type Described } from "./codec/codec.js";
import { ValueError } from "./codec/errors.js";
import type { Reader } from "./codec/reader.js";
import { type RememberingForms, remembered, type SplitForms } from "./codec/remembered.js";
import { struct, transparent } from "./codec/struct.js";
import { type TextCodec, textForm } from "./codec/text-form.js";
import { checkKey, comparePublicKeys, PublicKey, readUncheckedKey } from "./crypto/public-key.js";
import { Name } from "./name.js";
import { compareText, type Kind } from "./text.js";

// The literal in each union below only tells the compiler to keep the form of a template string,
// so that `${key}@wonderland` is accepted as an account id without a cast.

/** `wonderland` */
export type DomainId = string & Kind<"DomainId">;
/** `ed0120…@wonderland` */
export type AccountId = (`${string}@${string}` & Kind<"AccountId">) | "public_key@domain";
/** `rose#wonderland` */
export type AssetDefinitionId = (`${string}#${string}` & Kind<"AssetDefinitionId">) | "name#domain";
/** `rose#garden#ed0120…@wonderland`, or `rose##ed0120…@wonderland` when both domains are the same. */
export type AssetId = (`${string}#${string}#${string}@${string}` & Kind<"AssetId">) | "name##public_key@domain";
/** `badge$wonderland` */
export type NftId = (`${string}$${string}` & Kind<"NftId">) | "name$domain";
export type RoleId = string & Kind<"RoleId">;
export type TriggerId = string & Kind<"TriggerId">;
export type CustomParameterId = string & Kind<"CustomParameterId">;
/** A peer is known by its public key. */
export type PeerId = PublicKey;

function sameText<T extends string>(described: Described, base: TextCodec<T>): TextCodec<T> {
  return textForm(described, base);
}

export const DomainId: TextCodec<DomainId> = sameText(transparent("DomainId", "name", Name), Name);
export const RoleId: TextCodec<RoleId> = sameText(transparent("RoleId", "name", Name), Name);
export const TriggerId: TextCodec<TriggerId> = sameText(transparent("TriggerId", "name", Name), Name);
export const CustomParameterId: TextCodec<CustomParameterId> = sameText(alias("CustomParameterId", Name), Name);
export const PeerId: TextCodec<PeerId> = sameText(transparent("PeerId", "public_key", PublicKey), PublicKey);

function malformed(form: string): ValueError {
  return new ValueError(`Failed to parse id: expected the form \`${form}\``);
}

function cut(id: string, mark: string, form: string): [string, string] {
  const index = id.indexOf(mark);
  if (index < 0) throw malformed(form);
  return [id.slice(0, index), id.slice(index + 1)];
}

export function accountId(signatory: PublicKey, domain: DomainId): AccountId {
  return `${signatory}@${domain}`;
}

export interface AccountIdParts {
  readonly signatory: PublicKey;
  readonly domain: DomainId;
}

function readAccountIn(domain: DomainId, reader: Reader): AccountId {
  const signatory = readUncheckedKey(reader);
  const id = accountId(signatory, domain);
  checkKey(reader, signatory, id);
  return id;
}

const accountForms: SplitForms<AccountId, AccountIdParts> = remembered<AccountId, AccountIdParts>(
  {
    read: (reader) => readAccountIn(DomainId.read(reader), reader),
    write(writer, id) {
      const { signatory, domain } = splitAccountId(id);
      DomainId.write(writer, domain);
      PublicKey.write(writer, signatory);
    },
    split(id) {
      const [signatory, domain] = cut(id, "@", "public_key@domain");
      return { signatory, domain };
    },
  },
  (reader, { signatory }, id) => checkKey(reader, signatory, id),
);

export function splitAccountId(id: AccountId): AccountIdParts {
  return accountForms.split(id);
}

export function splitAssetDefinitionId(id: AssetDefinitionId): { name: Name; domain: DomainId } {
  const [name, domain] = cut(id, "#", "name#domain");
  return { name, domain };
}

export function splitNftId(id: NftId): { name: Name; domain: DomainId } {
  const [name, domain] = cut(id, "$", "name$domain");
  return { name, domain };
}

export function assetId(definition: AssetDefinitionId, account: AccountId): AssetId {
  const { name, domain } = splitAssetDefinitionId(definition);
  return assetForms.shared(`${name}#${domain === domainOf(account) ? "" : domain}#${account}` as AssetId);
}

export interface AssetIdParts {
  readonly definition: AssetDefinitionId;
  readonly account: AccountId;
}

const assetForms: RememberingForms<AssetId, AssetIdParts> = remembered<AssetId, AssetIdParts>(
  {
    read(reader) {
      // Part by part, which saves joining two ids only to cut them again.
      const home = DomainId.read(reader);
      const account = readAccountIn(home, reader);
      const domain = DomainId.read(reader);
      return `${Name.read(reader)}#${domain === home ? "" : domain}#${account}` as AssetId;
    },
    write(writer, id) {
      const { definition, account } = splitAssetId(id);
      AccountId.write(writer, account);
      AssetDefinitionId.write(writer, definition);
    },
    split(id) {
      const first = id.indexOf("#");
      const second = id.indexOf("#", first + 1);
      if (second < 0) throw malformed("name#domain#public_key@domain");
      const account = id.slice(second + 1) as AccountId;
      const definition = id.slice(0, second) + (second > first + 1 ? "" : splitAccountId(account).domain);
      return { definition: definition as AssetDefinitionId, account };
    },
  },
  (reader, { account }) => checkKey(reader, splitAccountId(account).signatory, account),
);

export function splitAssetId(id: AssetId): AssetIdParts {
  return assetForms.split(id);
}

/** The domain that an account, an asset definition or an NFT is in. */
export function domainOf(id: AccountId | AssetDefinitionId | NftId): DomainId {
  return id.slice(id.search(/[@#$]/) + 1);
}

export const AccountId: TextCodec<AccountId> = textForm<AccountId>(
  struct("AccountId", { domain: DomainId, signatory: PublicKey }),
  {
    ...accountForms,
    parse(text) {
      const named = namedAccount(text);
      if (named !== undefined) return named;
      const { signatory, domain } = splitAccountId(text as AccountId);
      return accountId(PublicKey.parse(signatory), DomainId.parse(domain));
    },
  },
);

function nameInDomain<T extends string>(type: string, mark: string): TextCodec<T> {
  const form = `name${mark}domain`;
  return textForm<T>(struct(type, { domain: DomainId, name: Name }), {
    read(reader) {
      const domain = DomainId.read(reader);
      return (Name.read(reader) + mark + domain) as T;
    },
    write(writer, id) {
      const [name, domain] = cut(id, mark, form);
      DomainId.write(writer, domain);
      Name.write(writer, name);
    },
    parse(text) {
      const [name, domain] = cut(text, mark, form);
      return (Name.parse(name) + mark + DomainId.parse(domain)) as T;
    },
  });
}

export const AssetDefinitionId: TextCodec<AssetDefinitionId> = nameInDomain("AssetDefinitionId", "#");
export const NftId: TextCodec<NftId> = nameInDomain("NftId", "$");

export const AssetId: TextCodec<AssetId> = textForm<AssetId>(
  struct("AssetId", { account: AccountId, definition: AssetDefinitionId }),
  {
    ...assetForms,
    parse(text) {
      const { definition, account } = splitAssetId(text as AssetId);
      return assetId(AssetDefinitionId.parse(definition), AccountId.parse(account));
    },
  },
);

/** Iroha's order of accounts: by domain, then by key. */
export function compareAccountIds(a: AccountId, b: AccountId): number {
  const left = splitAccountId(a);
  const right = splitAccountId(b);
  return compareText(left.domain, right.domain) || comparePublicKeys(left.signatory, right.signatory);
}
