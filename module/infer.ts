// A module's types as a client sees them. They need only `import type`.
import type { z } from "zod";
import type { Numeric } from "../data-model/index.js";
import type { Module } from "./define.js";

type Schemas<M extends Module> = NonNullable<M["~schemas"]>;
type Given<Schema, Otherwise> = Schema extends z.ZodType ? z.input<Schema> : Otherwise;
type NoParams = Record<string, never>;

/** A value as JSON carries it: an amount is text. */
export type Wire<T> = T extends Numeric
  ? string
  : T extends string
    ? T
    : T extends object
      ? { [K in keyof T]: Wire<T[K]> }
      : T;

/** Each instruction's parameters, by its name. */
export type InstructionsOf<M extends Module> = {
  [K in keyof Schemas<M>["instructions"]]: Given<Schemas<M>["instructions"][K], NoParams>;
};

/** Each endpoint's `params` and `result`, by its name. */
export type EndpointsOf<M extends Module> = {
  [K in keyof Schemas<M>["endpointResults"]]: {
    params: Given<Schemas<M>["endpointParams"][K & keyof Schemas<M>["endpointParams"]], NoParams>;
    result: Wire<z.output<Schemas<M>["endpointResults"][K]>>;
  };
};

/** Each event's data, by its name. */
export type EventsOf<M extends Module> = {
  [K in keyof Schemas<M>["events"]]: Wire<z.output<Schemas<M>["events"][K]>>;
};

/** Each token's payload, by its name. */
export type PermissionsOf<M extends Module> = {
  [K in keyof Schemas<M>["permissions"]]: Given<Schemas<M>["permissions"][K], null>;
};

/** Each law's parameters, by its name. */
export type LawsOf<M extends Module> = { [K in keyof Schemas<M>["laws"]]: Given<Schemas<M>["laws"][K], NoParams> };
