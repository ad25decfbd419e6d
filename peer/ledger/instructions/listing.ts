import type { Key } from "../storage.js";
import type { Table } from "../world/table.js";
import type { World } from "../world/world.js";

const LISTED_ROW_STEPS = 3;

/** Every row under a prefix. Each is paid for as it is found, so that a range too long to remove is given up early. */
export function listAll<Row>(world: World, table: Table<never, Row>, prefix: Key): Row[] {
  return world.list(table, prefix, () => {
    world.meter.spend(LISTED_ROW_STEPS);
    return true;
  });
}
