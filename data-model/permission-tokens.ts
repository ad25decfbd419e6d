import type { Codec, Infer } from "./codec/codec.js";
import { ValueError } from "./codec/errors.js";
import { unit } from "./codec/primitives.js";
import { type StructOf, struct } from "./codec/struct.js";
import type { Permission } from "./entities.js";
import { AccountId, AssetDefinitionId, AssetId, DomainId, NftId, TriggerId } from "./ids.js";
import { Json } from "./json/json.js";

const domain = { domain: DomainId };
const account = { account: AccountId };
const definition = { asset_definition: AssetDefinitionId };
const asset = { asset: AssetId };
const nft = { nft: NftId };
const trigger = { trigger: TriggerId };

const PAYLOAD_FIELDS = {
  CanManagePeers: null,
  CanRegisterDomain: null,
  CanManageRoles: null,
  CanUpgradeExecutor: null,
  CanSetParameters: null,
  CanUnregisterDomain: domain,
  CanModifyDomainMetadata: domain,
  CanRegisterAccount: domain,
  CanRegisterAssetDefinition: domain,
  CanRegisterNft: domain,
  CanUnregisterAccount: account,
  CanModifyAccountMetadata: account,
  CanRegisterTrigger: { authority: AccountId },
  CanUnregisterAssetDefinition: definition,
  CanModifyAssetDefinitionMetadata: definition,
  CanMintAssetWithDefinition: definition,
  CanBurnAssetWithDefinition: definition,
  CanTransferAssetWithDefinition: definition,
  CanMintAsset: asset,
  CanBurnAsset: asset,
  CanTransferAsset: asset,
  CanTransferNft: nft,
  CanUnregisterNft: nft,
  CanModifyNftMetadata: nft,
  CanUnregisterTrigger: trigger,
  CanModifyTrigger: trigger,
  CanExecuteTrigger: trigger,
  CanModifyTriggerMetadata: trigger,
};

type PayloadFields = typeof PAYLOAD_FIELDS;
export type TokenName = keyof PayloadFields;

/** The payload type of each of the built-in executor's 28 permission tokens. */
export const TOKENS = Object.fromEntries(
  Object.entries(PAYLOAD_FIELDS).map(([name, fields]) => [name, fields === null ? unit(name) : struct(name, fields)]),
) as { readonly [N in TokenName]: Codec<PayloadFields[N] extends null ? null : StructOf<PayloadFields[N]>> };

export type TokenPayload<N extends TokenName> = Infer<(typeof TOKENS)[N]>;

/** A permission that the built-in executor understands, with its payload parsed. */
export type Token = { [N in TokenName]: { readonly name: N; readonly payload: TokenPayload<N> } }[TokenName];

/** The permission as the ledger stores it. The token's ids must be in canonical spelling. */
export function tokenToPermission({ name, payload }: Token): Permission {
  return { name, payload: Json.of(payload) };
}

/** The token that a permission stands for, or `undefined` if its name or payload is not a built-in one. */
export function permissionToToken({ name, payload }: Permission): Token | undefined {
  if (!Object.hasOwn(TOKENS, name)) return undefined;
  try {
    return { name, payload: TOKENS[name as TokenName].fromJSON(Json.toJSON(payload)) } as Token;
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}
