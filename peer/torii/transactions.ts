import { EventBox, type Hash, quote, TransactionReport } from "../../data-model/index.js";
import type { Refusal } from "./backend.js";
import { type Context, withSnapshot } from "./context.js";
import { causeChain, empty, json, problem, type Reply, SHUTTING_DOWN } from "./http/replies.js";
import type { SignedRoute } from "./http/signed-routes.js";

const QUEUED = empty(200);

export function headingOf({ stage }: Refusal): string {
  return stage === "accept" ? "Failed to accept transaction" : "Failed to push into queue";
}

function refused(refusal: Refusal): Reply {
  return causeChain(refusal.full ? 500 : 400, headingOf(refusal), refusal.causes);
}

/** `POST /transaction` */
export function submitRoute({ backend, config, closing }: Context): SignedRoute {
  return {
    bodyBytes: config.torii.maxContentLength,
    async answer(body) {
      const transaction = await backend.decodeTransaction(body);
      if (closing.aborted) return SHUTTING_DOWN;
      const refusal = backend.submit(transaction);
      return refusal === undefined ? QUEUED : refused(refusal);
    },
  };
}

function fitWithin(events: readonly EventBox[], limit: number): boolean {
  let bytes = 0;
  return events.every((event) => {
    bytes += EventBox.encode(event).length;
    return bytes <= limit;
  });
}

function report({ backend, limits }: Context, hash: Hash): TransactionReport | undefined {
  return withSnapshot(backend, ({ chain }) => {
    const place = chain.locate(hash);
    if (place === undefined) {
      const status = backend.pending(hash);
      return status && { hash, status, block_height: null, reason: null, events: [] };
    }
    const { rejection, events } = chain.receipt(place.height, place.index);
    const status = rejection === null ? "approved" : "rejected";
    const shown = fitWithin(events, limits.reportedEventBytes) ? events : null;
    return { hash, status, block_height: BigInt(place.height), reason: rejection, events: shown };
  });
}

/** `GET /v1/transactions/{hash}` */
export function transactionStatus(context: Context, hex: string): Reply {
  // Digits that lack a hash's marker bit are well-formed here: they just name no transaction.
  if (!/^[0-9a-f]{64}$/i.test(hex))
    return problem(400, `The parameter \`hash\` must be 64 hex digits, not ${quote(hex)}`);
  const found = report(context, hex.toLowerCase());
  if (found === undefined) return problem(404, `This peer knows no transaction with the hash ${hex}`);
  return json(TransactionReport.toJSON(found));
}
