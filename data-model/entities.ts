// An entity's type is an interface over its declaration, so that editors show it by name.
import { alias, type Codec, customise, type Infer } from "./codec/codec.js";
import { option, sortedMap, sortedVec } from "./codec/collections.js";
import { tags } from "./codec/enum.js";
import { text } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { AccountId, AssetDefinitionId, AssetId, DomainId, NftId, RoleId } from "./ids.js";
import { Json } from "./json/json.js";
import { IpfsPath, Name } from "./name.js";
import { Numeric, NumericSpec } from "./numeric.js";
import { compareText } from "./text.js";

export type Metadata = ReadonlyMap<Name, Json>;
export const Metadata: Codec<Metadata> = alias("Metadata", sortedMap(Name, Json, compareText));

const logo = option(IpfsPath);

export const NewDomain = struct("NewDomain", { id: DomainId, logo, metadata: Metadata });
export type NewDomain = Infer<typeof NewDomain>;

const domain = struct("Domain", { id: DomainId, logo, metadata: Metadata, owned_by: AccountId });
export interface Domain extends Infer<typeof domain> {}
export const Domain: Codec<Domain> = domain;

export const NewAccount = struct("NewAccount", { id: AccountId, metadata: Metadata });
export type NewAccount = Infer<typeof NewAccount>;

const account = struct("Account", { id: AccountId, metadata: Metadata });
export interface Account extends Infer<typeof account> {}
export const Account: Codec<Account> = account;

export const Mintable = tags("Mintable", ["Infinitely", "Once", "Not"]);
export type Mintable = Infer<typeof Mintable>;

const definitionFields = { id: AssetDefinitionId, spec: NumericSpec, mintable: Mintable, logo, metadata: Metadata };

export const NewAssetDefinition = struct("NewAssetDefinition", definitionFields);
export type NewAssetDefinition = Infer<typeof NewAssetDefinition>;

const definition = struct("AssetDefinition", { ...definitionFields, owned_by: AccountId, total_quantity: Numeric });
export interface AssetDefinition extends Infer<typeof definition> {}
export const AssetDefinition: Codec<AssetDefinition> = definition;

const asset = struct("Asset", { id: AssetId, value: Numeric });
/** One account's balance of one asset definition. */
export interface Asset extends Infer<typeof asset> {}
export const Asset: Codec<Asset> = asset;

export const NewNft = struct("NewNft", { id: NftId, content: Metadata });
export type NewNft = Infer<typeof NewNft>;

const nft = struct("Nft", { id: NftId, content: Metadata, owned_by: AccountId });
export interface Nft extends Infer<typeof nft> {}
export const Nft: Codec<Nft> = nft;

const permission = struct("Permission", { name: text, payload: Json });
export interface Permission extends Infer<typeof permission> {}
export const Permission: Codec<Permission> = permission;

export function comparePermissions(a: Permission, b: Permission): number {
  return compareText(a.name, b.name) || compareText(a.payload.text, b.payload.text);
}

const roleFields = { id: RoleId, permissions: sortedVec(Permission, comparePermissions) };
const role = struct("Role", roleFields);
export interface Role extends Infer<typeof role> {}
export const Role: Codec<Role> = role;

const newRole = struct("NewRole", { inner: Role, grant_to: AccountId });
const flatNewRole = struct("NewRole", { ...roleFields, grant_to: AccountId });
export type NewRole = Infer<typeof newRole>;
export const NewRole: Codec<NewRole> = customise(newRole, {
  toJSON: ({ inner, grant_to }) => flatNewRole.toJSON({ ...inner, grant_to }),
  fromJSON(json) {
    const { grant_to, ...inner } = flatNewRole.fromJSON(json);
    return { inner, grant_to };
  },
});
