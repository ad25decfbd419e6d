import { EventBox, Hash, Json, type JsonObject, type PlainJson, type TriggerId } from "../../data-model/index.js";
import type { LedgerEvent } from "./event.js";

/** What a module has emitted. */
export interface EmittedEvent {
  readonly module: string;
  readonly name: string;
  readonly data: PlainJson;
}

/** An event with its place in the chain. */
export interface CommittedEvent<E = LedgerEvent, M = EmittedEvent | null> {
  /** The same on every peer. Store it with the event's effects, and give it as `after` to go on from there. */
  readonly id: string;
  readonly block_height: bigint;
  /** The block's time. */
  readonly time_ms: bigint;
  /** The transaction that caused it, if one did. */
  readonly transaction: Hash | null;
  /** The trigger whose run caused it, if one did. */
  readonly trigger: TriggerId | null;
  /** Set if a module emitted it. Its `event` is then an `ExecuteTrigger`, as which it travels. */
  readonly module_event: M;
  readonly event: E;
  /** The same in Iroha's own nested form. */
  readonly raw: EventBox;
}

/** An event in the JSON form that `/v1/events` gives it, for `stringifyJson`. */
export function committedEventJson(committed: CommittedEvent<{ readonly type: string }>): JsonObject {
  const { id, block_height, time_ms, transaction, trigger, module_event, event, raw } = committed;
  const cause = { transaction: transaction && Hash.toJSON(transaction), trigger };
  const emitted = module_event && Json.toJSON(Json.of(module_event));
  return { id, type: event.type, block_height, time_ms, ...cause, module_event: emitted, event: EventBox.toJSON(raw) };
}
