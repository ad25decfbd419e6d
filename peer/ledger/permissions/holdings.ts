// Changes to who has which token, and the clean-up when what a token names is removed.
import {
  AccountEvent,
  type AccountId,
  DataEvent,
  domainOf,
  Permission,
  RoleEvent,
  type RoleId,
} from "../../../data-model/index.js";
import { type Call, type Effects, emit, emitAccount } from "../call.js";
import { findDefinition, findRole } from "../find.js";
import { listAll } from "../instructions/listing.js";
import type { Key } from "../storage.js";
import { compareKeys } from "../world/keys.js";
import { copySteps } from "../world/meter.js";
import {
  accountPermissions,
  domains,
  type Holding,
  holdingKey,
  holdingsBySubject,
  rolePermissions,
  roles,
} from "../world/tables.js";
import { type Subject, subjectKey, subjectsOf } from "../world/token-subjects.js";

/**
 * A domain's owner may name what it has yet to register there. The grant rules let others name something absent
 * only in a token for their own balance, and with endless such tokens they could make the domain too large to remove.
 */
export function requireSubjects({ world, caller, isGenesis, isUnchecked }: Call, permission: Permission): void {
  if (isGenesis || isUnchecked) return;
  for (const { kind, value } of subjectsOf(permission)) {
    if (kind === "AssetDefinition" && world.get(domains, domainOf(value))?.owned_by !== caller)
      findDefinition(world, value);
  }
}

export function revokeFromAccount(effects: Effects, account: AccountId, permission: Permission): void {
  effects.world.delete(accountPermissions, [account, permission]);
  emitAccount(effects, AccountEvent.PermissionRemoved({ account, permission }));
}

export function revokeFromRole(effects: Effects, role: RoleId, permission: Permission): void {
  const { world } = effects;
  const held = findRole(world, role).permissions;
  world.meter.spend(copySteps(held.length));
  const permissions = held.filter(
    ({ name, payload }) => name !== permission.name || !payload.equals(permission.payload),
  );
  world.amend(roles, role, { id: role, permissions }, -Permission.encode(permission).length);
  world.delete(rolePermissions, [role, permission]);
  emit(effects, DataEvent.Role(RoleEvent.PermissionRemoved({ role, permission })));
}

export function revokeHolding(effects: Effects, { holder, permission }: Holding): void {
  if (holder.kind === "Account") revokeFromAccount(effects, holder.value, permission);
  else revokeFromRole(effects, holder.value, permission);
}

/** Revokes every token that names something whose subject key starts with `prefix`, but for those that are `kept`. */
export function revokeTokensUnder(effects: Effects, prefix: Key, kept?: (permission: Permission) => boolean): void {
  const found = listAll(effects.world, holdingsBySubject, prefix).map((holding) => ({
    key: holdingKey(holding),
    holding,
  }));
  found.sort((a, b) => compareKeys(a.key, b.key));
  for (const [position, { key, holding }] of found.entries()) {
    // A token for a balance is listed twice when its account and its definition share a domain.
    if (key !== found[position - 1]?.key && !kept?.(holding.permission)) revokeHolding(effects, holding);
  }
}

export function revokeTokensOf(effects: Effects, subject: Subject): void {
  revokeTokensUnder(effects, subjectKey(subject));
}
