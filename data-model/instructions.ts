import { base64 } from "@scure/base";
import { alias, type Codec, constrain, customise, type Infer, lazy } from "./codec/codec.js";
import { vec } from "./codec/collections.js";
import { type EnumCodec, enumeration, tags } from "./codec/enum.js";
import { bytes, text, u32 } from "./codec/primitives.js";
import { struct, wrapper } from "./codec/struct.js";
import { Metadata, NewAccount, NewAssetDefinition, NewDomain, NewNft, NewRole, Permission } from "./entities.js";
import { EventFilterBox } from "./event-filters.js";
import { AccountId, AssetDefinitionId, AssetId, DomainId, NftId, PeerId, RoleId, TriggerId } from "./ids.js";
import { expectString, mismatch } from "./json/expect.js";
import { Json } from "./json/json.js";
import { Name } from "./name.js";
import { Numeric } from "./numeric.js";
import { Parameter } from "./parameters.js";

export const WasmSmartContract: Codec<Uint8Array> = customise(alias("WasmSmartContract", bytes), {
  toJSON: (wasm) => base64.encode(wasm),
  fromJSON(json) {
    try {
      return base64.decode(expectString(json));
    } catch {
      throw mismatch("a module in padded base64", json);
    }
  },
});

// Instructions register triggers, which hold instructions. TypeScript cannot infer a type that
// contains itself, so `Executable` and `Action` spell theirs out, and the compiler holds the two together.

export type Executable =
  | { readonly kind: "Instructions"; readonly value: readonly InstructionBox[] }
  | { readonly kind: "Wasm"; readonly value: Uint8Array };
export const Executable: EnumCodec<Executable> = enumeration("Executable", {
  Instructions: vec(lazy<InstructionBox>("InstructionBox", () => InstructionBox)),
  Wasm: WasmSmartContract,
});

export const Repeats = enumeration("Repeats", { Indefinitely: null, Exactly: u32 });
export type Repeats = Infer<typeof Repeats>;

/** What a trigger runs, how often, as whom, and on which events. */
export interface Action {
  readonly executable: Executable;
  readonly repeats: Repeats;
  readonly authority: AccountId;
  readonly filter: EventFilterBox;
  readonly metadata: Metadata;
}
export const Action: Codec<Action> = constrain(
  struct("Action", {
    executable: Executable,
    repeats: Repeats,
    authority: AccountId,
    filter: lazy<EventFilterBox>("EventFilterBox", () => EventFilterBox),
    metadata: Metadata,
  }),
  ({ filter }) =>
    filter.kind === "TriggerCompleted" ? "TriggerCompleted cannot be used as filter for triggering actions" : undefined,
);

const trigger = struct("Trigger", { id: TriggerId, action: Action });
export interface Trigger extends Infer<typeof trigger> {}
export const Trigger: Codec<Trigger> = trigger;

export interface Registration<T> {
  readonly object: T;
}

/** Mint, burn, grant and revoke: an object and where it goes. */
export interface Directed<T, D> {
  readonly object: T;
  readonly destination: D;
}

export interface Transfer<S, T> {
  readonly source: S;
  readonly object: T;
  readonly destination: AccountId;
}

export interface RemoveKeyValue<Id> {
  readonly object: Id;
  readonly key: Name;
}

export interface SetKeyValue<Id> extends RemoveKeyValue<Id> {
  readonly value: Json;
}

function register<T>(subject: string, object: Codec<T>): Codec<Registration<T>> {
  return wrapper(`Register<${subject}>`, "object", object);
}

function unregister<Id>(subject: string, object: Codec<Id>): Codec<Registration<Id>> {
  return struct(`Unregister<${subject}>`, { object });
}

function directed<T, D>(name: string, object: Codec<T>, destination: Codec<D>): Codec<Directed<T, D>> {
  return struct(name, { object, destination });
}

function transfer<S, T>(from: string, source: Codec<S>, object: Codec<T>): Codec<Transfer<S, T>> {
  return struct(`Transfer<${from}, ${object.name}, Account>`, { source, object, destination: AccountId });
}

function setKey<Id>(subject: string, object: Codec<Id>): Codec<SetKeyValue<Id>> {
  return struct(`SetKeyValue<${subject}>`, { object, key: Name, value: Json });
}

function removeKey<Id>(subject: string, object: Codec<Id>): Codec<RemoveKeyValue<Id>> {
  return struct(`RemoveKeyValue<${subject}>`, { object, key: Name });
}

