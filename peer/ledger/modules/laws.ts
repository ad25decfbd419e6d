import { Buffer } from "node:buffer";
import { type DomainId, DomainLaw, quote, SYSTEM_MODULE, stringifyJson } from "../../../data-model/index.js";
import type { Call, Effects } from "../call.js";
import { BLOCK_SWEEP_BUDGET, MAX_LAWS_PER_DOMAIN } from "../limits.js";
import { requireAtMost, violation } from "../refusal.js";
import { copySteps, Meter } from "../world/meter.js";
import {
  abandonedStates,
  type Enactment,
  enactments,
  keyBytes,
  type LawId,
  lastEnactment,
  lawStateKey,
  laws,
  storeEntries,
} from "../world/module-tables.js";
import type { World } from "../world/world.js";
import { dataEventsOf, domainsOf } from "./effects.js";
import { emitModuleEvent } from "./events.js";

const SWEPT_ENTRIES = 1024;

/** A law that is on already takes the new parameters, and keeps its state. */
export function enact(effects: Effects, row: DomainLaw): void {
  const { world } = effects;
  const { domain, module, law } = row;
  if (!world.has(laws, row)) {
    const serial = (world.get(lastEnactment, null) ?? 0n) + 1n;
    const all = [...(world.get(enactments, domain) ?? []), { module, law, serial }];
    requireAtMost(all.length, MAX_LAWS_PER_DOMAIN, "laws in one domain");
    world.put(lastEnactment, null, serial);
    world.put(enactments, domain, all);
  }
  world.put(laws, row, row);
  emitModuleEvent(effects, SYSTEM_MODULE, "lawEnabled", stringifyJson(DomainLaw.toJSON(row)));
}

// Its state is only marked, so that a law can be switched off however much of it there is.
function end(effects: Effects, domain: DomainId, enactment: Enactment): void {
  const { module, law } = enactment;
  const prefix = lawStateKey(domain, enactment);
  effects.world.delete(laws, { domain, module, law });
  effects.world.put(abandonedStates, prefix, keyBytes(prefix));
  emitModuleEvent(effects, SYSTEM_MODULE, "lawDisabled", JSON.stringify({ domain, module, law }));
}

export function repeal(effects: Effects, { domain, module, law }: LawId): void {
  const { world } = effects;
  const all = world.get(enactments, domain) ?? [];
  const found = all.find((one) => one.module === module && one.law === law);
  if (found === undefined) throw violation(`Law ${quote(`${module}/${law}`)} is not on in domain ${quote(domain)}`);
  end(effects, domain, found);
  const rest = all.filter((one) => one !== found);
  if (rest.length > 0) world.put(enactments, domain, rest);
  else world.delete(enactments, domain);
}

export function repealAll(effects: Effects, domain: DomainId): void {
  const all = effects.world.get(enactments, domain);
  if (all === undefined) return;
  for (const enactment of all) end(effects, domain, enactment);
  effects.world.delete(enactments, domain);
}

/** Ends a transaction or a run. The laws that are on at that point judge all that it did. */
export function enforceLaws(call: Call): void {
  const { world, modules } = call;
  if (call.isGenesis || !(modules.isStale || modules.installed.some(({ hasLaws }) => hasLaws))) return;
  // Finding that a domain has no law takes nothing from the budget.
  const free = world.chargedTo(new Meter());
  if (!free.has(lastEnactment, null)) return;
  const events = dataEventsOf(call.events);
  const touched = new Set<DomainId>();
  for (const event of events) for (const domain of domainsOf(event)) touched.add(domain);
  for (const domain of touched) {
    for (const enactment of free.get(enactments, domain) ?? []) {
      const { module, law } = enactment;
      const { params } = world.get(laws, { domain, module, law }) as DomainLaw;
      world.meter.spend(events.length + copySteps(call.movements.length));
      modules
        .find(world, module)
        ?.checkLaw(call, law, { domain, params, stateKey: lawStateKey(domain, enactment), events });
    }
  }
}

/** Removes the state of laws that were switched off, as far as the block's budget goes. */
export function sweepLawStates(world: World): void {
  for (const bytes of world.list(abandonedStates, "", (_, count) => count < SWEPT_ENTRIES)) {
    const prefix = Buffer.from(bytes).toString("latin1");
    const keys = [];
    for (const [key] of world.asRows().rows(storeEntries, prefix)) {
      if (keys.push(key) === SWEPT_ENTRIES || !world.meter.isWithin(BLOCK_SWEEP_BUDGET)) break;
    }
    const isDone = keys.length < SWEPT_ENTRIES && world.meter.isWithin(BLOCK_SWEEP_BUDGET);
    for (const key of keys) {
      world.delete(storeEntries, key);
      if (!world.meter.isWithin(BLOCK_SWEEP_BUDGET)) return;
    }
    if (!isDone) return;
    world.delete(abandonedStates, prefix);
  }
}
