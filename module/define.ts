import type { z } from "zod";
import type { DomainId } from "../data-model/index.js";
import type {
  BlockContext,
  CheckContext,
  Context,
  Declared,
  Effects,
  LawContext,
  MethodContext,
  MigrationContext,
  Movement,
  Parsed,
  ReadContext,
  StateContext,
  StoreDeclaration,
} from "./context.js";

// biome-ignore lint/suspicious/noConfusingVoidType: unlike plain `void`, it refuses an async function.
type Done = void | undefined;

/** `"anyone"`, or a test of the caller. Genesis is free of it. */
export type Rule<D extends Declared, Params> = "anyone" | ((context: CheckContext<D>, params: Params) => boolean);

export interface InstructionDeclaration<D extends Declared, Params> {
  readonly description?: string;
  readonly params?: Params;
  readonly allow: Rule<D, Parsed<Params>>;
  run(context: Context<D>, params: Parsed<Params>): Done;
}

export interface EndpointDeclaration<D extends Declared, Params, Result> {
  readonly description?: string;
  readonly params?: Params;
  run(context: ReadContext<D>, params: Parsed<Params>): z.output<Result>;
}

export interface PermissionDeclaration<D extends Declared, Payload> {
  readonly description?: string;
  readonly payload?: Payload;
  /** Who may grant and revoke it, besides genesis and the module's own account. The default is nobody. */
  readonly mayGrant?: Rule<D, Parsed<Payload>>;
}

export interface TaskDeclaration<D extends Declared, Params> {
  readonly params?: Params;
  run(context: BlockContext<D>, params: Parsed<Params>): Done;
}

export interface LawDeclaration<D extends Declared, Params, State> {
  readonly description?: string;
  readonly params?: Params;
  /** Runs when a domain's owner switches the law on or changes it. Calls `reject` if the parameters make no sense there. */
  validate?(context: CheckContext<D> & { readonly domain: DomainId }, params: Parsed<Params>): Done;
  /** Calls `reject` if the effects break the law. */
  check(context: LawContext<D, State>, params: Parsed<Params>): Done;
}

export interface Hooks<D extends Declared> {
  /** Its failure, like that of `afterTransaction`, rejects the transaction. */
  beforeTransaction?(context: Context<D>): Done;
  afterTransaction?(context: Context<D>, effects: Effects): Done;
  /** Its failure, like that of `afterBlock`, undoes only its own work. */
  beforeBlock?(context: StateContext<D>): Done;
  afterBlock?(context: BlockContext<D>): Done;
}

export interface Of<Stores, Events, Permissions, Tasks> {
  readonly stores: Stores;
  readonly events: Events;
  readonly permissions: Permissions;
  readonly tasks: Tasks;
}

type At<Table, Key> = Key extends keyof Table ? Table[Key] : unknown;

/** A module, as `defineModule` gives it. The type arguments are its schemas by name, and are always inferred. */
export interface Module<
  Name extends string = string,
  Stores = unknown,
  Events = unknown,
  Permissions = unknown,
  Tasks = unknown,
  Instructions = unknown,
  EndpointParams = unknown,
  EndpointResults = unknown,
  Laws = unknown,
  Methods = unknown,
> {
  readonly name: Name;
  readonly version: string;
  readonly methods?: Methods;
  /** For the compiler only. It has no value. */
  readonly "~schemas"?: {
    readonly stores: Stores;
    readonly events: Events;
    readonly permissions: Permissions;
    readonly tasks: Tasks;
    readonly instructions: Instructions;
    readonly endpointParams: EndpointParams;
    readonly endpointResults: EndpointResults;
    readonly laws: Laws;
  };
}

// Each mapped type lets the compiler infer one schema for each name. Where a member has two, two are intersected.
/**
 * Declares a module. Make it the default export of its file.
 *
 * @example
 * export default defineModule({
 *   name: "hello",
 *   version: "1.0.0",
 *   stores: { messages: { key: types.account, value: z.string() } },
 *   instructions: {
 *     create: {
 *       params: z.object({ message: z.string().max(256) }),
 *       allow: "anyone",
 *       run({ stores, caller }, { message }) {
 *         stores.messages.set(caller, message);
 *       },
 *     },
 *   },
 * });
 */
export function defineModule<
  const Name extends string,
  Stores extends Record<string, StoreDeclaration> = Record<never, never>,
  Events extends Record<string, z.ZodType> = Record<never, never>,
  Permissions = Record<never, never>,
  Tasks = Record<never, never>,
  Instructions = Record<never, never>,
  EndpointParams = Record<never, never>,
  EndpointResults = Record<never, never>,
  Laws = Record<never, never>,
  LawStates = Record<never, never>,
  Genesis = unknown,
  Methods extends Record<
    string,
    (context: MethodContext<Of<Stores, Events, Permissions, Tasks>>, ...args: never[]) => unknown
  > = Record<string, (context: MethodContext<Of<Stores, Events, Permissions, Tasks>>, ...args: never[]) => unknown>,
>(
  definition: {
    /** A small letter, then letters, digits and hyphens. */
    readonly name: Name;
    /** Three numbers, such as `1.0.0`. An upgrade must raise it. */
    readonly version: string;
    readonly description?: string;
    readonly stores?: Stores;
    readonly events?: Events;
    readonly permissions?: {
      readonly [K in keyof Permissions]: PermissionDeclaration<Of<Stores, Events, unknown, unknown>, Permissions[K]>;
    };
    /** Work that the module schedules for a later time. */
    readonly tasks?: {
      readonly [K in keyof Tasks]: TaskDeclaration<Of<Stores, Events, Permissions, Tasks>, Tasks[K]>;
    };
    readonly instructions?: {
      readonly [K in keyof Instructions]: InstructionDeclaration<
        Of<Stores, Events, Permissions, Tasks>,
        Instructions[K]
      >;
    };
    readonly endpoints?: { readonly [K in keyof EndpointResults]: { readonly result: EndpointResults[K] } } & {
      readonly [K in keyof EndpointParams]: EndpointDeclaration<
        Of<Stores, Events, Permissions, Tasks>,
        EndpointParams[K],
        NoInfer<At<EndpointResults, K>>
      >;
    };
    readonly laws?: { readonly [K in keyof LawStates]: { readonly state?: LawStates[K] } } & {
      readonly [K in keyof Laws]: LawDeclaration<
        Of<Stores, Events, Permissions, Tasks>,
        Laws[K],
        NoInfer<At<LawStates, K>>
      >;
    };
    /** Who may transfer or mint assets to the module's account, besides genesis and its own code. The default is nobody. */
    readonly mayDeposit?: Rule<Of<Stores, Events, Permissions, Tasks>, Movement>;
    /** For other modules, which call them through `context.module`. */
    readonly methods?: Methods;
    /** Runs once, when the module is added: in genesis or later. */
    readonly genesis?: {
      readonly params?: Genesis;
      run(context: Context<Of<Stores, Events, Permissions, Tasks>>, params: Parsed<Genesis>): Done;
    };
    /** Runs when this version replaces the version `from`. */
    migrate?(context: MigrationContext<Of<Stores, Events, Permissions, Tasks>>, from: string): Done;
  } & Hooks<Of<Stores, Events, Permissions, Tasks>>,
): Module<Name, Stores, Events, Permissions, Tasks, Instructions, EndpointParams, EndpointResults, Laws, Methods> {
  return Object.freeze(definition);
}
