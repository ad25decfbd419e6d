// Sorting by a metadata key without holding the whole result: each scan finds the next window of the order.
import type { Json, Name } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import { textKey } from "../world/keys.js";
import { unitsOf, type Work } from "./effort.js";
import { walk } from "./predicate.js";
import { eachMatch, type Scan } from "./scan.js";

/** A row's sort value and then its key, so that ranks order as strings do, and ties stay in key order. */
export type Rank = string;

function rankOf(value: Json | undefined, key: Key): Rank {
  return value === undefined ? `b\x00${key}` : `a${textKey(value.text)}${key}`;
}

export function keyIn(rank: Rank): Key {
  return rank.slice(rank.indexOf("\x00") + 1);
}

export interface SortWindow {
  /** Ascending, and empty only if no row is left. */
  readonly ranks: readonly Rank[];
  /** All the matching rows, in the window or not. */
  readonly total: number;
}

/** The lowest ranks above `after`: `wanted` of them, or as many as the limits allow. */
export function* nextWindow(scan: Scan, by: Name, after: Rank | undefined, wanted: number): Work<SortWindow> {
  const { effort, limits } = scan;
  const { get } = walk(scan.shape, { path: ["Metadata", "Key"], key: by });
  const rows = Math.min(wanted, limits.sortWindowRows);
  const ranks: Rank[] = [];
  let bytes = 0;
  let total = 0;
  /** The lowest rank that was dropped. None above it can be in the window, so those need no sorting. */
  let ceiling: Rank | undefined;

  const trim = (): void => {
    ranks.sort();
    effort.add(ranks.length + unitsOf(bytes));
    let kept = 0;
    for (bytes = 0; kept < Math.min(rows, ranks.length) && bytes < limits.sortWindowBytes; kept++) {
      bytes += (ranks[kept] as Rank).length;
    }
    ceiling = ranks[kept] ?? ceiling;
    ranks.length = kept;
  };
  yield* eachMatch(scan, undefined, (key, load) => {
    total++;
    const rank = rankOf(get(load()) as Json | undefined, key);
    if ((after !== undefined && rank <= after) || (ceiling !== undefined && rank >= ceiling)) return true;
    ranks.push(rank);
    bytes += rank.length;
    if (ranks.length >= 2 * rows || bytes >= 2 * limits.sortWindowBytes) trim();
    return true;
  });
  trim();
  return { ranks, total };
}
