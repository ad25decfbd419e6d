import { type DataEvent, type DomainId, domainOf, splitAssetId } from "../../data-model/index.js";
import type { Effects, Movement } from "../../module/context.js";
import { assetEventOf, domainsOf } from "../ledger/modules/effects.js";
import { copyOf } from "./reader.js";

/** Only a transfer adds to a balance right after it has taken from one. */
function movementsOf(events: readonly DataEvent[]): Movement[] {
  const movements: Movement[] = [];
  for (let at = 0; at < events.length; at++) {
    const event = assetEventOf(events[at]);
    if (event?.kind !== "Added" && event?.kind !== "Removed") continue;
    const { amount, asset } = event.value;
    const { definition, account } = splitAssetId(asset);
    const next = assetEventOf(events[at + 1]);
    if (event.kind === "Added") movements.push({ definition, from: null, to: account, amount });
    else if (next?.kind !== "Added") movements.push({ definition, from: account, to: null, amount });
    else {
      movements.push({ definition, from: account, to: splitAssetId(next.value.asset).account, amount });
      at++;
    }
  }
  return movements;
}

/** All that the events show, or only what concerns one domain. */
export function effectsOf(events: readonly DataEvent[], domain?: DomainId): Effects {
  const concerns = ({ definition, from, to }: Movement): boolean =>
    domain === undefined || [definition, from, to].some((id) => id !== null && domainOf(id) === domain);
  let copies: readonly DataEvent[] | undefined;
  return {
    movements: copyOf(movementsOf(events).filter(concerns)),
    get events() {
      copies ??= copyOf(events.filter((event) => domain === undefined || domainsOf(event).includes(domain)));
      return copies;
    },
  };
}
