// What a module's code is given. The peer provides it, in `peer/modules/`.
import type { z } from "zod";
import type {
  Account,
  AccountId,
  AssetDefinition,
  AssetDefinitionId,
  DataEvent,
  Domain,
  DomainId,
  InstructionBox,
  Nft,
  NftId,
  Numeric,
  Permission,
  RoleId,
} from "../data-model/index.js";

/** A part of a store's key. Text sorts by its UTF-8 bytes, and whole numbers by value. */
export type KeyPart = string | number;

/** A store of entries, or without `key` a store of one value. A `.default()` on `value` stands in for what is absent. */
export interface StoreDeclaration {
  readonly description?: string;
  /** Text, a whole number, or a `z.tuple` of those. */
  readonly key?: z.ZodType<KeyPart | readonly KeyPart[]>;
  readonly value: z.ZodType;
}

type Prefix<Key> = Key extends readonly [...infer Head, unknown] ? Readonly<Head> | Prefix<Head> : never;

export interface Range<Key> {
  /** The first parts of a tuple key. */
  readonly prefix?: Prefix<Key> | undefined;
  /** The least key, which is included. */
  readonly from?: Key | Prefix<Key> | undefined;
  /** Begins above this key, as the next page does. */
  readonly after?: Key | undefined;
  /** Ends below this key. */
  readonly before?: Key | Prefix<Key> | undefined;
  readonly limit?: number | undefined;
}

export interface Entry<Key, Value> {
  readonly key: Key;
  readonly value: Value;
}

export interface ReadonlyStore<Key, Value, Absent = undefined> {
  /** The value is frozen. To change it, `set` a copy. */
  get(key: Key): Value | Absent;
  has(key: Key): boolean;
  /** Entries in ascending order of their keys. */
  range(range?: Range<Key>): Entry<Key, Value>[];
}

export interface Store<Key, Value, Absent = undefined> extends ReadonlyStore<Key, Value, Absent> {
  set(key: Key, value: Value): void;
  delete(key: Key): void;
}

export interface ReadonlyCell<Value, Absent = undefined> {
  /** The value is frozen. To change it, `set` a copy. */
  get(): Value | Absent;
}

export interface Cell<Value, Absent = undefined> extends ReadonlyCell<Value, Absent> {
  set(value: Value): void;
  delete(): void;
}

type Absent<Value> = Value extends z.ZodDefault | z.ZodPrefault ? never : undefined;

export type StoreOf<D> = D extends { key: infer Key; value: infer Value }
  ? Store<Readonly<z.output<Key>>, z.output<Value>, Absent<Value>>
  : D extends { value: infer Value }
    ? Cell<z.output<Value>, Absent<Value>>
    : undefined;

export type ReadonlyStoreOf<D> = Omit<StoreOf<D>, "set" | "delete">;

/** The ledger as it is now, with the changes of the transaction so far. What is absent is `undefined`. */
export interface LedgerReader {
  /** Zero if the account has none. */
  balance(definition: AssetDefinitionId, account: AccountId): Numeric;
  account(id: AccountId): Account | undefined;
  domain(id: DomainId): Domain | undefined;
  assetDefinition(id: AssetDefinitionId): AssetDefinition | undefined;
  nft(id: NftId): Nft | undefined;
  hasRole(account: AccountId, role: RoleId): boolean;
  /** Whether an account has a token, directly or through a role. */
  holds(account: AccountId, permission: Permission): boolean;
}

/** A change of balances. A mint has no `from`. A burn has no `to`, nor has a balance that goes with what is unregistered. */
export interface Movement {
  readonly definition: AssetDefinitionId;
  readonly from: AccountId | null;
  readonly to: AccountId | null;
  readonly amount: Numeric;
  /** Whose instruction it was: the authority of a transaction or trigger, a multisig account, or a module's account. */
  readonly by: AccountId;
}

/** What a transaction, a trigger run or a task did, in order. */
export interface Effects {
  readonly movements: readonly Movement[];
  readonly events: readonly DataEvent[];
}

