// The things that proofs show, as JSON.
import {
  type Codec,
  DiffEntry,
  describeChange,
  EventBox,
  equalBytes,
  type JsonObject,
  Reader,
  type ReceiptForm,
  ReceiptSubject,
  scale,
  stringifyJson,
  TransactionRejectionReason,
  ValueError,
  withoutCurveChecks,
} from "../../../../data-model/index.js";
import { problem, Refused } from "../../http/replies.js";
import { list, object } from "./json-text.js";

/** The outcome and events of a transaction or a run, encoded. */
export const MAX_RECEIPT_BYTES = 8 << 20;
/** One event or one entry of a diff, whose JSON is made in one go. */
export const MAX_PIECE_BYTES = 1 << 20;
// Reading a larger piece back would cost more than sending its bytes.
const MAX_TRIED_BYTES = 4096;

export interface Shown {
  /** The member of the proof that holds it. */
  readonly member: string;
  readonly text: string;
  /** Whether a verifier gets the leaf's bytes back from the text. */
  readonly exact: boolean;
}

function requireWithin(what: string, size: number, limit: number): void {
  if (size > limit) throw new Refused(problem(422, `${what} takes ${size} bytes, and a proof shows at most ${limit}`));
}

// JSON does not keep the spelling of a stored `Json`, such as its spaces and the order of its keys.
function survivesJson<T>(codec: Codec<T>, value: T, bytes: Uint8Array): boolean {
  try {
    if (bytes.length > MAX_TRIED_BYTES) return false;
    return equalBytes(codec.encode(withoutCurveChecks(() => codec.fromJSON(codec.toJSON(value)))), bytes);
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

const Rejection = scale.option(TransactionRejectionReason);

/** Reads a `Receipt`, which must be of the form's kind, an event at a time. */
export function* showOutcome<S>(form: ReceiptForm<S>, leaf: Uint8Array): Generator<void, Shown> {
  const { member } = form;
  requireWithin(`The ${member}'s receipt`, leaf.length, MAX_RECEIPT_BYTES);
  const reader = new Reader(leaf, { trusted: true });
  let exact = true;
  const next = <T>(what: string, codec: Codec<T>): T => {
    const start = reader.offset;
    const value = codec.read(reader);
    requireWithin(what, reader.offset - start, MAX_PIECE_BYTES);
    exact &&= survivesJson(codec, value, reader.since(start));
    return value;
  };
  const subject = ReceiptSubject.read(reader);
  const outcome = form.show({ subject, rejection: next("Its rejection", Rejection), events: [] }) as S;
  const events: string[] = [];
  for (let left = reader.count(); left > 0; left--) {
    events.push(stringifyJson(EventBox.toJSON(next("One of its events", EventBox))));
    yield;
  }
  return { member, text: object(form.codec.toJSON(outcome) as JsonObject, { events: list(events) }), exact };
}

export function showChange(leaf: Uint8Array): Shown {
  requireWithin("The entry", leaf.length, MAX_PIECE_BYTES);
  return { member: "change", text: stringifyJson(describeChange(DiffEntry.decode(leaf))), exact: false };
}
