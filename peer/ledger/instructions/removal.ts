// Unregistering an account or a domain, with all that depends on it.
import {
  AccountEvent,
  type AccountId,
  AssetEvent,
  assetId,
  DomainEvent,
  type DomainId,
  domainOf,
  GENESIS_DOMAIN,
  multisigRole,
  type Registration,
  splitAssetId,
} from "../../../data-model/index.js";
import { type Call, type Effects, emitAccount, emitAsset, emitDomain, type Instruction } from "../call.js";
import { findAccount, findDefinition, findDomain, findTrigger } from "../find.js";
import { repealAll } from "../modules/laws.js";
import { revokeTokensOf, revokeTokensUnder } from "../permissions/holdings.js";
import { holds, needs, ownsAccount, ownsDomain } from "../permissions/rights.js";
import { violation } from "../refusal.js";
import type { Key } from "../storage.js";
import { removeTrigger } from "../triggers/registry.js";
import { accountKey, definitionKey, textKey } from "../world/keys.js";
import * as tables from "../world/tables.js";
import { withinDomain } from "../world/token-subjects.js";
import { countAccounts } from "./account.js";
import { eraseBalance, lowerTotal } from "./asset.js";
import { definitionOwnership } from "./definition.js";
import { domainOwnership } from "./domain.js";
import { listAll } from "./listing.js";
import { nftOwnership } from "./nft.js";
import { removeRole } from "./role.js";

/**
 * Leaves nothing owned by the accounts under `prefix`, since whoever registered one of those ids again
 * would get it. Each thing goes to an account that could already have taken it: a domain to `heir`,
 * the owner of the accounts' own domain, and anything else to the owner of the domain that it is in.
 */
function handOver(effects: Effects, prefix: Key, heir: AccountId): void {
  const { world } = effects;
  for (const id of listAll(world, tables.domainsByOwner, prefix)) {
    if (accountKey(heir).startsWith(prefix)) {
      throw violation(`Domain [${id}] would be left without an owner: transfer it to another account first`);
    }
    domainOwnership.assign(effects, id, heir);
  }
  for (const id of listAll(world, tables.definitionsByOwner, prefix)) {
    definitionOwnership.assign(effects, id, findDomain(world, domainOf(id)).owned_by);
  }
  for (const id of listAll(world, tables.nftsByOwner, prefix)) {
    nftOwnership.assign(effects, id, findDomain(world, domainOf(id)).owned_by);
  }
}

/** Every table about accounts is keyed by account first, so one prefix selects one account or a whole domain's. */
function removeAccounts(call: Call, domain: DomainId, prefix: Key, heir: AccountId): void {
  const { world } = call;
  handOver(call, prefix, heir);
  for (const id of listAll(world, tables.triggersByAuthority, prefix)) removeTrigger(call, findTrigger(world, id));
  for (const { id, value } of listAll(world, tables.assets, prefix)) {
    eraseBalance(call, id, domain);
    if (!value.isZero()) lowerTotal(call, findDefinition(world, splitAssetId(id).definition), value);
  }
  for (const { account, permission } of listAll(world, tables.accountPermissions, prefix)) {
    world.delete(tables.accountPermissions, [account, permission]);
  }
  for (const { account, role } of listAll(world, tables.accountRoles, prefix)) {
    world.delete(tables.accountRoles, [account, role]);
  }
  for (const { id } of listAll(world, tables.accounts, prefix)) {
    const signatories = world.get(tables.roles, multisigRole(id));
    if (signatories !== undefined) removeRole(call, signatories);
    world.delete(tables.accounts, id);
  }
}

function removeDefinitions(call: Call, domain: DomainId): void {
  const { world } = call;
  for (const { id } of listAll(world, tables.definitions, textKey(domain))) {
    for (const account of listAll(world, tables.holders, definitionKey(id))) {
      const asset = assetId(id, account);
      eraseBalance(call, asset, domain);
      if (domainOf(account) !== domain) emitAsset(call, AssetEvent.Deleted(asset));
    }
    world.delete(tables.definitions, id);
  }
}

export const unregisterAccount: Instruction<Registration<AccountId>> = {
  authorize: needs(
    "Can't unregister another account",
    (call, { object: account }) => ownsAccount(call, account) || holds(call, "CanUnregisterAccount", { account }),
  ),
  apply(call, { object: id }) {
    const { world } = call;
    const domain = domainOf(id);
    findAccount(world, id);
    if (domain === GENESIS_DOMAIN) throw violation("Not allowed to unregister genesis account");
    revokeTokensOf(call, { kind: "Account", value: id });
    removeAccounts(call, domain, accountKey(id), findDomain(world, domain).owned_by);
    countAccounts(world, domain, -1n);
    emitAccount(call, AccountEvent.Deleted(id));
  },
};

export const unregisterDomain: Instruction<Registration<DomainId>> = {
  authorize: needs(
    "Can't unregister domain",
    (call, { object: domain }) => ownsDomain(call, domain) || holds(call, "CanUnregisterDomain", { domain }),
  ),
  apply(call, { object: id }) {
    const { world } = call;
    const { owned_by } = findDomain(world, id);
    if (id === GENESIS_DOMAIN) throw violation("Not allowed to unregister genesis domain");
    revokeTokensUnder(call, withinDomain(id));
    repealAll(call, id);
    removeDefinitions(call, id);
    for (const nft of listAll(world, tables.nfts, textKey(id))) world.delete(tables.nfts, nft.id);
    world.delete(tables.domains, id);
    world.delete(tables.domainSizes, id);
    removeAccounts(call, id, textKey(id), owned_by);
    emitDomain(call, DomainEvent.Deleted(id));
  },
};
