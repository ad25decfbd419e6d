import type { Refusal } from "./backend.js";
import type { Context } from "./context.js";
import { causeChain, empty, type Reply, SHUTTING_DOWN } from "./http/replies.js";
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
