import type { AccountId, EventBox } from "../../../data-model/index.js";
import { isRegistered } from "../access/readers.js";
import { type Context, onClosing, withSnapshot } from "../context.js";
import { CLOSE, type Stream } from "./stream.js";

function removesAccounts(event: EventBox): boolean {
  if (event.kind !== "Data" || event.value.kind !== "Domain") return false;
  const change = event.value.value;
  return change.kind === "Deleted" || (change.kind === "Account" && change.value.kind === "Deleted");
}

/** Ends each stream whose account a block unregisters. Streams send in later turns, so it gets nothing of that block. */
export function endWithAccounts(context: Context, streams: ReadonlyMap<Stream, AccountId | null>): void {
  const { backend } = context;
  const review = (events: readonly EventBox[]): void => {
    if (streams.size === 0 || !events.some(removesAccounts)) return;
    withSnapshot(backend, (snapshot) => {
      for (const [stream, account] of streams) {
        if (account === null || isRegistered(snapshot, account)) continue;
        stream.close(CLOSE.policy, "The account that this stream reads for is no longer registered");
      }
    });
  };
  onClosing(context, backend.onEvents(review));
}
