// Who may grant and revoke each of the 28 tokens, and those of modules.
import {
  type AccountId,
  type AssetDefinitionId,
  type AssetId,
  type DomainId,
  domainOf,
  type NftId,
  type Permission,
  permissionToToken,
  quote,
  splitAssetId,
  type Token,
  type TokenName,
  type TokenPayload,
  type TriggerId,
  tokenToPermission,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import { parseMetered, payForKeys } from "../json-cost.js";
import type { ModuleCode } from "../modules/code.js";
import { denied } from "../refusal.js";
import { domains } from "../world/tables.js";
import { moduleTokenName } from "../world/token-subjects.js";
import { type Actor, holds, ownsAccount, ownsDefinition, ownsDomain, ownsNft, ownsTrigger } from "./rights.js";

/** `to` is the account that would get the token, unless a role would. */
export type Change = { readonly verb: "grant"; readonly to?: AccountId } | { readonly verb: "revoke" };

/** Gives the text of a denial, or nothing. */
type GrantRule<Payload> = (actor: Actor, payload: Payload, change: Change) => string | undefined;

function rule<Payload>(denial: string, allowed: (actor: Actor, payload: Payload) => boolean): GrantRule<Payload> {
  return (actor, payload) => (allowed(actor, payload) ? undefined : denial);
}

const genesisOnly = rule("This operation is only allowed inside the genesis block", () => false);

const domainOwner = rule<{ domain: DomainId }>("Can't access domain owned by another account", (actor, { domain }) =>
  ownsDomain(actor, domain),
);

const accountOwner = rule<{ account: AccountId }>("Can't access another account", (actor, { account }) =>
  ownsAccount(actor, account),
);

const definitionOwner = rule<{ asset_definition: AssetDefinitionId }>(
  "Can't access asset definition owned by another account",
  (actor, { asset_definition }) => ownsDefinition(actor, asset_definition),
);

const assetOwner = rule<{ asset: AssetId }>("Can't access asset owned by another account", (actor, { asset }) =>
  ownsAccount(actor, splitAssetId(asset).account),
);

const nftDomainOwner = rule<{ nft: NftId }>("Can't access NFT from domain owned by another account", (actor, { nft }) =>
  ownsDomain(actor, domainOf(nft)),
);

const triggerOwner = rule<{ trigger: TriggerId }>(
  "Can't give permission to access trigger owned by another account",
  (actor, { trigger }) => ownsTrigger(actor, trigger),
);

function parameterSetter(actor: Actor, _: null, { verb }: Change): string | undefined {
  if (holds(actor, "CanSetParameters", null)) return undefined;
  const act = verb === "grant" ? "grant it to" : "revoke it from";
  return `Current authority doesn't have the permission to set parameters, therefore it can't ${act} another account`;
}

// Iroha asks only who owns the balance, so that anyone can let themselves mint anything. Here the right to
// mint always comes from the definition's owner; a holder may only hand the token to that same owner.
function mintRule(actor: Actor, payload: { asset: AssetId }, change: Change): string | undefined {
  const asset_definition = splitAssetId(payload.asset).definition;
  const asHolder = assetOwner(actor, payload, change);
  if (asHolder === undefined && change.verb === "revoke") return undefined;
  const { world } = actor;
  const home = world.get(domains, domainOf(asset_definition));
  if (home?.owned_by === actor.caller || ownsDefinition(actor, asset_definition)) return undefined;
  if (asHolder !== undefined || change.verb === "revoke") return asHolder;
  return definitionOwner({ world, caller: change.to ?? actor.caller }, { asset_definition }, change);
}

const GRANT_RULES: { readonly [N in TokenName]: GrantRule<TokenPayload<N>> } = {
  CanManagePeers: genesisOnly,
  CanRegisterDomain: genesisOnly,
  CanManageRoles: genesisOnly,
  CanUpgradeExecutor: genesisOnly,
  CanSetParameters: parameterSetter,
  CanUnregisterDomain: domainOwner,
  CanModifyDomainMetadata: domainOwner,
  CanRegisterAccount: domainOwner,
  CanRegisterAssetDefinition: domainOwner,
  CanRegisterNft: domainOwner,
  CanUnregisterAccount: accountOwner,
  CanModifyAccountMetadata: accountOwner,
  CanRegisterTrigger: (actor, { authority }, change) => accountOwner(actor, { account: authority }, change),
  CanUnregisterAssetDefinition: definitionOwner,
  CanModifyAssetDefinitionMetadata: definitionOwner,
  CanMintAssetWithDefinition: definitionOwner,
  CanBurnAssetWithDefinition: definitionOwner,
  CanTransferAssetWithDefinition: definitionOwner,
  CanMintAsset: mintRule,
  CanBurnAsset: assetOwner,
  CanTransferAsset: assetOwner,
  CanTransferNft: rule("Can't access NFT owned by another account", (actor, { nft }) => ownsNft(actor, nft)),
  CanUnregisterNft: nftDomainOwner,
  CanModifyNftMetadata: nftDomainOwner,
  CanUnregisterTrigger: triggerOwner,
  CanModifyTrigger: triggerOwner,
  CanExecuteTrigger: triggerOwner,
  CanModifyTriggerMetadata: triggerOwner,
};

const QUOTED_PAYLOAD_LENGTH = 1024;

interface ModuleToken {
  readonly code: ModuleCode;
  readonly token: string;
  readonly payload: Permission["payload"];
}

function moduleToken(call: Call, permission: Permission): ModuleToken | undefined {
  const name = moduleTokenName(permission);
  const code = name && call.modules.find(call.world, name.module);
  const payload = name && code?.tokenPayload(call, name.token, permission.payload);
  return name && code && payload && { code, token: name.token, payload };
}

function moduleDenial(call: Call, { code, token, payload }: ModuleToken, { verb }: Change): string | undefined {
  const isAllowed = call.caller === code.account || code.mayGrant(call, token, payload);
  return isAllowed ? undefined : `Can't ${verb} ${code.pin.name}/${token}`;
}

/** The token that a permission stands for. Any other permission is denied, even in genesis. */
export function knownToken(call: Call, permission: Permission): Token | ModuleToken {
  const { meter } = call.world;
  const { name, payload } = permission;
  payForKeys(meter, parseMetered(meter, payload.text));
  const token = permissionToToken(permission) ?? moduleToken(call, permission);
  if (token !== undefined) return token;
  const shown = `name: ${quote(name)}, payload: Json(${quote(payload.text, QUOTED_PAYLOAD_LENGTH)})`;
  throw denied(`Permission { ${shown} }: Unknown permission`);
}

/** Refuses unless the caller may make this change to who holds a token. */
export function authorizeToken(call: Call, token: Token | ModuleToken, change: Change): void {
  if (call.isGenesis) return;
  const denial =
    "code" in token
      ? moduleDenial(call, token, change)
      : (GRANT_RULES[token.name] as GrantRule<unknown>)(call, token.payload, change);
  if (denial !== undefined) throw denied(denial);
}

/** A permission in the one spelling that the ledger stores and compares. A custom executor chooses its own. */
export function storedForm(call: Call, permission: Permission): Permission {
  if (call.isUnchecked) return permission;
  const token = permissionToToken(permission);
  if (token !== undefined) return tokenToPermission(token);
  return { name: permission.name, payload: moduleToken(call, permission)?.payload ?? permission.payload };
}
