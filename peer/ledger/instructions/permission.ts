import {
  AccountEvent,
  type AccountId,
  type Directed,
  FindError,
  IdBox,
  type Permission,
} from "../../../data-model/index.js";
import { emitAccount, type Instruction } from "../call.js";
import { findAccount } from "../find.js";
import { requireSubjects, revokeFromAccount } from "../permissions/holdings.js";
import { authorizeToken, knownToken, storedForm } from "../permissions/tokens.js";
import { missing, repeated } from "../refusal.js";
import { accountPermissions } from "../world/tables.js";

export const grantPermission: Instruction<Directed<Permission, AccountId>> = {
  authorize: (call, { object, destination }) =>
    authorizeToken(call, knownToken(call, object), { verb: "grant", to: destination }),
  apply(call, { object, destination: account }) {
    const { world } = call;
    const permission = storedForm(call, object);
    findAccount(world, account);
    if (world.has(accountPermissions, [account, permission])) throw repeated("Grant", IdBox.Permission(permission));
    requireSubjects(call, permission);
    world.put(accountPermissions, [account, permission], { account, permission });
    emitAccount(call, AccountEvent.PermissionAdded({ account, permission }));
  },
};

export const revokePermission: Instruction<Directed<Permission, AccountId>> = {
  authorize: (call, { object }) => authorizeToken(call, knownToken(call, object), { verb: "revoke" }),
  apply(call, { object, destination: account }) {
    const permission = storedForm(call, object);
    findAccount(call.world, account);
    if (!call.world.has(accountPermissions, [account, permission])) throw missing(FindError.Permission(permission));
    revokeFromAccount(call, account, permission);
  },
};
