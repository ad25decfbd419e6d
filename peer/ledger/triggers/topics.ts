// A topic is what a filter names: a subject, with one id or with any. Topics are keys of the stored format.
import type { DataEventFilter, EventFilterBox, EventLevel } from "../../../data-model/index.js";

export const ANY_DATA = "Any";
export const PRE_COMMIT = "PreCommit";
export const ALL_EVENTS = 0xffff_ffff;

export function topicOf(subject: EventLevel["subject"], id: string | null): string {
  return id === null ? subject : `${subject} ${id}`;
}

interface Interest {
  readonly topic: string;
  readonly event_set: number;
}

function dataInterest(filter: DataEventFilter): Interest {
  if (filter.kind === "Any") return { topic: ANY_DATA, event_set: ALL_EVENTS };
  const id = "id_matcher" in filter.value ? filter.value.id_matcher : null;
  return { topic: topicOf(filter.kind, id), event_set: filter.value.event_set };
}

/** What a data or pre-commit filter watches. The other triggers are found by id or by time, or never fire. */
export function interestOf({ kind, value }: EventFilterBox): Interest | undefined {
  if (kind === "Data") return dataInterest(value);
  return kind === "Time" && value.kind === "PreCommit" ? { topic: PRE_COMMIT, event_set: ALL_EVENTS } : undefined;
}
