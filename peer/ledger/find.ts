// Look-ups that refuse with `Find` when there is nothing.
import { FindError } from "../../data-model/index.js";
import { missing } from "./refusal.js";
import type { Table } from "./world/table.js";
import { accounts, definitions, domains, nfts, roles, triggers } from "./world/tables.js";
import type { World } from "./world/world.js";

export type Finder<Id, Row> = (world: World, id: Id) => Row;

function finder<Id, Row>(table: Table<Id, Row>, absence: (id: Id) => FindError): Finder<Id, Row> {
  return (world, id) => {
    const row = world.get(table, id);
    if (row === undefined) throw missing(absence(id));
    return row;
  };
}

export const findDomain = finder(domains, FindError.Domain);
export const findAccount = finder(accounts, FindError.Account);
export const findDefinition = finder(definitions, FindError.AssetDefinition);
export const findNft = finder(nfts, FindError.Nft);
export const findRole = finder(roles, FindError.Role);
export const findTrigger = finder(triggers, FindError.Trigger);
