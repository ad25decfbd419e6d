// A module as its clients see it. The types come from its definition, and none of its code is needed.

import {
  type AccountId,
  disableLaw,
  type EventBox,
  enableLaw,
  type InstructionBox,
  Json,
  moduleAccount,
  moduleEventOf,
  moduleInstruction,
  modulePermission,
  type Permission,
  type PlainJson,
  quote,
} from "../../data-model/index.js";
import type { Module } from "../../module/define.js";
import type { EndpointsOf, EventsOf, InstructionsOf, LawsOf, PermissionsOf } from "../../module/infer.js";
import type { RequestOptions } from "../deadline.js";
import type { EmittedEvent } from "../events/committed.js";
import type { LedgerEvent } from "../events/event.js";
import { type Following, type FollowOptions, follow } from "../events/follow.js";
import { invalid, oneOrMany, parseId, parseValue } from "../input.js";
import { resolveParams } from "../names/resolve.js";
import type { Torii } from "../transport/torii.js";
import { callEndpoint } from "./endpoints.js";

/** Parameters may be left out if none is required. */
type Args<P, Rest extends unknown[] = []> =
  Record<never, never> extends P ? [params?: P, ...Rest] : [params: P, ...Rest];

/** Without a definition, any name compiles, and the ledger alone checks. */
type Typed<M, Known, Unknown> = Module extends M ? Readonly<Record<string, Unknown>> : Known;

interface Law<P> {
  /** Switches it on in a domain, or changes its parameters. Only the domain's owner may. */
  enable(domain: string, ...params: Args<P>): InstructionBox;
  disable(domain: string): InstructionBox;
}

type EventName<M extends Module> = Module extends M ? string : keyof EventsOf<M> & string;

/** The events of a module that have these names. */
export type EventOfModule<M extends Module, Name extends string = EventName<M>> = Module extends M
  ? EmittedEvent
  : {
      [K in Name]: { readonly module: M["name"]; readonly name: K; readonly data: EventsOf<M>[K & keyof EventsOf<M>] };
    }[Name];

export interface ModuleClient<M extends Module = Module> {
  /** The module's own account, which can hold assets. */
  readonly account: AccountId;
  /** Each makes an instruction, to submit alone or with others. */
  readonly instructions: Typed<
    M,
    { readonly [K in keyof InstructionsOf<M>]: (...params: Args<InstructionsOf<M>[K]>) => InstructionBox },
    (params?: unknown) => InstructionBox
  >;
  /** Each asks the peer. */
  readonly endpoints: Typed<
    M,
    {
      readonly [K in keyof EndpointsOf<M>]: (
        ...params: Args<EndpointsOf<M>[K]["params"], [options?: RequestOptions]>
      ) => Promise<EndpointsOf<M>[K]["result"]>;
    },
    (params?: unknown, options?: RequestOptions) => Promise<PlainJson>
  >;
  /** Each makes a token, to grant or revoke. */
  readonly permissions: Typed<
    M,
    {
      readonly [K in keyof PermissionsOf<M>]: (
        ...payload: PermissionsOf<M>[K] extends null ? [] : [payload: PermissionsOf<M>[K]]
      ) => Permission;
    },
    (payload?: unknown) => Permission
  >;
  readonly laws: Typed<M, { readonly [K in keyof LawsOf<M>]: Law<LawsOf<M>[K]> }, Law<unknown>>;
  /** As a client's `follow`, for the module's events with these names, or for all. Each item has one as `module_event`. */
  follow<Name extends EventName<M> = EventName<M>>(
    names?: Name | readonly Name[],
    options?: FollowOptions,
  ): Promise<Following<LedgerEvent, EventOfModule<M, Name>>>;
  /** The module's own among the events of a report, a history or a dry run. */
  eventsIn(events: readonly EventBox[]): EventOfModule<M>[];
}

/** An object that has a member of every name, but for those by which JavaScript inspects it. */
function members<T>(make: (name: string) => T): never {
  const isInspection = (name: string): boolean => name === "then" || name === "toJSON";
  const get = (_: object, name: string | symbol): T | undefined =>
    typeof name === "string" && !isInspection(name) ? make(name) : undefined;
  return new Proxy({}, { get }) as never;
}

type Ask = (
  module: string,
  endpoint: string,
  params: unknown,
  options: RequestOptions | undefined,
) => Promise<PlainJson>;

/** All that needs no stream. `ask` calls an endpoint. */
export function moduleHandle<M extends Module>(given: M | M["name"], ask: Ask): Omit<ModuleClient<M>, "follow"> {
  const module = typeof given === "string" ? given : given?.name;
  if (typeof module !== "string" || !/^[a-zA-Z0-9-]+$/.test(module)) {
    throw invalid(`${quote(String(module))} is no module's name`, "Give a module's name, or its definition.");
  }
  return {
    account: moduleAccount(module),
    instructions: members(
      (name) =>
        (params = {}) =>
          moduleInstruction(module, name, parseValue(params)),
    ),
    endpoints: members((name) => (params?: unknown, options?: RequestOptions) => ask(module, name, params, options)),
    permissions: members(
      (name) =>
        (payload = null) =>
          modulePermission(module, name, parseValue(payload)),
    ),
    laws: members(
      (law): Law<unknown> => ({
        enable: (domain, params = {}) => enableLaw(parseId("DomainId", domain), module, law, parseValue(params)),
        disable: (domain) => disableLaw(parseId("DomainId", domain), module, law),
      }),
    ),
    eventsIn: (events) =>
      events
        .map(moduleEventOf)
        .flatMap((event) =>
          event?.module === module ? { module, name: event.name, data: Json.of(event.data).value } : [],
        ) as never,
  };
}

export function moduleClient<M extends Module>(torii: Torii, given: M | M["name"]): ModuleClient<M> {
  const handle = moduleHandle(given, async (owner, endpoint, params = {}, options = {}) => {
    const resolved = await resolveParams(torii, [owner, endpoint], params, options);
    return callEndpoint(torii, "modules", owner, endpoint, resolved, options);
  });
  const module = typeof given === "string" ? given : given.name;
  return {
    ...handle,
    follow(names, options = {}) {
      const wanted = names === undefined ? module : oneOrMany(names).map((name) => `${module}/${name}`);
      return follow(torii, { module: wanted }, options) as never;
    },
  };
}