export const RegisterBox = enumeration("RegisterBox", {
  Peer: register("Peer", PeerId),
  Domain: register("Domain", NewDomain),
  Account: register("Account", NewAccount),
  AssetDefinition: register("AssetDefinition", NewAssetDefinition),
  Nft: register("Nft", NewNft),
  Role: register("Role", NewRole),
  Trigger: register("Trigger", Trigger),
});
export type RegisterBox = Infer<typeof RegisterBox>;

export const UnregisterBox = enumeration("UnregisterBox", {
  Peer: unregister("Peer", PeerId),
  Domain: unregister("Domain", DomainId),
  Account: unregister("Account", AccountId),
  AssetDefinition: unregister("AssetDefinition", AssetDefinitionId),
  Nft: unregister("Nft", NftId),
  Role: unregister("Role", RoleId),
  Trigger: unregister("Trigger", TriggerId),
});
export type UnregisterBox = Infer<typeof UnregisterBox>;

export type MintBox =
  | { readonly kind: "Asset"; readonly value: Directed<Numeric, AssetId> }
  | { readonly kind: "TriggerRepetitions"; readonly value: Directed<number, TriggerId> };
export type BurnBox = MintBox;

function supplyBox(verb: string): EnumCodec<MintBox> {
  return enumeration(`${verb}Box`, {
    Asset: directed(`${verb}<Numeric, Asset>`, Numeric, AssetId),
    TriggerRepetitions: directed(`${verb}<u32, Trigger>`, u32, TriggerId),
  });
}

export const MintBox = supplyBox("Mint");
export const BurnBox = supplyBox("Burn");

export const TransferBox = enumeration("TransferBox", {
  Domain: transfer("Account", AccountId, DomainId),
  AssetDefinition: transfer("Account", AccountId, AssetDefinitionId),
  Asset: transfer("Asset", AssetId, Numeric),
  Nft: transfer("Account", AccountId, NftId),
});
export type TransferBox = Infer<typeof TransferBox>;

export const SetKeyValueBox = enumeration("SetKeyValueBox", {
  Domain: setKey("Domain", DomainId),
  Account: setKey("Account", AccountId),
  AssetDefinition: setKey("AssetDefinition", AssetDefinitionId),
  Nft: setKey("Nft", NftId),
  Trigger: setKey("Trigger", TriggerId),
});
export type SetKeyValueBox = Infer<typeof SetKeyValueBox>;

export const RemoveKeyValueBox = enumeration("RemoveKeyValueBox", {
  Domain: removeKey("Domain", DomainId),
  Account: removeKey("Account", AccountId),
  AssetDefinition: removeKey("AssetDefinition", AssetDefinitionId),
  Nft: removeKey("Nft", NftId),
  Trigger: removeKey("Trigger", TriggerId),
});
export type RemoveKeyValueBox = Infer<typeof RemoveKeyValueBox>;

export type GrantBox =
  | { readonly kind: "Permission"; readonly value: Directed<Permission, AccountId> }
  | { readonly kind: "Role"; readonly value: Directed<RoleId, AccountId> }
  | { readonly kind: "RolePermission"; readonly value: Directed<Permission, RoleId> };
export type RevokeBox = GrantBox;

function rightsBox(verb: string): EnumCodec<GrantBox> {
  return enumeration(`${verb}Box`, {
    Permission: directed(`${verb}<Permission, Account>`, Permission, AccountId),
    Role: directed(`${verb}<RoleId, Account>`, RoleId, AccountId),
    RolePermission: directed(`${verb}<Permission, Role>`, Permission, RoleId),
  });
}

export const GrantBox = rightsBox("Grant");
export const RevokeBox = rightsBox("Revoke");

export const Level = tags("Level", ["TRACE", "DEBUG", "INFO", "WARN", "ERROR"]);
export type Level = Infer<typeof Level>;

export const InstructionBox = enumeration("InstructionBox", {
  Register: RegisterBox,
  Unregister: UnregisterBox,
  Mint: MintBox,
  Burn: BurnBox,
  Transfer: TransferBox,
  SetKeyValue: SetKeyValueBox,
  RemoveKeyValue: RemoveKeyValueBox,
  Grant: GrantBox,
  Revoke: RevokeBox,
  ExecuteTrigger: struct("ExecuteTrigger", { trigger: TriggerId, args: Json }),
  SetParameter: alias("SetParameter", Parameter),
  Upgrade: wrapper("Upgrade", "executor", wrapper("Executor", "wasm", WasmSmartContract)),
  Log: struct("Log", { level: Level, msg: text }),
  Custom: struct("CustomInstruction", { payload: Json }),
});
export type InstructionBox = Infer<typeof InstructionBox>;
