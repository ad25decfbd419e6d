// The questions that the built-in executor asks about a caller. Most raise `Find` if their subject is absent.
import {
  type AccountId,
  type AssetDefinitionId,
  type DomainId,
  domainOf,
  type NftId,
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
import { accountKey } from "../world/keys.js";
import { accountPermissions, accountRoles, rolePermissions } from "../world/tables.js";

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

/** Whether the caller has a token, directly or through a role. */
export function holds<N extends TokenName>({ world, caller }: Actor, name: N, payload: TokenPayload<N>): boolean {
  const permission = tokenToPermission({ name, payload } as Token);
  return (
    world.has(accountPermissions, [caller, permission]) ||
    world.list(accountRoles, accountKey(caller)).some(({ role }) => world.has(rolePermissions, [role, permission]))
  );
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
