import {
  AccountEvent,
  AccountId,
  comparePermissions,
  DataEvent,
  type Directed,
  domainOf,
  FindError,
  IdBox,
  MULTISIG_ROLE_PREFIX,
  multisigRole,
  type NewRole,
  Permission,
  type Registration,
  type Role,
  RoleEvent,
  type RoleId,
  ValueError,
} from "../../../data-model/index.js";
import { type Call, type Effects, emit, emitAccount, type Instruction } from "../call.js";
import { findAccount, findRole } from "../find.js";
import { payForKeys } from "../json-cost.js";
import { MAX_ROLE_BYTES } from "../limits.js";
import { requireSubjects, revokeFromRole } from "../permissions/holdings.js";
import { hasRole, holds, needs, type Rule } from "../permissions/rights.js";
import { authorizeToken, knownToken, storedForm } from "../permissions/tokens.js";
import { denied, missing, repeated, requireAtMost } from "../refusal.js";
import { textKey } from "../world/keys.js";
import { copySteps } from "../world/meter.js";
import { firstWhere } from "../world/sorted-keys.js";
import { accountRoles, domains, roleHolders, rolePermissions, roles } from "../world/tables.js";
import { listAll } from "./listing.js";

function requireRoleSize(bytes: number): void {
  requireAtMost(bytes, MAX_ROLE_BYTES, "bytes in one role");
}

/** The account that a multisig role is named for, if the name is exactly that account's. */
function multisigAccountOf(role: RoleId): AccountId | undefined {
  const cut = role.lastIndexOf("/");
  try {
    const account = AccountId.parse(`${role.slice(cut + 1)}@${role.slice(MULTISIG_ROLE_PREFIX.length + 1, cut)}`);
    return multisigRole(account) === role ? account : undefined;
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

function authorizeMultisigRole({ world, caller }: Call, role: RoleId): void {
  payForKeys(world.meter, role);
  const account = multisigAccountOf(role);
  if (account === undefined) throw denied("violates multisig role name format");
  if (world.get(domains, domainOf(account))?.owned_by !== caller) {
    throw denied("only the domain owner can register multisig roles");
  }
  findAccount(world, account);
}

export function createRole(call: Call, role: Role): void {
  const { world } = call;
  if (world.has(roles, role.id)) throw repeated("Register", IdBox.RoleId(role.id));
  requireRoleSize(world.put(roles, role.id, role));
  for (const permission of role.permissions) {
    requireSubjects(call, permission);
    world.put(rolePermissions, [role.id, permission], { role: role.id, permission });
  }
  emit(call, DataEvent.Role(RoleEvent.Created(role)));
}

export function removeRole(effects: Effects, { id, permissions }: Role): void {
  const { world } = effects;
  for (const account of listAll(world, roleHolders, textKey(id))) unlinkRole(effects, account, id);
  for (const permission of permissions) world.delete(rolePermissions, [id, permission]);
  world.delete(roles, id);
  emit(effects, DataEvent.Role(RoleEvent.Deleted(id)));
}

export function linkRole(effects: Effects, account: AccountId, role: RoleId): void {
  const { world } = effects;
  findRole(world, role);
  findAccount(world, account);
  if (world.has(accountRoles, [account, role])) throw repeated("Grant", IdBox.RoleId(role));
  world.put(accountRoles, [account, role], { account, role });
  emitAccount(effects, AccountEvent.RoleGranted({ account, role }));
}

export function unlinkRole(effects: Effects, account: AccountId, role: RoleId): void {
  if (!effects.world.has(accountRoles, [account, role])) throw missing(FindError.Role(role));
  effects.world.delete(accountRoles, [account, role]);
  emitAccount(effects, AccountEvent.RoleRevoked({ account, role }));
}

function distinct(call: Call, permissions: readonly Permission[]): Permission[] {
  const sorted = permissions.map((permission) => storedForm(call, permission)).sort(comparePermissions);
  return sorted.filter(
    (permission, at) => at === 0 || comparePermissions(sorted[at - 1] as Permission, permission) !== 0,
  );
}

export const registerRole: Instruction<Registration<NewRole>> = {
  authorize(call, { object: { inner, grant_to } }) {
    if (inner.id.startsWith(MULTISIG_ROLE_PREFIX)) {
      authorizeMultisigRole(call, inner.id);
      return;
    }
    // Only `grant_to` will hold the role at first, so it is that account's rights that the role passes on.
    const holder = { ...call, caller: grant_to };
    for (const permission of inner.permissions) authorizeToken(holder, knownToken(call, permission), { verb: "grant" });
    if (!call.isGenesis && !holds(call, "CanManageRoles", null)) throw denied("Can't register role");
  },
  apply(call, { object: { inner, grant_to } }) {
    const isStripped = !call.isUnchecked && inner.id.startsWith(MULTISIG_ROLE_PREFIX);
    createRole(call, { id: inner.id, permissions: isStripped ? [] : distinct(call, inner.permissions) });
    // As in Iroha, the first grant is the executor's job.
    if (!call.isUnchecked) linkRole(call, grant_to, inner.id);
  },
};

export const unregisterRole: Instruction<Registration<RoleId>> = {
  authorize: needs("Can't unregister role", (call) => holds(call, "CanManageRoles", null)),
  apply: (call, { object }) => removeRole(call, findRole(call.world, object)),
};

const roleHolder = needs<Directed<RoleId, AccountId>>(
  "Can't grant or revoke role to another account",
  (call, { object }) => hasRole(call, object),
);

export const grantRole: Instruction<Directed<RoleId, AccountId>> = {
  authorize: roleHolder,
  apply: (call, { object, destination }) => linkRole(call, destination, object),
};

export const revokeRole: Instruction<Directed<RoleId, AccountId>> = {
  authorize: roleHolder,
  apply: (call, { object, destination }) => unlinkRole(call, destination, object),
};

function roleEditor(verb: "grant" | "revoke"): Rule<Directed<Permission, RoleId>> {
  return (call, { object, destination }) => {
    const token = knownToken(call, object);
    if (!call.isGenesis && !hasRole(call, destination)) throw denied("Can't modify role");
    authorizeToken(call, token, { verb });
  };
}

export const grantRolePermission: Instruction<Directed<Permission, RoleId>> = {
  authorize: roleEditor("grant"),
  apply(call, { object, destination: role }) {
    const { world } = call;
    const permission = storedForm(call, object);
    const held = findRole(world, role).permissions;
    if (world.has(rolePermissions, [role, permission])) throw repeated("Grant", IdBox.Permission(permission));
    requireSubjects(call, permission);
    world.meter.spend(copySteps(held.length));
    const place = firstWhere(held.length, (at) => comparePermissions(held[at] as Permission, permission) > 0);
    const grown = { id: role, permissions: held.toSpliced(place, 0, permission) };
    requireRoleSize(world.amend(roles, role, grown, Permission.encode(permission).length));
    world.put(rolePermissions, [role, permission], { role, permission });
    emit(call, DataEvent.Role(RoleEvent.PermissionAdded({ role, permission })));
  },
};

export const revokeRolePermission: Instruction<Directed<Permission, RoleId>> = {
  authorize: roleEditor("revoke"),
  apply(call, { object, destination: role }) {
    const permission = storedForm(call, object);
    findRole(call.world, role);
    if (!call.world.has(rolePermissions, [role, permission])) throw missing(FindError.Permission(permission));
    revokeFromRole(call, role, permission);
  },
};
