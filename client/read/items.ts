// The replies that only the reader reads.
import {
  AccountId,
  type Change,
  type Codec,
  EventBox,
  Hash,
  type Infer,
  type JsonValue,
  PeerId,
  scale,
  TransactionRejectionReason,
  TriggerId,
} from "../../data-model/index.js";

const { bool, option, struct, text, u32, u64, vec } = scale;

const entry = struct("HistoryEntry", {
  block_height: u64,
  index: u32,
  time_ms: u64,
  transaction: option(Hash),
  trigger: option(TriggerId),
  authority: option(AccountId),
  status: option(scale.tags("Outcome", ["approved", "rejected"])),
  reason: option(TransactionRejectionReason),
  reason_text: option(text),
  events: option(vec(EventBox)),
  removed: bool,
});
/** A transaction or a trigger's run that touched something, with those of its events that concern that thing. */
export interface HistoryEntry extends Infer<typeof entry> {}
export const HistoryEntry: Codec<HistoryEntry> = entry;

const anyJson = scale.customise<JsonValue>(scale.unit("JSON value"), { fromJSON: (json) => json });

/** An entry of a block's diff, with its place there. */
export type BlockChange = Change & { readonly index: number };
// `kind` is not checked, since a later peer may have more kinds.
export const BlockChange = struct("Change", {
  index: u32,
  kind: text,
  id: option(text),
  value: anyJson,
}) as Codec<BlockChange>;

const readiness = struct("Readiness", { ready: bool, reason: option(text), missing: vec(PeerId) }, { missing: [] });
/** Whether a transaction sent to the peer can commit now. Only those who may read learn `reason` and `missing`. */
export interface Readiness extends Infer<typeof readiness> {}
export const Readiness: Codec<Readiness> = readiness;

const write = struct("StoreWrite", {
  block_height: u64,
  index: u32,
  time_ms: u64,
  store: text,
  key: anyJson,
  value: anyJson,
  removed: bool,
});
/** What one block did to one entry of a module's store. `index` is its place in the block's diff. */
export interface StoreWrite extends Infer<typeof write> {}
export const StoreWrite: Codec<StoreWrite> = write;
