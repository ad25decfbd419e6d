// `POST /v1/transactions`
import { DecodeError, Reader, SignedTransaction } from "../../data-model/index.js";
import { MAX_TRANSACTION_ITEMS } from "../ledger/limits.js";
import { Overloaded } from "./backend.js";
import type { Context } from "./context.js";
import { content, problem, Refused, SHUTTING_DOWN } from "./http/replies.js";
import type { SignedRoute } from "./http/signed-routes.js";
import type { Turns } from "./http/turns.js";
import { headingOf } from "./transactions.js";

// A part takes a few milliseconds. Then other work gets a turn.
const PART_TRANSACTIONS = 128;
const PART_BYTES = 64 * 1024;

type Member = Pick<SignedTransaction, "hash" | "bytes">;

interface Outcome {
  readonly hash: string;
  readonly accepted: boolean;
  readonly reason: string | null;
}

function malformed(detail: string): Refused {
  return new Refused(problem(400, `The body must be a SCALE Vec<SignedTransaction>. ${detail}`));
}

/** Finds where each transaction ends, and checks nothing more. */
function* partsOf(body: Uint8Array, limit: number): Generator<Member[], undefined> {
  let place = "Its length";
  try {
    const head = new Reader(body);
    const count = head.length();
    if (count > limit) throw new Refused(problem(413, `A batch may hold ${limit} transactions, not ${count}`));
    let { offset } = head;
    for (let index = 0; index < count; ) {
      const part: Member[] = [];
      for (const start = offset; index < count && part.length < PART_TRANSACTIONS && offset - start < PART_BYTES; ) {
        place = `The transaction at index ${index++}`;
        const reader = new Reader(body, { trusted: true, maxItems: MAX_TRANSACTION_ITEMS });
        reader.offset = offset;
        const { hash, bytes } = SignedTransaction.read(reader);
        part.push({ hash, bytes });
        offset = reader.offset;
      }
      yield part;
    }
    if (offset < body.length) throw malformed("It has bytes after its last transaction");
  } catch (error) {
    throw error instanceof DecodeError ? malformed(`${place} cannot be read: ${error.reason}`) : error;
  }
}

function reasonFor(error: unknown): string {
  if (error instanceof DecodeError) return `Could not decode request: ${error.reason}`;
  if (error instanceof Overloaded) return `The peer is busy: ${error.message}`;
  throw error;
}

export function batchRoute({ backend, config, closing, limits }: Context, turns: Turns): SignedRoute {
  // On copies, so that a queued transaction does not keep the whole body alive.
  const check = (part: readonly Member[]): Promise<PromiseSettledResult<SignedTransaction>[]> =>
    Promise.allSettled(part.map(({ bytes }) => backend.decodeTransaction(new Uint8Array(bytes))));

  const submit = (checked: PromiseSettledResult<SignedTransaction>): string | null => {
    if (checked.status === "rejected") return reasonFor(checked.reason);
    const refusal = backend.submit(checked.value);
    return refusal === undefined ? null : [headingOf(refusal), ...refusal.causes].join(": ");
  };

  return {
    bodyBytes: config.torii.maxContentLength,
    async answer(body, { socket }) {
      const splitter = partsOf(body, limits.batchTransactions);
      const parts: Member[][] = [];
      for (let part = splitter.next().value; part; part = (await turns.answer(() => splitter.next(), true)).value) {
        parts.push(part);
      }
      const outcomes: Outcome[] = [];
      for (const part of parts) {
        // A batch of slow keys can be a minute's work.
        if (socket.destroyed) return problem(400, "The client has gone");
        const results = await turns.answer(() => check(part), true);
        if (closing.aborted) return SHUTTING_DOWN;
        for (const [index, result] of results.entries()) {
          const reason = submit(result);
          outcomes.push({ hash: (part[index] as Member).hash.toUpperCase(), accepted: reason === null, reason });
        }
      }
      return content(200, "application/json", Buffer.from(JSON.stringify(outcomes)));
    },
  };
}