/** The declarations of a module that its contexts are typed from. */
export interface Declared {
  readonly stores: unknown;
  readonly events: unknown;
  readonly permissions: unknown;
  readonly tasks: unknown;
}

/** What a schema gives, or nothing if none was declared. */
export type Parsed<Schema> = Schema extends z.ZodType ? z.output<Schema> : undefined;
type Argument<Schema> = Schema extends z.ZodType ? [value: z.output<Schema>] : [];

/** A module's methods as other modules call them. */
export type Methods<M> = {
  readonly [K in keyof M]: M[K] extends (context: never, ...args: infer A) => infer R ? (...args: A) => R : never;
};

/** What all of a module's code has, and all that an endpoint has. */
export interface ReadContext<D extends Declared = Declared> {
  /** The block's height. For an endpoint, the latest block's. */
  readonly height: number;
  /** That block's time, in milliseconds since 1970. */
  readonly time: number;
  /** The module's own account, for which nobody has a key. */
  readonly self: AccountId;
  readonly ledger: LedgerReader;
  readonly stores: { readonly [K in keyof D["stores"]]: ReadonlyStoreOf<D["stores"][K]> };
  /** One of this module's tokens, for `ledger.holds` or `grant`. */
  permission<K extends keyof D["permissions"]>(name: K, ...payload: Argument<D["permissions"][K]>): Permission;
  /** The methods of another module, as it is installed. Only the name of the given definition counts. */
  module<M>(definition: { readonly name: string; readonly methods?: M }): Methods<M>;
}

export interface Caller<D extends Declared = Declared> {
  /** The authority of the transaction or trigger, or a multisig account. */
  readonly caller: AccountId;
  /** Whether the caller has one of this module's tokens, directly or through a role. */
  holds<K extends keyof D["permissions"]>(name: K, ...payload: Argument<D["permissions"][K]>): boolean;
}

/** For deciding who may. */
export interface CheckContext<D extends Declared = Declared> extends ReadContext<D>, Caller<D> {}

export interface Task<Schema> {
  /** Runs it in the first block made at or after `time`. An idle network makes a block for it. */
  schedule(time: number, ...params: Argument<Schema>): void;
  /** Takes back what `schedule` did with the same arguments, if it still waits. */
  cancel(time: number, ...params: Argument<Schema>): void;
}

/** For code that changes the module's own state. */
export interface StateContext<D extends Declared = Declared> extends Omit<ReadContext<D>, "stores"> {
  readonly stores: { readonly [K in keyof D["stores"]]: StoreOf<D["stores"][K]> };
  readonly tasks: { readonly [K in keyof D["tasks"]]: Task<D["tasks"][K]> };
  emit<K extends keyof D["events"]>(name: K, data: z.output<D["events"][K]>): void;
}

/** For code that no account has called. */
export interface BlockContext<D extends Declared = Declared> extends StateContext<D> {
  /** Issues ordinary instructions as the module's account. A failure rejects the transaction, even if it is caught. */
  asSelf(...instructions: InstructionBox[]): void;
}

export interface Context<D extends Declared = Declared> extends BlockContext<D>, Caller<D> {
  /** Issues ordinary instructions with the caller's rights. A failure rejects the transaction, even if it is caught. */
  asCaller(...instructions: InstructionBox[]): void;
}

/** A method may do what the code that calls it may. Where no account has called, `caller` is that module's account. */
export interface MethodContext<D extends Declared = Declared> extends Context<D> {
  readonly callingModule: string;
}

export interface MigrationContext<D extends Declared = Declared> extends BlockContext<D> {
  /** A store as an earlier version declared it. */
  oldStore<const S extends StoreDeclaration>(name: string, declaration: S): StoreOf<S>;
}

export interface LawContext<D extends Declared = Declared, State = unknown> extends CheckContext<D> {
  /** The domain that has switched the law on. */
  readonly domain: DomainId;
  /** Those that concern the domain: its accounts, its asset definitions with all their balances, and its NFTs. */
  readonly effects: Effects;
  /** The law's own store in this domain, which goes when the law is switched off. */
  readonly state: StoreOf<State>;
}
