// The reply to a dry run.
import { z } from "zod";
import {
  changeKindOf,
  describeChange,
  describeRejection,
  EventBox,
  type JsonObject,
  type JsonValue,
  type Receipt,
  TransactionRejectionReason,
  TriggerId,
} from "../../../../data-model/index.js";
import type { Diff } from "../../../ledger/storage.js";
import { CHANGE } from "../history/diff.js";
import { named, wire } from "../schemas.js";
import type { Trial } from "./trial.js";

const OUTCOME = {
  status: z.enum(["approved", "rejected"]),
  reason: wire(TransactionRejectionReason).nullable(),
  reason_text: z.string().nullable().describe("The reason in plain words."),
};

const events = z.array(wire(EventBox));

export const result = named(
  "DryRunResult",
  z.object({
    ...OUTCOME,
    failed_instruction: z.int().min(0).nullable().describe("The index of the instruction that failed, from 0."),
    block_height: z.int().min(2).describe("The block that it was tried as: the one after this peer's latest."),
    events: events.nullable().describe("The transaction's own events. Null if all events together are too large."),
    triggers: z
      .array(named("DryRunTrigger", z.object({ id: wire(TriggerId), ...OUTCOME, events })))
      .nullable()
      .describe("The trigger runs that it sets off in its own block. Null when `events` is."),
    diff: z
      .array(named("DryRunChange", z.object(CHANGE)))
      .nullable()
      .describe("What it and those runs change. Null if that is too large."),
  }),
);

function outcomeOf({ rejection }: Receipt): JsonObject {
  return {
    status: rejection === null ? "approved" : "rejected",
    reason: rejection && TransactionRejectionReason.toJSON(rejection),
    reason_text: rejection && describeRejection(rejection),
  };
}

function runOf(receipt: Receipt): JsonObject {
  const id = receipt.subject.kind === "Trigger" ? receipt.subject.value : null;
  return { id, ...outcomeOf(receipt), events: receipt.events.map(EventBox.toJSON) };
}

function changesIn(diff: Diff, limit: number): JsonValue {
  const shown = diff.filter(([key]) => changeKindOf(key.charCodeAt(0)) !== "internal");
  if (shown.reduce((size, [key, value]) => size + key.length + (value?.length ?? 0), 0) > limit) return null;
  return shown.map(([key, value]) => describeChange({ key: Buffer.from(key, "latin1"), value }));
}

/** `limit` is for the encoded events, and again for the diff. */
export function resultOf(trial: Trial, limit: number): JsonObject {
  const fits = trial.receiptBytes <= limit;
  return {
    ...outcomeOf(trial.receipt),
    failed_instruction: trial.failedInstruction ?? null,
    block_height: trial.height,
    events: fits ? trial.receipt.events.map(EventBox.toJSON) : null,
    triggers: fits ? trial.runs.map(runOf) : null,
    diff: changesIn(trial.diff, limit),
  };
}
