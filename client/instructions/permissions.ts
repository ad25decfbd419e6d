import {
  type Codec,
  GrantBox,
  InstructionBox,
  Json,
  type Permission,
  TOKENS,
  type TokenName,
  type TokenPayload,
} from "../../data-model/index.js";
import type { IdKind, IdText, KindOf, RoleText } from "../id-text.js";
import { invalid, parseId, parseValue } from "../input.js";
import type { From, To } from "./assets.js";

type TokenBuilder<Payload> = Payload extends null
  ? () => Permission
  : <T extends string>(id: IdText<KindOf<Payload[keyof Payload]> & IdKind, T>) => Permission;

type TokenBuilders = { readonly [N in TokenName]: TokenBuilder<TokenPayload<N>> };

// A built-in token's payload is `null`, or an object whose one field is an id.
function tokenBuilder(name: string, { schema }: Codec<unknown>): (id?: unknown) => Permission {
  const field = typeof schema === "object" && schema !== null && "Struct" in schema ? schema.Struct[0] : undefined;
  return (id) => ({ name, payload: Json.of(field ? { [field.name]: parseId(field.type as IdKind, id) } : null) });
}

const builtIn = Object.entries(TOKENS).map(([name, codec]) => [name, tokenBuilder(name, codec)]);

/**
 * The permission tokens by name. Each takes the id that it is about, if any.
 *
 * @example
 * permission.CanRegisterAccount("looking_glass");
 * permission.CanMintAssetWithDefinition("rose#wonderland");
 * permission.CanSetParameters();
 */
export const permission: TokenBuilders & {
  /** A token that a custom executor defines. */
  custom(name: string, payload?: unknown): Permission;
} = {
  ...(Object.fromEntries(builtIn) as TokenBuilders),
  custom: (name, payload = null) => ({ name, payload: parseValue(payload) }),
};

function token(given: Permission): Permission {
  if (Json.is(given?.payload)) return given;
  throw invalid("That is not a permission", 'Make one by name, such as permission.CanRegisterAccount("wonderland").');
}

function accountToken(given: Permission, account: unknown): GrantBox {
  return GrantBox.Permission({ object: token(given), destination: parseId("AccountId", account) });
}

function accountRole(role: unknown, account: unknown): GrantBox {
  return GrantBox.Role({ object: parseId("RoleId", role), destination: parseId("AccountId", account) });
}

function roleToken(given: Permission, role: unknown): GrantBox {
  return GrantBox.RolePermission({ object: token(given), destination: parseId("RoleId", role) });
}

/** Instructions that give rights. */
export const grant = {
  /**
   * @example
   * grant.permission(permission.CanRegisterNft("looking_glass"), { to: rabbit });
   */
  permission<T extends string>(given: Permission, { to }: To<T>): InstructionBox {
    return InstructionBox.Grant(accountToken(given, to));
  },

  /**
   * @example
   * grant.role("GARDENER", { to: rabbit });
   */
  role<R extends string, T extends string>(role: RoleText<R>, { to }: To<T>): InstructionBox {
    return InstructionBox.Grant(accountRole(role, to));
  },

  /**
   * Adds a permission to a role, and so to all its holders.
   *
   * @example
   * grant.rolePermission(permission.CanRegisterNft("wonderland"), { to: "GARDENER" });
   */
  rolePermission<R extends string>(given: Permission, { to }: { readonly to: RoleText<R> }): InstructionBox {
    return InstructionBox.Grant(roleToken(given, to));
  },
};

/**
 * Instructions that take rights away.
 *
 * @example
 * revoke.role("GARDENER", { from: rabbit });
 */
export const revoke = {
  permission<F extends string>(given: Permission, { from }: From<F>): InstructionBox {
    return InstructionBox.Revoke(accountToken(given, from));
  },

  role<R extends string, F extends string>(role: RoleText<R>, { from }: From<F>): InstructionBox {
    return InstructionBox.Revoke(accountRole(role, from));
  },

  rolePermission<R extends string>(given: Permission, { from }: { readonly from: RoleText<R> }): InstructionBox {
    return InstructionBox.Revoke(roleToken(given, from));
  },
};
