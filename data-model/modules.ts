// How modules appear on Iroha's wire, which has no variant of their own.
import type { Infer } from "./codec/codec.js";
import { constrain } from "./codec/codec.js";
import { text } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { digest, Hash } from "./crypto/hash.js";
import { formatKey, isUsableKey } from "./crypto/public-key.js";
import type { Permission } from "./entities.js";
import type { EventBox } from "./events.js";
import { GENESIS_DOMAIN } from "./genesis.js";
import { type AccountId, accountId, DomainId } from "./ids.js";
import { InstructionBox } from "./instructions.js";
import { isJsonObject } from "./json/expect.js";
import { Json } from "./json/json.js";
import { parseJson } from "./json/parse.js";
import type { JsonObject, JsonValue } from "./json/value.js";
import { toUtf8 } from "./text.js";

/** The ledger's own instructions and events about modules go under this name. */
export const SYSTEM_MODULE = "system";

const MODULE_NAME = /^[a-z][a-zA-Z0-9-]{0,63}$/;
const RESERVED_NAMES = [SYSTEM_MODULE, "chain", "rpc"];
const VERSION = /^(0|[1-9]\d{0,8})(\.(0|[1-9]\d{0,8})){2}$/;

export const ModuleName = constrain(text, (name) => {
  if (RESERVED_NAMES.includes(name)) return `The module name "${name}" is reserved`;
  return MODULE_NAME.test(name)
    ? undefined
    : "A module's name is a small letter and then up to 63 letters, digits and hyphens";
});

export const ModuleVersion = constrain(text, (version) =>
  VERSION.test(version) ? undefined : "A module's version is three numbers, such as 1.0.0",
);

/** The code of a module, as the chain pins it. `hash` is `hashOf` its bundle's bytes. */
export const ModulePin = struct("ModulePin", { name: ModuleName, version: ModuleVersion, hash: Hash });
export type ModulePin = Infer<typeof ModulePin>;

/** A law that is switched on in a domain. */
export const DomainLaw = struct("DomainLaw", { domain: DomainId, module: text, law: text, params: Json });
export type DomainLaw = Infer<typeof DomainLaw>;

const accounts = new Map<string, AccountId>();
const REMEMBERED_ACCOUNTS = 1024;

function deriveAccount(module: string): AccountId {
  for (let attempt = 0; ; attempt++) {
    const key = formatKey("ed0120", digest(toUtf8(`hifumi:module-account:${module}:${attempt}`)));
    if (isUsableKey(key)) return accountId(key, GENESIS_DOMAIN);
  }
}

/**
 * A module's own account. Its public key is a hash of the name, so nobody knows a private key for it, and it is in
 * the domain `genesis`, where nobody can register or unregister an account.
 */
export function moduleAccount(module: string): AccountId {
  const account = accounts.get(module) ?? deriveAccount(module);
  if (accounts.size >= REMEMBERED_ACCOUNTS) accounts.clear();
  accounts.set(module, account);
  return account;
}

/**
 * An instruction of a module, without its types.
 *
 * @example
 * moduleInstruction("hello", "create", { message: "hi" });
 */
export function moduleInstruction(module: string, instruction: string, params: unknown = {}): InstructionBox {
  return InstructionBox.Custom({ payload: Json.of({ module, instruction, params }) });
}

/** A permission token of a module, for `Grant` and `Revoke`. */
export function modulePermission(module: string, token: string, payload: unknown = null): Permission {
  return { name: `${module}/${token}`, payload: Json.of(payload) };
}

/** Adds a module or upgrades it, under `CanUpgradeExecutor`. `params` are for its `genesis`, when it is added. */
export function installModule({ name, version, hash }: ModulePin, params?: unknown): InstructionBox {
  return moduleInstruction(SYSTEM_MODULE, "install", { name, version, hash, params });
}

/** Switches a law on in a domain, or changes its parameters. Only the domain's owner may. */
export function enableLaw(domain: DomainId, module: string, law: string, params: unknown = {}): InstructionBox {
  return moduleInstruction(SYSTEM_MODULE, "enableLaw", { domain, module, law, params });
}

/** Switches a law off in a domain, and drops the state that it kept there. */
export function disableLaw(domain: DomainId, module: string, law: string): InstructionBox {
  return moduleInstruction(SYSTEM_MODULE, "disableLaw", { domain, module, law });
}

export interface ModuleCall {
  readonly module: string;
  readonly instruction: string;
  readonly params: JsonValue;
}

/** What an instruction asks of a module, if it is for one. */
export function moduleCallOf({ kind, value }: InstructionBox): ModuleCall | undefined {
  const json = kind === "Custom" ? parseJson(value.payload.text) : null;
  if (!isJsonObject(json)) return undefined;
  const { module, instruction, params = {} } = json;
  return typeof module === "string" && typeof instruction === "string" ? { module, instruction, params } : undefined;
}

export interface ModuleEvent {
  readonly module: string;
  readonly name: string;
  readonly data: JsonValue;
  /** The registered accounts that `data` names. */
  readonly accounts: readonly AccountId[];
}

/**
 * A module's event, if this is one. It travels as an `ExecuteTrigger` event for `module/name` whose authority is the
 * module's account, which no one else can raise.
 */
export function moduleEventOf({ kind, value }: EventBox): ModuleEvent | undefined {
  if (kind !== "ExecuteTrigger" || !value.authority.endsWith(`@${GENESIS_DOMAIN}`)) return undefined;
  const [module = "", name] = value.trigger_id.split("/", 2);
  if (name === undefined || !MODULE_NAME.test(module) || value.authority !== moduleAccount(module)) return undefined;
  const { data, accounts } = parseJson(value.args.text) as { data: JsonValue; accounts: AccountId[] };
  return { module, name, data, accounts };
}

interface Documented {
  readonly description?: string;
}

type Members<Schemas extends string> = Readonly<Record<string, Documented & Readonly<Record<Schemas, JsonObject>>>>;

/** An installed module, with the JSON Schema of all that it declares. A store of one value has the `key` null. */
export interface ModuleDescription extends ModulePin, Documented {
  readonly account: AccountId;
  readonly instructions: Members<"params">;
  readonly stores: Readonly<
    Record<string, Documented & { readonly key: JsonObject | null; readonly value: JsonObject }>
  >;
  readonly events: Members<"data">;
  readonly endpoints: Members<"params" | "result">;
  readonly permissions: Members<"payload">;
  readonly laws: Members<"params">;
}
