import { type DataEvent, type DomainId, domainOf } from "../../data-model/index.js";
import type { Effects, Movement } from "../../module/context.js";
import type { Moved } from "../ledger/call.js";
import { domainsOf } from "../ledger/modules/effects.js";
import { copyOf } from "./reader.js";

export function movementOf({ definition, from, to, amount, by }: Moved): Movement {
  return Object.freeze({ definition, from, to, amount: copyOf(amount), by });
}

function concerns(domain: DomainId, { definition, from, to, removedIn }: Moved): boolean {
  // Or whoever sent an account an asset under a law could keep that account from ever being unregistered.
  if (removedIn !== undefined) return removedIn === domain;
  return [definition, from, to].some((id) => id !== null && domainOf(id) === domain);
}

/** All that was done, or only what concerns one domain. */
export function effectsOf(events: readonly DataEvent[], moved: readonly Moved[], domain?: DomainId): Effects {
  let copies: readonly DataEvent[] | undefined;
  return {
    movements: Object.freeze(moved.filter((one) => domain === undefined || concerns(domain, one)).map(movementOf)),
    get events() {
      copies ??= copyOf(events.filter((event) => domain === undefined || domainsOf(event).includes(domain)));
      return copies;
    },
  };
}
