// `Custom` instructions that name a module, and the ledger's own about modules.
import {
  AccountEvent,
  type Codec,
  DomainId,
  GENESIS_DOMAIN,
  isJsonObject,
  type Json,
  type JsonObject,
  type JsonValue,
  ModulePin,
  quote,
  SYSTEM_MODULE,
  scale,
  stringifyJson,
  ValueError,
} from "../../../data-model/index.js";
import { type Call, emitAccount } from "../call.js";
import { findDomain } from "../find.js";
import { countAccounts } from "../instructions/account.js";
import { payForKeys } from "../json-cost.js";
import { MAX_MODULE_VALUE_BYTES, MAX_MODULES } from "../limits.js";
import { holds } from "../permissions/rights.js";
import { denied, requireAtMost, violation } from "../refusal.js";
import { pins } from "../world/module-tables.js";
import { accounts } from "../world/tables.js";
import { textSize } from "../world/world.js";
import { isLater, type ModuleCode } from "./code.js";
import { emitModuleEvent } from "./events.js";
import { enact, repeal } from "./laws.js";

const LawName = scale.struct("LawName", { domain: DomainId, module: scale.text, law: scale.text });

type Params = Readonly<Record<string, unknown>>;

/** A misspelt field must not pass unnoticed, and a later release may give it a meaning. */
function requireOnly(fields: Params, known: readonly string[], place: string): void {
  const unknown = Object.keys(fields).find((field) => !known.includes(field));
  if (unknown !== undefined) throw violation(`${place}unknown field ${quote(unknown)}`);
}

function read<T>(instruction: string, codec: Codec<T>, params: Params, fields: readonly string[]): T {
  try {
    const value = codec.fromJSON(params as JsonValue);
    requireOnly(params, fields, `${SYSTEM_MODULE}/${instruction}: params: `);
    return value;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw violation(`${SYSTEM_MODULE}/${instruction}: ${["params", ...error.path].join(".")}: ${error.reason}`);
  }
}

function installed({ modules, world }: Call, name: string, field: string): ModuleCode {
  const code = modules.find(world, name);
  if (code === undefined) throw violation(`${field}: no module ${quote(name)} is installed`);
  return code;
}

function install(call: Call, params: Params): void {
  const { world, modules } = call;
  const pin = read("install", ModulePin, params, ["name", "version", "hash", "params"]);
  if (!call.isGenesis && !holds(call, "CanUpgradeExecutor", null)) {
    throw denied("Can't install a module without CanUpgradeExecutor");
  }
  if (!modules.inTransaction || modules.nesting > 0) {
    throw denied("Only a transaction can install a module, and not a trigger or a module");
  }
  const old = world.get(pins, pin.name);
  if (old === undefined) requireAtMost(world.list(pins, "").length + 1, MAX_MODULES, "modules");
  else if (!isLater(pin.version, old.version)) {
    throw violation(`Module ${pin.name} is at version ${old.version}, so an upgrade needs a later one`);
  }
  const code = modules.codeOf(pin);
  modules.isStale = true;
  world.put(pins, pin.name, pin);
  if (old === undefined) {
    const account = { id: code.account, metadata: new Map() };
    world.put(accounts, account.id, account);
    countAccounts(world, GENESIS_DOMAIN, 1n);
    emitAccount(call, AccountEvent.Created(account));
  }
  emitModuleEvent(call, SYSTEM_MODULE, "installed", stringifyJson(ModulePin.toJSON(pin)));
  code.install(call, old?.version, params.params ?? {});
}

function requireOwner({ world, caller, isGenesis }: Call, domain: DomainId): void {
  if (findDomain(world, domain).owned_by !== caller && !isGenesis) {
    throw denied("Can't change the laws of a domain owned by another account");
  }
}

function enableLaw(call: Call, params: Params): void {
  const name = read("enableLaw", LawName, params, ["domain", "module", "law", "params"]);
  requireOwner(call, name.domain);
  const code = installed(call, name.module, "params.module");
  enact(call, { ...name, params: code.lawParams(call, name.law, name.domain, params.params ?? {}) });
}

function disableLaw(call: Call, params: Params): void {
  const name = read("disableLaw", LawName, params, ["domain", "module", "law"]);
  requireOwner(call, name.domain);
  repeal(call, name);
}

const SYSTEM_INSTRUCTIONS = new Map([
  ["install", install],
  ["enableLaw", enableLaw],
  ["disableLaw", disableLaw],
]);

export function isForModule(json: JsonValue): json is JsonObject {
  return isJsonObject(json) && Object.hasOwn(json, "module");
}

/** `json` is the parsed payload. */
export function performModuleInstruction(given: Call, payload: Json, json: JsonObject): void {
  requireAtMost(textSize(payload.text), MAX_MODULE_VALUE_BYTES, "bytes in an instruction of a module");
  payForKeys(given.world.meter, json);
  // Modules get plain numbers, where the ledger's own parser keeps every digit.
  const fields: Params = JSON.parse(payload.text);
  const { module, instruction, params = {} } = fields;
  if (typeof module !== "string") throw violation("module: expected the name of a module");
  if (typeof instruction !== "string") throw violation("instruction: expected the name of an instruction");
  requireOnly(fields, ["module", "instruction", "params"], "");
  // A custom executor has allowed this instruction, and not those that the module goes on to issue.
  const call = given.isUnchecked ? { ...given, isUnchecked: false } : given;
  if (module !== SYSTEM_MODULE) {
    installed(call, module, "module").instruct(call, instruction, params);
    return;
  }
  const perform = SYSTEM_INSTRUCTIONS.get(instruction);
  if (perform === undefined) throw violation(`instruction: ${SYSTEM_MODULE} has no instruction ${quote(instruction)}`);
  perform(call, params as Params);
}
