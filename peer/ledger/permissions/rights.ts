// The questions that the built-in executor asks about a caller. Most raise `Find` if their subject is absent.
import {
  type AccountId,
  type AssetDefinitionId,
  type DomainId,
  domainOf,
  type NftId,
  type Permission,
  type RoleId,
  type Token,
  type TokenName,
  type TokenPayload,
  type TriggerId,
  tokenToPermission,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import { findDefinition, findDomain, findNft, findTrigger } from "../find.js";
import { denied } from "../refusal.js";
import { accountKey, permissionKey } from "../world/keys.js";
import { accountPermissions, accountRoles, rolePermissions, rolesByPermission } from "../world/tables.js";

export type Actor = Pick<Call, "world" | "caller">;

export function ownsDomain({ world, caller }: Actor, domain: DomainId): boolean {
  return findDomain(world, domain).owned_by === caller;
}

export function ownsAccount(actor: Actor, account: AccountId): boolean {
  return account === actor.caller || ownsDomain(actor, domainOf(account));
}

export function ownsDefinition(actor: Actor, id: AssetDefinitionId): boolean {
  return findDefinition(actor.world, id).owned_by === actor.caller || ownsDomain(actor, domainOf(id));
}

export function ownsNft(actor: Actor, id: NftId): boolean {
  return findNft(actor.world, id).owned_by === actor.caller || ownsDomain(actor, domainOf(id));
}

export function ownsTrigger(actor: Actor, id: TriggerId): boolean {
  return ownsAccount(actor, findTrigger(actor.world, id).action.authority);
}

export function hasRole({ world, caller }: Actor, role: RoleId): boolean {
  return world.has(accountRoles, [caller, role]);
}

const FEW_ROLES = 4;

// Strangers can give an account any number of roles, but only those who may grant a token can put it in one.
function holdsThroughRole(actor: Actor, permission: Permission): boolean {
  const { world, caller } = actor;
  const own = world.list(accountRoles, accountKey(caller), (_, count) => count <= FEW_ROLES);
  if (own.length <= FEW_ROLES) return own.some(({ role }) => world.has(rolePermissions, [role, permission]));
  return world.list(rolesByPermission, permissionKey(permission)).some((role) => hasRole(actor, role));
}

/** Whether the caller has a token, directly or through a role. */
export function holds<N extends TokenName>(actor: Actor, name: N, payload: TokenPayload<N>): boolean {
  return holdsPermission(actor, tokenToPermission({ name, payload } as Token));
}

/** The same, for a token in its stored form. */
export function holdsPermission(actor: Actor, permission: Permission): boolean {
  return actor.world.has(accountPermissions, [actor.caller, permission]) || holdsThroughRole(actor, permission);
}

export type Rule<T> = (call: Call, instruction: T) => void;

/** A rule that binds genesis too. */
export function alwaysNeeds<T>(denial: string, allowed: (call: Call, instruction: T) => boolean): Rule<T> {
  return (call, instruction) => {
    if (!allowed(call, instruction)) throw denied(denial);
  };
}

/** A rule that genesis is free of. `denial` is Iroha's text, which clients match on. */
export function needs<T>(denial: string, allowed: (call: Call, instruction: T) => boolean): Rule<T> {
  return alwaysNeeds(denial, (call, instruction) => call.isGenesis || allowed(call, instruction));
}
