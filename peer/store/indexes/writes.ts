// The histories of modules' stores. Their postings are places in a block's diff, not among its receipts.
import type { Key, Position } from "../../ledger/storage.js";
import type { Batch } from "./batch.js";
import { postingOf } from "./lists.js";

/** No id has a `$` in front. */
export function writesName(prefix: Key): string {
  return `$${prefix}`;
}

/** Adds a write to the lists of its module, its store and its entry. In a store of one value the last two are one. */
export function indexWrite(batch: Batch, key: Key, position: Position): void {
  const posting = postingOf(position);
  const module = key.indexOf("\x00") + 1;
  const store = key.indexOf("\x00", module) + 1;
  for (const end of store === key.length ? [module, store] : [module, store, key.length]) {
    batch.of(writesName(key.slice(0, end))).history.push(posting);
  }
}
