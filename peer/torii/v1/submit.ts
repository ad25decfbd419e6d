// `POST /v1/transactions` with a JSON body. SCALE bodies go straight to `batch.ts`.
import { z } from "zod";
import { concatBytes, DecodeError, Hash, scale } from "../../../data-model/index.js";
import { batchRoute } from "../batch.js";
import { json, problem, Refused, type Reply, SHUTTING_DOWN } from "../http/replies.js";
import { headingOf } from "../transactions.js";
import { transactionBytes } from "./bodies.js";
import { badBody } from "./problems.js";
import { type ApiRoute, route, type Services } from "./route.js";
import { named, wire } from "./schemas.js";

const Submission = named(
  "Submission",
  z.object({
    hash: wire(Hash),
    accepted: z.boolean().describe("Whether it is queued. It may still be rejected."),
    reason: z.string().nullable().describe("Why it is not."),
  }),
);

async function submitOne({ context: { backend, closing } }: Services, bytes: Uint8Array): Promise<Reply> {
  const transaction = await backend.decodeTransaction(bytes).catch((error: unknown) => {
    throw error instanceof DecodeError ? badBody(error.reason) : error;
  });
  if (closing.aborted) throw new Refused(SHUTTING_DOWN);
  const refusal = backend.submit(transaction);
  if (refusal === undefined) return json({ hash: Hash.toJSON(transaction.hash), accepted: true, reason: null });
  const detail = [headingOf(refusal), ...refusal.causes].join(": ");
  return refusal.full ? problem(503, detail, { "retry-after": "1" }) : problem(400, detail);
}

export function submitRoutes(services: Services): ApiRoute[] {
  const batch = batchRoute(services.context, services.turns);
  return [
    route({
      method: "POST",
      path: "/v1/transactions",
      // The signatures are the proof.
      audience: "anyone",
      body: {
        json: z.union([z.array(transactionBytes), transactionBytes.transform((one) => ({ one }))]),
        takesList: true,
        scale: "A `Vec<SignedTransaction>`",
      },
      docs: {
        operation: "submitTransactions",
        tag: "Transactions",
        summary: "Submit a signed transaction, or a list of them",
        description: `A 200 means queued, not approved: ask \`/v1/transactions/{hash}\` for the outcome. One transaction \
that is refused gives a problem. A list gives a list, with an entry for each.`,
        reply: z.union([Submission, z.array(Submission)]),
        problems: { 400: "The body is not valid, or the one transaction is refused." },
      },
      answer({ body, request }) {
        if (body instanceof Uint8Array) return batch.answer(body, request);
        if (!Array.isArray(body)) return submitOne(services, body.one);
        return batch.answer(concatBytes([scale.compactU32.encode(body.length), ...body]), request);
      },
    }),
  ];
}
