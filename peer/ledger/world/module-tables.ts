// The tables of modules. Tags, keys and row types are the stored format.
import { Buffer } from "node:buffer";
import { type DomainId, DomainLaw, type Infer, Json, ModulePin, scale } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { textKey, u64Key } from "./keys.js";
import { denseSteps } from "./meter.js";
import { singleton, type Table, table } from "./table.js";

export const pins: Table<string, ModulePin> = table("m", ModulePin, textKey);

/** Text is `s` and its key. A whole number is `n` and eight bytes of itself plus 2^63, so that negative ones sort first. */
export function partsKey(parts: readonly (string | number)[]): Key {
  let key = "";
  for (const part of parts)
    key += typeof part === "string" ? `s${textKey(part)}` : `n${u64Key(BigInt(part) + (1n << 63n))}`;
  return key;
}

export function storeKey(module: string, store: string): Key {
  return textKey(module) + textKey(store);
}

/** The entries of all stores, each under its `storeKey` and then its `partsKey`. */
export const storeEntries: Table<Key, Json> = table("k", Json, (key: Key) => key, {
  steps: (_, size) => denseSteps(size),
});

export type LawId = Pick<DomainLaw, "domain" | "module" | "law">;

export const laws: Table<LawId, DomainLaw> = table(
  "j",
  DomainLaw,
  ({ domain, module, law }: LawId) => textKey(domain) + textKey(module) + textKey(law),
);

const Enactment = scale.struct("Enactment", { module: scale.text, law: scale.text, serial: scale.u64 });
/** A law from its switching on to its switching off. Its state is kept under its serial number. */
export type Enactment = Infer<typeof Enactment>;

/** In the order in which they were switched on. */
export const enactments = table("J", scale.vec(Enactment), (domain: DomainId) => textKey(domain));
export const lastEnactment = singleton("g", scale.u64);

/** Where an enactment keeps its state within `storeEntries`. */
export function lawStateKey(domain: DomainId, { module, law, serial }: Enactment): Key {
  return storeKey(module, `${law}.state`) + partsKey([domain, Number(serial)]);
}

/** The `lawStateKey`s whose entries are yet to be removed. */
export const abandonedStates = table("G", scale.bytes, (prefix: Key) => prefix);

export function keyBytes(key: Key): Uint8Array {
  return Buffer.from(key, "latin1");
}

const ScheduledTask = scale.struct("ScheduledTask", {
  at_ms: scale.u64,
  module: scale.text,
  task: scale.text,
  params: Json,
});
export type ScheduledTask = Infer<typeof ScheduledTask>;

export const tasks: Table<ScheduledTask, ScheduledTask> = table(
  "y",
  ScheduledTask,
  ({ at_ms, module, task, params }: ScheduledTask) =>
    u64Key(at_ms) + textKey(module) + textKey(task) + textKey(params.text),
);
