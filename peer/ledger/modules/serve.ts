// What is asked of modules outside a block.
import {
  type DomainId,
  type DomainLaw,
  type JsonValue,
  type ModuleDescription,
  type ModulePin,
  quote,
} from "../../../data-model/index.js";
import type { LogEntry } from "../call.js";
import { CACHE_BYTES, ENDPOINT_BUDGET } from "../limits.js";
import type { Snapshot, StateReader } from "../storage.js";
import { Cache } from "../world/cache.js";
import { textKey } from "../world/keys.js";
import { Base, Layer } from "../world/layers.js";
import { Meter } from "../world/meter.js";
import { laws, pins } from "../world/module-tables.js";
import { storedRows } from "../world/reader.js";
import { World } from "../world/world.js";
import { type EndpointAnswer, findCode, MissingModule, type ModuleCode, Modules } from "./code.js";

/** The modules that a chain has installed, by name. */
export function pinsOf(state: StateReader): ModulePin[] {
  return Array.from(storedRows(state).rows(pins, ""), ([, pin]) => pin);
}

/** A peer that is catching up leaves out those whose code of that time it lacks. */
export function describeModules(held: readonly ModuleCode[], { state }: Pick<Snapshot, "state">): ModuleDescription[] {
  return pinsOf(state).flatMap((pin) => findCode(held, pin)?.describe() ?? []);
}

/** The laws that are on, in one domain or in all. Lazy. */
export function* lawsOf({ state }: Pick<Snapshot, "state">, domain?: DomainId): Generator<DomainLaw> {
  for (const [, law] of storedRows(state).rows(laws, domain === undefined ? "" : textKey(domain))) yield law;
}

/** `logs` gets the text of an exception. */
export function callEndpoint(
  held: readonly ModuleCode[],
  { state, chain }: { readonly state: StateReader; readonly chain: Pick<Snapshot["chain"], "height" | "summary"> },
  module: string,
  endpoint: string,
  params: JsonValue,
  logs: LogEntry[] = [],
): EndpointAnswer {
  const world = new World(new Layer(new Base(new Cache(state, CACHE_BYTES))), new Meter(ENDPOINT_BUDGET));
  const modules = new Modules(held, chain.height, logs);
  try {
    const code = modules.find(world.chargedTo(new Meter()), module);
    if (code === undefined) return { kind: "unknown", message: `No module ${quote(module)} is installed` };
    return code.answer(
      { world, modules, timeMs: chain.summary(chain.height).header.creation_time_ms },
      endpoint,
      params,
    );
  } catch (error) {
    if (error instanceof MissingModule) return { kind: "failed", message: `The chain needs ${error.message}` };
    throw error;
  }
}
