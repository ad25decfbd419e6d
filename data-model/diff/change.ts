// What the entries of a block's diff mean. The tags and row types are those of `peer/ledger/world/`.
import { toHex } from "../bytes.js";
import type { Codec } from "../codec/codec.js";
import { vec } from "../codec/collections.js";
import { struct } from "../codec/struct.js";
import { Account, Asset, AssetDefinition, Domain, Nft, Permission, Role } from "../entities.js";
import type { DiffEntry } from "../finality.js";
import { AccountId, assetId, PeerId, RoleId } from "../ids.js";
import { Trigger, WasmSmartContract } from "../instructions.js";
import { Json } from "../json/json.js";
import type { JsonValue } from "../json/value.js";
import { DomainLaw, ModulePin } from "../modules.js";
import { ExecutorDataModel, Parameters } from "../parameters.js";
import { KeyReader } from "./key-reader.js";

/** Later versions may add kinds. */
export const CHANGE_KINDS = [
  "domain",
  "account",
  "asset_definition",
  "asset",
  "nft",
  "role",
  "trigger",
  "account_role",
  "account_permission",
  "parameters",
  "peers",
  "executor",
  "executor_data_model",
  "module",
  "module_entry",
  "law",
  "internal",
] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** An entry of a diff, as people read it. */
export type Change = {
  /** `internal` is for the ledger's own indexes and bookkeeping, and for whatever this version does not know. */
  readonly kind: ChangeKind;
  /**
   * The thing's id, or `null` for the kinds of which a ledger has one. A grant has the account's id, a space, and the
   * role's id or the token's name, another space and its payload. An entry of a module's store has
   * `module/store` and, if it has a key, a space and that as JSON. A law has its domain, a space and `module/law`.
   * An internal row has its key in hex.
   */
  readonly id: string | null;
  /** The JSON form of the thing as the block left it, or `null` if it was removed. An internal row's bytes in hex. */
  readonly value: JsonValue;
};

interface Form {
  readonly kind: ChangeKind;
  id(key: KeyReader): string | null;
  value(bytes: Uint8Array, key: Uint8Array): JsonValue;
}

function form<Row>(kind: ChangeKind, codec: Codec<Row>, id: Form["id"] = () => null): Form {
  // A quorum has checked the keys in it.
  return { kind, id, value: (bytes) => codec.toJSON(codec.decode(bytes, { trusted: true })) };
}

function placeOf(key: KeyReader): { module: string; store: string; key: JsonValue } {
  const [module, store, parts] = [key.text(), key.text(), key.parts()];
  return { module, store, key: parts.length > 1 ? parts : (parts[0] ?? null) };
}

// A store may hold `null`, which must not read as a removal.
const MODULE_ENTRY: Form = {
  kind: "module_entry",
  id(reader) {
    const { module, store, key } = placeOf(reader);
    return key === null ? `${module}/${store}` : `${module}/${store} ${JSON.stringify(key)}`;
  },
  value: (bytes, key) => ({
    ...placeOf(new KeyReader(key)),
    value: Json.toJSON(Json.decode(bytes, { trusted: true })),
  }),
};

const FORMS: Readonly<Record<string, Form>> = {
  d: form("domain", Domain, (key) => key.text()),
  a: form("account", Account, (key) => key.account()),
  f: form("asset_definition", AssetDefinition, (key) => key.definition()),
  b: form("asset", Asset, (key) => {
    const account = key.account();
    return assetId(key.definition(), account);
  }),
  n: form("nft", Nft, (key) => key.nft()),
  r: form("role", Role, (key) => key.text()),
  t: form("trigger", Trigger, (key) => key.text()),
  R: form(
    "account_role",
    struct("AccountRole", { account: AccountId, role: RoleId }),
    (key) => `${key.account()} ${key.text()}`,
  ),
  p: form(
    "account_permission",
    struct("AccountPermission", { account: AccountId, permission: Permission }),
    (key) => `${key.account()} ${key.text()} ${key.text()}`,
  ),
  P: form("parameters", Parameters),
  V: form("peers", vec(PeerId)),
  X: form("executor", WasmSmartContract),
  M: form("executor_data_model", ExecutorDataModel),
  m: form("module", ModulePin, (key) => key.text()),
  k: MODULE_ENTRY,
  j: form("law", DomainLaw, (key) => `${key.text()} ${key.text()}/${key.text()}`),
};

function formOf(tag: number | undefined): Form | undefined {
  return FORMS[String.fromCharCode(tag ?? 0)];
}

/** The kind of the entries whose key starts with this byte. */
export function changeKindOf(tag: number): ChangeKind {
  return formOf(tag)?.kind ?? "internal";
}

/**
 * Says what an entry of a diff means, from its bytes alone. Throws a `DecodeError` for bytes that no ledger writes.
 *
 * @example
 * describeChange(entry); // { kind: "asset", id: "rose##ed0120…@wonderland", value: { id: "rose##…", value: "13" } }
 */
export function describeChange({ key, value }: DiffEntry): Change {
  const known = formOf(key[0]);
  if (known === undefined) return { kind: "internal", id: toHex(key), value: value && toHex(value) };
  const reader = new KeyReader(key);
  const id = known.id(reader);
  reader.end();
  return { kind: known.kind, id, value: value && known.value(value, key) };
}
